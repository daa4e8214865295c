"""Which incidents there are, with their settings and aliases, without folding any patient."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import RLock

from streams.errors import Ambiguous, NotFound, UnreadableInput
from streams.events import Event
from streams.events.entry import Entry
from streams.events.names import fold_case, place_key
from streams.journal import Head, Journal
from streams.tracking import Settings, Tracker, fold
from streams.tracking.ledger import Ledger

_UNSET = Settings()


class Directory:
    """As of the last `refresh`."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._lock = RLock()
        self.heads: dict[str, Head] = {}
        self._trackers: dict[str, Tracker] = {}
        self._claims: dict[str, frozenset[str]] = {}

    def refresh(self, *, recent: bool = False) -> "Directory":
        with self._lock:
            heads = self._journal.heads(recent=recent)
            for name in self.heads.keys() - heads.keys():
                self._forget(name)
            for name, head in heads.items():
                if (seen := self.heads.get(name)) != head:
                    self._follow(name, seen, head)
            self.heads = heads
        return self

    def settings(self, incident: str) -> Settings:
        tracker = self._trackers.get(incident)
        return tracker.settings if tracker else _UNSET

    def claimants(self, alias: str) -> frozenset[str]:
        return self._claims.get(fold_case(alias), frozenset())

    def entries(self, incident: str) -> list[Entry]:
        with self._lock:
            tracker = self._trackers.get(incident)
            return list(tracker.ledger.deliveries()) if tracker else []

    @contextmanager
    def ledgers(self) -> Iterator[dict[str, Ledger]]:
        """By incident, with only the events that bear on settings. Those include the loads."""
        with self._lock:
            yield {name: tracker.ledger for name, tracker in self._trackers.items()}

    def retracts(self, incident: str, entry: Entry) -> bool:
        with self._lock:
            return incident in self._trackers and self._trackers[incident].ledger.retracted(entry)

    def find(self, name: str | None) -> str:
        """The incident to read. With no name, the only one."""
        if name is None:
            if len(self.heads) == 1:
                return next(iter(self.heads))
            if not self.heads:
                raise NotFound("there is no incident yet; load one with `tagtrail ingest`")
            raise Ambiguous(f"name one with --incident: {_some(sorted(self.heads))}")
        name = name.strip()
        if name in self.heads:
            return name
        if len(claimants := self.claimants(name)) > 1:
            raise Ambiguous(
                f"{name!r} is an alias of several incidents: {_some(sorted(claimants))}"
            )
        if not claimants:
            raise NotFound(f"there is no incident {name!r}")
        return next(iter(claimants))

    def _follow(self, name: str, seen: Head | None, head: Head) -> None:
        if seen and seen.epoch != head.epoch:
            self._forget(name)
            seen = None
        after = seen.settings_position if seen else 0
        if head.settings_position > after:
            chunks = list(self._journal.read(name, after, settings_only=True))
            before = self.settings(name)
            self._trackers.setdefault(name, Tracker()).apply(e for chunk in chunks for e in chunk)
            self._reindex(name, before, self.settings(name))

    def _forget(self, name: str) -> None:
        self._reindex(name, self.settings(name), _UNSET)
        self._trackers.pop(name, None)

    def _reindex(self, name: str, before: Settings, after: Settings) -> None:
        old, new = set(map(fold_case, before.aliases)), set(map(fold_case, after.aliases))
        for alias in old - new:
            self._claims[alias] -= {name}
        for alias in new - old:
            self._claims[alias] = self.claimants(alias) | {name}


class Outlook:
    """The directory as it will be once the input that is being read is stored."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._trackers: dict[str, Tracker] = {}
        self._claims: dict[str, set[str]] = {}
        self._new: set[str] = set()
        self._resolved: dict[str, str] = {}
        self._spellings: dict[str, str] = {}

    def expect(self, incident: str, entry: Entry) -> None:
        if incident not in self._directory.heads:
            self._new.add(incident)
        if entry.kind == "incident":
            self._resolved.clear()
            if incident not in self._trackers:
                self._trackers[incident] = fold(self._directory.entries(incident))
            self._trackers[incident].apply([replace(entry, direct=True)])
            for alias in entry.body.get("aliases", ()):
                self._claims.setdefault(fold_case(alias), set()).add(incident)

    def claimants(self, alias: str) -> frozenset[str]:
        stored = self._directory.claimants(alias)
        return stored.union(self._claims.get(fold_case(alias), ())) if self._claims else stored

    def resolve(self, name: str) -> str:
        if name not in self._resolved:
            self._resolved[name] = self._resolve(name.strip())
        return self._resolved[name]

    def _resolve(self, name: str) -> str:
        claimants = self.claimants(name)
        if not claimants or name in claimants:
            return name
        if len(claimants) > 1:
            reason = f"{name!r} is an alias of several incidents: {_some(sorted(claimants))}"
            raise UnreadableInput(reason, field="incident")
        return next(iter(claimants))

    def knows(self, incident: str) -> bool:
        return incident in self._directory.heads or incident in self._new

    def lookalike(self, incident: str) -> str | None:
        """For an incident that begins now: another whose name differs only in case or spacing."""
        if self.knows(incident):
            return None
        if not self._spellings:
            self._spellings = {place_key(name): name for name in self._directory.heads}
        first = self._spellings.setdefault(place_key(incident), incident)
        return None if first == incident else first

    def settings(self, incident: str) -> Settings:
        tracker = self._trackers.get(incident)
        return tracker.settings if tracker else self._directory.settings(incident)

    def retracts(self, event: Event) -> bool:
        return self._directory.retracts(event.incident, Entry.of(event))

    def only(self) -> str | None:
        heads = self._directory.heads
        return next(iter(heads or self._new)) if len(heads) + len(self._new) == 1 else None

    def empty(self) -> bool:
        return not (self._directory.heads or self._new)


def _some(names: list[str]) -> str:
    return ", ".join(names[:10]) + (", ..." if len(names) > 10 else "")
