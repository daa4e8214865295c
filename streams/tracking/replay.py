"""The board at any moment, by either clock."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

from streams.events.entry import Entry
from streams.tracking.ledger import Ledger
from streams.tracking.patient import Patient
from streams.tracking.row import Row
from streams.tracking.settings import Settings
from streams.tracking.tracker import Changes, Tracker, by_name, fold


@dataclass(slots=True)
class Step:
    """What changed at one moment."""

    time: int
    changed: list[Row] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)


class Timeline:
    """Each name's rows through time, so that any moment is a look-up and not a fold."""

    def __init__(self) -> None:
        self._lines: dict[str, tuple[list[int], list[Row | None]]] = {}

    def rows_at(self, time: int) -> list[Row]:
        return by_name(
            row
            for times, rows in self._lines.values()
            if (index := bisect_right(times, time)) and (row := rows[index - 1])
        )

    def steps(self, start: int | None = None, end: int | None = None) -> Iterator[Step]:
        """The changes from `start` to `end`, both included, in order."""
        moments = [
            (time, name, row)
            for name, line in self._lines.items()
            for time, row in zip(*line, strict=True)
            if (start is None or time >= start) and (end is None or time <= end)
        ]
        moments.sort(key=itemgetter(0, 1))
        for time, together in groupby(moments, key=itemgetter(0)):
            step = Step(time)
            for _, name, row in together:
                if row:
                    step.changed.append(row)
                else:
                    step.removed.append(name)
            yield step

    def _record(self, name: str, time: int, row: Row | None) -> None:
        times, rows = self._lines.setdefault(name, ([], []))
        if times and times[-1] == time:
            del times[-1], rows[-1]
        if row != (rows[-1] if rows else None):
            times.append(time)
            rows.append(row)


class AsItHappened(Timeline):
    """What had happened by each moment, with every later link and retraction applied."""

    def __init__(self, tracker: Tracker) -> None:
        super().__init__()
        self.redraw(tracker.patients.values())

    def redraw(self, patients: Iterable[Patient], gone: Iterable[str] = ()) -> None:
        for name in gone:
            self._lines.pop(name, None)
        for patient in patients:
            self._lines.pop(patient.name, None)
            for time, row in patient.moments():
                self._record(patient.name, time, row)


class AsKnown(Timeline):
    """What had been reported by each moment, mistakes included."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        super().__init__()
        self._tracker = Tracker()
        self._settings: list[tuple[int, Settings]] = []
        self._reached: int | None = None
        self._take(as_reported(entries))

    def extend(self, entries: Iterable[Entry]) -> bool:
        """Add reports. False, and nothing is added, if one may have been known before the last."""
        entries = list(entries)
        if any(entry.direct is False or "claims" in entry.body for entry in entries):
            return False  # a load can change since when an earlier event counts as known
        timed = as_reported(entries)
        if timed and self._reached is not None and timed[0][0] < self._reached:
            return False
        self._take(timed)
        return True

    def settings_at(self, time: int) -> Settings:
        index = bisect_right(self._settings, time, key=itemgetter(0))
        return self._settings[index - 1][1] if index else Settings()

    def _take(self, timed: list[tuple[int, Entry]]) -> None:
        for time, together in groupby(timed, key=itemgetter(0)):
            self._note(time, self._tracker.apply(entry for _, entry in together))
            self._reached = time

    def _note(self, time: int, changes: Changes) -> None:
        for row in changes.changed:
            self._record(row.patient, time, row)
        for name in changes.removed:
            self._record(name, time, None)
        if changes.settings:
            self._settings.append((time, self._tracker.settings))


def fold_known(entries: Iterable[Entry], time: int) -> Tracker:
    """The fold of what had been reported by `time`."""
    return fold(entry for known, entry in as_reported(entries) if known <= time)


def as_reported(entries: Iterable[Entry]) -> list[tuple[int, Entry]]:
    """Each with the moment from which it counts as known, in that order.

    What only a replacement says counts from the replacement on, whatever its own stamp, so that
    no moment shows two editions of one list.
    """
    if not isinstance(entries, Ledger):
        return sorted(((entry.known_at, entry) for entry in entries), key=itemgetter(0))
    loads = entries.of_kind("load")
    editions = {load.id: load.known_at for load in loads if "replaces" in load.body}
    index = entries.claims.index() if editions else {}
    timed = []
    for entry in entries.deliveries():
        known = entry.known_at
        if not entry.direct and entry.id in index:
            known = max(known, min(editions.get(load, known) for load, _ in index[entry.id]))
        timed.append((known, entry))
    return sorted(timed, key=itemgetter(0))
