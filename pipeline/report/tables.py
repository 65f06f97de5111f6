"""Tables and links as HTML. scripts/tables.js adds sorting, filtering and paging."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from pipeline.report import formats
from pipeline.report.names import noun
from pipeline.report.results import Row

#: A row's key, the heading, and a form: one of the formats, or text, date, noun, year, badge, link:DIMENSION,
#: titled (a link to the row's own group) or range:FORMAT. A range shows the keys KEY_low and KEY_high.
Column = tuple[str, str, str]

_TONES = {
    "worse": "worse",
    "better": "better",
    "watch": "watch",
    "too good": "watch",
    "unsupported": "watch",
    "above": "worse",
    "below": "better",
}
_MARKS = {"worse": "▲ ", "better": "▼ ", "watch": "◆ "}
_ORDER = {"worse": 3, "too good": 2, "watch": 2, "better": 1, "normal": 0}
_WORDS = ("text", "date", "noun", "badge", "link", "titled")
_CONTROLS_FROM = 11


def address(dimension: str, name: str) -> str:
    return "#summary" if dimension == "fleet" else f"#{quote(dimension, safe='')}/{quote(name, safe='')}"


def link(dimension: str, name: str, text: str | None = None) -> Markup:
    return Markup(f'<a href="{address(dimension, name)}">{escape(text or name)}</a>')


def _number(show: Callable[[Any], str], key: str) -> Callable[[Row], str]:
    def cell(row: Row) -> str:
        value = row[key]
        text = escape(show(value))
        return f"<td class=number>{text}" if value is None else f"<td data-v={value:.7g}>{text}"

    return cell


def _badge(value: str | None) -> str:
    if value is None:
        return f"<td>{formats.ABSENT}"
    order = f" data-rank={_ORDER[value]}" if value in _ORDER else ""
    if value not in _TONES:
        return f"<td{order}>{escape(value)}"
    return f'<td{order}><span class="badge {_TONES[value]}">{_MARKS.get(_TONES[value], "")}{value}</span>'


def _cell(key: str, form: str) -> Callable[[Row], str]:
    kind, _, detail = form.partition(":")
    if kind == "text":
        return lambda row: f"<td>{'' if row[key] is None else escape(str(row[key]))}"
    if kind == "date":
        return lambda row: f'<td class="whole">{row[key]}'
    if kind == "noun":
        return lambda row: f"<td>{escape(noun(row[key]))}"
    if kind == "badge":
        return lambda row: _badge(row[key])
    if kind == "link":
        return lambda row: f"<td>{formats.ABSENT if row[key] is None else link(detail or row['dimension'], row[key])}"
    if kind == "titled":
        return lambda row: f"<td>{link(row['dimension'], row['name'], row[key])}"
    if kind == "range":
        low, high = (f"{key}_{side}".lstrip("_") for side in ("low", "high"))
        show = formats.FILTERS[detail]
        return lambda row: _number(lambda v: formats.ABSENT if v is None else f"{show(v)}–{show(row[high])}", low)(row)
    return _number(formats.FILTERS[kind] if kind != "year" else lambda v: str(v or formats.ABSENT), key)


def render(caption: str, rows: Sequence[Row], columns: Sequence[Column], source: str = "", lists: str = "") -> Markup:
    """A column that is empty in every row is left out. `lists` names the dimension whose home this table is."""
    columns = [
        (key, heading, form)
        for position, (key, heading, form) in enumerate(columns)
        if not position
        or any(row.get(f"{key}_low".lstrip("_") if form[:5] == "range" else key) is not None for row in rows)
    ]
    cells = [_cell(key, form) for key, _, form in columns]
    head = "".join(
        f'<th scope="col"{"" if form.startswith(_WORDS) else " class=number"}>{escape(heading)}'
        for _, heading, form in columns
    )
    body = "\n".join("<tr>" + "".join(cell(row) for cell in cells) for row in rows)
    total, rest = getattr(rows, "total", 0), ""
    if total > len(rows):
        rest = (
            f'<p class="note">These are the {len(rows):,} that matter most, of {total:,}. The rest are in the table '
            f"<code>{source}</code> of the warehouse.</p>"
        )
    marks = " data-long" * (len(rows) >= _CONTROLS_FROM) + (f' data-lists="{escape(lists)}"' if lists else "")
    return Markup(
        f'<div class="table"{marks}><div class="scroll" role="region" tabindex="0" aria-label="{escape(caption)}">'
        f'<table><caption class="unseen">{escape(caption)}</caption><thead><tr>{head}</thead>'
        f"<tbody>{body}</tbody></table>"
        f"</div>{rest}</div>"
    )
