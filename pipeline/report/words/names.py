"""What the reader calls a dimension, a group, a term of the baseline and the years of a fault."""

import re

from pipeline.report.results import Row

_NOUNS = {"voltage_kv": "voltage", "contractor": "rewind contractor", "cooling": "cooling gas"}
_PLURALS = {"cooling": "cooling gases", "insulation": "insulation systems"}
#: What a group's count is allowed for, by the term of the baseline.
_TERMS = {
    "level": "the fleet's general level",
    "age": "the way this fleet ages",
    "calendar_age": "ageing by the calendar",
    "trend": "the trend over the years",
    "yearly_hours": "hours a year",
    "events": "events that took several units",
    "kind": "the kind of unit",
    "size": "the size of units",
    "starts": "starts a year",
    "build_year": "the year of build",
    "repeats": "repeat failures",
    "log_start": "years with no failure log",
    "other_causes": "causes found elsewhere",
}


def noun(dimension: str) -> str:
    return _NOUNS.get(dimension, dimension)


def plural(dimension: str) -> str:
    """A user's own column may have any name, and one that does not end as English does is left alone."""
    if dimension in _PLURALS:
        return _PLURALS[dimension]
    word = noun(dimension)
    if not re.search("[a-z]$", word):
        return word
    if re.search("[^aeiou]y$", word):
        return f"{word[:-1]}ies"
    return f"{word}es" if word.endswith(("ss", "x", "ch", "sh")) else f"{word.removesuffix('s')}s"


def label(dimension: str, name: str) -> str:
    """A group's name, with its unit of measure if it has one."""
    return f"{name} kV" if dimension == "voltage_kv" else name


def group_name(dimension: str, name: str) -> str:
    return "the fleet as a whole" if dimension == "fleet" else f"{noun(dimension)} {label(dimension, name)}"


def term_name(term: str) -> str:
    """Any other term is a covariate, which goes by its column's name."""
    return _TERMS.get(term, term.replace("_", " "))


def named_in(row: Row, column: str) -> list[str]:
    """The groups and baseline terms that a row lists in alternatives, explained_by or after_curing, in words."""
    groups = row.get(f"{column.removesuffix('s')}_groups")
    if groups is None:
        return label_names(row[column]) if row[column] else []
    return [_in_words(group["dimension"], group["name"]) for group in groups]


def label_names(labels: str) -> list[str]:
    """The same from text such as "plant: North; baseline: starts", which is all that older reports stored."""
    parts = (text.partition(": ") for text in labels.split("; "))
    return [_in_words(dimension, name) if colon else term_name(dimension) for dimension, colon, name in parts]


def _in_words(dimension: str, name: str) -> str:
    return term_name(name) if dimension == "baseline" else group_name(dimension, name)


def years_of(finding: Row) -> str:
    """The years of a dated finding, to follow its name. Empty for any other."""
    if finding.get("since_year"):
        return f"since {finding['since_year']}"
    first, last = finding.get("built_from"), finding.get("built_to")
    if not first:
        return ""
    return f"built in {first}" if first == last else f"built {first} to {last}"
