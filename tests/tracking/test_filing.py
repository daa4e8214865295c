"""Nobody is merged for want of a number, or through a number that names no facility."""

import pytest

from streams.errors import Ambiguous
from streams.events import parse_event
from streams.events.provisional import is_provisional, provisional_number
from streams.hub.corrections import Corrections
from streams.tracking import Tracker
from tests.support.events import arrived, entry, fix, folded, identity, retraction, triage


def picture(*events):
    """Folded at once and one by one, which must agree."""
    tracker = Tracker()
    for each in reversed(events):
        tracker.apply([entry(each)])
    assert tracker.rows == folded(*events).rows
    return tracker.rows


def colours(*events):
    return sorted(row.triage or "" for row in picture(*events).values())


def test_provisional_numbers_never_change():
    assert provisional_number("no tag", "ED", "r1", 0) == "provisional|9JTA-A569"


@pytest.mark.parametrize("nobody", ["no tag", "?", "unknown", "H|999999", "ohne Karte"])
def test_two_entries_with_no_number_are_two_people_however_often_they_come(nobody):
    events = (
        triage(nobody, "10:01", "red", source="ED"),
        triage(nobody, "10:09", "green", source="ED"),
    )
    rows = picture(*events, *events)
    assert sorted(row.triage for row in rows.values()) == ["green", "red"]
    assert all(is_provisional(name) for name in rows)
    assert picture(events[0]).keys() < rows.keys()


@pytest.mark.parametrize("refs", [(None, None), ("r1", "r2")])
def test_an_arrival_and_a_triage_entered_together_are_one_person(refs):
    events = [
        each
        for at, colour, ref in zip(("10:01", "10:09"), ("red", "green"), refs, strict=True)
        for each in (arrived("?", at, "H", ref=ref), triage("?", at, colour, ref=ref))
    ]
    assert sorted((r.triage, r.place) for r in picture(*events).values()) == [
        ("green", "H"),
        ("red", "H"),
    ]


def test_two_triages_at_one_instant_are_two_people_and_a_trail_is_one():
    assert colours(triage("?", "10:01", "red"), triage("?", "10:01", "green")) == ["green", "red"]
    assert len(picture(fix("?", "10:00", 1, 2), fix("?", "10:01", 1, 3))) == 1


def test_a_tag_is_attached_to_one_of_them():
    red, green = triage("no tag", "10:01", "red"), triage("no tag", "10:09", "green")
    (number,) = picture(red)
    rows = picture(red, green, identity(number, "10:30", also=["T-9"]))
    assert rows.pop("T-9").triage == "red"
    assert [row.triage for row in rows.values()] == ["green"]


def test_after_a_placeholder_was_moved_to_a_tag_the_next_is_someone_new():
    first, second = (
        triage("?", at, c, source="ED") for at, c in (("10:00", "red"), ("10:30", "green"))
    )
    moved = identity("?", "10:10", reassign={"source": "ED", "to": "W-10"})
    rows = picture(first, moved, second)
    assert rows.pop("W-10").triage == "red"
    assert [row.triage for row in rows.values()] == ["green"]


@pytest.mark.parametrize("issuer", ["MRN", "mr", "Patient ID", "urn:mrn", "LOCAL"])
def test_two_hospitals_do_not_share_a_number_whose_issuer_names_neither(issuer):
    number = f"{issuer}|1001"
    one, other = (
        arrived(number, "10:00", "A", source="A"),
        arrived(number, "10:05", "B", source="B"),
    )
    assert list(picture(one)) == list(picture(one, other, retraction(other, "11:00"))) == [number]
    assert {name: row.place for name, row in picture(one, other).items()} == {
        f"A {number}": "A",
        f"B {number}": "B",
    }
    with pytest.raises(Ambiguous):
        folded(one, other).find(number)


def test_such_a_number_joins_no_two_tags():
    events = [
        each
        for tag, hospital in (("T1", "A"), ("T2", "B"))
        for each in (
            arrived(tag, "10:00", hospital, source=hospital),
            identity(tag, "10:00", also=["MRN|7"], source=hospital),
        )
    ]
    assert [row.identifiers for row in map(picture(*events).get, ("T1", "T2"))] == [
        ("T1", "A MRN|7"),
        ("T2", "B MRN|7"),
    ]


def test_an_operator_is_no_second_facility_and_is_never_guessed_to_mean_either():
    events = [
        arrived("MRN|7", "10:00", "A", source="A"),
        triage("T1", "09:50", "red", source="medic"),
        identity("T1", "10:10", also=["MRN|7"], source="operator"),
        triage("MRN|7", "10:20", "yellow", source="nurse", ref="screen-1"),
    ]
    assert [(r.patient, r.place, r.triage) for r in picture(*events).values()] == [
        ("T1", "A", "yellow")
    ]
    rows = picture(*events, arrived("MRN|7", "10:30", "B", source="B"))
    assert sorted(rows) == ["A MRN|7", "B MRN|7", "T1"]
    assert all("possible_duplicate" in row.flags for row in rows.values())


def test_an_issuer_that_names_a_facility_is_shared_by_whoever_reports_it():
    events = (
        arrived("StAnna|7", "10:00", "A", source="A"),
        triage("StAnna|7", "10:05", "red", source="B"),
    )
    assert list(picture(*events)) == ["StAnna|7"]


@pytest.mark.parametrize("pair", [("T1", "MRN|7"), ("7", "T1")])
def test_a_link_that_was_plain_when_it_was_made_outlasts_a_second_facility(hub, pair):
    def record(*events):
        hub.record(map(parse_event, events))
        return {row.identifiers: row.place for row in hub.incident().rows()}

    record(arrived("MRN|7", "10:00", "A", source="St Anna"), triage("T1", "09:50", "red"))
    Corrections(hub, "a7", "operator").link(*pair)
    assert record() == {("T1", "MRN|7"): "A"}
    assert record(arrived("MRN|7", "09:30", "B", source="Mercy")) == {
        ("T1", "St Anna MRN|7"): "A",
        ("Mercy MRN|7",): "B",
    }
