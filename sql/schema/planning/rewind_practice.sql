-- One row per report: what is taken to become of a failed winding, in valuing rewinds and cures and in sizing spares.
CREATE TABLE rewind_practice (
    report_year INTEGER,       -- The report year.
    forced_share DOUBLE,       -- The share of failures that bring a full rewind.
    source VARCHAR,            -- record, setting, or none where no baseline is learnt and no share is set.
    failures INTEGER,          -- The insulation failures on record.
    forced INTEGER,            -- The forced full rewinds on record.
    winding_life_years DOUBLE  -- The life of which a winding's remainder is credited at the horizon. 0 for no credit.
);
