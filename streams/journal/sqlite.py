"""The embedded journal: one SQLite file, which several processes may use at once."""

import secrets
import sqlite3
import time
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from threading import Condition, Lock
from typing import Any, NamedTuple

import orjson

from streams.errors import Unavailable
from streams.events.blob import Blob
from streams.events.claims import bears_on_settings
from streams.events.entry import Entry, canonical_json
from streams.journal.contract import Batch, Head, Reject, Stored
from streams.journal.database import Database

FILE_NAME = "journal.sqlite3"

_CHUNK = 10_000
# How soon a write by another process is noticed. One by this process wakes waiters at once.
_POLL_SECONDS = 0.05


class _Waiting(NamedTuple):
    batch: Batch
    blobs: Sequence[tuple[object, ...]]
    outcome: Future[Stored]


class SqliteJournal:
    def __init__(self, folder: Path) -> None:
        self._database = Database(folder / FILE_NAME)
        self._appended = Condition()
        # Threads queue here, since SQLite's own waiting is by sleeping and retrying.
        self._turn = Lock()
        self._waiting: deque[_Waiting] = deque()

    def append(self, batch: Batch) -> Stored:
        """Whoever gets the turn commits all that is waiting, so that one sync serves many."""
        blobs = [
            (incident, blob.digest, blob.media_type, blob.origin, zlib.compress(blob.data, 1))
            for incident, kept in batch.blobs.items()
            for blob in kept
        ]
        mine = _Waiting(batch, blobs, Future())
        self._waiting.append(mine)
        with self._turn:
            if not mine.outcome.done():
                self._commit([self._waiting.popleft() for _ in range(len(self._waiting))])
        return mine.outcome.result()

    def _commit(self, group: list[_Waiting]) -> None:
        try:
            with self._database.writing() as db:
                results = [_store(db, each.batch, each.blobs) for each in group]
        except BaseException as error:
            for each in group:
                each.outcome.set_exception(error)
            raise
        for each, stored in zip(group, results, strict=True):
            each.outcome.set_result(stored)
        with self._appended:
            self._appended.notify_all()

    def heads(self, *, recent: bool = False) -> dict[str, Head]:
        found = self._select("SELECT name, position, epoch, settings_position FROM incidents")
        return {name: Head(*head) for name, *head in found}

    def head(self, incident: str) -> Head | None:
        found = self._select(
            "SELECT position, epoch, settings_position FROM incidents WHERE name = ?", incident
        )
        return Head(*found[0]) if found else None

    def read(
        self, incident: str, after: int = 0, *, settings_only: bool = False
    ) -> Iterator[list[Entry]]:
        query = (
            "SELECT id, body, reported_at, position, message, line, direct FROM entries"
            + (" INDEXED BY entries_of_settings WHERE settings AND" if settings_only else " WHERE")
            + " incident = (SELECT number FROM incidents WHERE name = ?) AND position > ?"
            " ORDER BY position LIMIT ?"
        )
        while found := self._select(query, incident, after, _CHUNK):
            yield [Entry.stored(id_, orjson.loads(body), *rest) for id_, body, *rest in found]
            if len(found) < _CHUNK:
                return
            after = found[-1][3]

    def wait(self, incident: str, seen: Head | None, timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        with self._appended:
            while self.head(incident) == seen:
                if (left := deadline - time.monotonic()) <= 0:
                    return False
                self._appended.wait(min(left, _POLL_SECONDS))
        return True

    def blob(self, incident: str, digest: str) -> Blob | None:
        query = "SELECT deflated, media_type, origin FROM blobs WHERE incident = ? AND digest = ?"
        for deflated, media_type, origin in self._select(query, incident, digest):
            return Blob(zlib.decompress(deflated), media_type, origin)
        return None

    def rejects(self, incident: str | None = None) -> Iterator[Reject]:
        query = (
            "SELECT number, origin, place, field, reason, raw, incident, received_at FROM rejects"
            " WHERE number > ? AND (? IS NULL OR incident = ?) ORDER BY number LIMIT 100"
        )
        last = 0
        while found := self._select(query, last, incident, incident):
            yield from (Reject(*reject[1:]) for reject in found)
            last = found[-1][0]

    def memos(self, incident: str, prefix: str = "") -> dict[str, bytes]:
        query = "SELECT key, value FROM memos WHERE incident = ? AND substr(key, 1, ?) = ?"
        return dict(self._select(query, incident, len(prefix), prefix))

    def set_memo(self, incident: str, key: str, value: bytes | None) -> None:
        with self._turn, self._database.writing() as db:
            db.execute("DELETE FROM memos WHERE incident = ? AND key = ?", (incident, key))
            if value is not None:
                db.execute("INSERT INTO memos VALUES (?, ?, ?)", (incident, key, value))

    def checkpoint(self, incident: str) -> bytes | None:
        found = self._select("SELECT state FROM checkpoints WHERE incident = ?", incident)
        return found[0][0] if found else None

    def save_checkpoint(self, incident: str, state: bytes | None) -> None:
        with suppress(Unavailable), self._database.writing(wait=False) as db:
            db.execute("DELETE FROM checkpoints WHERE incident = ?", (incident,))
            if state is not None:
                # Selecting from incidents keeps a late save from outliving a purge.
                query = "INSERT INTO checkpoints SELECT name, ? FROM incidents WHERE name = ?"
                db.execute(query, (state, incident))

    def purge(self, incident: str) -> None:
        with self._turn:
            with self._database.writing() as db:
                number = "(SELECT number FROM incidents WHERE name = ?)"
                db.execute(f"DELETE FROM entries WHERE incident = {number}", (incident,))
                db.execute("DELETE FROM incidents WHERE name = ?", (incident,))
                for table in ("blobs", "rejects", "memos", "checkpoints"):
                    db.execute(f"DELETE FROM {table} WHERE incident = ?", (incident,))
            # Deleted bytes linger in free pages and in the write-ahead log.
            with self._database.reading() as db:
                db.execute("VACUUM")
                if db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                    raise Unavailable(
                        "the incident is deleted, but a reader keeps its bytes in the journal's "
                        "write-ahead log; purge it again"
                    )
        with self._appended:
            self._appended.notify_all()

    def close(self) -> None:
        self._database.close()

    def _select(self, query: str, *values: object) -> list[Any]:
        if not self._database.exists():
            return []
        with self._database.reading() as db:
            return db.execute(query, values).fetchall()


def _store(db: sqlite3.Connection, batch: Batch, blobs: Sequence[tuple[object, ...]]) -> Stored:
    for name, each in batch.loads.items():
        _append(db, name, each)
    accepted = sum(_append(db, name, each) for name, each in batch.entries.items() if each)
    db.executemany("INSERT OR IGNORE INTO blobs VALUES (?, ?, ?, ?, ?)", blobs)
    db.executemany(
        "INSERT OR IGNORE INTO rejects VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
        ((reject.digest(), *astuple(reject)) for reject in batch.rejects),
    )
    return Stored(accepted, sum(map(len, batch.entries.values())) - accepted)


def _append(db: sqlite3.Connection, incident: str, entries: list[Entry]) -> int:
    """Return how many of `entries` are new."""
    query = "SELECT number, position, settings_position FROM incidents WHERE name = ?"
    if not (head := db.execute(query, (incident,)).fetchone()):
        begun = incident, secrets.token_hex(8)
        head = db.execute("INSERT INTO incidents VALUES (NULL, ?, ?, 0, 0)", begun).lastrowid, 0, 0
    number, position, settings_position = head
    # Of several rows with one id and one way of delivery, the last has the lowest reported_at.
    known: dict[tuple[str, int], int | None] = {
        (id_, direct): reported_at
        for id_, direct, reported_at, _ in sorted(
            db.execute(
                "SELECT e.id, e.direct, e.reported_at, e.position FROM json_each(?) AS given"
                " CROSS JOIN entries AS e INDEXED BY entries_by_id"
                " ON e.incident = ? AND e.id = given.value",
                (orjson.dumps([entry.id for entry in entries]).decode(), number),
            ),
            key=lambda found: found[3],
        )
    }
    new, rows = {entry.id for entry in entries} - {id_ for id_, _ in known}, []
    for entry in entries:
        key = entry.id, (direct := int(entry.direct is not False))
        if key in known and not entry.lowers(known[key]):
            continue
        known[key] = entry.reported_at
        position += 1
        if settings := bears_on_settings(entry.body):
            settings_position = position
        stored = entry.id, entry.reported_at, canonical_json(entry.body), int(settings)
        rows.append((number, position, *stored, entry.message, entry.line, direct))
    db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
    db.execute(
        "UPDATE incidents SET position = ?, settings_position = ? WHERE number = ?",
        (position, settings_position, number),
    )
    return len(new)
