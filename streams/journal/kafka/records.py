"""The journal topic's records: batches of one incident's entries, and two kinds of order."""

import secrets
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import orjson

from streams.errors import TagtrailError
from streams.events.claims import bears_on_settings
from streams.events.entry import Entry
from streams.journal.kafka.cluster import RECORD_BYTES, Outgoing

# Format 2 marks the entries that a load brought. A record with none is written as 1, which
# workers that are yet to be upgraded can read.
FORMAT_VERSION = 2
# A position is the record's offset times this, plus the entry's place in it, from 1.
STRIDE = 4096

# Version, type, entries, place of the last settings entry, append time of the oldest input.
_PREFIX = struct.Struct(">BBHHq")


class Type(IntEnum):
    ENTRIES = 0
    PURGE = 1
    """The incident's earlier records no longer count."""
    REBUILD = 2
    """Whoever derives state from this partition does so afresh."""


@dataclass(slots=True)
class JournalRecord:
    incident: str
    offset: int
    type: int
    count: int
    settings_place: int
    received_at: int
    value: bytes

    @classmethod
    def parse(cls, offset: int, key: bytes, value: bytes | None) -> Self | None:
        """None for the tombstone of a purged record."""
        if not value:
            return None
        try:
            version, type_, count, settings_place, received_at = _PREFIX.unpack_from(value)
            incident = orjson.loads(key)[0]
        except (struct.error, ValueError, LookupError, TypeError):
            version = None
        if version not in range(1, FORMAT_VERSION + 1):
            raise TagtrailError(
                f"the journal's record at offset {offset} is not in format 1 to {FORMAT_VERSION}; "
                "a later release wrote it, or another program did"
            )
        return cls(incident, offset, type_, count, settings_place, received_at, value)

    @property
    def position(self) -> int:
        """Of its last entry."""
        return self.offset * STRIDE + self.count

    def entries(self) -> list[Entry]:
        rows = orjson.loads(memoryview(self.value)[_PREFIX.size :])
        return [
            Entry.stored(id_, body, reported_at, position, *rest)
            for position, (id_, body, reported_at, *rest) in enumerate(
                rows, self.offset * STRIDE + 1
            )
        ]


def parsed(fetched: Sequence[Any]) -> list[JournalRecord]:
    return [r for each in fetched if (r := JournalRecord.parse(each.offset, each.key, each.value))]


def pack(incident: str, entries: Sequence[Entry], received_at: int) -> Iterator[Outgoing]:
    rows = [(e.id, e.body, e.reported_at, e.message, e.line, *load_mark(e)) for e in entries]
    for some, text in in_chunks(rows, 2000):
        places = (n for n in range(len(some), 0, -1) if bears_on_settings(some[n - 1][1]))
        version = FORMAT_VERSION if any(row[-1] is False for row in some) else 1
        prefix = _PREFIX.pack(version, Type.ENTRIES, len(some), next(places, 0), received_at)
        yield _key(incident), prefix + text, ()


def load_mark(entry: Entry) -> tuple[bool, ...]:
    """What ends a stored entry's row: the `direct` of `Entry.stored`, unless it is the default."""
    return (False,) if entry.direct is False else ()


def order(type_: Type, incident: str = "") -> Outgoing:
    return _key(incident), _PREFIX.pack(1, type_, 0, 0, 0), ()


def in_chunks(rows: Sequence[Any], most: int) -> Iterator[tuple[Sequence[Any], bytes]]:
    """Runs of up to `most` rows with their JSON, each small enough for a record."""
    for start in range(0, len(rows), most):
        some = rows[start : start + most]
        text = orjson.dumps(some)
        if len(text) <= RECORD_BYTES or len(some) == 1:
            yield some, text
        else:
            yield from in_chunks(some, (len(some) + 1) // 2)


def key_start(incident: str) -> bytes:
    """Every key of ours is a JSON array that begins with the incident."""
    return orjson.dumps([incident])[:-1] + b","


def _key(incident: str) -> bytes:
    """Unique, so that compaction removes nothing but what `purge` names."""
    return orjson.dumps([incident, secrets.token_hex(12)])
