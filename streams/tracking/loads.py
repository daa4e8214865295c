"""An incident's loads: the files and uploads that were read into it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from operator import attrgetter

from streams.events.claims import claiming, is_load
from streams.events.entry import Entry
from streams.events.times import from_millis
from streams.tracking.holdings import held_by
from streams.tracking.ledger import Ledger
from streams.tracking.tracker import Tracker


@dataclass(frozen=True, slots=True)
class LoadRow:
    load: str
    name: str | None
    at: datetime
    by: str | None
    events: int
    """How many it holds, whether or not they were new. Those of an export's loads count too."""
    undone: bool
    """True for one that was replaced, too."""
    replaced_by: str | None


def load_entries(ledger: Ledger) -> list[Entry]:
    """Oldest first, undone ones too."""
    found = (e for e in ledger.of_kind("load") if is_load(e) and "direct" not in e.body)
    return sorted(found, key=lambda entry: (entry.at, entry.position, entry.id))


def loads(tracker: Tracker) -> list[LoadRow]:
    ledger = tracker.ledger
    return [
        LoadRow(
            entry.id,
            entry.body.get("name"),
            from_millis(entry.at),
            entry.source,
            sum(held.kind != "load" for held in held_by(ledger, entry.id)),
            ledger.retracted(entry),
            replacement_of(entry, ledger),
        )
        for entry in load_entries(ledger)
    ]


def replacement_of(load: Entry, ledger: Ledger) -> str | None:
    """The edition that stands in its place."""
    return min((each.id for each in ledger.replacing(load) if is_load(each)), default=None)


def loads_behind(entries: Iterable[Entry], ledger: Ledger) -> list[Entry]:
    """What another site needs in order to hide these events when this one does, and no more.

    That is each load that claims one, its claims on them alone, and what undoes or replaces it.
    """
    index, claimed = ledger.claims.index(), dict[Entry, list[Entry]]()
    found: set[Entry] = set()
    waiting = list(entries)
    while waiting:
        entry = waiting.pop()
        more = ledger.aimed_at(entry) if entry in found else []
        is_direct = any(each.direct for each in ledger.claims.deliveries(entry))
        for load_id, stamp in () if is_direct else index.get(entry.id, ()):
            if load := ledger.get(load_id):
                claimed.setdefault(load, []).append(replace(entry, reported_at=stamp))
                more.append(load)
        waiting += set(more) - found
        found.update(more)
    by_id = attrgetter("id")
    parts = (
        part for load, some in claimed.items() for part in claiming(load, sorted(some, key=by_id))
    )
    return sorted([*found, *parts], key=by_id)
