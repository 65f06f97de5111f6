"""life fit."""

import argparse
import sys
from dataclasses import asdict, replace
from typing import Any

from pipeline import life
from pipeline.cli import printing
from pipeline.cli.life_sample import sample_from
from pipeline.errors import InputError
from pipeline.report.words import life_words


def main(options: argparse.Namespace) -> None:
    sample, plan = sample_from(options)
    shared = {name: getattr(options, name) for name in ("one_sided", "limits", "shape", "gamma", "at", "window")}
    distribution = options.distribution or ("weibull" if options.shape or options.method == "en12603" else None)
    refused: dict[str, str] = {}
    if distribution:
        fits = [life.fit(sample, distribution, options.method, options.confidence, plan=plan, **shared)]
    else:
        fits, refused = life.rank(sample, options.method, options.confidence, plan=plan, **shared)
    if options.report:
        _write_page(options, sample, fits, refused)
    if options.json:
        ranked = {} if distribution else {"ranking": [_values(found) for found in fits], "refused": refused}
        printing.print_json(_values(fits[0]) | ranked)
        return
    if not distribution:
        print("Distributions, best first by AIC:")
        printing.print_records(life_words.ranking(fits))
        print(*(f"No {name} fit. {reason}\n" for name, reason in refused.items()), sep="")
    print(life_words.describe(fits[0]))
    printing.print_records(life_words.indices(fits[0]))
    print(*life_words.remarks(fits[0]), sep="\n")


def _values(found: life.LifeFit) -> dict[str, Any]:
    return {name: value for name, value in asdict(replace(found, curve=None)).items() if name != "curve"}


def _write_page(
    options: argparse.Namespace, sample: life.Sample, fits: list[life.LifeFit], refused: dict[str, str]
) -> None:
    from pipeline.life.pictures import draw
    from pipeline.report.life_page import write_life_page

    if options.report.is_dir() or options.report.resolve() == options.file.resolve():
        raise InputError(f"{options.report} is a folder, or the data itself. Give --report a file such as fit.html.")
    write_life_page(options.report, options.file.name, fits, refused, draw(sample, fits[0]))
    print(f"Report: {options.report.resolve()}", file=sys.stderr)
