ALTER TABLE screening ADD COLUMN explained_by_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE findings ADD COLUMN alternative_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE actions ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE rewind_plan ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
