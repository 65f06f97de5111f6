"""One report year's rows of the warehouse."""

from functools import cached_property
from typing import Any

from pipeline.warehouse.database import Connection, records, scalar

Row = dict[str, Any]

#: A page lists all the groups or units of a kind up to the first number. Otherwise it lists the second number of rows.
MOST_GROUPS = 2500
MOST_ROWS = 500


class Listing(list[Row]):
    """The first rows of `total`."""

    total = 0


class Results:
    def __init__(self, db: Connection, year: int) -> None:
        self.db, self.year = db, year

    def rows(self, table: str, where: str = "true", order: str = "rowid", most: int = MOST_ROWS) -> Listing:
        return self.listing(f"FROM {table} WHERE report_year = {self.year} AND ({where})", order, most)

    def listing(self, query: str, order: str, most: int = MOST_ROWS) -> Listing:
        found = Listing(records(self.db, f"{query} ORDER BY {order} LIMIT {most}"))
        found.total = len(found) if len(found) < most else scalar(self.db, f"SELECT count(*) FROM ({query})")
        return found

    def room_for(self, count: int) -> int:
        return MOST_GROUPS if count <= MOST_GROUPS else MOST_ROWS

    def row(self, table: str, where: str = "true", order: str = "rowid") -> Row | None:
        rows = records(self.db, f"FROM {table} WHERE report_year = {self.year} AND ({where}) ORDER BY {order} LIMIT 1")
        return rows[0] if rows else None

    def totals(self, table: str, sums: str, where: str = "true") -> Row:
        return records(self.db, f"SELECT {sums} FROM {table} WHERE report_year = {self.year} AND ({where})")[0]

    @cached_property
    def fleet(self) -> Row:
        return self.rows("fleet_summary")[0]

    @property
    def has_failures(self) -> bool:
        return self.fleet["observed"] is not None

    @cached_property
    def findings(self) -> Listing:
        return self.rows("findings", "NOT stands_in", "step")
