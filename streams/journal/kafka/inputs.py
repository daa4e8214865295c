"""An input record: its Avro value and its headers."""

import struct
from functools import cache
from typing import Any

from streams.events import Event, avro, schemas
from streams.events.entry import Entry
from streams.journal.kafka import codec
from streams.journal.kafka.cluster import Headers, Outgoing

BACKFILL = "tagtrail-backfill"
"""Present on old data, whose append time says nothing of when it became known."""
MESSAGE = "tagtrail-message"
"""The kept message that the event came from: its digest, a colon and the line."""
LOADED = "tagtrail-loaded"
"""Present on an event that a load brought, which stands only while some load claims it."""


def to_record(incident: str, entry: Entry) -> Outgoing:
    fields = {**entry.body, "incident": incident, "reported_at": entry.reported_at}
    headers = [(BACKFILL, b"")] if entry.reported_at is None else []
    if entry.message:
        headers.append((MESSAGE, f"{entry.message}:{entry.line}".encode()))
    if entry.direct is False:
        headers.append((LOADED, b""))
    header, write = _writer(entry.kind, schemas.oldest_for(entry.body))
    return incident.encode(), header + write(fields), headers


def to_fields(frame: bytes) -> dict[str, Any]:
    """As `avro.decode_fields`."""
    try:
        fields: dict[str, Any]
        fields, end = _readers()[frame[: avro.HEADER_BYTES]](frame, avro.HEADER_BYTES)
    except (LookupError, ValueError, ArithmeticError, struct.error):
        end = -1
    return fields if end == len(frame) else avro.decode_fields(frame)


def to_entry(event: Event, headers: Headers, appended_at: int) -> Entry:
    if not headers:
        entry = Entry.of(event, appended_at)
        entry.direct = True
        return entry
    named = dict(headers)
    entry = Entry.of(event, None if BACKFILL in named else appended_at)
    entry.direct = LOADED not in named
    digest, _, line = (named.get(MESSAGE) or b"").partition(b":")
    if len(digest) == 64 and digest.isalnum() and line.isdigit() and len(line) < 10:
        entry.message, entry.line = digest.decode(), int(line)
    return entry


@cache
def _writer(kind: str, version: int) -> tuple[bytes, codec.Write]:
    schema = schemas.versions()[version][kind]
    return avro.header_of(schema), codec.writer(schema)


@cache
def _readers() -> dict[bytes, codec.Read]:
    shipped = (schema for version in schemas.versions().values() for schema in version.values())
    return {avro.header_of(schema): codec.reader(schema) for schema in shipped}
