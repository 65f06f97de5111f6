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

ALTER TABLE outages ADD COLUMN status VARCHAR;
ALTER TABLE outages ADD COLUMN available_mw DOUBLE;
ALTER TABLE outages ADD COLUMN contribution VARCHAR;
ALTER TABLE outages ADD COLUMN reported TIMESTAMP;
ALTER TABLE outages ADD COLUMN expected_end TIMESTAMP;
ALTER TABLE outages ADD COLUMN unavailable_mw DOUBLE;
ALTER TABLE outages ADD COLUMN capacity_mw DOUBLE;
