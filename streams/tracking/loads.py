"""An incident's loads: the files and uploads that were read into it."""

from dataclasses import dataclass
from datetime import datetime

from streams.events.claims import is_load
from streams.events.entry import Entry
from streams.events.times import from_millis
from streams.tracking.ledger import Ledger
from streams.tracking.tracker import Tracker


@dataclass(frozen=True, slots=True)
class LoadRow:
    load: str
    name: str | None
    at: datetime
    by: str | None
    events: int
    """How many it holds, whether or not they were new."""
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
            len(dict(ledger.claims.of_load(entry.id))),
            ledger.retracted(entry),
            replacement_of(entry, ledger),
        )
        for entry in load_entries(ledger)
    ]


def replacement_of(load: Entry, ledger: Ledger) -> str | None:
    """The edition that stands in its place."""
    return min((each.id for each in ledger.replacing(load) if is_load(each)), default=None)
