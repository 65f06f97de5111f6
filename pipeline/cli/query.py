"""The sql command."""

import argparse
from itertools import chain

from pipeline.cli import printing
from pipeline.cli.options import Commands, add_command, add_out


def register(commands: Commands) -> None:
    sql = add_command(commands, "sql", "run a read-only query on the warehouse")
    sql.add_argument("query", metavar="QUERY", help="one query, such as 'FROM findings' or 'SHOW TABLES'")
    add_out(sql)
    sql.add_argument("--format", choices=("table", "csv", "json"), default="table", help="default: %(default)s")
    sql.set_defaults(handler=_sql)


def _sql(options: argparse.Namespace) -> None:
    from pipeline.warehouse.opening import WAREHOUSE
    from pipeline.warehouse.querying import read_only_query

    with read_only_query(options.out / WAREHOUSE, options.query) as result:
        names = [column[0] for column in result.description]
        rows = chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))
        if options.format == "json":
            keys = [name if name not in names[:at] else f"{name}_{at + 1}" for at, name in enumerate(names)]
            printing.print_json([dict(zip(keys, row, strict=True)) for row in rows])
        else:
            (printing.print_csv if options.format == "csv" else printing.print_table)(names, rows)
