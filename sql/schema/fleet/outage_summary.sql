-- One row per report year with an outage log: what became of its episodes up to the end of that year.
CREATE TABLE outage_summary (
    report_year INTEGER,  -- The report year.
    rows INTEGER,         -- Rows of the log about registered units.
    episodes INTEGER,     -- The episodes that they join into.
    counted INTEGER,      -- Episodes that are insulation failures, by the log alone or by the failures table.
    review INTEGER,       -- Episodes that await a decision, and are not counted.
    decided INTEGER,      -- Episodes that a decision settles, or that the failures table gives another cause.
    causes_change BOOLEAN -- Whether counting all that await a decision would change a cause. NULL if not tested.
);
