import pytest

from streams.tracking import alerts
from tests.support.events import arrived, care, departed, folded, identity, incident, moment, triage


def raised(at, *events):
    tracker = folded(*events)
    found = alerts(tracker.rows.values(), tracker.settings, moment(at))
    assert found == alerts(tracker.rows.values(), tracker.settings, moment(at), tracker=tracker)
    return [(each.alert, each.patient or each.place) for each in found]


RED_AT_SCENE = [arrived("A", "10:00", "Field", place_kind="scene"), triage("A", "10:00", "red")]


@pytest.mark.parametrize(
    ("events", "quiet", "due", "alert"),
    [
        ([departed("A", "10:00", eta="10:15")], "10:44", "10:45", "overdue"),
        ([departed("A", "10:00")], "10:59", "11:00", "overdue"),
        (RED_AT_SCENE, "10:29", "10:30", "waiting"),
        ([*RED_AT_SCENE, triage("A", "10:20", "red")], "10:29", "10:30", "waiting"),
        ([*RED_AT_SCENE, incident(thresholds={"waiting_minutes": 5})], "10:04", "10:05", "waiting"),
        (
            [departed("A", "10:00"), incident(thresholds={"transit_minutes": 10})],
            *("10:09", "10:10", "overdue"),
        ),
        (
            [departed("A", "10:00", eta="10:15"), incident(thresholds={"overdue_minutes": 0})],
            *("10:14", "10:15", "overdue"),
        ),
    ],
)
def test_an_alert_is_raised_at_its_threshold(events, quiet, due, alert):
    assert raised(quiet, *events) == []
    assert raised(due, *events) == [(alert, "A")]


@pytest.mark.parametrize(
    "then",
    [
        arrived("A", "10:10", "Clinic"),
        triage("A", "10:10", "yellow"),
        care("A", "10:10", disposition="deceased"),
    ],
)
def test_nobody_waits_who_has_left_improved_or_died(then):
    assert raised("12:00", *RED_AT_SCENE, then) == []


def test_a_place_is_over_capacity_only_past_it_and_flags_come_last():
    events = [incident(places=[{"name": "Clinic", "capacity": 1}]), arrived("A", "10:00", "clinic")]
    assert raised("10:05", *events) == []
    events += arrived("B", "10:01", "CLINIC"), identity("B", "10:02", also=["C"])
    assert raised("10:05", *events) == [("over_capacity", "Clinic"), ("several_tags", "B")]


KINDS = {"Bus": "scene", "Gym": "treatment", "Gate": "transfer", "Mercy": "hospital"}
PLACES = incident(places=[{"name": name, "kind": kind} for name, kind in KINDS.items()])
RED = triage("A", "10:00", "red")


@pytest.mark.parametrize(
    "moves",
    [
        [],
        [arrived("A", "10:00", "Bus"), arrived("A", "10:25", "Gym")],
        [arrived("A", "10:25", "Gate")],
        [departed("A", "10:25", "Bus", destination="Gym")],
        [departed("A", "10:20", "Bus", destination="Tent 1"), arrived("A", "10:25", "Tent 1")],
        [arrived("A", "10:25", "Meadow")],
    ],
)
def test_a_red_waits_anywhere_on_the_site_from_the_triage_on(moves):
    assert raised("10:29", PLACES, RED, *moves) == []
    assert raised("10:30", PLACES, RED, *moves) == [("waiting", "A")]


@pytest.mark.parametrize(
    "then",
    [
        departed("A", "10:20", "Gym", destination="Mercy"),
        departed("A", "10:20", "Mercy", destination="Gym"),
        care("A", "10:20", disposition="refused_care"),
        care("A", "10:20", disposition="deceased"),
    ],
)
def test_a_red_who_is_not_on_the_site_does_not_wait(then):
    assert raised("10:40", PLACES, RED, then) == []


def test_a_red_who_was_driven_to_a_place_with_no_kind_does_not_wait():
    tracker = folded(
        RED, departed("A", "10:10", vehicle="RTW 1"), arrived("A", "10:20", "Oakfield")
    )
    assert alerts(tracker.rows.values(), tracker.settings, moment("12:00"), tracker=tracker) == []


def test_the_dead_are_not_overdue_take_no_bed_and_need_no_category():
    events = [
        incident(places=[{"name": "H1", "capacity": 1}]),
        *(arrived(patient, "10:00", "H1") for patient in "AB"),
        departed("D", "10:10", "Tent", destination="H1", eta="10:20"),
        *(triage("D", "10:05", category) for category in ("red", "black")),
    ]
    assert raised("12:00", *events) == [
        ("overdue", "D"),
        ("over_capacity", "H1"),
        ("triage_conflict", "D"),
    ]
    assert raised("12:00", *events, *(care(p, "10:15", disposition="deceased") for p in "BD")) == []


def test_the_gravest_come_first():
    late = {"U": "uninjured", "G": "green", "Y": "yellow", "R": "red"}
    events = [RED, *(triage(patient, "09:00", category) for patient, category in late.items())]
    events += [departed(patient, "09:05") for patient in (*late, "N")]
    assert [patient for _, patient in raised("12:00", *events)] == list("RAYNGU")


def test_an_incident_raises_no_alerts_while_it_is_closed():
    events = RED, incident("11:00", closed=True), incident("12:00", closed=False)
    assert [len(raised(at, *events)) for at in ("10:59", "11:00", "12:00")] == [1, 0, 1]
