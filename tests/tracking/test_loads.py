"""Loads and replacements in the fold: what stands is a function of the set of deliveries."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from streams.events.claims import claiming
from streams.events.times import to_millis
from streams.tracking import Tracker, fold
from streams.tracking.history import describe
from streams.tracking.replay import AsKnown, fold_known
from tests.support.events import entry, event, folded, moment, retraction, triage
from tests.support.strategies import histories


def load(name, events, at="12:00", replaces=()):
    """Its entries as a journal holds them. The first is the load itself."""
    said = event("load", at, name=name, reported_at=at, replaces=[each[0].id for each in replaces])
    entries = [replace(entry(each), direct=False) for each in events]
    return [first := replace(entry(said), direct=True), *claiming(first, entries), *entries]


def live(*events):
    return [replace(entry(each), direct=True) for each in events]


def undo(loaded, at="13:00"):
    return live(retraction(loaded[0].id, at, reported_at=at))


def colours(tracker):
    return {name: row.triage for name, row in tracker.rows.items()}


def state(tracker):
    return tracker.settings, {n: describe(tracker, p) for n, p in tracker.patients.items()}


def visible(tracker):
    described = state(tracker)[1].items()
    stamps = {e.id: e.reported_at for e in tracker.ledger if not tracker.ledger.retracted(e)}
    return (
        tracker.settings,
        {name: each | {"events": None} for name, each in described if each["listed"]},
        {each: stamps[each] for each in stamps if "patient" in tracker.ledger.get(each).body},
    )


@st.composite
def deliveries(draw):
    """Colliding events, shared out among three loads and live delivery, some more than once."""
    shares = [[], [], [], []]
    for each in draw(histories()):
        for share in draw(st.sets(st.integers(0, 3), min_size=1, max_size=2)):
            shares[share].append(each)
    return shares


@settings(max_examples=150)
@given(
    deliveries(), st.sets(st.integers(0, 2)), st.integers(1, 6), st.randoms(use_true_random=False)
)
def test_undone_loads_leave_what_the_others_said_in_any_order(shares, undone, size, random):
    *files, direct = shares
    loads = [load(f"file {number}", events) for number, events in enumerate(files)]
    entries = [*live(*direct), *(each for some in loads for each in some)]
    entries += (each for number in undone for each in undo(loads[number]))
    random.shuffle(entries)
    tracker, board = Tracker(), {}
    for start in range(0, len(entries), size):
        changes = tracker.apply(entries[start : start + size])
        board |= {row.patient: row for row in changes.changed}
        for name in changes.removed:
            del board[name]
    kept = [each for number, some in enumerate(files) if number not in undone for each in some]
    assert visible(tracker) == visible(folded(*direct, *kept))
    assert state(tracker) == state(fold(reversed(entries)))
    assert board == tracker.rows


def test_loading_again_brings_back_and_retracting_an_undo_does_too():
    first = load("list", [triage("A", "10:00", "red")])
    (undone,) = undo(first)
    assert colours(fold([*first, undone])) == {}
    again = load("list", [triage("A", "10:00", "red")], "14:00")
    assert colours(fold([*first, undone, *again])) == {"A": "red"}
    assert colours(fold([*first, undone, *live(retraction(undone.id, "14:00"))])) == {"A": "red"}


def test_no_moment_shows_two_editions():
    same = triage("S", "10:00", "yellow")
    first = load("list", [same, triage("A9", "10:05", "red")], "10:30")
    second = load("list", [same, triage("A3", "10:05", "red")], "10:50", replaces=[first])
    tracker = fold([*second, *first])
    timeline = AsKnown(tracker.ledger)
    for time, expected in ("10:10", ["A9", "S"]), ("10:40", ["A9", "S"]), ("10:50", ["A3", "S"]):
        rows = timeline.rows_at(to_millis(moment(time)))
        assert [row.patient for row in rows] == expected
        assert rows == fold_known(tracker.ledger, to_millis(moment(time))).sorted_rows()
    assert sorted(fold([*first, *second, *undo(second)]).rows) == ["A9", "S"]


def test_a_load_that_claims_its_own_undo_does_not_hang_the_fold():
    (head,) = load("forged", [])
    undone = replace(undo([head])[0], direct=False)
    tracker = fold([head, undone, *claiming(head, [undone]), *live(triage("A", "10:00", "red"))])
    assert colours(tracker) == {"A": "red"}


def test_a_mended_event_hides_the_wrong_one_until_it_is_retracted():
    wrong = triage("A", "10:00", "red", source="medic")
    mended = triage("A", "10:00", "green", replaces=[entry(wrong).id])
    again = triage("A", "10:00", "yellow", replaces=[entry(wrong).id, entry(mended).id])
    copy = wrong | {"source": "radio"}
    assert colours(folded(mended, wrong, copy)) == {"A": "green"}
    assert colours(folded(again, mended, wrong)) == {"A": "yellow"}
    assert colours(folded(retraction(again, "11:00"), again, mended, wrong)) == {"A": "green"}
    assert colours(folded(wrong, mended, retraction(mended, "11:00"))) == {"A": "red"}
    tracker = folded(wrong, mended)
    (hidden,) = (e for e in describe(tracker, tracker.find("A"))["events"] if e["retracted"])
    assert (hidden["replaced_by"], hidden["retracted_by"]) == ([entry(mended).id], [])


def test_an_event_cannot_replace_the_retraction_of_its_own_ref():
    taken_back = retraction("r1", "10:05", source="medic")
    stubborn = triage("A", "10:00", "red", source="medic", ref="r1", replaces=entry(taken_back).id)
    assert folded(taken_back, stubborn).rows == folded(stubborn, taken_back).rows == {}
