"""The fold's state as rows for the tables in migrations/."""

from collections.abc import Iterator
from hashlib import blake2b

import orjson

from streams.analytics.journey import Journey, Record
from streams.errors import Ambiguous, NotFound
from streams.events.entry import Entry
from streams.events.times import millis_or_none
from streams.tracking import Patient, Tracker
from streams.tracking.facts import Fact, facts_of
from streams.tracking.history import with_retractions
from streams.tracking.ledger import Ledger
from streams.tracking.loads import load_entries
from streams.tracking.trail import Trail


def digest(data: bytes) -> int:
    return int.from_bytes(blake2b(data, digest_size=8).digest())


def dossier_record(patient: Patient, ledger: Ledger) -> Record:
    facts, trails = patient.facts(fixes=False), patient.dossier.trails
    hidden = [fix for trail in trails for fix in trail.fixes if ledger.retracted(fix)]
    history = with_retractions(facts + facts_of(hidden, ledger), ledger)
    record = {
        "patient": patient.name,
        "events": [_event(fact) for fact in history if not fact.redundant],
        "trails": sorted(set(map(_trail_id, trails))),
        "retracted_fixes": sorted(fix.id for fix in hidden),
    }
    if not patient.listed:
        return record
    row, journey = patient.row(), Journey(patient)
    return {
        **row.as_dict(),
        **{name: millis_or_none(getattr(row, name)) for name in ("since", "eta", "triage_since")},
        **journey.summary(row, facts),
        **record,
        "listed": True,
        "stays": journey.stays(),
        "transports": journey.transports(),
        "triages": journey.triages(),
    }


def fix_records(patient: Patient, after: int) -> Iterator[Record]:
    """The fixes that the journal took after a position, or whose position is not known."""
    for trail in patient.dossier.trails:
        trail_id = _trail_id(trail)
        for fix in [fix for fix in trail.fixes if not 0 < fix.position <= after]:
            yield {
                "id": fix.id,
                "trail": trail_id,
                "at": fix.time,
                "time_estimated": not Fact(fix, [fix]).exact,
                "body": _body(fix),
                "source": fix.source,
                "reported_at": fix.reported_at,
            }


def settings_record(tracker: Tracker) -> Record:
    settings = tracker.settings
    facts = facts_of([*tracker.settings_entries(), *tracker.unknown], tracker.ledger)
    return {
        "name": settings.name,
        "mode": settings.mode,
        "timezone": settings.timezone,
        "started_at": millis_or_none(settings.started_at),
        "places": [
            {"name": p.name, "kind": tracker.places.spot(p.name).kind, "capacity": p.capacity}
            for p in settings.places
        ],
        "milestones": [{"name": m.name, "at": millis_or_none(m.at)} for m in settings.milestones],
        "events": list(map(_event, facts)),
        "acknowledgements": [
            {"patient": _patient_of(fact, tracker), **_event(fact)}
            for fact in facts_of(tracker.ledger.standing("acknowledgement"), tracker.ledger)
        ],
        "loads": [
            {
                "load": entry.id,
                "name": entry.body.get("name"),
                "at": entry.at,
                "source": entry.source,
                "undone": tracker.ledger.retracted(entry),
            }
            for entry in load_entries(tracker.ledger)
        ],
    }


def _patient_of(acknowledgement: Fact, tracker: Tracker) -> str | None:
    """By the name that they have now."""
    named: str | None = acknowledgement.body.get("patient")
    try:
        return named and tracker.find(named).name
    except (NotFound, Ambiguous):
        return named


def _event(fact: Fact) -> Record:
    return {
        "id": fact.id,
        "kind": fact.body["kind"],
        "at": fact.time,
        "retracted": fact.retracted,
        "time_estimated": not fact.exact,
        "body": _body(fact.entry),
        "reports": [{"source": c.source, "reported_at": c.reported_at} for c in fact.copies],
    }


def _body(entry: Entry) -> str:
    # Sorted, so that the same event has the same digest whichever way it was loaded.
    return orjson.dumps(entry.fields(), option=orjson.OPT_SORT_KEYS).decode()


def _trail_id(trail: Trail) -> int:
    return digest(orjson.dumps(trail.key[:2]))
