"""Recording a load: the event that is the load, and its claims on the events that it brings."""

import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256

from streams import limits
from streams.errors import Ambiguous, NotFound, Refused
from streams.events import Entry, parse_event
from streams.events.claims import claiming, claims_in, is_load
from streams.events.entry import FACT_DIGITS, SHORTEST_ID
from streams.events.times import to_millis
from streams.formats.text import printable
from streams.hub.directory import Directory
from streams.hub.live import LiveIncident
from streams.journal import Batch
from streams.tracking.ledger import Ledger
from streams.tracking.loads import load_entries, replacement_of


@dataclass(frozen=True)
class LoadOptions:
    name: str | None = None
    """The file's name; else the input's origin."""
    by: str | None = None
    replaces: str | None = None
    """The load of which this is a new edition, as `find_load` takes it."""
    key: str | None = None
    """The caller's own name for the upload. A retry with the same key is the same load."""


class Manifest:
    """Of one input. Without `load`, its events are delivered outside any."""

    def __init__(
        self,
        load: Entry | None = None,
        replaced_in: Iterable[str] = (),
        stamps: Mapping[str, int | None] | None = None,
    ) -> None:
        self.load = load
        self.replaces = frozenset(load.body.get("replaces", ()) if load else ())
        self._replaced_in = list(replaced_in)
        self._stamps = stamps or {}
        """The `reported_at` of each fact of the earlier edition."""
        self._begun: set[str] = set()
        self._inner_loads: set[str] = set()
        self._inner_claims: dict[str, set[str]] = {}

    def would_lose_all(self, batch: Batch) -> bool:
        """Whether a list is about to be replaced by a file that could not be read."""
        if not self.replaces:
            return False
        patients = any("patient" in e.body for some in batch.entries.values() for e in some)
        return not batch.entries or (bool(batch.rejects) and not patients)

    def claim(self, batch: Mapping[str, list[Entry]]) -> dict[str, list[Entry]]:
        """Mark how each entry was delivered. Return the events to store before them."""
        stored: dict[str, list[Entry]] = {}
        for incident, entries in batch.items():
            own = self._own(incident, entries)
            for entry in own:
                entry.direct = self.load is None
                if entry.fact in self._stamps:
                    entry.restamp(self._stamps[entry.fact])
            if self.load:
                first = [] if incident in self._begun else [self.load]
                stored[incident] = [*first, *claiming(self.load, own)]
                self._begun.add(incident)
        if self.load and batch:
            stored = {incident: [self.load] for incident in self._replaced_in} | stored
        return stored

    def _own(self, incident: str, entries: list[Entry]) -> list[Entry]:
        """Leave an export's events to the loads in it, so that what was undone stays undone."""
        loads = [entry for entry in entries if entry.kind == "load"]
        if not (loads or self._inner_claims):
            return entries
        self._inner_loads.update({each.id for each in loads if is_load(each)} - self.replaces)
        inner = self._inner_claims.setdefault(incident, set())
        for part in loads:
            if part.body.get("part_of") in self._inner_loads:
                inner.update(claimed for claimed, _ in claims_in(part))
        own = []
        for entry in entries:
            entry.direct = entry.id not in inner
            if entry.direct and "part_of" not in entry.body:
                own.append(entry)
        return own


def begin_load(
    options: LoadOptions,
    content: bytes,
    now: datetime,
    directory: Directory,
    follow: Callable[[str], LiveIncident],
) -> Manifest:
    with directory.ledgers() as ledgers:
        retried = _retried(options, ledgers.values())
        so_far = sum(len(ledger) for ledger in ledgers.values())
        replaced: dict[str, Entry] = {}
        if options.replaces:
            old, incidents = find_load(options.replaces, ledgers)
            replaced = dict.fromkeys(incidents, old)
            if not retried:
                _check_stands(old, [ledgers[each] for each in incidents])
    earlier: set[str] = set()
    stamps: dict[str, int | None] = {}
    for incident, old in replaced.items():
        with follow(incident).tracker() as tracker:
            for each in _with_repeats(old, tracker.ledger):
                # All earlier editions are named, since hiding one lifts what it replaced.
                earlier.update((each.id, *each.body.get("replaces", ())))
                claims = tracker.ledger.claims.of_load(each.id)
                stamps = {claimed[:FACT_DIGITS]: stamp for claimed, stamp in claims} | stamps
    if len(earlier) > limits.LIST_ITEMS:
        raise Refused(
            f"this list has had {limits.LIST_ITEMS:,} editions, the limit; undo it, and load the "
            "new one"
        )
    fields = {
        "kind": "load",
        "incident": "any",  # an id does not depend on it
        "at": now,
        "source": options.by,
        "ref": options.key,
        "name": printable(options.name or "")[-limits.NAME_LENGTH :],
        "nonce": f"{so_far}-{sha256(content or secrets.token_bytes(16)).hexdigest()[:16]}",
        "replaces": sorted(earlier),
    }
    load = retried or Entry.of(parse_event(fields), to_millis(now))
    load.direct = True
    return Manifest(load, replaced, stamps)


def find_load(given: str, ledgers: Mapping[str, Ledger]) -> tuple[Entry, list[str]]:
    """By its id, the id's first digits, or the name of one standing load. With its incidents."""
    given, start = given.strip(), given.strip().lower()
    loads = [(name, each) for name, ledger in ledgers.items() for each in load_entries(ledger)]
    found = [pair for pair in loads if len(start) >= SHORTEST_ID and pair[1].id.startswith(start)]
    if not found:
        named = [pair for pair in loads if pair[1].body.get("name") == given]
        found = [(name, each) for name, each in named if not ledgers[name].retracted(each)] or named
    ids = list(dict.fromkeys(each.id for _, each in found))
    if not ids:
        raise NotFound(f"there is no load {given!r}; `tagtrail loads` lists them")
    if len(ids) > 1:
        raise Ambiguous(f"{given!r} fits several loads; choose one of {', '.join(ids[-10:])}")
    return found[0][1], sorted(name for name, _ in found)


def _retried(options: LoadOptions, ledgers: Iterable[Ledger]) -> Entry | None:
    if not options.key:
        return None
    keyed = (entry for ledger in ledgers for entry in ledger.under_ref(options.by, options.key))
    return next((Entry(e.id, e.body, e.reported_at) for e in keyed if is_load(e)), None)


def _check_stands(load: Entry, ledgers: list[Ledger]) -> None:
    for ledger in ledgers:
        if later := replacement_of(load, ledger):
            raise Refused(f"load {load.id} was replaced already; its latest edition is {later}")
    if all(ledger.retracted(load) for ledger in ledgers):
        raise Refused(
            f"load {load.id} is undone, so there is nothing to replace; just add the file"
        )


def _with_repeats(load: Entry, ledger: Ledger) -> list[Entry]:
    """Oldest first. The same file, loaded twice, would otherwise outlast its own replacement."""
    said = dict(ledger.claims.of_load(load.id)).keys()
    return [
        each
        for each in load_entries(ledger)
        if each.id == load.id
        or (
            each.body.get("name") == load.body.get("name")
            and not ledger.retracted(each)
            and dict(ledger.claims.of_load(each.id)).keys() == said
        )
    ] or [load]
