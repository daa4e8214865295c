import pytest

from streams.tracking.site import is_site, on_site, stays_on_site
from tests.support.events import arrived, care, departed, folded, incident, triage

KINDS = {"Bus": "scene", "Gym": "treatment", "Gate": "transfer", "Mercy": "hospital"}
PLACES = incident(places=[{"name": name, "kind": kind} for name, kind in KINDS.items()])
AT_BUS = arrived("A", "10:00", "Bus")


def path_of(*events):
    return folded(PLACES, *events).find("A").course.path


@pytest.mark.parametrize(
    ("events", "there"),
    [
        ([triage("A", "10:00", "red")], True),
        ([AT_BUS], True),
        ([AT_BUS, departed("A", "10:05", destination="Gym", vehicle="Buggy")], True),
        ([AT_BUS, arrived("A", "10:05", "Gate")], True),
        ([departed("A", "10:05", destination="Tent 2")], True),
        ([AT_BUS, departed("A", "10:05", destination="Mercy")], False),
        ([AT_BUS, departed("A", "10:05")], False),
        ([AT_BUS, care("A", "10:05", disposition="treated_and_released")], False),
        ([arrived("A", "10:00", "Mercy"), departed("A", "10:05", destination="Gym")], False),
        ([arrived("A", "10:00", "Mercy"), arrived("A", "10:05", "Gym")], True),
    ],
)
def test_the_site_is_its_places_and_the_ways_between_them(events, there):
    assert on_site(path_of(*events)) is there


@pytest.mark.parametrize(
    ("events", "stays"),
    [
        ([arrived("A", "10:00", "Meadow")], [True]),
        ([AT_BUS, arrived("A", "10:05", "Meadow")], [True, True]),
        ([AT_BUS, departed("A", "10:05"), arrived("A", "10:09", "Meadow")], [True, True]),
        ([departed("A", "10:05", vehicle="RTW 1"), arrived("A", "10:20", "Riverside")], [False]),
        (
            [departed("A", "10:05", destination="Riverside"), arrived("A", "10:20", "Riverside")],
            [False],
        ),
        ([departed("A", "10:05", vehicle="RTW 1"), arrived("A", "10:20", "Tent 1")], [True]),
        ([arrived("A", "10:00", "Mercy"), arrived("A", "10:20", "Room 4")], [False, False]),
    ],
)
def test_a_place_with_no_kind_is_judged_by_the_way_there(events, stays):
    assert stays_on_site(path_of(*events)) == stays


@pytest.mark.parametrize(
    ("name", "kind", "site"),
    [
        ("Tent1", None, True),
        ("Patientenablage Süd", None, True),
        ("Hôpital Nord", None, False),
        ("Uniklinik", None, False),
        ("Hospital tent", None, None),
        ("Stanford", None, None),
        ("Tent 1", "hospital", False),
        ("St Anna", "transfer", True),
    ],
)
def test_a_kind_outranks_a_name(name, kind, site):
    assert is_site(name, kind) is site
