"""What an alert rests on, so that an acknowledgement holds for that and for nothing newer."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Self

import orjson

from streams.events.names import fold_case
from streams.tracking.course import RELEASING
from streams.tracking.facts import Fact, instants
from streams.tracking.patient import Patient
from streams.tracking.places import place_in
from streams.tracking.row import Row
from streams.tracking.settings import Settings


@dataclass(frozen=True, slots=True)
class Cause:
    """Places and patients are named as they were then, and looked up whenever they are compared."""

    values: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    patients: tuple[str, ...] = ()
    levels: tuple[int, ...] = ()
    """Times and counts. One that rises is news; one that falls is not."""
    margins: tuple[int, ...] = ()
    """How high the levels may go once this is acknowledged, if that is above where they are."""

    def digest(self, alert: str, settings: Settings) -> str:
        places = sorted(set(map(settings.place_key, self.places)))
        said = alert, sorted(self.values), places, sorted(self.patients), self.levels, self.margins
        return _digest(said)

    def within(self, seen: "Cause", settings: Settings, name_of: Callable[[str], str]) -> bool:
        """Whether this adds nothing to what was `seen`. `name_of` gives a present name."""
        return (
            set(map(_digest, self.values)) <= set(seen.values)
            and set(map(settings.place_key, self.places))
            <= set(map(settings.place_key, seen.places))
            and set(self.patients) <= set(map(name_of, seen.patients))
            and len(self.levels) == len(seen.levels)
            and all(now <= then for now, then in zip(self.levels, seen.levels, strict=True))
        )

    def as_seen(self) -> str:
        """What an acknowledgement keeps. It is a stored format."""
        seen = {
            "values": sorted(map(_digest, self.values)),
            "places": self.places,
            "patients": self.patients,
            "levels": self.margins or self.levels,
        }
        return orjson.dumps({name: some for name, some in seen.items() if some}).decode()

    @classmethod
    def seen(cls, text: str) -> Self | None:
        """The reverse of `as_seen`. None for other text, which any sender may have written."""
        types = {"values": str, "places": str, "patients": str, "levels": int}
        try:
            parts = orjson.loads(text)
        except orjson.JSONDecodeError:
            return None
        readable = isinstance(parts, dict) and all(
            isinstance(some, list) and all(type(each) is types.get(name) for each in some)
            for name, some in parts.items()
        )
        return cls(**{n: tuple(some) for n, some in parts.items() if some}) if readable else None


def _digest(said: object) -> str:
    return sha256(orjson.dumps(said)).hexdigest()[:16]


def of_flag(flag: str, row: Row, patient: Patient) -> Cause:
    """Any flag but `possible_duplicate`, which rests on other patients."""
    match flag:
        case "identity_conflict":
            return Cause(tuple(_contradictions(patient)))
        case "place_conflict":
            return _rival_moves(patient)
        case "triage_conflict":
            return _rival_triages(patient)
        case "diverted":
            reached = [t.reached for t in patient.transports if t.reached and t.diverted]
            last = max((stay.arrived_at or 0 for stay in reached), default=0)
            return Cause(places=tuple(stay.place for stay in reached), levels=(len(reached), last))
        case "several_tags":
            return Cause(tuple(fold_case(each) for each in row.identifiers if "|" not in each))
        case "out_of_order":
            arrivals = (stay.arrived_at for stay in patient.stays if stay.arrived_at is not None)
            first = min(arrivals, default=0)
            releases = (
                f for f in _facts(patient, "care") if f.body.get("disposition") in RELEASING
            )
            return Cause(tuple({str(fact.time) for fact in releases if fact.time <= first}))
        case "clock_ahead":
            return Cause(tuple(set(_fast_clocks(patient))))
    return Cause()


def _facts(patient: Patient, kind: str | None = None) -> Iterator[Fact]:
    facts = patient.facts(fixes=False)
    return (fact for fact in facts if fact.counts and kind in (None, fact.entry.kind))


def _contradictions(patient: Patient) -> Iterator[str]:
    for values in patient.person.conflicts.values():
        yield from values
    yield from patient.dossier.apart.intersection(patient.dossier.identifiers)


def _rival_moves(patient: Patient) -> Cause:
    until = patient.course.moved_until
    moves = (f for f in _facts(patient, "location") if f.time <= until)
    for instant in reversed(list(instants(moves))):
        if len(instant) > 1:
            named = (
                name for f in instant for name in (place_in(f.body), f.body.get("destination"))
            )
            return Cause((str(instant[0].time),), tuple(sorted(set(filter(None, named)))))
    return Cause()


def _rival_triages(patient: Patient) -> Cause:
    said = [f for f in patient.course.triages if "category" in f.body and "reference" not in f.body]
    last = (fact for fact in said if fact.time == said[-1].time)
    return Cause(tuple({f"{fact.time} {fact.body['category']}" for fact in last}))


def _fast_clocks(patient: Patient) -> Iterable[str]:
    """Sources and not events, or each vital sign from that phone would be a new cause."""
    yield from (f.entry.source or "" for f in _facts(patient) if f.time != f.entry.at)
    yield from (
        source or "" for _, source, ahead in (t.key for t in patient.dossier.trails) if ahead
    )
