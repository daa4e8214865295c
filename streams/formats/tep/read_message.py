"""One TEP message as events.

Every time comes from the message's content, never from its sending. A snapshot that is sent
again, or forwarded, therefore yields copies of the same facts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from streams.errors import UnreadableInput
from streams.events import Event, Incident, parse_event
from streams.events.fields import Mode
from streams.events.models import MODELS
from streams.events.names import fold_case, names_nobody
from streams.events.provisional import provisional_number
from streams.events.times import to_millis
from streams.formats.reading import Reading
from streams.formats.tep.native import Native
from streams.formats.tep.node import Node
from streams.formats.tep.places import Gazetteer
from streams.formats.tep.read_care import care_fields, triage_fields
from streams.formats.tep.read_moves import moves
from streams.formats.tep.read_person import person_fields
from streams.formats.tep.situation import (
    incident_numbers,
    new_aliases,
    news_from_hub,
    news_of_incident,
)
from streams.formats.tep.snapshot import Fields, Snapshot, clipped, present


@dataclass(frozen=True)
class Routing:
    """What an envelope says. A bare message has none of it."""

    sender: str | None = None
    number: str | None = None
    sent_at: datetime | None = None
    mode: Mode | None = None
    incidents: list[str] = field(default_factory=list)


class Payload:
    def __init__(self, message: Node, routing: Routing, reading: Reading) -> None:
        self._routing, self._reading = routing, reading
        self.incident = reading.incident(*incident_numbers(message), *routing.incidents)
        self.snapshot = Snapshot(message, reading.zone(self.incident))
        self.native = Native(self.snapshot)
        self.source = clipped(routing.sender or self.snapshot.sender())

    @cached_property
    def identifiers(self) -> list[str]:
        snapshot = self.snapshot
        found = snapshot.identifiers() or self._nines[:1] or [self._provisional()]
        if not (self._nines or found[0] in snapshot.given_identifiers()):
            number = snapshot.patient.one("patientID") or snapshot.patient
            snapshot.notice(number, f"is no real number; filed as {found[0]}")
        return found

    @cached_property
    def _nines(self) -> list[str]:
        """Tags that would be fillers as record numbers."""
        issuers = self._reading.incidents.settings(self.incident).issuer_keys()
        given = filter(names_nobody, self.snapshot.given_identifiers())
        return [each for each in given if not names_nobody(each, issuers)]

    def _provisional(self) -> str:
        snapshot = self.snapshot
        if not snapshot.patient.children:
            where = f"line {snapshot.patient.line}"
            raise UnreadableInput("is missing", field="patient/patientID/ID", where=where)
        ref, given = snapshot.ref(self.source), snapshot.given_identifiers()
        if ref and given and "time_estimated" not in self.met:
            # As the fold numbers what is stored under the placeholder, so that the two meet.
            met = to_millis(self.met["at"])
            return provisional_number(fold_case(given[0]), self.source, ref, met)
        return provisional_number("TEP", self.source, ref, snapshot.patient.fingerprint())

    @cached_property
    def mode(self) -> Mode | None:
        """Another hub tells its mode even without an envelope."""
        return self._routing.mode or (self._hub_settings.mode if self._hub_settings else None)

    def events(self, gazetteer: Gazetteer) -> list[Event]:
        said = [part for part in self._said(gazetteer) if part[0] not in self.native.sealed]
        events = [self.event(*part) for part in self._stamped(said)]
        if self._nines:
            # The first release stored no link to such a tag. It must bring nobody back.
            rest = [each for each in events if list(getattr(each, "also", ())) != self._nines]
            events = rest if all(map(self._reading.incidents.retracts, rest)) else events
        return events + self.native_events

    @cached_property
    def native_events(self) -> list[Event]:
        events = []
        for node, fields in self.native.events:
            if fields.get("kind") in [kind for kind in MODELS if kind != "incident"]:
                events.append(self._checked(node, fields))
            else:
                self.snapshot.notice(
                    node, "holds a kind of event unknown here; left in the message"
                )
        return events

    def news(self, gazetteer: Gazetteer) -> Iterator[Event]:
        """For the incident. No Cancel takes it back: later messages did not have to repeat it."""
        theirs = self._hub_settings
        mode = theirs.mode if theirs else self.mode
        # Apart, because a token may be allowed to add places but not aliases.
        for news in (
            news_of_incident(self.snapshot, self._reading, self.incident, mode),
            present({"aliases": list(new_aliases(self.snapshot, self._reading, self.incident))}),
            news_from_hub(theirs, gazetteer) if theirs else {},
        ):
            if news:
                fields = {"kind": "incident", "at": self.met["at"], "source": self.source, **news}
                yield self._checked(self.snapshot.patient.part("situation"), fields)

    def event(self, node: Node, fields: Fields) -> Event:
        """About the patient, in this message's name."""
        origin = {
            "patient": self.identifiers[0],
            "source": self.source,
            "ref": self.snapshot.ref(self.source),
            "batch": clipped(self._routing.number),
        }
        return self._checked(node, origin | fields)

    @cached_property
    def met(self) -> Fields:
        """The time of the encounter, borrowed if need be."""
        snapshot = self.snapshot
        if at := snapshot.time(snapshot.encounter, "encounterDateTime"):
            return {"at": at}
        at = (
            snapshot.time(snapshot.encounter, "patientCare/patientCareRecordDateTime")
            or self._routing.sent_at
            or self._reading.borrowed_time(self.incident)
        )
        if at is None:
            where = f"line {snapshot.encounter.line}"
            raise UnreadableInput(
                "is missing; add it, or give --at", field="encounterDateTime", where=where
            )
        return {"at": at, "time_estimated": True}

    @cached_property
    def _hub_settings(self) -> Incident | None:
        if self.native.settings is None:
            return None
        fields = self.native.settings | {"kind": "incident", "at": self.met["at"]}
        known = {name: fields[name] for name in fields if name in Incident.model_fields}
        event = self._checked(self.snapshot.message, known)
        return event if isinstance(event, Incident) else None

    def _said(self, gazetteer: Gazetteer) -> Iterator[tuple[Node, Fields]]:
        snapshot = self.snapshot
        # Estimated, so that a sender's next encounter does not bring back what was retracted.
        who = {"kind": "identity", "at": self.met["at"], "time_estimated": True}
        numbers = snapshot.patient.all("patientID")
        if not self.native.sealed.issuperset(numbers) and self.identifiers[1:]:
            yield snapshot.message, who | {"also": self.identifiers[1:]}
        # Apart, so that the other events keep the ids under which they may be stored.
        nines = [each for each in self._nines if each != self.identifiers[0]]
        if not self.native.sealed.issuperset(numbers) and nines:
            yield snapshot.message, who | {"also": nines}
        yield snapshot.patient, who | person_fields(snapshot)
        yield from moves(snapshot, gazetteer, self.met)
        for record in snapshot.records:
            at = snapshot.time(record, "patientCareRecordDateTime")
            when = {"at": at} if at else self.met | {"time_estimated": True}
            if triage := triage_fields(snapshot, record):
                yield record, {"kind": "triage", **when, **triage}
            if care := care_fields(snapshot, record):
                yield record, {"kind": "care", **when, **care}

    def _stamped(self, said: list[tuple[Node, Fields]]) -> Iterator[tuple[Node, Fields]]:
        """A later snapshot may change a name or a destination and leave every time as it was."""
        stated_at = self._routing.sent_at or max((f["at"] for _, f in said), default=None)
        return ((node, fields | {"stated_at": stated_at}) for node, fields in said)

    def _checked(self, node: Node, fields: Fields) -> Event:
        try:
            return parse_event(present(fields) | {"incident": self.incident})
        except UnreadableInput as error:
            field = f"{node.name} ({error.field})"
            raise UnreadableInput(error.reason, field=field, where=f"line {node.line}") from None
