"""Each query against the simulator's own truth, which owes nothing to the fold."""

from collections import Counter, defaultdict
from datetime import timedelta
from itertools import accumulate, combinations, pairwise
from random import Random
from statistics import median

import pytest
from pytest import approx

from streams.analytics import Analytics
from streams.config import Config
from streams.events import Entry
from streams.hub import Hub
from streams.simulator import simulate
from tests.analytics.small import pick

URGENCY = ["red", "yellow", "green", "blue", "black", "uninjured"]


@pytest.fixture(scope="module")
def world():
    return simulate(patients=500, seed=7)


@pytest.fixture(scope="module")
def loaded(world, tmp_path_factory):
    """Shuffled, and projected part by part, so that links and retractions overwrite rows."""
    events = Random(1).sample(world.events, len(world.events))
    assert {"retraction", "identity"} <= {event.kind for event in events}
    with Hub(Config(data=tmp_path_factory.mktemp("large"))) as hub, Analytics(hub) as analytics:
        for part in range(4):
            hub.record(events[part::4], live=False)
            analytics.catch_up()
        yield hub, analytics


@pytest.fixture
def ask(loaded):
    def ask(name, keys, values):
        result = loaded[1].query(name)
        return dict(zip(pick(result, keys), pick(result, values), strict=True))

    return ask


def minutes(start, end):
    return (end - start) / timedelta(minutes=1)


def grouped(pairs):
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def spread(pairs):
    return {key: (len(each), approx(median(each))) for key, each in grouped(pairs).items()}


def category_at(casualty, moment):
    return [category for at, category in casualty.triages if at <= moment][-1]


def visits(world, kind):
    return [(c, v) for c in world.truth for v in c.visits if v.station.kind == kind]


def died(casualty):
    return casualty.ending[0] if casualty.ending and casualty.ending[1] == "deceased" else None


def departures(world):
    return [(category_at(c, v.left_at), v.left_at) for c, v in visits(world, "scene") if v.left_at]


def carriages(world):
    firsts = ((c, next((r for r in c.rides if r.vehicle), None)) for c in world.truth)
    return [(category_at(c, ride.left_at), ride.left_at) for c, ride in firsts if ride]


def first_hospitals(world):
    return [
        each[0] for each in grouped((c.name, (c, v)) for c, v in visits(world, "hospital")).values()
    ]


def test_overview(world, ask):
    counts = Counter(casualty.category for casualty in world.truth)
    lost, dead = sum(c.lost for c in world.truth), sum(bool(died(c)) for c in world.truth)
    assert ask("overview", "patients", " ".join([*URGENCY, "in_transit", "deceased"])) == {
        (500,): (*(counts[name] for name in URGENCY), lost, dead)
    }


def test_milestones(world, ask):
    found = ask("milestones", "milestone", "at")
    for name, moments in {
        "triage": [casualty.triages[0][0] for casualty in world.truth],
        "departure": [at for _, at in departures(world)],
        "hospital_arrival": [visit.arrived_at for _, visit in first_hospitals(world)],
    }.items():
        assert found[f"first_{name}",] + found[f"last_{name}",] == (min(moments), max(moments))
    assert found["first_transport",] == (min(at for _, at in carriages(world)),)


def test_clearance(world, ask):
    found = ask("clearance", "category", "patients remaining last_left_at")
    assert {key: row for key, row in found.items() if row[0]} == {
        (category,): (len(times), 0, max(times))
        for category, times in grouped(departures(world)).items()
    }


def test_evacuation(world, ask):
    left = []
    for casualty in world.truth:
        there = [v for v in casualty.visits if v.station.kind in ("scene", "treatment", "transfer")]
        if there and there[-1].left_at:
            left.append((category_at(casualty, there[-1].left_at), there[-1].left_at))
    found = ask("evacuation", "category", "n remaining last_left_at")
    assert {key: row for key, row in found.items() if row[0]} == {
        (category,): (len(times), 0, max(times)) for category, times in grouped(left).items()
    }
    untimed = sum(count for (count,) in ask("evacuation", "category", "untimed").values())
    assert untimed == sum(not casualty.tag for casualty in world.truth) > 0


def test_dwell(world, ask):
    found = ask("dwell", "place area", "n median_minutes")
    assert {key: row for key, row in found.items() if row[0]} == spread(
        ((visit.station.name, visit.area), minutes(visit.arrived_at, visit.left_at))
        for casualty in world.truth
        for visit in casualty.visits
        if visit.left_at
    )


def test_transport(world, ask):
    found = ask("transport", "origin destination vehicle", "n median_minutes")
    assert {key: row for key, row in found.items() if row[0]} == spread(
        (
            (ride.origin.name, ride.reached.name, ride.vehicle),
            minutes(ride.left_at, ride.arrived_at),
        )
        for casualty in world.truth
        for ride in casualty.rides
        if ride.arrived_at
    )


def test_time_to_hospital(world, ask):
    found = ask("time-to-hospital", "category", "n median_minutes")
    assert {key: row for key, row in found.items() if row[0]} == spread(
        ((category_at(c, max(v.arrived_at, c.triages[0][0])),), minutes(world.start, v.arrived_at))
        for c, v in first_hospitals(world)
    )


def test_occupancy(world, ask):
    changes = defaultdict(Counter)
    for casualty in world.truth:
        for visit in casualty.visits:
            changes[visit.station.name][visit.arrived_at] += 1
            if end := visit.left_at or died(casualty):
                changes[visit.station.name][end] -= 1
    expected = {}
    for place, counts in changes.items():
        moments = sorted(at for at in counts if counts[at])
        for at, present in zip(moments, accumulate(map(counts.get, moments)), strict=True):
            expected[place, at] = (present,)
    assert ask("occupancy", "place at", "patients") == expected


def test_hospitals(world, ask):
    received = grouped((v.station, c) for c, v in visits(world, "hospital"))
    assert ask("hospitals", "hospital", "patients capacity self_presenters onward_transfers") == {
        (station.name,): (
            len({c.name for c in people}),
            station.capacity,
            len({c.name for c in people if not c.tag}),
            sum(ride.origin == station for c in world.truth for ride in c.rides),
        )
        for station, people in received.items()
    }


def test_flows(world, ask):
    moves = Counter(
        (ride.origin.name, (ride.reached if ride.arrived_at else ride.destination).name)
        for casualty in world.truth
        for ride in casualty.rides
    )
    assert ask("flows", "origin destination", "patients") == {k: (n,) for k, n in moves.items()}


def test_retriage(world, ask):
    assert ask("retriage", "from_category to_category", "changes median_minutes") == spread(
        ((before, after), minutes(then, now))
        for casualty in world.truth
        for (then, before), (now, after) in pairwise(casualty.triages)
        if before != after
    )


def test_triage_accuracy(world, ask):
    ranks = [(URGENCY.index(c.triages[0][1]), URGENCY.index(c.reference)) for c in world.truth]
    cells = Counter((given == 0, answer == 0) for given, answer in ranks)
    assert ask("triage-accuracy", "compared", "correct over under a b c") == {
        (500,): (
            sum(given == answer for given, answer in ranks),
            sum(given < answer for given, answer in ranks),
            sum(given > answer for given, answer in ranks),
            *(cells[True, True], cells[True, False], cells[False, True]),
        )
    }


def test_inversions(world, ask):
    def count(moved):
        ranked = sorted((URGENCY.index(c), at) for c, at in moved if c in URGENCY[:3])
        late = [one[1] > two[1] for one, two in combinations(ranked, 2) if one[0] < two[0]]
        return len(late), sum(late)

    assert ask("inversions", "stage", "pairs inversions") == {
        ("departure",): count(departures(world)),
        ("transport",): count(carriages(world)),
    }


def test_completeness(world, ask):
    rides = [ride for casualty in world.truth for ride in casualty.rides]
    found = ask("completeness", "measure", "complete total")
    assert found["confirmed_arrival",] == (sum(bool(r.arrived_at) for r in rides), len(rides))
    assert found["final_disposition",] == (sum(bool(c.ending) for c in world.truth), 500)
    assert found["vehicle",][0] == sum(bool(ride.vehicle) for ride in rides)
    assert found["unique_id",] == found["triaged",] == (500, 500)


def test_lag(world, ask):
    retracted = {event.retracts for event in world.events if event.kind == "retraction"}
    firsts = {Entry.of(event).id: event for event in reversed(world.events)}
    assert ask("lag", "source", "n median_minutes") == spread(
        ((event.source,), minutes(event.at, event.reported_at))
        for event_id, event in firsts.items()
        if event_id not in retracted and event.kind not in ("incident", "retraction")
        if getattr(event, "movement", None) != "position" and not getattr(event, "reference", False)
    )


def test_awareness(world, loaded, ask):
    """Against the truth, and the board as `patients --known-at` gives it."""

    def truth(casualty, now):
        begun = [visit for visit in casualty.visits if visit.arrived_at <= now]
        here = (visit for visit in begun if not visit.left_at or now < visit.left_at)
        place = next((visit.station.name for visit in here), None)
        released = place is None and casualty.ending and casualty.ending[0] <= now
        status = "at_place" if place else "released" if released else "in_transit"
        if status == "in_transit":
            place = [ride for ride in casualty.rides if ride.left_at <= now][-1].destination.name
        category = category_at(casualty, now) if casualty.triages[0][0] <= now else None
        return [(status, place, category, bool(died(casualty) and died(casualty) <= now))]

    found, shares = ask("awareness", "at", "correct patients"), []
    owners = {each: row.patient for row in loaded[0].incident().rows() for each in row.identifiers}
    for minute in (12, 25, 40, 75, 130):
        now = world.start + timedelta(minutes=minute)
        board = grouped(
            (owners.get(r.patient), (r.status, r.place or r.destination, r.triage, r.deceased))
            for r in loaded[0].incident().rows(known_at=now)
            if r.status != "unlocated" or r.triage
        )
        present = [c for c in world.truth if c.visits[0].arrived_at <= now]
        right = sum(board.get(c.name) == truth(c, now) for c in present)
        assert found[now,] == (right, len(present))
        shares.append(right / len(present))
    assert min(shares) < 0.95
