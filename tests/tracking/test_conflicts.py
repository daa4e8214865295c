"""Reports that disagree about one instant are flagged for as long as the row rests on the tie."""

from itertools import permutations

import pytest

from streams.tracking import Tracker
from tests.support.events import (
    arrived,
    care,
    departed,
    entry,
    folded,
    identity,
    incident,
    iso,
    retraction,
    triage,
)

IN_TENT = arrived("A", "10:00", "Tent")
TO_NORTH = departed("A", "10:10", "Tent", destination="North")
TO_SOUTH = departed("A", "10:10", "Tent", destination="South")
AT_NORTH, AT_SOUTH = arrived("A", "10:30", "North"), arrived("A", "10:30", "South")
RED, YELLOW = triage("A", "10:00", "red"), triage("A", "10:00", "yellow")


def flags(*events):
    """The same in any order, whether folded afresh or one by one."""
    found = {folded(*events).rows["A"].flags}
    for order in permutations(events):
        tracker = Tracker()
        for event in order:
            tracker.apply([entry(event)])
        found.add(tracker.rows["A"].flags)
    (only,) = found
    return set(only)


def stated(event, time):
    return event | {"stated_at": iso(time)}


@pytest.mark.parametrize(
    "events",
    [
        [TO_NORTH, TO_SOUTH],
        [IN_TENT, TO_NORTH, departed("A", "10:10", destination="South")],
        [departed("A", "10:10", destination="North"), departed("A", "10:10", destination="South")],
        [TO_NORTH, departed("A", "10:10", destination="South")],
        [IN_TENT, TO_NORTH, TO_SOUTH, departed("A", "10:15", "Tent", vehicle="RTW 1")],
        [stated(TO_NORTH, "10:20"), stated(TO_SOUTH, "10:20")],
        [stated(TO_NORTH, "10:20"), TO_SOUTH],
        [AT_NORTH, AT_SOUTH],
        [IN_TENT, AT_NORTH, AT_SOUTH | {"time_estimated": True}],
    ],
)
def test_two_places_or_destinations_for_one_time_are_flagged(events):
    assert flags(*events) == {"place_conflict"}


@pytest.mark.parametrize(
    "events",
    [
        [TO_NORTH, TO_SOUTH, retraction(TO_SOUTH, "10:12")],
        [TO_NORTH, TO_SOUTH, departed("A", "10:11", "Tent", destination="North")],
        [TO_NORTH, TO_SOUTH, AT_NORTH],
        [AT_NORTH, AT_SOUTH, arrived("A", "10:31", "South")],
        [AT_NORTH, AT_SOUTH, care("A", "11:00", disposition="discharged")],
        [stated(TO_NORTH, "10:20"), stated(TO_SOUTH, "10:25")],
        [stated(AT_NORTH, "10:40"), stated(AT_SOUTH, "10:35")],
        # These agree, or tell of one step after another.
        [TO_NORTH, departed("A", "10:10", "tent", destination="NORTH", vehicle="RTW 1")],
        [AT_NORTH, AT_SOUTH, incident(places=[{"name": "North", "aliases": ["South"]}])],
        [AT_NORTH, arrived("A", "10:30", "North", area="ICU")],
        [IN_TENT, arrived("A", "10:30", "Tent"), AT_NORTH],
        [AT_NORTH, departed("A", "10:30", "North"), AT_SOUTH],
        [departed("A", "10:10", "Scene", destination="Tent"), TO_NORTH],
    ],
)
def test_a_place_that_is_settled_is_not_flagged(events):
    assert "place_conflict" not in flags(*events)


def test_two_categories_for_one_time_are_flagged_and_the_more_urgent_stands():
    score = triage("A", "10:05", None, scale="NACA", level="IV")
    assert flags(RED, YELLOW, score) == {"triage_conflict"}
    assert folded(RED, YELLOW).rows["A"].triage == "red"


@pytest.mark.parametrize(
    "events",
    [
        [RED, YELLOW, retraction(RED, "10:05")],
        [RED, YELLOW, triage("A", "10:05", "red")],
        [RED, YELLOW | {"reference": True}],
        [RED, triage("A", "10:00", "red", level="SK I")],
    ],
)
def test_a_category_that_is_settled_is_not_flagged(events):
    assert flags(*events) == set()


def test_two_sources_unrelated_names_under_one_tag_are_a_conflict_until_one_is_chosen():
    def flags(family, given, source="hospital", *more):
        first = identity("A", "10:00", family_name="Brandt", given_name="Ida", source="medic")
        second = identity("A", "10:30", family_name=family, given_name=given, source=source)
        return folded(first, second, *more).rows["A"].flags

    assert flags("Roth", "Ute") == ("identity_conflict",)
    for family, given in ("Weber", "Ida"), ("Ida", "Brand"), ("Doe", "Jane"), ("Roth", None):
        assert flags(family, given) == ()
    assert flags("Roth", "Ute", "medic") == ()
    listed = identity("A", "10:10", family_name="Brandt", given_name="Ida", source="list")
    assert flags("Roth", "Ute", "list", listed) == ("identity_conflict",)
    name = {"family_name": "Brandt", "given_name": "Ida"}
    assert (
        flags("Roth", "Ute", "hospital", identity("A", "11:00", corrects=list(name), **name)) == ()
    )


@pytest.mark.parametrize(
    ("at", "source", "flags"),
    [("10:05", "tent", ("identity_conflict",)), ("10:20", "tent", ()), ("10:05", "medic", ())],
)
def test_a_tag_that_was_taken_for_new_and_is_somebody_s_is_a_conflict(at, source, flags):
    number = "provisional|7K2M-QX41"
    events = (
        triage(number, "10:00", "yellow", source="medic"),
        identity(number, "10:10", also=["T-4"], new_tag=True, source="medic"),
        arrived("T-4", at, "Tent", source=source),
    )
    for order in permutations(events):
        tracker = Tracker()
        for each in order:
            tracker.apply([entry(each)])
        assert tracker.rows["T-4"].flags == flags
