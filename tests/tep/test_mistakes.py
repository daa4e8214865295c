"""Patients with no number, tags of nines, and exports of what was mended."""

import re

import pytest

from streams.events import Entry, parse_event
from streams.events.provisional import is_provisional
from streams.formats import tep
from streams.formats.reading import Reading
from streams.hub.loads import Loads
from tests.support.events import INCIDENT, identity, incident, triage
from tests.tep.messages import (
    de1,
    exported,
    message,
    named,
    record,
    record_events,
    rows,
    take,
    transfer,
    without_our_events,
)


def unnumbered(ids, number, colour):
    text = message(record("10:05", colour), transfer("North", "10:20"), ids=ids, number=number)
    return re.sub("<encounterID>.*?<", "<encounterID>unknown<", text)


@pytest.mark.parametrize("ids", [(), ("EMS|unknown",), ("EMS|999999",), ("EMS|no tag", "H|?")])
def test_each_message_with_no_number_is_one_patient(hub, ids):
    both = unnumbered(ids, "m1", "Red"), unnumbered(ids, "m2", "Green")
    take(hub, *(de1(each, sent="11:00") for each in both))
    receipt = take(hub, de1(*both, number="d2"))
    found = rows(hub)
    assert sorted((row.triage, row.destination) for row in found.values()) == [
        ("green", "North"),
        ("red", "North"),
    ]
    assert all(is_provisional(name) and name in " ".join(receipt.warnings) for name in found)


@pytest.mark.parametrize("ids", [("TagCo|999999",), ("TagCo|999999", "EMS|1")])
def test_a_tag_of_nines_under_its_issuer_is_a_tag(hub, ids):
    record_events(hub, [incident(tag_issuers=["TagCo"]), identity("999999", "09:00", marks="scar")])
    assert take(hub, message(ids=ids)).warnings == []
    assert {name: row.triage for name, row in rows(hub).items()} == {"999999": "red"}


@pytest.mark.parametrize(
    ("born", "age"), [("2000-05", b"26"), ("2000-06", b"25"), ("2026-05", b"1"), ("2026", b"0")]
)
def test_the_age_from_part_of_a_birth_date(hub, born, age):
    record_events(hub, [identity("A", "10:00", birth_date=born)])
    (data,) = exported(hub).values()
    assert re.search(rb"age>(\d+)<.*?units>(\w+)", data, re.DOTALL).groups() == (
        age,
        b"Days" if born == "2026-05" else b"Years",
    )


def test_a_stand_in_or_a_cleared_name_is_not_written(hub):
    take(hub, message(person=named("Jane", "Doe")))
    take(hub, message(ids=("EMS|2",), number="m2", person=named("Ida", "Brandt")))
    record_events(hub, [identity("EMS|2", "11:00", corrects=["family_name", "given_name"])])
    for data in exported(hub).values():
        assert not re.search(b"Doe|Brandt", without_our_events(data))


def test_what_an_undone_load_said_does_not_travel(hub):
    wrong = Entry.of(parse_event(triage("A", "10:00", "red")))
    record_events(hub, [triage("A", "10:00", "red")])
    retraction = {"kind": "retraction", "incident": INCIDENT, "at": "2026-05-02T11:00Z"}
    Loads(hub, INCIDENT, "desk").undo(take(hub, retraction | {"retracts": wrong.id}).load)
    (data,) = exported(hub).values()
    take(hub, data, incident="other")
    assert rows(hub, "other")["A"].triage == "red"


def test_a_message_that_was_stored_under_its_placeholder_is_one_patient(hub):
    text = unnumbered(("EMS|unknown",), "m1", "Red")
    said = (e for m in tep.read(text.encode(), Reading()) for e in getattr(m, "events", ()))
    stored = [e.model_copy(update={"patient": "EMS|unknown"}) for e in said if e.kind != "incident"]
    hub.record(stored, live=False)
    assert len(rows(hub)) == 1
    take(hub, text)
    assert [(row.triage, row.destination) for row in rows(hub).values()] == [("red", "North")]
