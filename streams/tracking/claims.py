"""Which loads hold which events, and what is left of an event when some of them are undone.

An event stands if it was delivered outside any load, if no load claims it, or if one that claims
it stands. Until a load is first undone or replaced that is every event, so nothing is indexed.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from streams.events.claims import Claim, claims_in
from streams.events.entry import Entry


class Claims:
    def __init__(self) -> None:
        self.undone: set[str] = set()
        """The loads that do not stand."""
        self._parts: dict[str, list[Entry]] = {}
        self._index: dict[str, list[Claim]] | None = None
        """From an event's id to the loads that claim it, each with its stamp."""
        self._deliveries: dict[str, dict[bool, Entry]] = {}
        """By `direct`. Only for events of which the ledger's entry is not the whole story."""

    @property
    def indexed(self) -> bool:
        return self._index is not None

    def add(self, part: Entry) -> Iterable[str]:
        """Take in a list of claims. Return the events whose standing it may change."""
        self._parts.setdefault(part.body["part_of"], []).append(part)
        return () if self._index is None else _index(part, self._index)

    def mark(self, load: str, *, stands: bool) -> Iterable[str]:
        """Return the events whose standing this may change."""
        if stands == (load not in self.undone):
            return ()
        self.undone ^= {load}
        self.index()
        return [claimed for claimed, _ in self.of_load(load)]

    def index(self) -> dict[str, list[Claim]]:
        if self._index is None:
            self._index = {}
            for parts in self._parts.values():
                for part in parts:
                    _index(part, self._index)
        return self._index

    def of_load(self, load: str) -> Iterator[Claim]:
        for part in self._parts.get(load, ()):
            yield from claims_in(part)

    def loads_of(self, event_id: str) -> set[str]:
        """Empty while nothing is indexed."""
        return {load for load, _ in self._index.get(event_id, ())} if self._index else set()

    def lost_a_claim(self, event_id: str) -> bool:
        return not self.undone.isdisjoint(self.loads_of(event_id))

    def deliveries(self, stored: Entry) -> Iterable[Entry]:
        """The earliest delivery outside loads, and the earliest by one."""
        return kept.values() if (kept := self._deliveries.get(stored.id)) else (stored,)

    def deliver(self, stored: Entry, repeat: Entry) -> bool:
        """Take in a repeat. False if it tells nothing new."""
        kept = self._deliveries.get(stored.id) or {bool(stored.direct): stored}
        before = kept.get(bool(repeat.direct))
        if before is not None and not repeat.lowers(before.reported_at):
            return False
        self._deliveries[stored.id] = kept | {bool(repeat.direct): repeat}
        return True

    def judge(self, stored: Entry) -> tuple[Entry, bool]:
        """The entry with the `reported_at` that holds now, and whether it stands."""
        delivered = list(self.deliveries(stored))
        earliest = min(delivered, key=earliness)
        claims = self._index.get(stored.id, ()) if self._index else ()
        if not any(load in self.undone for load, _ in claims):
            return earliest, True
        standing = [each for each in delivered if each.direct] + [
            earliest if stamp == earliest.reported_at else replace(earliest, reported_at=stamp)
            for load, stamp in claims
            if load not in self.undone
        ]
        if not standing:
            return earliest, False
        chosen = min(standing, key=earliness)
        if chosen not in delivered:
            self._deliveries.setdefault(stored.id, {bool(stored.direct): stored})
        return chosen, True


def _index(part: Entry, index: dict[str, list[Claim]]) -> list[str]:
    load, claims = part.body["part_of"], list(claims_in(part))
    for claimed, stamp in claims:
        index.setdefault(claimed, []).append((load, stamp))
    return [claimed for claimed, _ in claims]


def earliness(entry: Entry) -> tuple[int, bool]:
    """The order that `Entry.lowers` follows."""
    return entry.known_at, entry.reported_at is None
