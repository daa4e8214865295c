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


def left(hub):
    return [each.reject for each in list_rejects(hub)]


MENDED = {
    "a cell": (f"{HEAD} / A1,purple,10:05,", f"{HEAD} / A0,red,10:00, / a1,red,10:05,H"),
    "a cell and its neighbour": (f"{HEAD} / A1,purple,10:05,H1", f"{HEAD} / A1,red,10:05,H2"),
    "a time": (f"{HEAD} / A0,red,10:00, / A1,red,10:1O,", f"{HEAD} / A1,red,10:10,"),
    "a missing quote": (
        "Tag,Time,Note / A1,10:05,cold, wet",
        'Tag,Time,Note / A1,10:05,"cold, wet"',
    ),
    "a field": (lines(RED | {"category": "purple"}), lines(OTHER, RED)),
    "a field's name": (lines(RED).replace("category", "colour"), lines(OTHER, RED)),
    "a brace": (lines(OTHER, RED)[:-1], lines(RED)),
    "a number, in the same file": (lines(OTHER, NOBODY), lines(OTHER, RED)),
    "a message": (BAD_TIME, adt("A01", occurred="10:55")),
    "a message's number": (adt("A01", pid={"f3": ""}, pv1={"f19": ""}), adt("A01")),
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
    "another patient's row": (f"{HEAD} / A1,purple,10:05,", f"{HEAD} / A2,red,10:05,"),
    "a later triage": (f"{HEAD} / A1,purple,10:05,", f"{HEAD} / A1,red,11:30,"),
    "an older state of the row": (
        f"{HEAD} / A0,red,10:00, / A1,purple,10:05,H",
        f"{HEAD} / A1,,10:05,H",
    ),
    "another colour at another time": (
        f"{HEAD} / A0,red,10:00, / A1,red,soon,",
        f"{HEAD} / A1,green,11:00,",
    ),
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


def test_it_stays_while_the_bad_row_is_still_there(hub):
    both = f"{HEAD} / A1,red,10:05, / A1,purple,10:05,"
    for _ in range(2):
        load(hub, both, "list.csv")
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


def test_rejects_of_the_first_release_leave_once_their_rows_are_read(hub):
    rows = {"Tag": "no tag", "Triage": "red", "Time": "10:05"}, {"Name": "Brandt", "Time": "10:06"}
    raws = (json.dumps(row, separators=(",", ":")).encode() for row in rows)
    hub.journal.append(
        Batch(
            rejects=[Reject("a.csv", "line 2", "Tag", "is missing", raw, "a7", 0) for raw in raws]
        )
    )
    load(hub, "Tag,Triage,Time / B1,red,10:05")
    assert len(left(hub)) == 2
    load(hub, "Tag,Name,Triage,Time / no tag,,red,10:05 / B2,Brandt,,10:06")
    assert left(hub) == []


def test_a_replacement_takes_its_edition_s_rejects_but_not_those_that_it_repeats(hub):
    rows = "A1,red,10:05,", "A2,purple,10:06,", "A3,mauve,10:07,"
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
