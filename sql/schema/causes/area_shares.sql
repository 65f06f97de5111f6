-- One row per class of insulation area.
CREATE TABLE area_shares (
    report_year INTEGER, -- The report year.
    class VARCHAR,       -- normal, worse or better, by the causes that cover it.
    units INTEGER,       -- Units in the class.
    area_m2 DOUBLE,      -- Their insulation area, in m².
    share DOUBLE         -- Its share of the fleet's.
);
