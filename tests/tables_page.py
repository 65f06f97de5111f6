"""Writes docs/tables.md from the comments in sql/schema/."""

from pathlib import Path

from pipeline.warehouse import schema

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tables.md"


def render():
    lines = ["# Tables", "", "Every table of the [warehouse](warehouse.md). This page is made from `sql/schema/`."]
    for table in schema.tables():
        lines += ["", f"## {table.name}", "", table.comment, "", "| Column | Type | Meaning |", "|---|---|---|"]
        lines += [f"| {column.name} | {column.type} | {column.comment} |" for column in table.columns]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
