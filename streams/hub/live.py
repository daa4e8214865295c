"""One incident in memory, following its journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile
from threading import RLock
from typing import Any

from streams.errors import NotFound
from streams.events.entry import Entry
from streams.events.times import millis_or_none, to_millis
from streams.hub import checkpoint
from streams.hub.collector import fewer_collections
from streams.journal import Head, Journal
from streams.tracking import Changes, Row, Settings, Tracker
from streams.tracking.history import describe
from streams.tracking.replay import AsItHappened, AsKnown, Timeline, fold_known

# Below this many events, folding is as quick as a checkpoint.
CHECKPOINT_FROM = 5000
# How many of its past positions a feed can resume from.
RESUMABLE = 100_000


@dataclass(slots=True)
class Update:
    """What a follower needs to reach `position`."""

    position: int
    snapshot: bool
    """True if `changed` is every row, to replace all that the follower has."""
    changed: list[Row]
    removed: list[str] = field(default_factory=list)
    settings: Settings | None = None
    """Given with a snapshot, and when they changed."""
    epoch: str | None = None


class LiveIncident:
    """Safe to share between threads. Every read first catches up with the journal."""

    _happened: AsItHappened | None
    _saved: int

    def __init__(self, journal: Journal, name: str) -> None:
        self.name = name
        self._journal = journal
        self._lock = RLock()
        self._reset(None)

    @contextmanager
    def tracker(self) -> Iterator[Tracker]:
        """The current fold, which holds still until the block ends."""
        with self._lock:
            self._catch_up()
            yield self._tracker

    @property
    def position(self) -> int:
        """Of the last entry folded."""
        return self._position

    @property
    def epoch(self) -> str | None:
        return self._epoch

    def rows(self, at: datetime | None = None, known_at: datetime | None = None) -> list[Row]:
        """Now; as it was at `at`; or as it was known at `known_at`. Both may be given."""
        with self._lock:
            if at and known_at:
                return AsItHappened(self.fold_known(known_at)).rows_at(to_millis(at))
            if moment := at or known_at:
                return self.timeline(known=known_at is not None).rows_at(to_millis(moment))
            if not self._position and (head := self._journal.head(self.name)):
                saved = checkpoint.unpack(head, self._journal.checkpoint(self.name))
                if saved is not None:
                    return saved
            self._catch_up()
            return self._tracker.sorted_rows()

    def settings(self, known_at: datetime | None = None) -> Settings:
        with self.tracker() as tracker:
            if known_at is None:
                return tracker.settings
            return self._as_known().settings_at(to_millis(known_at))

    def patient(
        self, identifier: str, at: datetime | None = None, known_at: datetime | None = None
    ) -> dict[str, Any]:
        with self.tracker() as current:
            tracker = self.fold_known(known_at) if known_at else current
            described = describe(tracker, tracker.find(identifier), millis_or_none(at))
        if (at or known_at) and not described["listed"]:
            raise NotFound(f"{identifier!r} was not a patient at that time")
        return described

    def unknown(self) -> list[Entry]:
        """The events of unknown kinds, as of the last read."""
        with self._lock:
            return self._tracker.unknown

    def fold_known(self, moment: datetime) -> Tracker:
        """A fold of its own, of what had been reported by `moment`."""
        with self.tracker() as tracker:
            return fold_known(tracker.ledger, to_millis(moment))

    def timeline(self, *, known: bool = False) -> Timeline:
        """Made on first use and then kept up. Beside other threads, use it within `tracker()`."""
        with self.tracker() as tracker:
            if known:
                return self._as_known()
            if self._happened is None:
                self._happened = AsItHappened(tracker)
            elif self._redraw:
                patients = filter(None, map(tracker.patients.get, self._redraw))
                self._happened.redraw(patients, gone=self._redraw)
            self._redraw.clear()
            return self._happened

    def since(self, position: int | None, epoch: str | None = None) -> Update:
        """All that changed after `position`, or a snapshot if that is not known exactly.

        Nothing is queued for a follower, so a slow one costs no memory. One that passes the
        `epoch` of its last update also notices that the incident was purged and begun again.
        """
        with self.tracker() as tracker:
            if position not in self._stops or position is None or epoch not in (None, self._epoch):
                rows = tracker.sorted_rows()
                return Update(self._position, True, rows, [], tracker.settings, self._epoch)
            names = _after(self._changed_at, position)
            return Update(
                self._position,
                False,
                [tracker.rows[name] for name in names if name in tracker.rows],
                [name for name in names if name not in tracker.rows],
                tracker.settings if self._settings_at > position else None,
                self._epoch,
            )

    def touched_since(self, position: int | None) -> list[str] | None:
        """The names whose row or history may differ, or are gone. None means any may.

        Call it within `tracker()`, with an earlier value of `position`.
        """
        with self._lock:
            if position is None or position not in self._stops:
                return None
            return _after(self._touched_at, position)

    def wait(self, position: int, timeout: float) -> bool:
        """Block until the journal is not at `position`. False if `timeout` seconds pass first."""
        head = self._journal.head(self.name)
        if (head.position if head else 0) != position:
            return True
        return self._journal.wait(self.name, head, timeout)

    def save_checkpoint(self) -> None:
        with self._lock:
            if self._tracker.unknown:
                return  # a checkpoint would hide them, and they are to be reported on every read
            if len(self._tracker.ledger) >= CHECKPOINT_FROM and self._saved != self._position:
                head = Head(self._position, self._epoch or "", 0)
                state = checkpoint.pack(head, self._tracker.sorted_rows())
                self._journal.save_checkpoint(self.name, state)
                self._saved = self._position

    def _reset(self, epoch: str | None) -> None:
        self._epoch = epoch
        self._tracker = Tracker()
        self._position = self._saved = self._settings_at = 0
        self._stops: dict[int, None] = {}
        self._changed_at: dict[str, int] = {}
        self._touched_at: dict[str, int] = {}
        self._happened = None
        self._redraw: set[str] = set()
        self._known: AsKnown | None = None
        self._newly_known: list[Entry] = []

    def _catch_up(self) -> None:
        head = self._journal.head(self.name)
        if (head and head.epoch) != self._epoch:
            self._reset(head.epoch if head else None)
        if head is None or head.position <= self._position:
            return
        with fewer_collections():
            chunks = self._journal.read(self.name, self._position)
            if not (entries := [entry for chunk in chunks for entry in chunk]):
                return
            changes = self._tracker.apply(entries)
        self._position = entries[-1].position
        self._note(changes)
        if self._known:
            self._newly_known += entries

    def _note(self, changes: Changes) -> None:
        touched = [patient.name for patient in changes.touched] + changes.gone
        changed = [row.patient for row in changes.changed] + changes.removed
        for latest, names in (self._changed_at, changed), (self._touched_at, touched):
            for name in names:
                latest.pop(name, None)  # to the end, which keeps the positions rising
                latest[name] = self._position
        if changes.settings:
            self._settings_at = self._position
        if self._happened:
            self._redraw.update(touched)
        self._stops[self._position] = None
        if len(self._stops) > 2 * RESUMABLE:
            self._stops = dict.fromkeys(list(self._stops)[RESUMABLE:])

    def _as_known(self) -> AsKnown:
        if self._known is None or not self._known.extend(self._newly_known):
            with fewer_collections():
                self._known = AsKnown(self._tracker.ledger)
        self._newly_known = []
        return self._known


def _after(latest: dict[str, int], position: int) -> list[str]:
    return list(takewhile(lambda name: latest[name] > position, reversed(latest)))[::-1]
