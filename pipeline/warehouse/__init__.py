"""The DuckDB warehouse: opening, migrating, running sql/ and publishing."""
