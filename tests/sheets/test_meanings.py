"""Columns whose meaning the user chooses."""

import json

import pytest

from streams.formats.reading import ReadOptions
from streams.formats.sheets.explain import MEANINGS, explain_columns, starter
from streams.formats.sheets.lists import any_table, find_lists
from tests.sheets.support import WARD_LIST

DAY = "2026-05-02"


def columns(text, **choices):
    (found,) = find_lists(text.encode(), ReadOptions(choices=choices), [])
    return {each.column: each for each in explain_columns(found)}


def test_each_column_has_a_meaning_and_samples():
    found = columns("Tag,SK,Klinik,Schuhe\nA1,I,H1,\nA2,I,H2,rot\nA3,II,,\nA4,III,,\n")
    assert [each.meaning for each in found.values()] == ["tag", "triage", "destination", "ignored"]
    assert (found["Tag"].samples, found["SK"].samples) == (["A1", "A2", "A3"], ["I", "II", "III"])


def test_a_choice_beats_the_heading_and_bears_on_the_others(desk):
    text = "No.,Band,Triage,Location,Time\n1,A1,red,H1,10:05\n2,A2,green,H2,10:07\n"
    chosen = json.dumps({"Band": "tag", "#4": "destination", "Triage": "ignored"})
    assert columns(text, columns=chosen)["No."].meaning == "serial"
    rows = desk.take(text, at=DAY, columns=chosen)
    assert [(r.identifiers, r.destination, r.triage) for r in rows.values()] == [
        (("A1",), "H1", None),
        (("A2",), "H2", None),
    ]


def test_choosing_what_was_recognised_changes_no_event(desk):
    desk.take(WARD_LIST)
    same = json.dumps({name: each.meaning for name, each in columns(WARD_LIST).items()})
    assert desk.load(WARD_LIST, columns=same).accepted == 0


@pytest.mark.parametrize("top", ["Lista\nBanda;Grado;Ora\n", ""])
def test_an_unknown_table_is_read_as_chosen_and_loses_no_row(desk, top):
    text = top + "A1;red;10:05\nA2;green;10:07\n"
    shown = explain_columns(starter(any_table(text.encode(), ReadOptions())))
    assert [each.meaning for each in shown] == ["ignored"] * 3
    chosen = {each.column: key for each, key in zip(shown, ("tag", "triage", "time"), strict=True)}
    rows = desk.take(text, at=DAY, columns=json.dumps(chosen))
    assert {name: row.triage for name, row in rows.items()} == {"A1": "red", "A2": "green"}


def test_any_meaning_can_be_chosen():
    for meaning in MEANINGS:
        chosen = json.dumps({"Other": meaning})
        assert columns("Tag,Time,Other\nA1,10:05,x\n", columns=chosen)["Other"].meaning == meaning


@pytest.mark.parametrize(
    ("chosen", "said"),
    [
        ("[", "must be JSON"),
        ('{"Tag": 1}', "must be JSON"),
        ('{"Tag": "triag"}', "is it 'triage'"),
        ('{"#9": "tag"}', "there is no column '#9'"),
    ],
)
def test_a_wrong_choice_is_named(desk, chosen, said):
    (complaint,) = desk.complaints("Tag,Triage\nA1,red\n", at=DAY + "T10:00", columns=chosen)
    assert said in complaint
