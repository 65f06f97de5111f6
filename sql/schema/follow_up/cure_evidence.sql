-- One row per group in the cures table, for its latest cure up to the report year: how its new record stands.
CREATE TABLE cure_evidence (
    report_year INTEGER,     -- The report year.
    dimension VARCHAR,       -- An input column's name, or unit or contractor.
    name VARCHAR,            -- The group.
    date DATE,               -- The day of the cure.
    verdict VARCHAR,         -- worked, too_early, relapsed, no_excess (it was no worse than normal before) or unknown_group.
    ratio_before DOUBLE,     -- Its failures before the cure, over those of a normal group.
    observed INTEGER,        -- Insulation failures since the cure.
    expected_cured DOUBLE,   -- Those expected since then at the normal rate.
    expected_uncured DOUBLE, -- Those expected if it had gone on as before.
    chance_cured DOUBLE,     -- The chance that the cure worked, from even odds and the new record.
    years_to_tell DOUBLE,    -- Where too early, the further years until a normal record would tell. NULL if none work.
    why VARCHAR              -- The verdict, as a sentence.
);
