"""Undoing a load in the incidents that it reached, and what an undo or a replacement leaves."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from streams.errors import NotFound
from streams.events.entry import Entry
from streams.hub.differences import Values, summary
from streams.hub.hub import Hub
from streams.hub.leftovers import Correction, DroppedNumber, by_number, leftovers, patient_of
from streams.hub.manifest import find_load
from streams.hub.settling import Settling
from streams.tracking import Tracker
from streams.tracking.holdings import said_by


class Located(NamedTuple):
    load: str
    name: str | None
    incidents: list[str]
    """All that it reached."""
    standing: list[str]
    """Those in which it stands."""


@dataclass
class Gone:
    patient: str
    known_by: Values


@dataclass
class Holder:
    """Something that still says what the load said."""

    load: str | None
    """None for live reports."""
    name: str | None
    events: int


@dataclass
class Restored:
    load: str
    name: str | None


@dataclass
class Aftermath:
    incident: str
    applied: bool
    """False on Kafka while no worker has taken the step in. The rest is then empty."""
    hidden: int = 0
    gone: list[Gone] = field(default_factory=list)
    """The patients who are no longer listed."""
    standing: int = 0
    holders: list[Holder] = field(default_factory=list)
    restored: list[Restored] = field(default_factory=list)
    """The earlier edition, which stands again once its replacement is undone."""
    corrections: list[Correction] = field(default_factory=list)
    """Mends and retractions of the reports that went, which do not follow them."""
    numbers: list[DroppedNumber] = field(default_factory=list)
    """Provisional numbers that went, and on which links or other entries hang."""


def locate(hub: Hub, given: str, incident: str | None = None) -> Located:
    """By its id, its name or its file's path. With `incident`, among that incident's loads."""
    with hub.directory().ledgers() as ledgers:
        among = {name: each for name, each in ledgers.items() if incident in (None, name)}
        try:
            load, _ = find_load(given, among)
        except NotFound:
            load, _ = find_load(PurePath(given).name or given, among)
        reached = sorted(name for name, ledger in ledgers.items() if ledger.get(load.id))
        standing = [name for name in reached if not ledgers[name].retracted(load)]
        return Located(load.id, load.body.get("name"), reached, standing)


def aftermath(hub: Hub, incident: str, load: str, step: str) -> Aftermath:
    """Once `step`, an undo or a new edition, has taken `load` back."""
    settling = Settling.of(hub, incident)
    with hub.follow(incident).tracker() as tracker:
        ledger = tracker.ledger
        if (taken := ledger.get(load)) is None or (taking := ledger.get(step)) is None:
            return Aftermath(incident, applied=False)
        earlier = filter(None, map(ledger.get, taken.body.get("replaces", ())))
        restored = [Restored(e.id, e.body.get("name")) for e in earlier if not ledger.retracted(e)]
        editions = [step] * (taking.kind == "load") + [each.load for each in restored]
        kept = {entry.fact for each in editions for entry in said_by(ledger, each)}
        dropped = [entry for entry in said_by(ledger, load) if entry.fact not in kept]
        result = Aftermath(incident, applied=True, restored=restored)
        left = leftovers(tracker, taken, editions, settling)
        result.corrections, result.numbers = left.corrections, left.numbers
        copies: dict[str, list[Entry]] = {}
        named: set[str] = set()
        for number, entries in by_number(tracker, dropped).items():
            patient = patient_of(tracker, number, entries[0])
            if patient is None:
                continue
            for entry in patient.dossier.entries:
                copies.setdefault(entry.fact, []).append(entry)
            hidden = not patient.listed and any(map(ledger.undone_loads, entries))
            if hidden and patient.name not in named:
                named.add(patient.name)
                result.gone.append(Gone(number, summary(entries)))
        holders: Counter[str | None] = Counter()
        for entry in dropped:
            held = set(_holders(copies.get(entry.fact, [entry]), tracker))
            holders.update(held)
            result.standing += bool(held)
            result.hidden += not held and bool(ledger.undone_loads(entry))
        for holder, events in holders.most_common():
            other = ledger.get(holder) if holder else None
            result.holders.append(Holder(holder, other.body.get("name") if other else None, events))
        return result


def _holders(copies: list[Entry], tracker: Tracker) -> Iterator[str | None]:
    claims = tracker.ledger.claims
    for copy in copies:
        if not tracker.ledger.retracted(copy):
            yield from (loads := claims.loads_of(copy.id) - claims.undone)
            if not loads or any(each.direct for each in claims.deliveries(copy)):
                yield None
