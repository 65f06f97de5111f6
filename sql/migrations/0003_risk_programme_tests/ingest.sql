CREATE TABLE diagnostics (
    unit_id VARCHAR,
    date DATE,
    test VARCHAR,
    value DOUBLE,
    phase VARCHAR,
    note VARCHAR,
    bound VARCHAR,
    written VARCHAR,
    source_file VARCHAR,
    source_sheet VARCHAR,
    source_row INTEGER
);

CREATE TABLE cures (
    dimension VARCHAR,
    name VARCHAR,
    date DATE,
    note VARCHAR,
    source_file VARCHAR,
    source_sheet VARCHAR,
    source_row INTEGER
);
