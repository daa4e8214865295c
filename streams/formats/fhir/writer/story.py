"""One patient as the writers see them."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from streams.events.times import from_millis, zone_or_utc
from streams.formats.fhir import codes
from streams.formats.fhir.shapes import Json
from streams.formats.writing import Writing
from streams.tracking import Patient
from streams.tracking.facts import Fact
from streams.tracking.path import Stay, Transport
from streams.tracking.places import Spot, place_in


class Time(NamedTuple):
    millis: int
    exact: bool = True


def time_of(fact: Fact) -> Time:
    return Time(fact.time, fact.exact)


def arrival(stay: Stay | None) -> Time | None:
    if stay is None or stay.arrived_at is None:
        return None
    return Time(stay.arrived_at, stay.arrived_exact)


def departure(move: Stay | Transport | None) -> Time | None:
    return None if move is None or move.left_at is None else Time(move.left_at, move.left_exact)


@dataclass(slots=True)
class Leg:
    """The part of a path that an ambulance report can hold."""

    scene: Spot | None = None
    on_scene: Time | None = None
    left_scene: Time | None = None
    vehicle: str | None = None
    destination: Spot | None = None
    at_destination: Time | None = None


class Story:
    def __init__(self, writing: Writing, patient: Patient) -> None:
        self.writing, self.patient = writing, patient
        self.settings, self.details = writing.tracker.settings, patient.person.details
        self.remarks: dict[str, None] = {}
        """What the user should know about the result."""
        self._zone = zone_or_utc(self.settings.timezone)

    @cached_property
    def facts(self) -> list[Fact]:
        return self.writing.facts(self.patient)

    @cached_property
    def reported(self) -> dict[Spot, Json]:
        """What this patient's events say of each place: `position`, and their `extra`."""
        found: dict[Spot, Json] = {}
        for body in (fact.body for fact in self.facts if fact.body["kind"] == "location"):
            if body["movement"] != "position" and (name := place_in(body)):
                known = found.setdefault(self.writing.tracker.places.spot(name), {})
                known |= body.get("extra", {})
                known["position"] = (
                    (body["lat"], body["lon"]) if "lat" in body else known.get("position")
                )
        return found

    @cached_property
    def missions(self) -> dict[str, str]:
        """The system of each mission's number, the latest mission last."""
        found: dict[str, str] = {}
        usual = self.settings.extra.get("mission_system", codes.OWN_MISSION)
        for extra in (fact.body.get("extra", {}) for fact in self.facts):
            if number := extra.get("mission"):
                known = found.pop(number, usual)
                found[number] = extra.get("mission_system", known)
        return found

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def stamp(self, moment: datetime) -> str:
        precision = "milliseconds" if moment.microsecond else "seconds"
        return moment.astimezone(self._zone).isoformat(timespec=precision)

    def dated(self, name: str, time: Time | None) -> Json:
        """The element `name`, marked if its time is only an estimate."""
        if time is None:
            return {}
        mark = {} if time.exact else {"_" + name: {"extension": [codes.ESTIMATED]}}
        return {name: self.stamp(from_millis(time.millis))} | mark

    def period(self, start: Time | None, end: Time | None) -> Json:
        in_order = start is None or end is None or start.millis <= end.millis
        return self.dated("start", start) | self.dated("end", end if in_order else None)

    def began(self) -> Time | None:
        """Who someone is may be reported long before or after, so that counts last."""
        fact = min(self.facts, key=lambda f: (f.body["kind"] == "identity", f.time), default=None)
        return time_of(fact) if fact else None

    def leg(self, left_at: int | None = None) -> Leg:
        """The transport that began at `left_at`, or else the last move."""
        patient = self.patient
        visits = [list(run) for _, run in groupby(patient.stays, key=lambda stay: stay.spot)]
        transport = next((t for t in patient.transports if t.left_at == left_at), None)
        if transport is None and patient.transports:
            last, here = patient.transports[-1], visits[-1] if visits else []
            under_way = last.reached is None and last.origin is (here[-1] if here else None)
            transport = last if under_way or any(last.reached is stay for stay in here) else None
        if transport:
            origin = next((v for v in visits if any(s is transport.origin for s in v)), [None])[0]
            reached = transport.reached
            if origin and reached and origin.spot is reached.spot:
                origin = transport.origin
            destination = reached.spot if reached else transport.destination
            start = origin.spot if origin else None, arrival(origin), departure(transport)
            return Leg(*start, transport.vehicle, destination, arrival(reached))
        if not visits:
            return Leg()
        latest = visits[-1][0]
        if len(visits) == 1 and latest.place_kind != "hospital":
            return Leg(latest.spot, arrival(latest))
        before = visits[-2][0] if len(visits) > 1 else None
        scene = before.spot if before else None
        return Leg(scene, arrival(before), None, None, latest.spot, arrival(latest))
