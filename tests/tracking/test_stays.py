"""Stays, status, and order within an instant."""

from itertools import permutations

import pytest

from streams.events.times import from_millis
from tests.support.events import arrived, care, departed, fix, folded, incident, moment, triage


def row(*events):
    return folded(*events).rows["A"]


def stays(*events):
    def clock(millis):
        return millis and f"{from_millis(millis):%H:%M}"

    found = folded(*events).find("A").stays
    return [(s.place, clock(s.arrived_at), clock(s.left_at), s.minutes) for s in found]


def test_an_arrival_ends_the_open_stay_unless_the_patient_is_there_already():
    assert stays(
        arrived("A", "10:00", "Tent 1"),
        arrived("A", "10:05", "tent  1"),
        arrived("A", "10:20", "B"),
    ) == [("Tent 1", "10:00", "10:20", 20), ("B", "10:20", None, None)]


def test_a_new_area_is_a_new_stay_and_no_area_is_not():
    events = [
        arrived("A", "10:00", "Clinic", area="ED"),
        arrived("A", "10:10", "Clinic"),
        arrived("A", "10:15", "Clinic", area="ed"),
        arrived("A", "10:30", "Clinic", area="ICU"),
    ]
    assert stays(*events) == [("Clinic", "10:00", "10:30", 30), ("Clinic", "10:30", None, None)]
    assert row(*events).area == "ICU"


def test_a_second_departure_only_updates_the_transport():
    events = [
        arrived("A", "10:00", "Tent"),
        departed("A", "10:10", "Tent", destination="North", vehicle="RTW 1", eta="10:30"),
        departed("A", "10:15", "Tent", destination="South", eta="10:45"),
    ]
    assert stays(*events) == [("Tent", "10:00", "10:10", 10)]
    now = row(*events)
    assert (now.status, now.place, now.destination) == ("in_transit", None, "South")
    assert (now.vehicle, now.eta, now.since) == ("RTW 1", moment("10:45"), moment("10:10"))
    assert row(*events, arrived("A", "10:40", "South")).flags == ()


def test_leaving_a_place_never_arrived_at():
    assert stays(arrived("A", "10:00", "Scene"), departed("A", "10:20", "Tent")) == [
        ("Scene", "10:00", None, None),
        ("Tent", None, "10:20", None),
    ]


def test_a_departure_with_no_place_leaves_the_current_one():
    assert stays(arrived("A", "10:00", "Tent"), departed("A", "10:20")) == [
        ("Tent", "10:00", "10:20", 20)
    ]


def test_a_departure_logged_after_its_arrival_does_not_take_the_patient_out_of_hospital():
    now = row(
        arrived("A", "10:00", "Tent"),
        departed("A", "10:10", "Tent", destination="Clinic"),
        arrived("A", "10:30", "Clinic"),
        departed("A", "10:35", "Tent", destination="Clinic", source="dispatch"),
    )
    assert (now.status, now.place, now.destination) == ("at_place", "Clinic", None)


@pytest.mark.parametrize(("reached", "flags"), [("STA", ()), ("st anna", ()), ("X", ("diverted",))])
def test_an_arrival_clears_the_destination_and_flags_a_diversion(reached, flags):
    now = row(
        incident(places=[{"name": "St Anna", "aliases": ["STA"]}]),
        departed("A", "10:10", "Tent", destination="St Anna"),
        arrived("A", "10:30", reached),
    )
    assert (now.destination, now.flags, now.place) == (None, flags, "X" if flags else "St Anna")


def test_all_patients_share_one_spelling_and_kind_of_a_place():
    rows = folded(
        arrived("A", "10:00", "mercy general"),
        arrived("B", "10:01", "Mercy  General", place_kind="hospital"),
    ).rows
    assert {(each.place, each.place_kind) for each in rows.values()} == {
        ("Mercy General", "hospital")
    }


def test_triage_care_and_fixes_move_nobody():
    now = row(triage("A", "10:00", "red"), care("A", "10:01", note="x"), fix("A", "10:02", 0, 8.5))
    assert (now.status, now.place, now.lat, now.lon) == ("unlocated", None, 0, 8.5)


@pytest.mark.parametrize("names", list(permutations(["P", "Q", "R", "S"]))[::3])
def test_a_whole_journey_within_one_instant_keeps_its_order(names):
    first, second, third, last = names
    events = [arrived("A", "09:00", first)]
    for origin, to in ((first, second), (second, third), (third, last)):
        events += departed("A", "10:00", origin, destination=to), arrived("A", "10:00", to)
    assert [stay[0] for stay in stays(*events)] == list(names)
    assert (row(*events).place, row(*events).flags) == (last, ())


def test_a_departure_follows_the_arrival_at_the_same_instant():
    events = departed("A", "10:00", "Tent"), arrived("A", "10:00", "Tent")
    assert stays(*events) == [("Tent", "10:00", "10:00", 0)]


@pytest.mark.parametrize(
    ("one", "other"), [("red", "yellow"), ("yellow", "green"), ("red", "black")]
)
def test_the_more_urgent_of_two_triages_at_one_instant_stands(one, other):
    assert row(triage("A", "10:00", one), triage("A", "10:00", other)).triage == one


def test_model_answers_and_scores_are_never_the_category():
    now = row(
        triage("A", "10:00", "green"),
        triage("A", "10:05", "red", reference=True),
        triage("A", "10:06", None, scale="NACA", level="V"),
    )
    assert now.triage == "green"


@pytest.mark.parametrize(
    "ending", ["discharged", "treated_and_released", "no_treatment_required", "refused_care"]
)
def test_a_release_ends_the_stay_until_the_patient_moves_on(ending):
    events = [arrived("A", "10:00", "Tent"), care("A", "10:30", disposition=ending)]
    assert stays(*events) == [("Tent", "10:00", "10:30", 30)]
    assert row(*events).status == "released"
    assert row(*events, departed("A", "10:35", "Tent")).status == "released"
    assert row(*events, departed("A", "10:35", "Tent", destination="X")).status == "in_transit"
    assert (row(*events, arrived("A", "11:00", "Tent")).status, row(*events).flags) == (
        "at_place",
        (),
    )


def test_only_the_disposition_means_dead_and_the_dead_keep_their_place():
    black = [arrived("A", "10:00", "Scene"), triage("A", "10:01", "black")]
    assert not row(*black).deceased
    dead = [
        care("A", "10:02", disposition="deceased"),
        care("A", "10:30", disposition="discharged"),
    ]
    now = row(*black, *dead)
    assert (now.deceased, now.status, now.place) == (True, "at_place", "Scene")


def test_an_estimated_time_enters_no_figure():
    assert stays(arrived("A", "10:00", "T", time_estimated=True), departed("A", "10:20", "T")) == [
        ("T", "10:00", "10:20", None)
    ]


def test_a_clock_that_runs_ahead_is_ordered_by_when_it_was_heard():
    ahead = triage("A", "12:00", "green", reported_at="10:00")
    now = row(ahead, triage("A", "10:05", "red"))
    assert (now.triage, now.flags) == ("red", ("clock_ahead",))
    assert row(ahead, triage("A", "12:05", "yellow", reported_at="10:00")).triage == "yellow"
    assert row(triage("A", "10:10", "red", reported_at="10:00")).flags == ()


def test_a_word_processor_s_apostrophe_and_dash_name_the_same_place():
    sent = departed("A", "10:00", destination="St. Luke's - North")
    row = folded(sent, arrived("A", "10:20", "St. Luke’s – North")).rows["A"]
    assert (row.status, row.flags) == ("at_place", ())


def test_a_departure_can_say_what_sort_of_place_its_destination_is():
    tracker = folded(departed("A", "10:00", destination="Gym", destination_kind="shelter"))
    assert tracker.places.spot("Gym").kind == "shelter"
