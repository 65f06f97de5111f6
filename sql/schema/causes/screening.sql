-- One row per group and period: its failures tested against the reference.
CREATE TABLE screening (
    report_year INTEGER,        -- The report year.
    dimension VARCHAR,          -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,               -- The group.
    period VARCHAR,             -- life or recent.
    units INTEGER,              -- Units observed in the group and period.
    expected DOUBLE,            -- Failures that the reference expects.
    observed INTEGER,           -- Insulation failures.
    ratio DOUBLE,               -- Observed over expected.
    ratio_low DOUBLE,           -- Its exact two-sided lower limit at 1 − alpha.
    ratio_high DOUBLE,          -- Its exact two-sided upper limit.
    p_high DOUBLE,              -- The chance of this many failures or more in a normal group.
    p_low DOUBLE,               -- The chance of this many or fewer.
    q DOUBLE,                   -- The Benjamini–Hochberg q-value within the dimension and period.
    verdict VARCHAR,            -- worse or better where q ≤ alpha; watch where only a tail is ≤ alpha; else normal.
    explained_by VARCHAR,       -- The causes that account for a flagged group, each as "dimension: name".
    ratio_shrunk DOUBLE,        -- The ratio drawn towards the common level as far as its evidence is thin. Rank by this.
    verdict_wide VARCHAR,       -- The verdict when limits allow for overdispersion.
    previous_verdict VARCHAR,   -- The verdict a year earlier. NULL if the group was not yet observed.
    change VARCHAR,             -- new, continuing or cleared, for a group that is worse or better now or was a year earlier.
    expected_adjusted DOUBLE,   -- Failures expected given the fleet's baseline and the other causes.
    ratio_adjusted DOUBLE,      -- Observed over that.
    ratio_adjusted_low DOUBLE,  -- Its lower limit.
    ratio_adjusted_high DOUBLE, -- Its upper limit.
    verdict_adjusted VARCHAR,   -- worse, better, watch or normal, given the baseline and the other causes.
    explained_by_groups STRUCT(dimension VARCHAR, name VARCHAR)[] -- explained_by, as a list.
);
