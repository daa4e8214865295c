"""Command's board against what was so. The report and the replay both judge by this."""

from collections.abc import Iterable, Iterator
from typing import Literal

from streams.events.names import identifier_key
from streams.events.times import MINUTE
from streams.tracking import Row, Settings
from streams.tracking.replay import Step

Mistake = Literal["unreported", "no_such_patient", "counted_twice", "category", "whereabouts"]

# What is reported this long after the last thing happened is review, not command's picture.
REVIEW_AFTER = 6 * 60 * MINUTE


def mistakes(
    shown: list[Row], actual: Row | None, settings: Settings, then: Settings
) -> dict[str, tuple[Mistake, ...]]:
    """By name, what is wrong with the rows that stood for one patient. Empty if command was right.

    `settings` are today's, and `then` are the board's. Another name for the same place is no
    mistake, nor is another number for the same patient.
    """
    if actual is None:
        return {row.patient: ("no_such_patient",) for row in shown}
    if not shown:
        return {} if is_blank(actual) else {actual.patient: ("unreported",)}
    shown = [row for row in shown if not is_blank(row)] or shown[:1]

    def of(row: Row) -> Iterator[Mistake]:
        if len(shown) > 1:
            yield "counted_twice"
        if (row.triage, row.deceased) != (actual.triage, actual.deceased):
            yield "category"
        if row.status != actual.status or not _same_place(row, actual, settings, then):
            yield "whereabouts"

    return {row.patient: found for row in shown if (found := tuple(of(row)))}


def is_blank(row: Row) -> bool:
    """A name or a model answer alone tells command nothing to be right or wrong about."""
    return row.status == "unlocated" and row.triage is None and not row.deceased


def last_change(happened: Iterable[Step]) -> int | None:
    """When the last thing happened, from which `REVIEW_AFTER` counts."""
    return max((s.time for s in happened if not all(map(is_blank, s.changed))), default=None)


def _same_place(shown: Row, actual: Row, settings: Settings, then: Settings) -> bool:
    """In transit, the destination. A rename may have been undone since the board showed it."""
    name, true = (row.place or row.destination or "" for row in (shown, actual))
    key = settings.place_key
    return name == true or key(true) in (key(name), key(then.first_name(name)))


class Pairing:
    """Which of the board's rows stand for which patient, kept up as either side changes."""

    def __init__(self, settings: Settings) -> None:
        self.actual: dict[str, Row] = {}
        self._issuers = settings.issuer_keys()
        self._owners: dict[str, str] = {}
        self._holders: dict[str, Row] = {}
        self._filed: dict[str, tuple[Row, str | None]] = {}
        self._shown: dict[str | None, dict[str, Row]] = {}

    def shown(self, patient: str | None) -> list[Row]:
        """For None, the rows that stand for nobody."""
        return list(self._shown.get(patient, {}).values())

    def happen(self, rows: Iterable[Row]) -> set[str]:
        """Take what was so. Like `report`, it returns the patients to judge again."""
        touched = set()
        for row in rows:
            is_new = row.patient not in self.actual
            self.actual[row.patient] = row
            touched.add(row.patient)
            if is_new:
                keys = self._keys(row)
                self._owners |= dict.fromkeys(keys, row.patient)
                held = {each.patient: each for each in map(self._holders.get, keys) if each}
                touched |= self.report(list(held.values()))
        return touched

    def report(self, changed: list[Row], removed: Iterable[str] = ()) -> set[str]:
        """Take what the board showed."""
        touched: set[str | None] = set()
        for name in (*removed, *(row.patient for row in changed)):
            if name in self._filed:
                row, owner = self._filed.pop(name)
                del self._shown[owner][name]
                for key in self._keys(row):
                    self._holders.pop(key, None)
                touched.add(owner)
        for row in changed:
            keys = self._keys(row)
            # A wrong link hid all but the first of the people that it joined.
            owner = next(filter(None, map(self._owners.get, keys)), None)
            self._holders |= dict.fromkeys(keys, row)
            self._filed[row.patient] = row, owner
            self._shown.setdefault(owner, {})[row.patient] = row
            touched.add(owner)
        return set(filter(None, touched))

    def _keys(self, row: Row) -> list[str]:
        return [identifier_key(each, self._issuers) for each in row.identifiers]
