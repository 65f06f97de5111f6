"""Made-up, model-labelled descriptions in the further languages."""

import duckdb
import pytest

from pipeline.outages.text import load_text_rules

RULES = load_text_rules()
WINDING = [
    "Défaut masse stator, barre percée dans l'encoche 12",
    "Court-circuit entre spires du bobinage, pas de dégât sur les traversées",
    "Falla a tierra en el devanado del estator",
    "Perforación del aislamiento de una barra del estator; bornes intactos",
    "Falha no enrolamento do estator, fase B",
    "Curto-circuito no estator do gerador",
    "Ständererdschluss, Stab in Nut 7 durchgeschlagen",
    "Durchschlag der Staenderwicklung, Durchführungen in Ordnung",
]
ELSEWHERE = {
    "Traversee HT fissuree": "ignore",
    "Claquage du bobinage pendant l'essai diélectrique": "test",
    "Estator dañado por la inundación de la casa de máquinas": "external",
    "Sustitución de pasatapas de la fase R": "ignore",
    "Trinca na bucha de saída do gerador": "ignore",
    "Corpo estranho no entreferro danificou o enrolamento": "external",
    "Wicklung nach Blitzschlag beschädigt": "external",
    "Riss in der Durchführung Phase U": "ignore",
}
OTHER = [
    "Bobinage du moteur de la pompe brûlé",
    "Devanado del transformador quemado",
    "Vazamento em tubo da caldeira",
    "Wicklung am Pumpenmotor durchgebrannt",
]


@pytest.mark.parametrize("text", WINDING)
def test_a_winding_fault_is_found_and_not_held_back(text):
    reading = RULES.read(text)
    assert reading.sign
    assert reading.elsewhere is None


def test_the_quick_pattern_misses_none_of_them():
    query = "SELECT text FROM unnest(?) AS t(text) WHERE NOT regexp_matches(text, ?, 'i')"
    assert duckdb.connect().execute(query, [WINDING, RULES.cue]).fetchall() == []


@pytest.mark.parametrize("text", ELSEWHERE)
def test_another_cause_is_held_back(text):
    assert RULES.read(text).elsewhere.suggests == ELSEWHERE[text]


@pytest.mark.parametrize("text", OTHER)
def test_another_machine_is_not_the_stator(text):
    assert RULES.read(text).sign is None
    assert RULES.understands([text])
