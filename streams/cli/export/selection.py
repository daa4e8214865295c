"""Which of a journal's events an export of events holds."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain
from operator import attrgetter

import orjson

from streams.events.claims import claiming
from streams.events.entry import Entry, event_id
from streams.events.names import identifier_key
from streams.events.times import millis_or_none
from streams.formats.writing import Writing
from streams.tracking import Patient, Tracker
from streams.tracking.claims import earliness
from streams.tracking.facts import holds_at
from streams.tracking.ledger import Ledger
from streams.tracking.replay import as_reported


def each_once(chunks: Iterable[list[Entry]], known_at: int | None = None) -> list[Entry]:
    """Loads first, then in the order of first arrival, each with its lowest `reported_at`."""
    stored = [entry for chunk in chunks for entry in chunk]
    ledger = Ledger()
    ledger.enter(stored)
    if known_at is not None:
        known = [entry for time, entry in as_reported(ledger) if time <= known_at]
        (ledger := Ledger()).enter(known)
    entries = [
        min(ledger.claims.deliveries(held), key=earliness)
        for held in filter(None, map(ledger.get, dict.fromkeys(entry.id for entry in stored)))
    ]
    return sorted([*entries, *_direct_deliveries(ledger)], key=lambda entry: entry.kind != "load")


def _direct_deliveries(ledger: Ledger) -> list[Entry]:
    """Claims that always stand, on what a load holds and was also delivered outside any.

    Without them, undoing that load where the export is read would hide a medic's own report.
    """
    claimed = ledger.claims.index()
    direct = [each for each in ledger.deliveries() if each.direct and each.id in claimed]
    if not direct:
        return []
    direct.sort(key=attrgetter("id"))
    said = orjson.dumps([(each.id, each.reported_at) for each in direct])
    at = min(each.known_at for each in direct)
    body = {"kind": "load", "at": at, "direct": True, "nonce": sha256(said).hexdigest()[:16]}
    load = Entry(event_id(body), body)
    return [load, *claiming(load, direct)]


def behind(writing: Writing) -> list[Entry]:
    """The events that fold to the chosen patients as they were at the chosen moment."""
    tracker, limit = writing.tracker, millis_or_none(writing.at)
    chosen = {entry for entry in tracker.ledger if entry.kind == "incident"}
    for patient in writing.patients():
        for entry in chain(patient.dossier.entries, *(t.fixes for t in patient.dossier.trails)):
            if holds_at(entry, limit):
                chosen.add(entry)
        if writing.only:
            chosen.update(_unlinks(tracker, patient))
    if not writing.only:
        chosen.update(entry for entry in tracker.ledger if entry.kind == "retraction")
        chosen.update(e for e in tracker.unknown if limit is None or e.time <= limit)
    chosen.update(_acknowledgements(writing, limit))
    chosen |= {entry for entry in tracker.ledger.behind(chosen) if entry.kind != "load"}
    # No load goes with a selection, so neither does what is hidden only because of one.
    ledger, loads = tracker.ledger, {load.id for load in tracker.ledger.of_kind("load")}
    chosen = {
        entry
        for entry in chosen
        if not ledger.undone_loads(entry) and entry.body.get("retracts") not in loads
    }
    return sorted(chosen, key=attrgetter("position"))


def _acknowledgements(writing: Writing, limit: int | None) -> Iterator[Entry]:
    tracker = writing.tracker
    issuers = tracker.settings.issuer_keys()
    keys = tracker.find(writing.only).dossier.identifiers if writing.only else None
    for entry in tracker.ledger.of_kind("acknowledgement"):
        about = identifier_key(entry.body.get("patient", ""), issuers)
        if holds_at(entry, limit) and (keys is None or about in keys):
            yield entry


def _unlinks(tracker: Tracker, patient: Patient) -> Iterator[Entry]:
    """An unlink is filed under one side, and the other needs it too."""
    issuers = tracker.settings.issuer_keys()
    for entry in tracker.ledger:
        apart = entry.body.get("apart", ()) if entry.kind == "identity" else ()
        if any(identifier_key(each, issuers) in patient.dossier.identifiers for each in apart):
            yield entry
