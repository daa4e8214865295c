"""The TEP messages that a patient's events came from, for the elements that events lack.

A writer reuses an original element only where it says what the standing events say, so
nothing that was retracted comes back this way.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import tzinfo

from streams.errors import UnreadableInput
from streams.events.entry import Entry
from streams.events.names import identifier_key
from streams.formats.tep.envelope import messages_in
from streams.formats.tep.node import Node
from streams.formats.tep.snapshot import Snapshot
from streams.formats.tep.vocabulary import MEDIA_TYPE
from streams.formats.writing import Writing
from streams.formats.xml import parse_xml
from streams.tracking.facts import Fact

_ByPatient = dict[str, list[Snapshot]]
_UNNUMBERED = ""


class Originals:
    def __init__(self, writing: Writing, zone: tzinfo | None) -> None:
        self._writing, self._zone = writing, zone
        self._issuers = writing.tracker.settings.issuer_keys()
        # Only input that holds many patients is worth keeping from one to the next.
        self._shared: dict[str, _ByPatient] = {}

    def of(self, facts: Iterable[Fact]) -> list[Snapshot]:
        """Newest first: the message that first told each fact, and the one that last did."""
        opened: dict[str, _ByPatient] = {}
        rank: dict[Snapshot, tuple[int, int, int]] = {}
        for fact in facts:
            for entry in fact.copies[:1] + ([] if self._writing.at else fact.copies[-1:]):
                if not (digest := entry.message):
                    continue
                if digest not in opened:
                    opened[digest] = self._open(digest)
                key = identifier_key(entry.body["patient"], self._issuers)
                for snapshot in opened[digest].get(key) or opened[digest].get(_UNNUMBERED, []):
                    rank[snapshot] = max(_rank(entry), rank.get(snapshot, _rank(entry)))
        return sorted(rank, key=rank.__getitem__)[::-1]

    def _open(self, digest: str) -> _ByPatient:
        if digest in self._shared:
            return self._shared[digest]
        found: _ByPatient = {}
        blob = self._writing.blob(digest)
        if blob is None or blob.media_type != MEDIA_TYPE:
            self._shared[digest] = found
            return found
        messages: list[Node] = []
        with suppress(UnreadableInput):
            messages += messages_in(Node.of(parse_xml(blob.data)))
        for message in messages:
            snapshot = Snapshot(message, self._zone)
            for identifier in snapshot.identifiers() or [_UNNUMBERED] * (len(messages) == 1):
                found.setdefault(identifier_key(identifier, self._issuers), []).append(snapshot)
        if len(messages) != 1:
            self._shared[digest] = found
        return found


def _rank(entry: Entry) -> tuple[int, int, int]:
    return entry.time, entry.body.get("stated_at", 0), entry.position
