import random
from datetime import timedelta

import pytest

from streams.config import Config
from streams.errors import NotFound
from streams.events import parse_event
from streams.events.times import to_millis
from streams.hub import Hub
from streams.hub.action import Refused
from streams.hub.alerts import Acknowledging, alerts_of
from streams.tracking import Alert
from streams.tracking.alerts import raised
from streams.tracking.replay import fold_known
from tests.support.events import (
    INCIDENT,
    arrived,
    care,
    departed,
    event,
    identity,
    incident,
    moment,
    retraction,
    triage,
)

PLACES = incident(
    places=[
        {"name": "Bus", "kind": "scene"},
        {"name": "Gym", "kind": "treatment"},
        {"name": "Mercy", "kind": "hospital", "capacity": 2},
    ]
)


class Post:
    """A command post whose clock the test sets."""

    def __init__(self, folder):
        self.now = moment("12:00")
        self.hub = Hub(Config(data=folder), clock=lambda: self.now)
        self.send(PLACES)

    def send(self, *events):
        self.hub.record(map(parse_event, events), live=False)

    def acknowledge(self, *arguments, key=None, **named):
        step = Acknowledging(self.hub, INCIDENT, "Kim", "phoned", key)
        return step.acknowledge(*arguments, **named)

    def alerts(self, kind=None, at=None, known_at=None, **named):
        moments = (time and moment(time) for time in (at, known_at))
        found = alerts_of(self.hub.follow(INCIDENT), self.now, *moments, **named)
        return [alert for alert in found if kind in (None, alert.alert)]


@pytest.fixture
def post(tmp_path):
    made = Post(tmp_path)
    with made.hub:
        yield made


def rename(place):
    return incident("12:10", place_changes=[{"place": place, "rename": f"{place} North"}])


def ida(patient):
    return identity(
        patient, "10:00", family_name="Brandt", given_name="Ida", birth_date="1980-03-21"
    )


P = "X|9"
LEFT = departed(P, "10:10", "Gym", destination="Mercy", eta="10:30")
WAITING = [triage(P, "10:00", "red"), arrived(P, "10:00", "Gym", area="Bay 1")]
FULL = [arrived(patient, "10:00", "Mercy", area="ED") for patient in (P, "B", "C", "D")]
SEXES = [identity(P, "10:00", sex="male"), identity(P, "10:01", sex="female")]
DIVERTED = [LEFT, arrived(P, "10:30", "Oakfield")]
TIED = [arrived(P, "10:00", "Bus"), arrived(P, "10:00", "Gym")]
TRIAGED = [triage(P, "10:00", "green"), triage(P, "10:00", "yellow")]
AHEAD = [care(P, "13:00", note="a", source="phone", reported_at="10:00")]
EARLY = [care(P, "10:00", disposition="discharged"), arrived(P, "10:30", "Gym")]
HARMLESS = [
    care(P, "12:05", vitals={"pulse": 90}),
    identity(P, "12:06", also=["A-1"]),
    *map(rename, ("Bus", "Gym", "Mercy", "Oakfield")),
]


@pytest.mark.parametrize(
    ("alert", "raises", "no_news", "news"),
    [
        (
            "overdue",
            [LEFT],
            [departed(P, "12:01", vehicle="RTW 2")],
            [departed(P, "12:20", eta="12:30")],
        ),
        ("overdue", [LEFT], [], [departed(P, "12:20", destination="Oakfield", eta="10:30")]),
        ("overdue", [LEFT], [], [arrived(P, "12:20", "Gym"), LEFT | {"at": moment("12:30")}]),
        (
            "waiting",
            WAITING,
            [arrived(P, "12:01", "Gym", area="Bay 2")],
            [arrived(P, "12:20", "Bus")],
        ),
        ("waiting", WAITING, [], [arrived(P, "12:20", "Bus"), arrived(P, "12:30", "Gym")]),
        (
            "waiting",
            WAITING,
            [triage("A-1", "09:50", "red"), triage(P, "12:01", "red")],
            [triage(P, "12:20", "yellow"), triage(P, "12:30", "red")],
        ),
        ("waiting", WAITING[:1], [], [arrived(P, "12:20", "Gym")]),
        ("over_capacity", FULL, [], [arrived("E", "12:20", "Mercy")]),
        (
            "over_capacity",
            FULL,
            [
                care("B", "12:01", disposition="discharged"),
                arrived("C", "12:02", "Mercy", area="ICU"),
            ],
            [care("C", "12:20", disposition="discharged"), arrived("E", "12:30", "Mercy")],
        ),
        ("over_capacity", FULL, [], [incident("12:20", places=[{"name": "Mercy", "capacity": 1}])]),
        (
            "possible_duplicate",
            [ida(P), ida("Y|5")],
            [identity("Y|5", "12:01", also=["K"])],
            [ida("Z")],
        ),
        (
            "identity_conflict",
            SEXES,
            [identity(P, "12:01", sex="male", birth_date="1980-03-21")],
            [identity(P, "12:20", birth_date="1975-06-07")],
        ),
        ("identity_conflict", SEXES, [], [identity(P, "12:20", sex="other")]),
        (
            "diverted",
            DIVERTED,
            [departed(P, "12:01", destination="Mercy"), arrived(P, "12:02", "Mercy")],
            [departed(P, "12:20", destination="Gym"), arrived(P, "12:30", "Oakfield")],
        ),
        ("place_conflict", TIED, [], [arrived(P, "10:00", "Mercy")]),
        ("triage_conflict", TRIAGED, [], [triage(P, "10:00", "red")]),
        (
            "several_tags",
            [identity(P, "10:00", also=["A-1", "K"])],
            [],
            [identity(P, "12:20", also=["M"])],
        ),
        (
            "clock_ahead",
            AHEAD,
            [care(P, "13:05", note="b", source="phone", reported_at="10:05")],
            [care(P, "13:10", note="c", source="tablet", reported_at="10:10")],
        ),
        ("out_of_order", EARLY, [], [care(P, "10:10", disposition="refused_care")]),
    ],
)
def test_an_acknowledged_alert_returns_only_for_a_new_cause(post, alert, raises, no_news, news):
    def is_open():
        return any(each.patient in (P, "A-1", None) for each in post.alerts(alert))

    post.send(*raises)
    assert is_open()
    post.acknowledge(alert, **{"place": "mercy"} if alert == "over_capacity" else {"patient": P})
    assert not is_open()

    post.now = moment("18:00")
    post.send(*HARMLESS, *no_news)
    assert not is_open()
    assert [each.reason for each in post.alerts(alert, acknowledged=True) if each.reason] == [
        "phoned"
    ]

    post.send(*news)
    assert is_open()


def test_a_step_does_not_silence_what_its_user_has_not_seen(post):
    post.send(*FULL)
    (seen,) = post.alerts()
    post.send(arrived("E", "11:00", "Mercy"))
    with pytest.raises(Refused, match=r"changed since you saw it.*5 patients"):
        post.acknowledge("over_capacity", place="Mercy", cause=seen.cause)
    (newer,) = post.alerts()

    first = post.acknowledge("over_capacity", place="Mercy", cause=newer.cause, key="k")
    assert post.acknowledge("over_capacity", place="Mercy", cause=newer.cause, key="k") == first
    with pytest.raises(Refused, match="Kim has acknowledged over_capacity for Mercy: phoned"):
        post.acknowledge("over_capacity", place="Mercy")


@pytest.mark.parametrize(
    ("arguments", "error", "said"),
    [
        (("late", P), NotFound, "choose one of overdue, waiting"),
        (("overdue", "Q"), NotFound, "no patient"),
        (("waiting", P), Refused, "has no waiting alert, only overdue"),
        (("overdue", None, "Mercy"), Refused, "about a patient"),
        (("over_capacity", P), Refused, "about a place"),
        (("over_capacity", None, "Gym"), Refused, "Gym has no over_capacity alert"),
    ],
)
def test_only_an_alert_that_is_raised_can_be_acknowledged(post, arguments, error, said):
    post.send(LEFT)
    with pytest.raises(error, match=said):
        post.acknowledge(*arguments)


def test_an_acknowledgement_and_its_undoing_replay_on_both_clocks(post):
    post.send(LEFT)
    step = post.acknowledge("overdue", P, at=moment("11:30"))
    times = "11:15", "11:45", "12:15", "12:45"
    assert [len(post.alerts(at=time)) for time in times] == [1, 0, 0, 0]
    assert [len(post.alerts(known_at=time)) for time in times] == [1, 1, 0, 0]

    post.now = moment("13:00")
    post.send(retraction(step, "12:30"))
    assert [len(post.alerts(at=time)) for time in times] == [1, 1, 1, 1]
    assert [len(post.alerts(known_at=time)) for time in times] == [1, 1, 0, 1]

    post.acknowledge("overdue", P, at=moment("11:30"))
    assert post.alerts() == []


def test_a_replay_shows_the_cause_of_its_moment(post):
    post.send(*SEXES, *DIVERTED)
    post.acknowledge("identity_conflict", P)
    post.acknowledge("diverted", P)
    post.now = moment("14:00")
    post.send(identity(P, "13:00", sex="other"))
    post.send(departed(P, "13:00", destination="Gym"), arrived(P, "13:10", "Bus"))
    assert post.alerts(known_at="12:30") == post.alerts("diverted", at="12:30") == []
    assert len(post.alerts(known_at="13:30")) == len(post.alerts(at="13:30")) == 2


@pytest.mark.parametrize("seen", [None, "{", "[1]", '{"levels": ["1"]}', '{"other": [1]}'])
def test_an_event_from_elsewhere_acknowledges_by_its_cause_alone(post, seen):
    def said(cause):
        fields = {"alert": "overdue", "patient": "x|9", "extra": seen and {"seen": seen}}
        return event("acknowledgement", "11:30", cause=cause, **fields)

    post.send(LEFT, said("another"))
    (alert,) = post.alerts()
    assert alert == Alert(P, "overdue", "Mercy", moment("11:00"), "90 min past the ETA")
    post.send(said(alert.cause))
    assert post.alerts() == []


def test_what_was_known_is_the_same_as_by_a_whole_fold(post):
    dice, tags = random.Random(11), [f"T-{n}" for n in range(25)]
    places = ["Bus", "Gym", "Mercy", "Meadow", "Oakfield"]
    makers = [
        lambda p, at: triage(p, at, dice.choice(["red", "red", "green"])),
        lambda p, at: arrived(p, at, dice.choice(places), area=dice.choice([None, "1", "2"])),
        lambda p, at: arrived(p, at, "Yard", place_kind="transfer"),
        lambda p, at: departed(p, at, destination=dice.choice([*places, "Yard"])),
        lambda p, at: identity(p, at, sex=dice.choice(["male", "female"])),
        lambda p, at: identity(p, at, also=[f"H|{dice.choice(tags)}"]),
        lambda p, at: triage("no tag", at, "red"),
    ]
    live, compared = post.hub.follow(INCIDENT), 0
    times = [moment("10:00") + timedelta(minutes=5 * step) for step in range(24)]
    for time in times:
        post.now = time
        for _ in range(6):
            at = time - timedelta(minutes=dice.choice([0, 5, 40]))
            made = dice.choice(makers)(dice.choice(tags), at.isoformat())
            post.hub.record([parse_event(made)])
        if found := post.alerts():
            chosen = dice.choice(found)
            post.acknowledge(chosen.alert, chosen.patient, None if chosen.patient else chosen.place)
    for time in times:
        with live.tracker() as tracker:
            whole = fold_known(tracker.ledger, to_millis(time))
        wanted = [alert for alert, _ in raised(whole.sorted_rows(), whole.settings, time, whole)]
        found = post.alerts(known_at=time.isoformat(), acknowledged=True)
        assert [(each, each.cause) for each in found] == [(each, each.cause) for each in wanted]
        compared += sum(each.acknowledgement is not None for each in found)
    assert compared > 50
