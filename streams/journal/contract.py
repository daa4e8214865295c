"""What every journal promises."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple, Protocol

import orjson

from streams.events.blob import Blob
from streams.events.entry import Entry
from streams.formats.reading import REST_IS_STORED

SITE = ""
"""The incident name under which memos that belong to no incident are kept."""


@dataclass(slots=True)
class Reject:
    """Input that could not be read, with its bytes."""

    origin: str
    """The file, sender or topic."""
    where: str | None
    """The line, element or offset."""
    field: str | None
    reason: str
    raw: bytes
    incident: str | None
    received_at: int

    @property
    def partly_stored(self) -> bool:
        """True if only one cell was left out of a row that is otherwise stored."""
        return self.reason.endswith(REST_IS_STORED)

    def digest(self) -> bytes:
        """Equal for the same fault in the same place, however often the file is loaded."""
        said = orjson.dumps([self.origin, self.where, self.field, self.reason, self.incident])
        return sha256(said + self.raw).digest()

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.origin, self.where, self.field, self.reason)))


@dataclass(slots=True)
class Batch:
    """What is stored together. Entries and blobs are by incident."""

    entries: dict[str, list[Entry]] = field(default_factory=dict)
    blobs: dict[str, list[Blob]] = field(default_factory=dict)
    rejects: list[Reject] = field(default_factory=list)
    loads: dict[str, list[Entry]] = field(default_factory=dict)
    """The load that brings `entries`, and its claims. They are stored first, and not counted."""


class Stored(NamedTuple):
    accepted: int
    duplicates: int | None
    """None where the journal cannot tell yet, as on Kafka."""


class Head(NamedTuple):
    position: int
    """Of the incident's last entry."""
    epoch: str
    """Differs once the incident was purged and begun again, when positions start over."""
    settings_position: int
    """Of its last entry that bears on its settings, or 0."""


class Journal(Protocol):
    """Safe to use from several threads. Every method raises `Unavailable` if the store fails."""

    def append(self, batch: Batch) -> Stored:
        """Return once the batch is durable. Appending it again changes nothing.

        A repeat counts as a duplicate. It gets a position of its own if it lowers `reported_at`,
        or is the first to come by a load, or the first to come outside one.
        """

    def heads(self, *, recent: bool = False) -> dict[str, Head]:
        """Every incident that has an entry.

        `recent` lets Kafka's repeat an answer of a moment ago, unless this object has since added
        an incident or a setting.
        """

    def head(self, incident: str) -> Head | None: ...

    def read(
        self, incident: str, after: int = 0, *, settings_only: bool = False
    ) -> Iterator[list[Entry]]:
        """The entries past a position, in order, in chunks. One event may come twice.

        `settings_only` keeps to the entries that bear on the settings.
        """

    def wait(self, incident: str, seen: Head | None, timeout: float) -> bool:
        """Block until the incident's head is not `seen`. False if `timeout` seconds pass first."""

    def blob(self, incident: str, digest: str) -> Blob | None:
        """A kept input message or attachment."""

    def rejects(self, incident: str | None = None) -> Iterator[Reject]:
        """Oldest first: all, or those of one incident."""

    def memos(self, incident: str, prefix: str = "") -> dict[str, bytes]:
        """Small durable values that are not events, such as a partner's position, by key."""

    def set_memo(self, incident: str, key: str, value: bytes | None) -> None:
        """Return once it is durable. None deletes."""

    def checkpoint(self, incident: str) -> bytes | None:
        """What `save_checkpoint` last kept, if the journal still has it."""

    def save_checkpoint(self, incident: str, state: bytes | None) -> None:
        """Keep derived state if that is easy just now. Never fails and never waits."""

    def purge(self, incident: str) -> None:
        """Erase an incident's entries, blobs, rejects, memos and checkpoint."""

    def close(self) -> None: ...
