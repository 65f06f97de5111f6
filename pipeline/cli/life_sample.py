"""Reads the sample that a life command's arguments describe."""

import argparse
import sys

from pipeline.cli.life import COLUMNS
from pipeline.life.plans import Plan, apply_plan
from pipeline.life.sample import Sample
from pipeline.settings.sections import Input
from pipeline.standalone.lives import Events, load_lives
from pipeline.standalone.repairs import Repeats


def sample_from(options: argparse.Namespace) -> tuple[Sample, Plan | None]:
    names = {column: name for column in COLUMNS if (name := getattr(options, f"{column}_column"))}
    # A test plan is of separate lives.
    planned = options.plan or options.items or options.stop_time
    repeats: Repeats | None = "lives" if planned and not options.repeats else options.repeats
    events = Events(options.failed, options.survived, options.left, options.mode, options.blank_time_to, repeats)
    reading = Input(decimal_mark=options.decimal_mark, encoding=options.encoding)
    lives = load_lives(options.file, names, events, reading, options.sheet)
    print(*filter(None, [lives.account, lives.warnings]), sep="\n", file=sys.stderr)
    return apply_plan(lives.sample, options.plan, options.items, options.stop_time, lives.position)
