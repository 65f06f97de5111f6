-- One row: the version of this file's format.
CREATE TABLE warehouse_format (
    version INTEGER  -- The format version. A run migrates older formats and refuses newer ones.
);
