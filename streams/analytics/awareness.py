"""For each patient, the spans of time in which command had them right."""

from collections.abc import Iterator
from itertools import chain

from streams.analytics.comparison import REVIEW_AFTER, Pairing, is_blank, last_change, mistakes
from streams.analytics.journey import Record
from streams.tracking import Settings, Tracker
from streams.tracking.replay import AsItHappened, AsKnown


def awareness_spans(tracker: Tracker) -> Iterator[Record]:
    """Compare what had happened, as we know it now, with what had been reported."""
    happened = {step.time: step for step in AsItHappened(tracker).steps()}
    board = AsKnown(tracker.ledger)
    reported = {step.time: step for step in board.steps()}
    end = last_change(happened.values()) or 0
    pairing, spans = Pairing(tracker.settings), _Spans()
    for time in sorted(happened.keys() | reported.keys()):
        touched: set[str] = set()
        if step := happened.get(time):
            touched |= pairing.happen(step.changed)
        if step := reported.get(time):
            touched |= pairing.report(step.changed, step.removed)
        then = board.settings_at(time)
        for name in sorted(touched):
            if (state := _state(pairing, name, tracker.settings, then)) is None:
                continue
            if time <= end + REVIEW_AFTER:
                spans.note(name, time, state)
            elif state != spans.states.get(name):
                spans.extend(name, end)  # it was never put right while that could have helped
    return chain.from_iterable(spans.by_patient.values())


def _state(pairing: Pairing, name: str, settings: Settings, then: Settings) -> Record | None:
    actual, shown = pairing.actual[name], pairing.shown(name)
    if is_blank(actual):
        return None
    known = not all(map(is_blank, shown))
    wrong = set(chain.from_iterable(mistakes(shown, actual, settings, then).values()))
    return {
        "category": actual.triage,
        "known": known,
        "place_right": known and wrong <= {"category"},
        "category_right": known and "category" not in wrong,
    }


class _Spans:
    def __init__(self) -> None:
        self.by_patient: dict[str, list[Record]] = {}
        self.states: dict[str, Record] = {}

    def note(self, name: str, time: int, state: Record) -> None:
        if state != self.states.get(name):
            self.states[name] = state
            self._begin(name, time)

    def extend(self, name: str, time: int) -> None:
        """The series ends where its last span begins, so begin one that says the same."""
        if self.by_patient[name][-1]["since"] < time:
            self._begin(name, time)

    def _begin(self, name: str, time: int) -> None:
        spans = self.by_patient.setdefault(name, [])
        if spans:
            spans[-1]["until"] = time
        spans.append({"patient": name, "since": time, "until": None, **self.states[name]})
