"""Each insulation system against mica tape: the instruction's curves, and this fleet's own."""

import numpy as np

from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.fleet.history import history, typical_failures
from pipeline.names import MICA_TAPE, insulation_key
from pipeline.running.context import Run
from pipeline.stats.poisson import rate_ratio_limits, screen


def compare_insulation(run: Run) -> None:
    past, alpha = history(run, run.year), run.settings.screening.alpha
    systems, gases = past.groups["insulation"], past.groups["cooling"]
    if not run.has_failures or not len(systems.names):
        return
    # The instruction's curves come last, whatever curves the user has put before them.
    standard = {curve.cooling: position for position, curve in enumerate(run.curves)}
    curve = np.array([standard[gas] for gas in gases.names])[gases.codes]
    expected = systems.total(typical_failures(run, curve, past.area_m2, past.age_from, past.age_to))
    seen = expected > 0
    names, expected, observed = systems.names[seen], expected[seen], systems.total(past.observed)[seen]
    result = screen(expected, observed, alpha)
    versus = np.full((3, len(names)), np.nan)
    mica = np.array([insulation_key(name) == MICA_TAPE for name in names], dtype=bool)
    if base := observed[mica].sum():
        ratios = np.stack([observed / base, *rate_ratio_limits(observed, base, alpha)])
        versus = np.where(mica, np.nan, ratios * expected[mica].sum() / expected)
    given = adjusted(run, run.year).judge("insulation", "life", systems.total(past.observed))
    run.write(
        "insulation_comparison",
        insulation=names,
        units=past.unit_counts(systems, past.watched)[seen],
        expected=expected,
        observed=observed,
        **{name: getattr(result, name) for name in ("ratio", "ratio_low", "ratio_high", "verdict")},
        **{name: values[seen] for name, values in given.items()},
        versus_mica=versus[0],
        versus_mica_low=versus[1],
        versus_mica_high=versus[2],
    )
