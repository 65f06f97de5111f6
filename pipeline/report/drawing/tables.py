"""Tables and links as HTML. scripts/tables.js adds sorting, filtering and paging."""

from collections.abc import Sequence
from functools import cache, lru_cache
from html import escape
from urllib.parse import quote

from markupsafe import Markup

from pipeline.report.results import Row
from pipeline.report.words import formats
from pipeline.report.words.names import label, noun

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
    "alarm": "worse",
    "relapsed": "worse",
    "worked": "better",
    "done": "better",
}
_MARKS = dict.fromkeys(("worse", "above", "alarm"), "▲ ") | dict.fromkeys(("better", "below"), "▼ ")
_MARKS |= dict.fromkeys(("watch", "too good", "unsupported"), "◆ ")
_ORDER = {"worse": 3, "too good": 2, "watch": 2, "better": 1, "normal": 0, "alarm": 3, "untested": 1, "good": 0}
_WORDS = ("text", "date", "noun", "badge", "link", "titled")
_CONTROLS_FROM = 16
#: A longer text gets a column wide enough to wrap in.
_LONG_TEXT = 25
#: The same names recur in table after table.
_REMEMBERED = 8192


@lru_cache(_REMEMBERED)
def address(dimension: str, name: str) -> str:
    return "#summary" if dimension == "fleet" else f"#{quote(dimension, safe='')}/{quote(name, safe='')}"


@lru_cache(_REMEMBERED)
def _anchor(dimension: str, name: str, text: str | None = None) -> str:
    return f'<a href="{address(dimension, name)}">{escape(text or label(dimension, name))}</a>'


def link(dimension: str, name: str, text: str | None = None) -> Markup:
    return Markup(_anchor(dimension, name, text))


def _number(value: float | None, text: str) -> str:
    text = text.replace("<", "&lt;")
    return f"<td class=number>{text}" if value is None else f"<td data-v={value:.7g}>{text}"


@lru_cache(_REMEMBERED, typed=True)
def _text(value: object) -> str:
    text = "" if value is None else str(value)
    return f"<td{' class=long' * (len(text) > _LONG_TEXT)}>{escape(text)}"


@cache
def _badge(value: str | None) -> str:
    if value is None:
        return f"<td>{formats.ABSENT}"
    order = f" data-rank={_ORDER[value]}" if value in _ORDER else ""
    if value not in _TONES:
        return f"<td{order}>{escape(value)}"
    return f'<td{order}><span class="badge {_TONES[value]}">{_MARKS.get(value, "")}{value}</span>'


def _span(low: str, high: str) -> str:
    if low == high:
        return low
    low = low.removesuffix("\u00a0%")
    return f"{low} to {high}" if low.startswith("−") else f"{low}–{high}"


def _cells(rows: Sequence[Row], key: str, form: str) -> list[str]:
    """One column's cells."""
    kind, _, detail = form.partition(":")
    values = [row[_first_key(key, form)] for row in rows]
    if kind == "text":
        return list(map(_text, values))
    if kind == "date":
        return [f'<td class="whole">{day or formats.ABSENT}' for day in values]
    if kind == "noun":
        return [_text(noun(dimension)) for dimension in values]
    if kind == "badge":
        return list(map(_badge, values))
    if kind == "link":
        return [
            "<td>" + (formats.ABSENT if row[key] is None else _anchor(detail or row["dimension"], row[key]))
            for row in rows
        ]
    if kind == "titled":
        return ["<td>" + _anchor(row["dimension"], row["name"], row[key]) for row in rows]
    if kind == "range":
        show, highs = formats.FILTERS[detail], [row[f"{key}_high".lstrip("_")] for row in rows]
        return [
            _number(low, formats.ABSENT if low is None else _span(show(low), show(high)))
            for low, high in zip(values, highs, strict=True)
        ]
    if kind == "year":
        return [_number(year, str(year or formats.ABSENT)) for year in values]
    return list(map(_number, values, map(formats.FILTERS[kind], values)))


def _first_key(key: str, form: str) -> str:
    return f"{key}_low".lstrip("_") if form.startswith("range") else key


def render(caption: str, rows: Sequence[Row], columns: Sequence[Column], source: str = "", lists: str = "") -> Markup:
    """A column that is empty in every row is left out. `lists` names the dimension whose home this table is."""
    columns = [
        (key, heading, form)
        for position, (key, heading, form) in enumerate(columns)
        if not position or any(row.get(_first_key(key, form)) is not None for row in rows)
    ]
    cells = [_cells(rows, key, form) for key, _, form in columns]
    head = "".join(
        f'<th scope="col" data-key="{_first_key(key, form)}"{"" if form.startswith(_WORDS) else " class=number"}>'
        + escape(heading)
        for key, heading, form in columns
    )
    body = "\n".join("<tr>" + "".join(row) for row in zip(*cells, strict=True))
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
