"""After the remedies, in any order of delivery, the state equals the truth."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streams.events import Entry
from streams.events.provisional import is_provisional
from streams.simulator import simulate
from streams.tracking import Tracker, fold
from tests.support.truth import differences

REMEDIES = {
    "a load is replaced": lambda e: e.kind == "load" and e.replaces,
    "a load is undone": lambda e: e.kind == "retraction" and e.reason == "The wrong file",
    "a link is undone": lambda e: e.kind == "retraction" and e.reason == "Two different people",
    "an entry is mended": lambda e: e.kind == "location" and e.replaces,
    "a detail is mended": lambda e: e.kind == "identity" and e.corrects,
    "a tag is attached": lambda e: e.kind == "identity" and is_provisional(e.patient),
    "places are merged": lambda e: any(c.merge_into for c in getattr(e, "place_changes", ())),
    "a place is renamed": lambda e: any(
        c.place == "Sports hall" for c in getattr(e, "place_changes", ())
    ),
    "the incident is reopened": lambda e: getattr(e, "closed", None) is False,
}


@settings(max_examples=40)
@given(st.integers(1, 40), st.integers(0, 10**6), st.sampled_from([1, 7, 100]), st.booleans())
def test_after_the_remedies_any_order_of_delivery_gives_the_truth(patients, seed, size, shuffled):
    simulation, random = simulate(patients, seed, mistakes=True), Random(seed)
    events = simulation.events + random.choices(simulation.events, k=20)
    if shuffled:
        random.shuffle(events)
    tracker, board = Tracker(), {}
    for start in range(0, len(events), size):
        changes = tracker.apply(map(Entry.of, events[start : start + size]))
        board |= {row.patient: row for row in changes.changed}
        for name in changes.removed:
            del board[name]
    assert differences(simulation, tracker) == []
    assert board == tracker.rows == fold(map(Entry.of, simulation.events)).rows


@pytest.fixture(scope="module")
def simulation():
    return simulate(80, 3, mistakes=True)


@pytest.mark.parametrize("remedy", REMEDIES)
def test_without_a_remedy_the_state_is_wrong(simulation, remedy):
    unmended = [event for event in simulation.events if not REMEDIES[remedy](event)]
    assert differences(simulation, fold(map(Entry.of, unmended)))


def test_the_mistakes_that_need_no_remedy_are_made_too(simulation):
    rows = fold(map(Entry.of, simulation.events)).rows.values()
    assert sum(each.endswith(" MRN|1001") for row in rows for each in row.identifiers) > 1
    assert any(getattr(event, "birth_date", "") == "1900-01-01" for event in simulation.events)
    assert simulation.truth == simulate(80, 3).truth
