"""Writes what the fold made into ClickHouse. Any number of projectors may do so at once.

A row's version is the journal position that it was folded at, so a repeat changes nothing and a
late write loses. An incident's mark says how far it is projected, and is written last.
"""

import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from threading import RLock
from typing import NamedTuple

import orjson

from streams.analytics import records
from streams.analytics.awareness import awareness_spans
from streams.analytics.embedded import EmbeddedStore
from streams.analytics.journey import Record
from streams.analytics.server import ServerStore
from streams.analytics.session import Session, Store
from streams.config import Config
from streams.events.names import fold_case
from streams.journal import Head
from streams.tracking import Changes, Patient, Tracker
from streams.tracking import tracker as fold

# Raise it when the same fold gives other rows, so that they are made afresh.
PROJECTION_VERSION = 2

# In the order of writing.
_TABLES = ("fixes", "dossiers", "outlooks", "marks")
_INSERT_BYTES = 8 << 20
_OF_GENERATION = "incident = {incident:String} AND generation = {generation:UInt64}"


class Mark(NamedTuple):
    """How far an incident is projected."""

    generation: int
    position: int
    stamp: str


def stamp_of(incident: str, epoch: str) -> str:
    """Equal where rows may be mixed. It outlasts a purge, so it must not give the name away."""
    parts = [incident, epoch, fold.FOLD_VERSION, PROJECTION_VERSION]
    return sha256(orjson.dumps(parts)).hexdigest()[:32]


def unprojected(heads: dict[str, Head], marks: dict[str, Mark]) -> list[str]:
    """The incidents whose marks are not at the journal's head."""
    return [
        name
        for name, head in heads.items()
        if not (mark := marks.get(name))
        or mark.stamp != stamp_of(name, head.epoch)
        or mark.position < head.position
    ]


class Projection:
    """Safe to share between threads. Methods block, and raise `Unavailable` if ClickHouse fails."""

    def __init__(self, config: Config) -> None:
        self.store: Store = ServerStore(config) if config.clickhouse else EmbeddedStore(config.data)
        self._lock = RLock()
        self._outbox: _Outbox | None = None

    def close(self) -> None:
        self.store.close()

    def marks(self, incidents: Collection[str] | None = None) -> dict[str, Mark]:
        with self.store.session() as session:
            found = session.select(
                "SELECT incident, generation, position, stamp FROM current_marks"
                " WHERE empty({incidents:Array(String)}) OR incident IN {incidents:Array(String)}",
                incidents=list(incidents or ()),
            )
        return {row.pop("incident"): Mark(**row) for row in found.rows}

    def position(self, incident: str, epoch: str) -> int:
        """How far the incident is projected; 0 if it was for another epoch or by another fold."""
        mark = self.marks([incident]).get(incident)
        return mark.position if mark and mark.stamp == stamp_of(incident, epoch) else 0

    def write(
        self,
        incident: str,
        epoch: str,
        position: int,
        tracker: Tracker,
        changes: Changes | Iterable[str] | None = None,
        *,
        since: int | None = None,
        verified: bool = False,
        afresh: bool = False,
    ) -> None:
        """Return once the views show `tracker`, the fold up to `position`, or something later.

        `changes`, or just the names touched or gone, are all that happened after the position
        `since`. Without the two, or if ClickHouse has not reached `since`, every patient is
        compared with what is stored. So after a failure, simply go on with the next batch.

        An epoch that was purged or replaced is ignored, unless the caller has just `verified` it
        with the journal. `afresh` writes everything anew and then swaps it in.
        """
        stamp = stamp_of(incident, epoch)
        with self.batch(), self.store.session() as session:
            assert self._outbox
            mark = self.marks([incident]).get(incident)
            if afresh or mark is None or mark.stamp != stamp:
                if not verified and _is_retired(session, stamp):
                    return
                if mark:
                    self._outbox.replaced.append((incident, mark))
                generation = max(time.time_ns() // 1000, mark.generation + 1 if mark else 0)
                mark = Mark(generation, 0, stamp)
            elif mark.position >= position:
                return
            draft = _Draft(self._outbox, incident, mark, position, tracker)
            if not mark.position:
                draft.write(tracker.patients.values())
            elif changes is None or since is None or since > mark.position:
                draft.write_differences(session)
            else:
                draft.write_touched(session, _names(changes), since)
            draft.add("marks", {"stamp": stamp} | records.settings_record(tracker))

    def has_outlook(self, incident: str, mark: Mark, position: int) -> bool:
        with self.store.session() as session:
            query = f"SELECT max(position) AS position FROM outlooks WHERE {_OF_GENERATION}"
            found = session.select(query, incident=incident, generation=mark.generation)
        return bool(found.rows[0]["position"] >= position)

    def write_outlook(self, incident: str, mark: Mark, position: int, tracker: Tracker) -> None:
        """Store what `awareness` aggregates."""
        with self.batch():
            assert self._outbox
            draft = _Draft(self._outbox, incident, mark, position, tracker)
            draft.add("outlooks", {"spans": list(awareness_spans(tracker))})

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Writes within share their inserts, one write per incident, and are stored at the end."""
        # The store first: an embedded one has a lock too, which callers may hold already.
        with self.store.session() as session, self._lock:
            if self._outbox:
                yield
                return
            self._outbox = _Outbox(session)
            try:
                yield
                self._outbox.commit()
            finally:
                self._outbox = None

    def purge(self, incident: str) -> None:
        """Embedded, every file goes, since ClickHouse frees deleted rows only when it likes."""
        if isinstance(self.store, EmbeddedStore):
            self.store.erase()
            return
        with self.store.session() as session:
            query = "SELECT stamp, generation FROM marks WHERE incident = {incident:String}"
            if found := session.select(query, incident=incident).rows:
                session.insert("retired", list(map(orjson.dumps, found)))
            _delete(session, incident, 2**64 - 1)


class _Outbox:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._lines: dict[str, list[bytes]] = {table: [] for table in _TABLES}
        self._bytes = 0
        self.replaced: list[tuple[str, Mark]] = []

    def add(self, table: str, line: bytes) -> None:
        self._lines[table].append(line)
        self._bytes += len(line)
        if self._bytes > _INSERT_BYTES:
            self._flush()

    def commit(self) -> None:
        self._flush()
        for incident, mark in self.replaced:
            self._session.insert("retired", [orjson.dumps(mark._asdict())])
            _delete(self._session, incident, mark.generation)

    def _flush(self) -> None:
        for table, lines in self._lines.items():
            if lines:
                self._session.insert(table, lines)
                lines.clear()
        self._bytes = 0


class _Draft:
    """The rows that take one incident from its mark to `position`."""

    def __init__(
        self, outbox: _Outbox, incident: str, mark: Mark, position: int, tracker: Tracker
    ) -> None:
        self._outbox, self._tracker, self._reached = outbox, tracker, mark.position
        self._where = {"incident": incident, "generation": mark.generation}
        self._opening = orjson.dumps(self._where | {"position": position})[:-1] + b","

    def add(self, table: str, record: Record) -> None:
        self._outbox.add(table, self._opening + orjson.dumps(record)[1:])

    def write_touched(self, session: Session, names: set[str], since: int) -> None:
        # Another projector may have stored a name that came and went between our two positions.
        others = session.select(
            f"SELECT DISTINCT patient FROM dossiers WHERE {_OF_GENERATION}"
            " AND position > {since:UInt64} AND digest != 0",
            **self._where,
            since=since,
        )
        names |= {row["patient"] for row in others.rows}
        self.write(filter(None, map(self._tracker.patients.get, names)), map(fold_case, names))

    def write_differences(self, session: Session) -> None:
        query = f"SELECT key, digest FROM dossiers FINAL WHERE {_OF_GENERATION} AND digest != 0"
        stored = {row["key"]: row["digest"] for row in session.select(query, **self._where).rows}
        self.write(self._tracker.patients.values(), stored, stored)

    def write(
        self,
        patients: Iterable[Patient],
        doubted: Iterable[str] = (),
        digests: dict[str, int] | None = None,
    ) -> None:
        """Write these patients, and blank the `doubted` keys that name none of them."""
        blank, kept = set(doubted), set()
        for patient in patients:
            kept.add(key := fold_case(patient.name))
            for fix in records.fix_records(patient, self._reached):
                self.add("fixes", fix)
            content = orjson.dumps(records.dossier_record(patient, self._tracker.ledger))
            if (digest := records.digest(content)) != (digests or {}).get(key):
                own = orjson.dumps({"key": key, "digest": digest})[1:-1]
                self._outbox.add("dossiers", b"%b%b,%b" % (self._opening, own, content[1:]))
                # A stale projector may yet write a linked identifier as a patient of its own.
                blank.update(patient.dossier.identifiers)
        for key in blank - kept:
            self.add("dossiers", {"key": key})


def _names(changes: Changes | Iterable[str]) -> set[str]:
    if isinstance(changes, Changes):
        return {*(patient.name for patient in changes.touched), *changes.gone}
    return set(changes)


def _is_retired(session: Session, stamp: str) -> bool:
    query = "SELECT 1 FROM retired WHERE stamp = {stamp:String} LIMIT 1"
    return bool(session.select(query, stamp=stamp).rows)


def _delete(session: Session, incident: str, up_to: int) -> None:
    for table in reversed(_TABLES):
        session.run(
            f"ALTER TABLE {table} DELETE WHERE incident = {{incident:String}}"
            " AND generation <= {up_to:UInt64} SETTINGS mutations_sync = 2",
            {"incident": incident, "up_to": up_to},
        )
