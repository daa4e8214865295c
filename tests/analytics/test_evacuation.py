"""Leaving the site, and dying on the way, in every query."""

import pytest

from streams.analytics import Analytics
from streams.config import Config
from streams.events.provisional import provisional_number
from streams.hub import Hub
from tests.analytics.cases import DIED_ON_THE_WAY, LEFT_BEHIND, SET_UP, to_hospital, to_the_tent
from tests.analytics.small import GUESS, pick, put
from tests.support.events import arrived, care, departed, identity, moment, triage

RED, TENT = triage("A", "10:01", "red"), to_the_tent("A")
GONE = [*TENT, *to_hospital("A", "10:20", "10:40")]
BACK = [*GONE, departed("A", "10:50", "H1", destination="Tent")]


def dies(at):
    return care("A", at, disposition="deceased")


# Each with: patients, remaining, minutes, untimed, dead.
REMAINS, DEAD, UNTIMED = (1, 1, None, 0, 0), (0, 0, None, 0, 1), (1, 0, None, 1, 0)
PATHS = {
    "never located": ([RED], REMAINS),
    "in the tent": (TENT, REMAINS),
    "between two places": ([*TENT, departed("A", "10:20", "Tent", destination="Road")], REMAINS),
    "at a place of no kind": ([*TENT, arrived("A", "10:20", "Car park")], REMAINS),
    "on the way back": (BACK, REMAINS),
    "back": ([*BACK, arrived("A", "11:00", "Tent")], REMAINS),
    "gone again": ([*BACK, *to_hospital("A", "11:30")], (1, 0, 90, 0, 0)),
    "in hospital": (GONE, (1, 0, 20, 0, 0)),
    "sent on": ([*GONE, departed("A", "11:00", "H1", destination="H2")], (1, 0, 20, 0, 0)),
    "died in hospital": ([*GONE, dies("11:00")], (1, 0, 20, 0, 0)),
    "died on the way": ([*TENT, *to_hospital("A", "10:20"), dies("10:30")], (1, 0, 20, 0, 0)),
    "released": ([*TENT, care("A", "10:45", disposition="discharged")], (1, 0, 45, 0, 0)),
    "from no named place": ([RED, departed("A", "10:25", destination="H1")], (1, 0, 25, 0, 0)),
    "first seen in hospital": ([arrived("A", "09:59", "H1"), RED], UNTIMED),
    "at a guessed time": (
        [*TENT, departed("A", "10:20", "Tent", destination="H1", **GUESS)],
        UNTIMED,
    ),
    "by way of the tent, unseen": ([*TENT[:3], arrived("A", "11:00", "H1")], UNTIMED),
    "dead in the tent": ([*TENT, dies("10:30")], DEAD),
    "dead and never located": ([RED, dies("10:30")], DEAD),
    "dead on the way to the tent": ([*TENT[:3], dies("10:12")], DEAD),
    "carried to the morgue": (
        [
            *(*TENT, dies("10:30")),
            departed("A", "12:00", "Tent", destination="Morgue"),
            arrived("A", "12:20", "Morgue"),
        ],
        DEAD,
    ),
}
NUMBER = provisional_number("walk-in")
INCIDENTS = {
    "left behind": LEFT_BEHIND,
    "died": DIED_ON_THE_WAY,
    "body arrives": [*DIED_ON_THE_WAY, arrived("D", "10:45", "H1")],
    "names": [
        identity("A", "10:00", family_name="Brandt", birth_date="1980-03-21"),
        identity("B", "10:00", family_name="Doe", given_name="John", birth_date="1900-01-01"),
        triage(NUMBER, "10:00", "red"),
        identity(provisional_number("tagged"), "10:00", also=["C"]),
    ],
    **{f"path {name}": [SET_UP, *events] for name, (events, _) in PATHS.items()},
}


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    with Hub(Config(data=tmp_path_factory.mktemp("cases"))) as hub, Analytics(hub) as analytics:
        for name, events in INCIDENTS.items():
            put(hub, *events, incident=name)
        analytics.catch_up()
        yield lambda incidents, query, columns, **filters: pick(
            analytics.query(query, incidents, **filters), columns
        )


def test_each_way_of_leaving_or_not(ask):
    columns = "incident category patients remaining minutes untimed dead"
    found = ask([f"path {name}" for name in PATHS], "evacuation", columns)
    assert {row[0].removeprefix("path "): row[1:] for row in found} == {
        name: ("red", *expected) for name, (_, expected) in PATHS.items()
    }


def test_two_reds_remain_though_the_scene_is_clear(ask):
    def rows(query, columns, **filters):
        return ask(["left behind"], query, columns, **filters)

    columns = "category patients remaining last_left_at minutes unlocated"
    assert rows("evacuation", columns) == [("red", 3, 2, None, None, 1)]
    assert rows("evacuation", "remaining minutes", start=moment("11:00")) == [(2, None)]
    assert rows("evacuation", "patients", end=moment("10:03")) == [(1,)]
    assert rows("evacuation", "patients", category="green") == []
    assert rows("clearance", "patients remaining minutes") == [(2, 0, 10)]
    assert rows("time-to-hospital", "n not_arrived pending") == [(1, 2, 2)]
    unsettled = [row for row in rows("milestones", "final milestone pending") if not row[0]]
    assert unsettled == [(False, "last_departure", 2), (False, "last_hospital_arrival", 2)]


@pytest.mark.parametrize(("name", "bodies"), [("died", 0), ("body arrives", 1)])
def test_who_dies_on_the_way_is_not_awaited_and_takes_no_bed(ask, name, bodies):
    def rows(query, columns):
        return ask([name], query, columns)

    assert rows("overview", "deceased died_on_the_way unaccounted") == [(1, 1, 0)]
    assert rows("evacuation", "remaining minutes unconfirmed died_on_the_way") == [(0, 20, 0, 1)]
    columns = "n max_minutes not_arrived pending died_on_the_way"
    assert rows("time-to-hospital", columns) == [(1, 35, 0, 0, 1)]
    columns = "hospital patients peak present inbound died_on_the_way dead"
    assert rows("hospitals", columns)[0] == ("H1", 1, 1, 1, 0, 1, bodies)
    assert [n for place, n in rows("occupancy", "place patients") if place == "H1"] == [1]
    for query in "transport", "flows":
        assert ("H1", 0, 1) in rows(query, "destination unconfirmed died_on_the_way")
    assert ("confirmed_arrival", 3, 3) in rows("completeness", "measure complete total")
    assert ("last_hospital_arrival", 35, True) in rows("milestones", "milestone minutes final")


def test_a_stand_in_identifies_nobody_and_a_provisional_number_is_no_tag(ask):
    found = {row[0]: row[1:] for row in ask(["names"], "completeness", "measure complete total")}
    assert found["identified"] == found["birth_date"] == (1, 4)
    assert found["unique_id"] == (3, 4)
