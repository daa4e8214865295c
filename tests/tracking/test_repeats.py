"""Copies, repeats and retractions, and what they cost."""

import pytest

from streams.events import Entry
from streams.events.times import to_millis
from streams.tracking import Tracker
from streams.tracking import patient as patient_module
from streams.tracking.history import describe
from tests.support.events import (
    arrived,
    care,
    departed,
    entry,
    fix,
    folded,
    identity,
    incident,
    iso,
    moment,
    retraction,
    triage,
)


def described(*events):
    tracker = folded(*events)
    return describe(tracker, tracker.find("A"))


def categories(*events):
    return [each["category"] for each in described(*events)["triages"]]


def test_copies_are_one_fact_with_all_its_sources():
    copies = (
        triage("A", "10:00", "red", source="x", ref="1"),
        triage("a", "10:00", "red", source="y"),
    )
    assert [each["sources"] for each in described(*copies)["events"]] == [["x", "y"]]
    assert categories(*copies) == ["red"]


@pytest.mark.parametrize(
    ("stamps", "known"),
    [
        (["10:20", "10:05", "10:30"], "10:05"),
        (["10:20", None], "10:00"),
        ([None, "10:20"], "10:00"),
    ],
)
def test_a_repeat_can_only_lower_reported_at(stamps, known):
    (stored,) = folded(*(triage("A", "10:00", "red", reported_at=s) for s in stamps)).ledger
    assert stored.known_at == to_millis(moment(known))


def listed(at, category, source="list"):
    return triage("A", at, category, source=source, time_estimated=True)


def test_an_estimated_repeat_of_what_its_source_last_said_adds_nothing():
    doctor = triage("A", "10:30", "red", source="doctor")
    assert categories(listed("10:00", "green"), doctor, listed("11:00", "green")) == [
        "green",
        "red",
    ]
    assert categories(listed("10:00", "green"), listed("11:00", "green", "other")) == ["green"] * 2
    there_and_back = listed("10:00", "green"), listed("11:00", "red"), listed("12:00", "green")
    assert categories(*there_and_back) == ["green", "red", "green"]


def test_a_list_sent_again_does_not_bring_back_what_was_retracted():
    wrong = listed("10:00", "green")
    assert folded(wrong, retraction(wrong, "10:30"), listed("11:00", "green")).rows == {}
    link, again = (identity("A", at, also=["B"], time_estimated=True) for at in ("10:00", "11:00"))
    assert folded(wrong, link, retraction(link, "10:30"), again).rows["A"].identifiers == ("A",)


def test_retraction_by_id_hides_every_copy_even_if_the_named_one_never_came():
    named = triage("A", "10:00", "red", source="x")
    events = [retraction(named, "10:10"), named | {"source": "y"}, arrived("A", "09:00", "Tent")]
    assert categories(*events) == []
    assert [(e["kind"], e["retracted"]) for e in described(*events)["events"]] == [
        ("location", False),
        ("triage", True),
        ("retraction", False),
    ]


def test_retraction_by_ref_hides_only_what_that_source_said():
    mine = triage("A", "10:00", "red", source="x", ref="7")
    theirs = triage("A", "10:05", "green", source="y", ref="7")
    cancel = retraction("7", "10:10", source="x", ref="7")
    assert categories(mine, theirs, cancel) == ["green"]
    relayed = mine | {"source": "y", "ref": "8"}
    assert [t["sources"] for t in described(mine, relayed, cancel)["triages"]] == [["y"]]


def test_an_envelope_can_be_retracted_like_a_ref():
    carried = [triage(p, "10:00", "red", source="x", ref=p, batch="DE-1") for p in "AB"]
    assert list(folded(*carried, retraction("A", "10:10", source="x")).rows) == ["B"]
    assert folded(*carried, retraction("DE-1", "10:10", source="x")).rows == {}


@pytest.mark.parametrize(("first", "then"), [("North", "South"), ("South", "North")])
def test_of_two_facts_at_one_instant_the_later_stated_stands(first, then):
    stale = departed("A", "10:00", "Tent", destination=first, stated_at="10:01")
    fresh = departed("A", "10:00", "Tent", destination=then, stated_at="10:09")
    forwarded = stale | {"source": "hub", "stated_at": iso("10:20")}
    assert folded(stale, fresh, forwarded).rows["A"].destination == then


@pytest.mark.parametrize("depth", [1, 2, 3, 1200])
def test_retracting_a_retraction_undoes_it(depth):
    chain = [triage("A", "10:00", "red")]
    for _ in range(depth):
        chain.append(retraction(chain[-1], "10:10"))
    assert ("A" in folded(*reversed(chain)).rows) == (depth % 2 == 0)


def test_settings_add_up_and_can_be_retracted():
    first = incident("09:00", name="A7", aliases=["X1"], places=[{"name": "Tent", "capacity": 4}])
    second = incident("09:30", aliases=["X2"], places=[{"name": "tent", "kind": "treatment"}])
    settings = folded(second, first).settings
    assert (settings.name, settings.aliases) == ("A7", ("X1", "X2"))
    assert [(place.kind, place.capacity) for place in settings.places] == [("treatment", 4)]
    assert folded(first, second, retraction(second, "10:00")).settings == folded(first).settings


@pytest.mark.parametrize(
    ("event", "refolded"),
    [
        (fix("A", "11:00", 1, 1), 0),
        (fix("A", "09:00", 1, 1), 0),
        (care("A", "11:00", note="next"), 0),
        (care("A", "09:00", note="late"), 0),
        (triage("A", "10:30", "green"), 0),
        (triage("A", "09:00", "green"), 2),
        (identity("A", "11:00", also=["P3"]), 3),
        (retraction(fix("A", "10:00:07", 7, 7), "11:00"), 1),
        (incident(places=[{"name": "Tent", "capacity": 3}]), 0),
    ],
)
def test_an_event_refolds_only_the_patients_that_it_touches_and_never_their_trail(
    monkeypatch, event, refolded
):
    trail = [fix("A", f"10:00:{n:02}", n, n) for n in range(60)]
    crowd = [arrived(f"P{n}", "10:00", "Tent") for n in range(50)]
    tracker, sizes = folded(triage("A", "10:00", "red"), *trail, *crowd), []
    facts_of = patient_module.facts_of

    def counting(entries, ledger):
        sizes.append(len(entries))
        return facts_of(entries, ledger)

    monkeypatch.setattr(patient_module, "facts_of", counting)
    tracker.apply([entry(event)])
    assert sizes == ([refolded] if refolded else [])


@pytest.mark.parametrize("stamps", [(5, 9), (9, 5)])
def test_an_event_of_an_unknown_kind_keeps_its_lowest_stamp_too(stamps):
    tracker = Tracker()
    for stamp in stamps:
        tracker.apply([Entry("f" * 32, {"kind": "meal", "at": 0}, stamp)])
    assert [each.reported_at for each in tracker.unknown] == [5]
