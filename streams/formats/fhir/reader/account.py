"""The events of one case as they are gathered, and the times that they can borrow."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from streams import limits
from streams.errors import UnreadableInput
from streams.events import Entry, Event, parse_event
from streams.events.blob import Blob
from streams.events.entry import FACT_DIGITS
from streams.events.times import parse_time
from streams.formats.fhir import codes
from streams.formats.fhir.package import Node, content_of
from streams.formats.fhir.reader.cases import Case
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import code_in, every, exact_time, first, nested
from streams.formats.reading import Reading
from streams.tracking.course import RELEASING

EFFECTIVE = "effectiveDateTime", "effectiveInstant", "effectivePeriod.start"
_TIME_KEYS = (
    "effectiveDateTime",
    "effectiveInstant",
    "performedDateTime",
    "valueDateTime",
    "start",
    "end",
    "authoredOn",
    "recordedDate",
)
_DATE_LENGTH = len("2026-05-02")
_LONG_TEXTS = ("note", "complaint", "marks")


class Moment(NamedTuple):
    at: datetime
    estimated: bool = False

    def borrowed(self) -> "Moment":
        return Moment(self.at, True)


class Account:
    def __init__(self, case: Case, reading: Reading) -> None:
        self.case, self.package, self._reading = case, case.package, reading
        self.events: list[tuple[Event, Node | None]] = []
        """Each with the resource that says so, where that one alone does."""
        self.warnings: dict[str, None] = {}
        self.blobs: list[Blob] = []
        self.details: Json = {}
        """What other resources than the Patient add to the identity."""
        self.mission_identifier: tuple[str | None, str] | None = None
        """System and value."""
        self.nines: dict[str, None] = {}
        """Tags that would be fillers as record numbers."""
        self.death: Moment | None = None
        self.taken: set[Node] = set()
        """Observations that the mission has read."""
        self._outcomes = [
            (node, disposition)
            for node in case.of_type("Observation")
            if (disposition := code_in(codes.OWN_DISPOSITION, node.content, "valueCodeableConcept"))
        ]
        self.tells_outcome = bool(self._outcomes)
        """True if dispositions are stated as such, so that none need be inferred."""
        self.source = self._sender()

    @property
    def mission_number(self) -> str | None:
        return self.mission_identifier[1] if self.mission_identifier else None

    def choose_incident(self, other_numbers: list[str | None]) -> None:
        around = self.package if self.package.is_document else self.case
        own = (
            each.get("value")
            for encounter in around.of_type("Encounter")
            for each in every(encounter.content, "identifier")
            if each.get("system") == codes.OWN_INCIDENT
        )
        self.incident = self._reading.incident(*own, self.mission_number, *other_numbers)
        self.tag_issuers = self._reading.incidents.settings(self.incident).issuer_keys()

    def open(self, identifiers: list[str]) -> None:
        """Settle whose events these are, and at what times."""
        self.identifiers = identifiers
        self.zone = self._reading.zone(self.incident)
        self.given_time = self._reading.borrowed_time(self.incident)
        times = sorted(filter(None, self._all_times()))
        stamp = next(filter(None, self._stamps()), None)
        last_resort = self.given_time or self._reading.incidents.settings(self.incident).started_at
        if not (written := stamp or (times[-1] if times else last_resort)):
            raise UnreadableInput(
                "has no time of day with a UTC offset; give --at, or --tz for local times",
                where=self.case.label,
            )
        if not (stamp or times or self.given_time):
            day = written.astimezone(self.zone or written.tzinfo).date()
            text = f"has no date, so it is put at the incident's start on {day}; if not, give --at"
            self.warn(None, text)
        self.written = Moment(written, True)
        """When the report was made."""
        self.contact = Moment(times[0] if times else written, True)
        """When care began. Like `handover`, it stays the same from one edition to the next."""
        self.handover = self.written
        self.releases = {
            exact_time(node.content.get("effectiveDateTime"), self.zone)
            for node, disposition in self._outcomes
            if disposition in RELEASING
        }
        # An incident or identifier that no event can take rejects the case, here and only once.
        self._event("identity", self.written, {})

    def is_retracted(self) -> bool:
        """Whether all that it has said so far was retracted when it came before."""
        return all(self._reading.incidents.retracts(event) for event, _ in self.events)

    def warn(self, node: Node | None, text: str) -> None:
        self.warnings[f"{node.label if node else self.case.label}: {text}"] = None

    def follow(self, node: Node, reference: Json | None, *types: str) -> Node | None:
        target = self.package.resolve(reference, node, *types)
        if reference and not target and "reference" in reference and "display" not in reference:
            wanted = reference["reference"][:200]
            self.warn(node, f"{wanted} is not among these resources, and is never fetched")
        return target

    def time(self, node: Node, holder: Json | None, *keys: str) -> Moment | None:
        """The first of `keys` that is there. A time that cannot be used draws a warning."""
        for key in keys:
            *steps, last = key.split(".")
            parent = first(holder, ".".join(steps)) if steps else holder
            if (text := first(parent, last)) is None:
                continue
            try:
                estimated = codes.ESTIMATED in every(parent, f"_{last}.extension")
                return Moment(parse_time(text, self.zone), estimated)
            except UnreadableInput as error:
                bare = len(text.strip()) <= _DATE_LENGTH
                cause = f"{text!r} has no time of day" if bare else error.reason
                self.warn(node, f"{key}: {cause}, so that time is not used")
        return None

    def time_or(self, fallback: Moment, node: Node, *keys: str) -> Moment | None:
        """A resource with no time borrows one. So does one with just that day's date."""
        if moment := self.time(node, node.content, *keys):
            return moment
        given = [text.strip() for key in keys for text in every(node.content, key)]
        day = fallback.at.astimezone(self.zone or fallback.at.tzinfo).date().isoformat()
        return fallback.borrowed() if not given or given[0] == day else None

    def revised(self, encounter: Node) -> datetime | None:
        """When this edition was made. Of two places for one instant, the later stated stands."""
        composition = content_of(self.case.composition)
        stamp = composition.get("date") or first(encounter.content, "meta.lastUpdated")
        return exact_time(stamp, self.zone)

    def spare_what_stands(self) -> None:
        """A resource that was entered in error may be a mere double of one that is right."""
        if any(event.kind == "retraction" for event, _ in self.events):
            said = {Entry.of(event).fact for event, _ in self.events}
            self.events = [
                (event, node)
                for event, node in self.events
                if event.kind != "retraction" or event.retracts[:FACT_DIGITS] not in said
            ]

    def emit(self, kind: str, moment: Moment | None, node: Node | None, **fields: Any) -> None:
        """A resource that was entered in error retracts what it says."""
        if moment is None:
            return
        try:
            event = self._event(kind, moment, _clipped(fields))
            entry = Entry.of(event)
        except UnreadableInput as error:
            self.warn(node, f"{error}; that fact was left out")
            return
        if node and node.content.get("status") == "entered-in-error":
            retraction = {"kind": "retraction", "retracts": entry.id, "reason": "entered in error"}
            event = parse_event(self._common(self.written) | retraction)
        self.events.append((event, node))

    def _event(self, kind: str, moment: Moment, fields: Json) -> Event:
        own = {"kind": kind, "patient": self.identifiers[0]}
        return parse_event(self._common(moment) | own | fields)

    def _common(self, moment: Moment) -> Json:
        time = {"at": moment.at, "time_estimated": moment.estimated}
        return {"incident": self.incident, "source": self.source} | time

    def _all_times(self) -> Iterator[datetime | None]:
        for each in nested([node.content for node in self.case.nodes]):
            yield from (exact_time(each[key], self.zone) for key in _TIME_KEYS if key in each)

    def _stamps(self) -> Iterator[datetime | None]:
        composition, patient = self.case.composition, self.case.patient
        yield exact_time(first(content_of(composition), "date"), self.zone)
        if self.case.nodes and not self.package.is_document:
            return  # the resources' own times say more than when they were packed
        yield exact_time(self.package.bundle.get("timestamp"), self.zone)
        yield self.given_time
        yield exact_time(first(content_of(patient), "meta.lastUpdated"), self.zone)

    def _sender(self) -> str | None:
        package, named = self.package, list[tuple[Node, Json | None]]()
        if composition := self.case.composition:
            named.append((composition, composition.content.get("custodian")))
            for author in every(composition.content, "author"):
                role = package.resolve(author, composition, "PractitionerRole")
                named.append(
                    (role, role.content.get("organization")) if role else (composition, author)
                )
        named += [(n, n.content.get("sender")) for n in package.of_type("MessageHeader")[:1]]
        named += [(n, n.content.get("serviceProvider")) for n in self.case.of_type("Encounter")]
        name = next(filter(None, (package.name_of(each, node) for node, each in named)), None)
        return name and name.strip()[: limits.IDENTIFIER_LENGTH // 2]


def _clipped(value: Any, key: str = "") -> Any:
    """Overlong text costs its end, not its event. The kept message has all of it."""
    if isinstance(value, dict):
        pairs = ((name, _clipped(each, name)) for name, each in value.items())
        return {name: each for name, each in pairs if each not in (None, "")}
    if isinstance(value, list):
        return [_clipped(each) for each in value[: limits.LIST_ITEMS]]
    if isinstance(value, str):
        return value.strip()[: limits.TEXT_LENGTH if key in _LONG_TEXTS else limits.NAME_LENGTH]
    return value
