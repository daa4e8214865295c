"""Which rejects a later load takes off the list."""

import gzip
import json

import pytest

from streams.formats.reading import ReadOptions
from streams.hub.loads import Loads
from streams.hub.rejects import list_rejects
from streams.journal import Batch, Reject
from tests.hl7.messages import adt
from tests.loads.support import USUAL, lines, load
from tests.sheets.support import cells_of, xlsx
from tests.support.events import triage

HEAD = "Tag,Triage,Time,Destination"
RED = triage("A1", "10:05", "red")
OTHER = triage("B1", "10:00", "green")
NOBODY = {name: value for name, value in RED.items() if name != "patient"}
LIST = f"{HEAD}\nA1,red,10:05,\nA2,green,10:06,\nA3,green,10:07,"
BAD_TIME = adt("A01", occurred="20269902")


def rejected_row(hub, row, field, where="line 3"):
    """As the first release kept a row of which it had stored only a part, or nothing."""
    cells = {head: cell for head, cell in zip(HEAD.split(","), row.split(","), strict=True) if cell}
    raw = json.dumps(cells, separators=(",", ":")).encode()
    hub.journal.append(Batch(rejects=[Reject("a.csv", where, field, "is wrong", raw, "a7", 0)]))


def left(hub):
    return [each.reject for each in list_rejects(hub)]


MENDED = {
    "a missing quote": (
        "Tag,Time,Note / A1,10:05,cold, wet",
        'Tag,Time,Note / A1,10:05,"cold, wet"',
    ),
    "a field": (lines(RED | {"category": "purple"}), lines(OTHER, RED)),
    "a field's name": (lines(RED).replace("category", "colour"), lines(OTHER, RED)),
    "a brace": (lines(OTHER, RED)[:-1], lines(RED)),
    "a number, in the same file": (lines(OTHER, NOBODY), lines(OTHER, RED)),
    "a message": (BAD_TIME, adt("A01", occurred="10:55")),
    "headings": (LIST.replace(HEAD, "Kod,Szin,Ido,Hova"), LIST),
    "headings, as a workbook": (LIST.replace(HEAD, "Kod,Szin,Ido,Hova"), xlsx(cells_of(LIST))),
    "a download": (
        gzip.compress(LIST.encode(), mtime=0)[:-9],
        gzip.compress(LIST.encode(), mtime=0),
    ),
}


@pytest.mark.parametrize(("bad", "good"), MENDED.values(), ids=MENDED)
def test_it_leaves_while_the_mending_load_stands(hub, bad, good):
    load(hub, bad, "one")
    rejects = left(hub)
    mending = load(hub, good, "two").receipt.load
    assert rejects and left(hub) == []
    assert {each.remedy.load for each in list_rejects(hub, every=True)} == {mending}
    Loads(hub, "a7", "Ana").undo(mending)
    assert left(hub) == rejects


UNMENDED = {
    "another patient's event": (
        lines(RED | {"category": "purple"}),
        lines(RED | {"patient": "A2"}),
    ),
    "another source's event": (
        lines(RED | {"category": "purple", "source": "a"}),
        lines(RED | {"source": "b"}),
    ),
    "somebody with a number": (lines(NOBODY), lines(RED)),
    "a line that was cut short": (lines(OTHER, RED)[:-45], lines(triage("A1", "12:00", "green"))),
    "the next message": (BAD_TIME, adt("A02", occurred="10:55")),
    "another patient's message": (BAD_TIME, adt("A01", pid={"f3": "4712^^^STA^MR"})),
    "noise": ("{broken", lines(RED)),
    "another list": (LIST.replace(HEAD, "Kod,Szin,Ido,Hova"), LIST.replace("10:0", "11:0")),
    "part of the list": (LIST.replace(HEAD, "Kod,Szin,Ido,Hova"), LIST.rpartition("\n")[0]),
}


@pytest.mark.parametrize(("bad", "other"), UNMENDED.values(), ids=UNMENDED)
def test_it_stays_though_standard_input_is_used_again(hub, bad, other):
    load(hub, bad)
    rejects = left(hub)
    assert load(hub, other).receipt.load
    assert left(hub) == rejects != []


@pytest.mark.parametrize(
    ("row", "field", "later", "mended"),
    [
        ("A1,purple,10:05,", "Triage", "A0,red,10:00, / a1,red,10:05,H", True),
        ("A1,purple,10:05,H1", "Triage", "A1,red,10:05,H2", True),
        ("A1,red,10:1O,", "Time", "A1,red,10:10,", True),
        ("no tag,red,10:05,", "Tag", "no tag,red,10:05,", True),
        ("A1,purple,10:05,", "Triage", "A1,purple,10:05,", False),
        ("A1,purple,10:05,", "Triage", "A1,mauve,10:05,", False),
        ("A1,purple,10:05,", "Triage", "A1,red,10:05, / A1,purple,10:05,", False),
        ("A1,purple,10:05,", "Triage", "A2,red,10:05,", False),
        ("A1,purple,10:05,", "Triage", "A1,red,11:30,", False),
        ("A1,purple,10:05,H", "Triage", "A1,,10:05,H", False),
        ("A1,red,soon,", "Time", "A1,green,11:00,", False),
        ("no tag,red,10:05,", "Tag", "B0,red,10:00, / B1,red,10:05,", False),
    ],
)
def test_a_row_that_the_first_release_rejected(hub, row, field, later, mended):
    rejected_row(hub, row, field)
    assert load(hub, f"{HEAD} / {later}").receipt.load
    assert [each.reason for each in left(hub)].count("is wrong") == (not mended)


def test_a_row_with_no_number_is_known_by_its_name(hub):
    raw = b'{"Name":"Ida Brandt","Time":"10:06"}'
    hub.journal.append(Batch(rejects=[Reject("a.csv", "line 9", "Tag", "", raw, "a7", 0)]))
    load(hub, "Tag,Name,Time / B1,Eva Brandt,10:06")
    assert left(hub)
    load(hub, "Tag,Name,Time / B2,Ida Brandt,10:06")
    assert left(hub) == []


def test_it_stays_while_the_bad_line_is_still_there(hub):
    for _ in range(2):
        load(hub, lines(RED, RED | {"category": "purple"}), "a.json")
    assert len(left(hub)) == 1


def test_the_same_bytes_are_read_with_a_zone_and_an_incident(hub):
    local = {name: RED[name] for name in ("kind", "patient", "category")} | {
        "at": "2026-05-02T10:05"
    }
    load(hub, lines(local), incident=None, zone=None, at=None)
    load(hub, LIST, zone=None, incident=None)
    assert [each.incident for each in left(hub)] == [None, None]
    load(hub, lines(local))
    assert len(left(hub)) == 1
    load(hub, LIST)
    assert left(hub) == []
    hub.journal.purge("a7")
    assert len(left(hub)) == 2


def test_a_replacement_takes_its_edition_s_rejects_but_not_those_that_it_repeats(hub):
    rows = "A1,red,10:05,", "A2,red,10:06,H,1", "A3,red,10:07,H,2"
    first = load(hub, "\n".join((HEAD, *rows)), "list.csv").receipt.load
    second = load(hub, "\n".join((HEAD, *rows[:2])), "list.csv", replaces=first).receipt.load
    remedies = [
        each.remedy and (each.remedy.how, each.remedy.load)
        for each in list_rejects(hub, every=True)
    ]
    assert remedies == [None, ("replaced", second)]


def test_an_undo_takes_more_rejects_than_a_receipt_lists(hub):
    bad = (RED | {"patient": f"A{n}", "category": "purple"} for n in range(1100))
    loaded = load(hub, lines(OTHER, *bad))
    hub.ingest(b"{broken", ReadOptions(**USUAL), live=True)
    Loads(hub, "a7", "Ana").undo(loaded.receipt.load)
    assert [each.raw for each in left(hub)] == [b"{broken"]
