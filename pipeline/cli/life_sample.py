"""Reads the sample that a life command's arguments describe."""

import argparse
import sys

from pipeline.cli.life import COLUMNS
from pipeline.life.plans import Plan, apply_plan
from pipeline.life.sample import Sample
from pipeline.settings.sections import Input
from pipeline.standalone.lives import Events, read_lives


def sample_from(options: argparse.Namespace) -> tuple[Sample, Plan | None]:
    names = {column: name for column in COLUMNS if (name := getattr(options, f"{column}_column"))}
    events = Events(options.failed, options.survived, options.left, options.mode)
    reading = Input(decimal_mark=options.decimal_mark, encoding=options.encoding)
    sample, position, warnings = read_lives(options.file, names, events, reading, options.sheet)
    if warnings:
        print(warnings, file=sys.stderr)
    return apply_plan(sample, options.plan, options.items, options.stop_time, position)
