"""Guesses what a site's coded values, outage codes and spellings of ids mean."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np
from rapidfuzz import fuzz, process

from pipeline.drafting.clues import clues, suggests
from pipeline.drafting.columns import Columns
from pipeline.drafting.keys import Key, Link, loose
from pipeline.drafting.lines import Line
from pipeline.drafting.survey import Profile
from pipeline.ingest.cells.reading import IGNORE
from pipeline.ingest.tables import Field, fields_in
from pipeline.names import known_values, name_key, synonyms, word_key
from pipeline.outages.codes import grade_of, kind_of
from pipeline.settings.sections import Outages

#: The most doubtful values that are listed for one field.
_LISTED = 40
_EVENT_TYPES = ("forced", "planned", "other")


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _counts(columns: Iterable[Profile]) -> dict[str, int]:
    """The rows of each value, with spellings that settings do not tell apart as one. Blanks are left out."""
    blanks = set(map(name_key, ("", *synonyms()["blanks"], *synonyms()["blank_figures"])))
    spellings: dict[str, str] = {}
    counts: dict[str, int] = {}
    for column in columns:
        for text, rows in column.counts.items():
            plain = re.sub(r"^(0|[1-9]\d*)[.,]0$", r"\1", text)
            if name_key(plain) not in blanks:
                first = spellings.setdefault(name_key(plain), plain)
                counts[first] = counts.get(first, 0) + rows
    return counts


def coded_values(tables: Sequence[Columns], doubtful: Collection[str]) -> Iterator[Line]:
    """Values are mapped by field, so the tables that share a field are taken together."""
    holders: dict[Field, list[tuple[Profile, bool]]] = {}
    for columns in tables:
        for field in fields_in(columns.table):
            guess = columns.guesses.get(field.name)
            if guess and (field.name == "event_type" or (field.kind == "choice" and not field.choices)):
                holders.setdefault(field, []).append((guess.best, guess.firm and columns.table not in doubtful))
    for field, held in holders.items():
        counts, used = _counts(column for column, _ in held), any(firm for _, firm in held)
        if field.name == "event_type":
            unknown = [text for text in counts if kind_of(text, Outages()) == "unknown"]
            ours: Sequence[str] = _EVENT_TYPES
        else:
            unknown = [text for text in counts if word_key(text) not in known_values(field.name)]
            ours = (*dict.fromkeys(known_values(field.name).values()), IGNORE)
        yield from (_value(field.name, text, counts[text], ours, used) for text in unknown[:_LISTED])


def _value(name: str, text: str, rows: int, ours: Sequence[str], used: bool) -> Line:
    hints = clues()["values"].get(name, {})
    likely, perhaps = (
        [value for value in ours if suggests(text, hints.get(value, {}).get(grade))] for grade in ("likely", "perhaps")
    )
    denied = suggests(text, r"not?\b|non\b|не\b")
    firm = len(likely) == 1 and not denied
    # With no clue, a cause is left out rather than held against the insulation.
    fallback = [IGNORE] if name == "cause" and (denied or not perhaps) and not firm else []
    best, *others = dict.fromkeys([*fallback, *likely, *reversed(perhaps), *ours])
    return Line(f"values.{name}", text, best, firm, () if firm else others, f"{_rows(rows)}.", used and not firm)


def outage_codes(log: Columns, *, needed: bool) -> Iterator[Line]:
    """Only a code whose own words name the winding is a firm guess, since its outages count as failures."""
    counts = _counts([log.guesses["cause_code"].best] if "cause_code" in log.guesses else [])
    defaults = Outages()
    if not counts:
        return
    if any(grade_of(code, defaults) for code in counts):
        yield Line("outages", "winding_codes", list(map(str, defaults.winding_codes)), remark="The log has GADS codes.")
        yield Line("outages", "doubtful_codes", list(map(str, defaults.doubtful_codes)))
        return
    by_name = {code: grade for code in counts if (grade := _grade(code))}
    by_text = _grades_by_description(log) | by_name
    for grade in ("winding", "doubtful"):
        codes = [code for code in counts if by_text.get(code) == grade]
        firm = bool(codes) and all(code in by_name for code in codes)
        rows = _rows(sum(counts[code] for code in codes))
        if firm:
            yield Line("outages", f"{grade}_codes", codes, remark=f"{rows}.")
        elif codes:
            remark = f"{rows}, whose descriptions mostly name the stator."
            yield Line("outages", f"{grade}_codes", codes, False, remark=remark, needed=needed and grade == "winding")
        elif grade == "winding":
            listed = ", ".join(f"{code[:40]} ({counts[code]:,})" for code in list(counts)[:_LISTED])
            remark = f"No code names the stator winding, so no outage counts as a failure. The log has: {listed}."
            yield Line("outages", "winding_codes", [], False, remark=remark, needed=needed)


def _grade(text: str) -> str | None:
    hints = clues()["outage_codes"]
    if suggests(text, hints["elsewhere"]):
        return None
    return next((grade for grade in ("winding", "doubtful") if suggests(text, hints[grade])), None)


def _grades_by_description(log: Columns) -> dict[str, str]:
    """The codes of which most rows are described as about the stator's winding, or at least about the stator."""
    if "description" not in log.guesses:
        return {}
    codes, texts = log.guesses["cause_code"].best.cells, log.guesses["description"].best.cells
    about = texts.matching("stat|str|статор").nonzero()[0]
    grades = np.full(len(texts.texts), "", dtype=object)
    grades[about] = [_grade(text) or "" for text in texts.texts.take(about).to_pylist()]
    rows, winding, stator = (
        np.bincount(codes.codes, weights, minlength=len(codes.texts))
        for weights in (None, (grades == "winding")[texts.codes], (grades != "")[texts.codes])
    )
    return {
        codes.texts[int(at)].as_py(): "winding" if 2 * winding[at] > rows[at] else "doubtful"
        for at in np.flatnonzero((stator > 0) & (2 * stator >= rows))
    }


def id_spellings(chosen: Key, links: Sequence[Link]) -> Iterator[Line]:
    """The register's id for each one that another table spells otherwise, or takes from another of its columns."""
    ours = chosen.row_ids()
    # A mapping applies in every table and to each part of a key, so these must stay as they are.
    kept = {*ours, *(text for key in (chosen, *(link.key for link in links)) for text in _parts(key))}
    doubts = 0
    for link in links:
        if len(link.key.parts) > 1 or link.matches is None:
            continue
        owners: dict[str, list[str]] = {}
        for alias, unit in zip(link.matches.row_ids(), ours, strict=True):
            if alias and unit and unit not in owners.setdefault(loose(alias), []):
                owners[loose(alias)].append(unit)
        for text in (text for text in link.key.ids if text not in kept):
            kept.add(text)
            units = owners.get(loose(text), [])
            if len(units) == 1:
                yield Line("values.unit_id", text, units[0])
            elif doubts < _LISTED and (near := units or _nearest(text, owners)):
                doubts += 1
                remark = f"It is in {link.key.owner.sheet}, and not in the register."
                needed = link.key.owner.table != "outages"
                yield Line("values.unit_id", text, near[0], False, [*near[1:], IGNORE], remark, needed)


def _parts(key: Key) -> list[str]:
    return [text for part in key.parts for text in part.counts] if len(key.parts) > 1 else []


def _nearest(text: str, owners: Mapping[str, list[str]]) -> list[str]:
    found = process.extract(loose(text), list(owners), scorer=fuzz.ratio, limit=3, score_cutoff=75)
    return [unit for alias, _, _ in found for unit in owners[alias]]
