"""One patient in full: the row, stays, transports, triages and every event."""

from collections.abc import Iterator
from typing import Any

from streams.events.times import from_millis, moment_or_none
from streams.tracking.facts import Fact, facts_of, holds_at, order_key
from streams.tracking.ledger import Ledger
from streams.tracking.path import Stay, Transport
from streams.tracking.patient import Patient
from streams.tracking.tracker import Tracker


def describe(tracker: Tracker, patient: Patient, at: int | None = None) -> dict[str, Any]:
    """Plain values, with times as datetimes. `at` leaves out what happened later."""
    lookalikes = tracker.lookalikes(patient) if patient.possible_duplicate else []
    facts = [fact for fact in patient.facts() if holds_at(fact.entry, at)]
    if at is not None:
        patient = patient.until(at)
    return (
        patient.person.details
        | patient.row().as_dict()
        | {
            "listed": patient.listed,
            "lookalikes": lookalikes,
            "stays": [_stay(stay) for stay in patient.stays],
            "transports": [_transport(transport) for transport in patient.transports],
            "triages": [_triage(f) for f in patient.course.triages if "reference" not in f.body],
            "events": [_event(f, tracker.ledger) for f in with_retractions(facts, tracker.ledger)],
        }
    )


def with_retractions(facts: list[Fact], ledger: Ledger) -> list[Fact]:
    """`facts`, the retractions aimed at them, and those aimed at these, by time."""
    retractions = ledger.retractions_behind(copy for fact in facts for copy in fact.copies)
    if not retractions:
        return facts
    return sorted(facts + facts_of(retractions, ledger), key=lambda fact: order_key(fact.entry))


def _stay(stay: Stay) -> dict[str, Any]:
    return {
        "place": stay.place,
        "place_kind": stay.place_kind,
        "area": stay.area,
        "arrived_at": moment_or_none(stay.arrived_at),
        "left_at": moment_or_none(stay.left_at),
        "minutes": stay.minutes,
        "open": stay.open,
        "time_estimated": (stay.arrived_at is not None and not stay.arrived_exact)
        or (stay.left_at is not None and not stay.left_exact),
    }


def _transport(transport: Transport) -> dict[str, Any]:
    return {
        "origin": transport.origin.place if transport.origin else None,
        "destination": transport.destination.name if transport.destination else None,
        "reached": transport.reached.place if transport.reached else None,
        "vehicle": transport.vehicle,
        "left_at": from_millis(transport.left_at),
        "eta": moment_or_none(transport.eta),
        "arrived_at": moment_or_none(transport.arrived_at),
        "minutes": transport.minutes,
        "diverted": transport.diverted,
        "died_at": moment_or_none(transport.died_at),
    }


def _triage(fact: Fact) -> dict[str, Any]:
    return {
        "id": fact.id,
        "at": from_millis(fact.time),
        **{name: fact.body.get(name) for name in ("category", "scale", "level")},
        "sources": fact.sources,
        "time_estimated": not fact.exact,
    }


def _event(fact: Fact, ledger: Ledger) -> dict[str, Any]:
    first_known = min(fact.copies, key=lambda copy: (copy.known_at, copy.id))
    return {
        "id": fact.id,
        "retracted": fact.retracted,
        **fact.entry.fields(),
        "reported_at": moment_or_none(first_known.reported_at),
        "sources": fact.sources,
        "redundant": fact.redundant,
        "retracted_by": sorted(set(_standing_retractions(fact, ledger))),
        "replaced_by": sorted({each.id for each in ledger.replacing(fact.entry)}),
        "undone_loads": sorted(
            {load.body.get("name", load.id) for c in fact.copies for load in ledger.undone_loads(c)}
        ),
        "copies": [
            {
                "id": copy.id,
                "source": copy.source,
                "ref": copy.body.get("ref"),
                "reported_at": moment_or_none(copy.reported_at),
                "message": copy.message,
                "line": copy.line,
            }
            for copy in fact.copies
        ],
    }


def _standing_retractions(fact: Fact, ledger: Ledger) -> Iterator[str]:
    for copy in fact.copies:
        yield from (each.id for each in ledger.retractions_of(copy) if not ledger.retracted(each))
