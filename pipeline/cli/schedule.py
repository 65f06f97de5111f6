"""The schedule command."""

import argparse

from pipeline.cli.options import Commands, add_append, add_command, add_input, add_out, add_skip_bad_rows, count


def register(commands: Commands) -> None:
    schedule = add_command(commands, "schedule", "serve a Prefect deployment that reports on each year just ended")
    add_input(schedule)
    add_out(schedule)
    schedule.add_argument(
        "--cron", metavar="EXPR", default="0 6 15 1 *", help="when to run (default: 06:00 on 15 January)"
    )
    schedule.add_argument("--timezone", metavar="TZ", default="UTC", help="such as Europe/Oslo (default: %(default)s)")
    schedule.add_argument(
        "--port", type=count, metavar="N", help="of the local server (default: 4200, or else any free one)"
    )
    add_append(schedule)
    add_skip_bad_rows(schedule)
    schedule.set_defaults(handler=_schedule)


def _schedule(options: argparse.Namespace) -> None:
    from pipeline.running.context import Request
    from pipeline.running.engines import prefect_entry

    request = Request(options.input, options.out, None, options.config, options.append, options.skip_bad_rows)
    prefect_entry("schedule")(request, options.cron, options.timezone, options.port)
