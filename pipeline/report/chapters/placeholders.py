"""The settings that a figure rests on, where the user has left them at a default that is only a placeholder."""

from pipeline.report.results import Results
from pipeline.report.words.formats import amount, counted, percent
from pipeline.settings import Settings, load_settings
from pipeline.settings.loading import read_toml


def spares_placeholders(results: Results, settings: Settings) -> dict[str, str]:
    """What each such setting of [spares] stands at, in words, by its name. Records can make two of them needless."""
    options = settings.spares
    used = results.totals(
        "spares",
        "count(*) AS types, bool_or(bars_source = 'settings') AS bars, "
        f"bool_or(winding_share = {options.winding_share!r}::DOUBLE) AS share",
    )
    if not used["types"]:
        return {}
    resting_on = {
        "bar_lead_time_years": f"bars arrive in {_years(options.bar_lead_time_years)}",
        "winding_lead_time_years": f"a winding arrives in {_years(options.winding_lead_time_years)}",
    }
    if used["bars"]:
        resting_on["bars_per_failure"] = f"a repair takes {amount(options.bars_per_failure).removesuffix('.0')} bars"
    if used["share"]:
        resting_on["winding_share"] = f"{percent(options.winding_share)} of failures need a whole winding"
    given = read_toml(settings.path).get("spares", {}) if settings.path else {}
    # An append may run on stored settings, which have no file.
    defaults = load_settings().spares
    unset = [name for name in resting_on if name not in given and getattr(options, name) == getattr(defaults, name)]
    return {name: resting_on[name] for name in unset}


def _years(span: float) -> str:
    return counted(span, "year") if span == int(span) else f"{span:g} years"
