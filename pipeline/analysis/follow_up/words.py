"""The follow-up's stored facts, as English sentences."""

import math
from collections.abc import Mapping
from typing import Any

from pipeline.analysis.ageing.statements import figure

_OF_ANY = {
    "rewound": "It was rewound on {date}.",
    "retired": "It is no longer in service.",
    "failure": "It failed on {date}.",
    "test": "Its tests, last made on {date}, changed its risk.",
    "cure": "Its group was cured on {date}.",
    "settings": "The settings changed: {settings}.",
    "release": "This release of Statorwatch judges it by a newer method.",
}
BY_TABLE = {
    "follow_up": {
        "rewound_after_failure": "It failed first, and was rewound on {date}.",
        "cured": "It was cured on {date}.",
        "records_added": "Failures of earlier years have been added to its record.",
        "committed": "Its rewind is in the plans for {year}.",
        "scheduled": "It is in the programme for {year}.",
        "still_advised": "It is not on record as done, and is still advised.",
        "relapsed": "It was cured on {date}, but has relapsed.",
        "group_cured": "Its group was cured on {date}, so a rewind gains too little.",
        "outranked": "It still gains, but 500 other rewinds now gain more.",
        "no_longer_worth": "On the record as it now stands, it gains too little.",
        "no_longer_a_cause": "On the record as it now stands, the evidence is no longer firm.",
    },
    "programme_changes": {
        "committed": "Its entry in the plans table has changed.",
        "overdue": "It was not rewound in {year_before}.",
        "new_unit": "It is new to the working fleet.",
        "new_year": "The programme now reaches {year}.",
        "fleet": "Nothing happened to it. The fleet's longer record, or other units' claims on the limits, moved it.",
    },
    "risk_moves": {
        "rewind": _OF_ANY["rewound"],
        "plan": "A rewind or retirement in the plans table moved within, into or out of the five years.",
        "age": "Its winding is older, or the fleet's record now says otherwise of ageing.",
        "duty": "Its usual hours or starts have changed.",
        "group": "The record of its plant, type or other group has changed.",
        "fleet": "The fleet's longer record has changed what is normal for such a unit.",
    },
}
_CURES = {
    "worked": "The cure has worked.",
    "too_early": "It is too early to tell.",
    "relapsed": "It has relapsed.",
    "no_excess": "It was hardly worse than normal before, so the record cannot show a cure.",
}


def sentence(sentences: Mapping[str, str], row: Mapping[str, Any]) -> str:
    words = sentences.get(row["reason"]) or _OF_ANY[row["reason"]]
    return words.format_map({**row, "settings": ", ".join(row["settings"] or ())})


def cure(row: Mapping[str, Any]) -> str:
    if row["verdict"] == "unknown_group":
        return "No unit on record is in this group."
    count, years = row["observed"], row["years_to_tell"]
    words = (
        f"{_CURES[row['verdict']]} Since {row['date']} it has had {count:,} failure{'s' * (count != 1)}, where "
        f"{figure(row['expected_cured'])} would be normal, and {figure(row['expected_uncured'])} as before."
    )
    if math.isnan(years):
        return words
    if years > 30:
        return f"{words} Failures there are too rare to tell within 30 years."
    return f"{words} A normal record would tell in about {math.ceil(years)} more year{'s' if years > 1 else ''}."
