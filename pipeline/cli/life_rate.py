"""life rate."""

import argparse
from dataclasses import asdict

import numpy as np

from pipeline import life
from pipeline.cli import printing
from pipeline.errors import InputError
from pipeline.life.plans import FAILURE_TERMINATED
from pipeline.life.trend import laplace_test
from pipeline.report.words.formats import counted, percent
from pipeline.report.words.life_words import figure, index_rows


def main(options: argparse.Namespace) -> None:
    rate, sample = _rate(options)
    try:
        trend, unchecked = _check(options, rate, sample), ""
    except life.NoEstimate as reason:
        trend, unchecked = None, str(reason)
    sided, future = options.one_sided, options.future_time or rate.time
    mttf, failure_rate = (rate.mttf_one_sided, rate.one_sided) if sided else (rate.mttf, rate.rate)
    prediction, tolerance = rate.prediction(future, one_sided=sided), rate.tolerance(future, options.share)
    reliability = {time: rate.reliability(time, one_sided=sided) for time in options.at}
    if options.json:
        printing.print_json(
            {"time": rate.time, "failures": rate.failures, "confidence": rate.confidence, "one_sided": sided}
            | {
                f"{name}{side}": value
                for name, three in (("mttf", mttf), ("rate", failure_rate))
                for side, value in zip(("", "_lower", "_upper"), vars(three).values(), strict=True)
            }
            | {"mttf_lower_one_sided": rate.mttf_one_sided.lower, "mttf_upper_one_sided": rate.mttf_one_sided.upper}
            | {"reliability": [{"time": time, **asdict(value)} for time, value in reliability.items()]}
            | {"prediction": {"time": future, "lower": prediction[0], "upper": prediction[1]}}
            | {"tolerance": {"time": future, "share": options.share, "lower": tolerance[0], "upper": tolerance[1]}}
            | {"constant_rate": trend and asdict(trend)}
        )
        return
    print(
        f"{counted(rate.failures, 'failure').capitalize()} in an accumulated time of {figure(rate.time)}. "
        f"Limits: {'one' if sided else 'two'}-sided, {percent(rate.confidence)}."
    )
    named = {"MTTF": mttf, "failure rate": failure_rate}
    named |= {f"reliability at {figure(time)}": value for time, value in reliability.items()}
    printing.print_records(index_rows(named))
    if not sided:
        print(f"The one-sided lower limit of the MTTF is {figure(rate.mttf_one_sided.lower)}.")
    print(f"In a further time of {figure(future)}, expect {prediction[0]:,} to {prediction[1]:,} failures.")
    print(
        f"At least {percent(options.share)} of such periods have {tolerance[0]:,} or more, "
        f"and as many have {tolerance[1]:,} or fewer."
    )
    print(f"By Laplace's test the rate is {trend.verdict} (p = {trend.p:.3g})." if trend else unchecked)


def _rate(options: argparse.Namespace) -> tuple[life.Rate, life.Sample | None]:
    sample, plan, time = None, options.plan, options.time
    failures = len(options.failure_times) if options.failures is None and options.failure_times else options.failures
    if sum(map(bool, (options.file, time, options.duration))) != 1 or (failures is None) != bool(options.file):
        raise InputError("Give --time and --failures; or --items, --duration and --failures; or a FILE of lives.")
    if options.duration:
        if not options.items or options.failure_terminated or plan not in (None, "NUT"):
            raise InputError("--duration is for a test stopped by the clock, without replacement, and needs --items.")
        return life.rate_from_counts(options.items, failures, options.duration, options.confidence), None
    if options.file:
        from pipeline.cli.life_sample import sample_from

        sample, plan = sample_from(options)
        if not sample.times_known:
            raise life.NoEstimate("Some failure times are only bounded. Use: life fit --distribution exponential")
        time, failures = sample.accumulated_time, sample.failures
    elif options.items or options.stop_time:
        raise InputError("--time is already the accumulated time of all items, so leave out --items and --stop-time.")
    by_failure, replaced = _stopped_by_failure(options, plan), not options.no_replacement and plan != "NUT"
    return life.constant_rate(
        time, failures, options.confidence, failure_terminated=by_failure, replacement=replaced
    ), sample


def _stopped_by_failure(options: argparse.Namespace, plan: str | None) -> bool:
    return bool(options.failure_terminated or plan in FAILURE_TERMINATED)


def _check(options: argparse.Namespace, rate: life.Rate, sample: life.Sample | None) -> life.Trend:
    if sample:
        return life.check_constant_rate(sample, 1 - options.confidence)
    if not options.failure_times:
        raise life.NoEstimate("That the rate is constant is assumed. To check it, give --failure-times or a FILE.")
    times = np.sort(options.failure_times)
    if len(times) != rate.failures or times[-1] > rate.time:
        raise InputError(
            f"--failure-times must list all {rate.failures} failures, none after the time of {rate.time:g}."
        )
    times = times[:-1] if _stopped_by_failure(options, options.plan) else times
    return laplace_test(times / rate.time, np.ones(len(times)), 1 - options.confidence)
