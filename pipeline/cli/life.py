"""The life commands: their arguments. pipeline/cli/life_fit.py and life_rate.py do the rest."""

import argparse
from importlib import import_module
from pathlib import Path

from pipeline.cli.options import Commands, add_command, add_file, add_json, chance, count, positive

COLUMNS = ("time", "event", "entry", "count", "time_to", "position", "mode", "unit")
_PLANS = ("NUN", "NUr", "NUT", "NRr", "NRT")
_DISTRIBUTIONS = ("weibull", "exponential", "normal", "lognormal", "gamma", "nonparametric")


def register(commands: Commands) -> None:
    life = add_command(commands, "life", "life-data analysis under IEC 60605-4, EN 12603 and GOST 27.503")
    kinds = life.add_subparsers(metavar="ANALYSIS", required=True)

    fit = add_command(kinds, "fit", "fit a distribution to lives, or rank them all")
    add_file(fit, "the columns time, event, entry, count and time_to")
    fit.add_argument("--distribution", type=str.lower, choices=_DISTRIBUTIONS, help="default: fit all, and rank them")
    fit.add_argument(
        "--method", choices=("mle", "linear", "linear-nut", "en12603"), default="mle", help="default: %(default)s"
    )
    fit.add_argument(
        "--limits",
        choices=("likelihood", "wald", "gost"),
        help="for mle; gost is Appendix 2 of GOST 27.503 (default: likelihood, up to 5,000 distinct rows)",
    )
    fit.add_argument("--shape", metavar="B", type=positive, help="fix the Weibull shape, for few or no failures")
    fit.add_argument(
        "--gamma",
        metavar="G",
        type=positive,
        nargs="+",
        default=[90.0, 50.0],
        help="give the life that G %% outlast (default: 90 50)",
    )
    fit.add_argument(
        "--window",
        metavar="DT",
        type=positive,
        help="of the nonparametric hazard (default: a tenth of the longest time)",
    )
    fit.add_argument("--report", metavar="FILE", type=Path, help="also write an offline page with pictures")

    rate = add_command(kinds, "rate", "a constant failure rate and its limits, by IEC 60605-4")
    add_file(rate, "each item's life, in place of --time and --failures", optional=True)
    rate.add_argument("--time", metavar="T", type=positive, help="the accumulated operating time of all items")
    rate.add_argument("--failures", metavar="R", type=count, help="the number of failures")
    rate.add_argument(
        "--failure-terminated", action="store_true", help="the test stopped at a failure, not by the clock"
    )
    rate.add_argument("--no-replacement", action="store_true", help="failed items were not replaced")
    rate.add_argument(
        "--duration", metavar="T", type=positive, help="with --items, for unknown failure times: the test's length"
    )
    rate.add_argument(
        "--failure-times",
        metavar="T",
        type=positive,
        nargs="+",
        help="the accumulated time at each failure, to check the rate",
    )
    rate.add_argument(
        "--future-time",
        metavar="T",
        type=positive,
        help="the accumulated time to predict failures for (default: as the test's)",
    )
    rate.add_argument(
        "--share",
        metavar="P",
        type=chance,
        default=0.9,
        help="of future periods within the tolerance limits (default: 0.9)",
    )

    for name, parser in (("fit", fit), ("rate", rate)):
        _add_shared(parser)
        parser.set_defaults(handler=lambda options, name=name: import_module(f"pipeline.cli.life_{name}").main(options))


def _add_shared(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--confidence", metavar="P", type=chance, default=0.95, help="default: %(default)s")
    parser.add_argument("--one-sided", action="store_true", help="give each limit on its own at that confidence")
    parser.add_argument(
        "--at", metavar="T", type=positive, nargs="+", default=[], help="give reliability at these times"
    )
    add_json(parser)
    plan = parser.add_argument_group("the test plan, where the file lists only failures")
    plan.add_argument("--plan", type=_plan, choices=_PLANS, help="of GOST 27.503 (default: as the sample looks)")
    plan.add_argument("--items", metavar="N", type=count, help="the items, or stands, on test")
    plan.add_argument("--stop-time", metavar="T", type=positive, help="when the test was stopped by the clock")
    own = parser.add_argument_group("the file's own names")
    for column in COLUMNS:
        own.add_argument(f"--{column.replace('_', '-')}-column", metavar="NAME", help=f"the column for {column}")
    words = {
        "failed": "an event that is a failure; all others are survivors",
        "survived": "an event that is a survivor; all others are failures",
        "left": "an event that is a failure at some time before the row's",
        "mode": "the failure mode to fit; other modes count as survivors",
    }
    for name, meaning in words.items():
        own.add_argument(f"--{name}", metavar="VALUE", action="append", default=[], help=meaning)
    own.add_argument(
        "--blank-time-to",
        choices=("survived", "failed"),
        help="what a blank time_to means, in a file with no event column",
    )
    own.add_argument(
        "--repeats",
        choices=("ages", "lives"),
        help="whether a unit's several rows are one machine's ages at each repair, or separate lives",
    )


def _plan(text: str) -> str:
    return next((plan for plan in _PLANS if plan.lower() == text.lower()), text)
