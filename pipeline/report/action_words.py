"""A row of the table `actions`, in a line."""

from pipeline.report.formats import amount, counted, money
from pipeline.report.names import group_name
from pipeline.report.results import Results, Row


def action_title(action: Row) -> str:
    """The action, as an order."""
    dimension, name = action["dimension"], action["name"]
    if action["action"] == "rewind":
        return f"Rewind {name}"
    if action["action"] == "audit":
        return f"Audit the records of {group_name(dimension, name)}"
    if dimension == "contractor":
        return f"Place no more rewinds with {name}"
    return f"Cure {group_name(dimension, name)}"


def action_gain(action: Row, results: Results) -> str:
    """What the action brings, as a clause."""
    if action["action"] == "audit":
        return f"about {_with_range(action, 'failures_missing', 'past failures')} may be missing"
    horizon = counted(results.settings["rewinds"]["horizon_years"], "year")
    gain = "avoids " + _with_range(action, "failures_avoided", f"failures in {horizon}")
    if action["worth"] is not None:
        gain += f", worth {money(action['worth'], results.currency)}"
    return gain


def _with_range(action: Row, column: str, what: str) -> str:
    best, low, high = (action[f"{column}{side}"] for side in ("", "_low", "_high"))
    return f"{amount(best)} {what}" + ("" if low is None else f" (likely {amount(low)} to {amount(high)})")


def with_words(action: Row, results: Results) -> Row:
    """The row, with its `title` and `gain`."""
    return action | {"title": action_title(action), "gain": action_gain(action, results)}
