ALTER TABLE screening ADD COLUMN explained_by_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE findings ADD COLUMN alternative_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE actions ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE rewind_plan ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];

CREATE TABLE rewind_practice (
    report_year INTEGER, forced_share DOUBLE, source VARCHAR, failures INTEGER, forced INTEGER,
    winding_life_years DOUBLE
);
