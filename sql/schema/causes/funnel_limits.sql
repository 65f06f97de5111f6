-- One row per dimension but unit, and expected count: the ratios at which the whole-life verdict changes.
CREATE TABLE funnel_limits (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- The dimension.
    expected DOUBLE,     -- The expected count.
    watch_low DOUBLE,    -- At or below this ratio a group is at least watch. NULL where even no failures are too likely.
    watch_high DOUBLE,   -- At or above this ratio a group is at least watch.
    flag_low DOUBLE,     -- At or below this ratio a group is better. NULL where even no failures are too likely.
    flag_high DOUBLE,    -- At or above this ratio a group is worse.
    wide_low DOUBLE,     -- As flag_low, for verdict_wide.
    wide_high DOUBLE,    -- As flag_high, for verdict_wide.
    adjusted_low DOUBLE, -- The adjusted ratio below which a middling group is a cause. NULL where none is so low.
    adjusted_high DOUBLE -- The adjusted ratio above which it is one.
);
