"""The kinds of event. The docstrings become the documentation of the Avro schemas."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from streams.errors import UnreadableInput
from streams.events.fields import (
    ANY_CASE,
    MANY,
    ONE_OR_MANY,
    BirthDate,
    Category,
    Disposition,
    EventId,
    EventIds,
    Identifier,
    Identifiers,
    IncidentName,
    Instant,
    Latitude,
    Longitude,
    Mode,
    Movement,
    Name,
    Names,
    PersonField,
    PlaceKind,
    Record,
    SettingsField,
    Sex,
    Text,
    TextMap,
    ZoneName,
)
from streams.events.parts import (
    Attachment,
    Contact,
    Medication,
    Milestone,
    Place,
    PlaceChange,
    Reassign,
    Thresholds,
)
from streams.events.vitals import Vitals

_CLAIM = "[0-9a-f]{32}(@-?[0-9]{1,13})?"


class Report(Record):
    """What every event has."""

    incident: IncidentName
    """The incident that the event belongs to."""
    at: Instant
    """When it happened, to the millisecond."""
    source: Name | None = None
    """Who reports it."""
    ref: Name | None = None
    """The source's own id for the report, by which it can retract it."""
    batch: Name | None = None
    """The source's id for the envelope that carried the report. It serves as a second ref."""
    stated_at: Instant | None = None
    """When the source's snapshot said so. Of two facts at one instant, the later stated stands."""
    reported_at: Instant | None = None
    """When the fact became known."""
    time_estimated: bool = False
    """True if `at` had to be borrowed. Such an event enters no timing figure."""
    extra: TextMap | None = None
    """Named values that Tagtrail keeps and returns but does not interpret."""
    replaces: EventIds = ()
    """The ids of the events that this one puts right. They are hidden while it stands."""


class PatientReport(Report):
    """What every event about one patient has."""

    patient: Identifier
    """A triage tag (VALUE) or a record number (ISSUER|VALUE)."""


class Location(PatientReport):
    """A patient arrived, departed, or was located by GPS."""

    kind: Literal["location"] = "location"
    """Always `location`."""
    movement: Annotated[Movement, ANY_CASE]
    """What happened; `position` is a GPS fix and moves nobody."""
    place: Name | None = None
    """The place reached or left. A departure without it leaves the current place."""
    place_kind: Annotated[PlaceKind, ANY_CASE] | None = None
    """What sort of place that is."""
    area: Name | None = None
    """The ward or bay within the place."""
    destination: Name | None = None
    """Where a departing patient is going."""
    eta: Instant | None = None
    """When they are expected there."""
    vehicle: Name | None = None
    """The vehicle's call sign."""
    lat: Latitude | None = None
    """Latitude, WGS 84."""
    lon: Longitude | None = None
    """Longitude, WGS 84."""
    destination_kind: Annotated[PlaceKind, ANY_CASE] | None = None
    """What sort of place the destination is."""

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            missing = "lat" if self.lat is None else "lon"
            raise UnreadableInput("is missing; lat and lon go together", field=missing)
        if self.lat is None and self.movement == "position":
            raise UnreadableInput("is missing; a position needs lat and lon", field="lat")
        if self.lat is None and self.place is None and self.movement == "arrived":
            raise UnreadableInput("is missing; an arrival needs a place", field="place")
        return self


class Triage(PatientReport):
    """A patient's urgency was assessed."""

    kind: Literal["triage"] = "triage"
    """Always `triage`."""
    category: Annotated[Category, ANY_CASE] | None = None
    """The colour; blue is expectant. Absent for a score that has none, such as NACA."""
    scale: Name | None = None
    """The sender's scale."""
    level: Name | None = None
    """The level on that scale, as the sender gave it."""
    reference: bool = False
    """True for an exercise's model answer, which scores and is never the patient's category."""

    @model_validator(mode="after")
    def _says_how_urgent(self) -> Self:
        if self.category is None and (self.scale is None or self.level is None):
            raise UnreadableInput("is missing; give it, or a scale and a level", field="category")
        return self


class Care(PatientReport):
    """A patient was examined or treated, or their care ended."""

    kind: Literal["care"] = "care"
    """Always `care`."""
    vitals: Vitals | None = None
    """Vital signs."""
    complaint: Text | None = None
    """The chief complaint or injury."""
    medications: Annotated[tuple[Medication, ...], MANY, ONE_OR_MANY] = ()
    """Drugs given."""
    procedures: Names = ()
    """Procedures performed."""
    contaminated: bool | None = None
    """Whether the patient is contaminated or contagious."""
    disposition: Annotated[Disposition, ANY_CASE] | None = None
    """How care went on or ended."""
    note: Text | None = None
    """Free text."""
    attachments: Annotated[tuple[Attachment, ...], MANY] = ()
    """Photographs and documents."""


class Identity(PatientReport):
    """Who a patient is, and which identifiers are theirs."""

    kind: Literal["identity"] = "identity"
    """Always `identity`."""
    also: Identifiers = ()
    """More identifiers of the same person."""
    apart: Identifiers = ()
    """Identifiers of someone else. No event that names both sides joins anything."""
    reassign: Reassign | None = None
    """Moves one source's events under this tag to a new tag."""
    reason: Text | None = None
    """Why the link, unlink or reassignment was made."""
    family_name: Name | None = None
    """Family name."""
    given_name: Name | None = None
    """Given names."""
    sex: Annotated[Sex, ANY_CASE] | None = None
    """Sex."""
    birth_date: BirthDate | None = None
    """Date of birth as YYYY-MM-DD, or YYYY-MM or YYYY where no more is known."""
    age: Annotated[float, Field(ge=0, le=150)] | None = None
    """Age in years."""
    age_estimated: bool = False
    """True if the age is a guess."""
    marks: Text | None = None
    """Distinguishing marks."""
    family_code: Name | None = None
    """A code shared by members of one family."""
    needs: Names = ()
    """Special medical and transport needs."""
    allergies: Names = ()
    """Allergies."""
    languages: Names = ()
    """Languages spoken."""
    contacts: Annotated[tuple[Contact, ...], MANY, ONE_OR_MANY] = ()
    """People to call."""
    attachments: Annotated[tuple[Attachment, ...], MANY] = ()
    """Photographs and documents."""
    corrects: Annotated[tuple[PersonField, ...], MANY, ONE_OR_MANY] = ()
    """The fields whose earlier values were wrong. One that this event does not give is cleared."""
    new_tag: bool = False
    """True if `also` was taken for a tag that nobody had. It is a conflict if somebody did."""


class Retraction(Report):
    """An earlier report was wrong. It leaves the state and stays in the history."""

    kind: Literal["retraction"] = "retraction"
    """Always `retraction`."""
    retracts: Name
    """An event's id, or a ref of the same source."""
    reason: Text | None = None
    """Why."""
    undo: bool = False
    """True if `retracts` is SERIES#STEP#SCOPE, to hide the source's last ref of that series up to
    that step: the one that happened in the minute of `at`, or else, if `at` is estimated, any."""

    @model_validator(mode="after")
    def _names_a_series(self) -> Self:
        if self.undo and self.retracts.count("#") != 2:
            raise UnreadableInput("must be SERIES#STEP#SCOPE in an undo", field="retracts")
        return self


class Incident(Report):
    """Settings of an incident. Later values replace earlier ones, and lists add up."""

    kind: Literal["incident"] = "incident"
    """Always `incident`."""
    name: Name | None = None
    """The name to show."""
    aliases: Names = ()
    """Other agencies' incident and mission numbers."""
    started_at: Instant | None = None
    """When the incident began."""
    timezone: ZoneName | None = None
    """The IANA zone of times that have no offset."""
    mode: Annotated[Mode, ANY_CASE] | None = None
    """Whether it is real or an exercise."""
    places: Annotated[tuple[Place, ...], MANY, ONE_OR_MANY] = ()
    """Known places."""
    tag_issuers: Names = ()
    """The issuers under which agencies report the incident's one shared tag series."""
    milestones: Annotated[tuple[Milestone, ...], MANY] = ()
    """Moments and notes on the timeline."""
    thresholds: Thresholds | None = None
    """When alerts are raised."""
    place_changes: Annotated[tuple[PlaceChange, ...], MANY, ONE_OR_MANY] = ()
    """Places that are renamed, merged, removed or partly cleared. They follow `places`."""
    clear: Annotated[tuple[SettingsField, ...], MANY, ONE_OR_MANY] = ()
    """The settings that go back to their defaults."""
    closed: bool | None = None
    """True closes the incident, which then raises no alerts. False reopens it."""
    reason: Text | None = None
    """Why the change was made."""


class Load(Report):
    """A file or upload was loaded, or part of the list of what it said.

    The event without `part_of` is the load, and its id is the load's. Retracting it hides what
    that load alone said.
    """

    kind: Literal["load"] = "load"
    """Always `load`."""
    name: Name | None = None
    """The file's name."""
    nonce: Name | None = None
    """Text that gives each load an id of its own, even if one file is loaded twice at once."""
    direct: bool = False
    """True if this stands for deliveries outside any load. An export writes one where needed."""
    part_of: EventId | None = None
    """The load whose claims these are."""
    claims: Annotated[str, Field(pattern=f"^{_CLAIM}( {_CLAIM})*$")] | None = None
    """The ids of events that the load holds, with spaces between them. An id is followed by @ and
    its `reported_at` in UTC milliseconds, if the load gave it one."""
    settings: bool = False
    """True if the claimed events bear on the incident's settings."""

    @model_validator(mode="after")
    def _is_a_load_or_its_claims(self) -> Self:
        if (self.part_of is None) != (self.claims is None):
            missing = "claims" if self.claims is None else "part_of"
            raise UnreadableInput("is missing; part_of and claims go together", field=missing)
        return self


class Acknowledgement(Report):
    """Someone has seen an alert and takes care of it. It returns if its cause changes."""

    kind: Literal["acknowledgement"] = "acknowledgement"
    """Always `acknowledgement`."""
    alert: Name
    """The alert, such as `overdue`."""
    patient: Identifier | None = None
    """Whom it is about."""
    place: Name | None = None
    """The place that it is about, if it is about no patient."""
    cause: Name
    """The alert's `cause` when it was acknowledged."""
    reason: Text | None = None
    """Why it needs no more attention."""

    @model_validator(mode="after")
    def _says_about_what(self) -> Self:
        if self.patient is None and self.place is None:
            raise UnreadableInput("is missing; give it, or a place", field="patient")
        return self


Event = Location | Triage | Care | Identity | Retraction | Incident | Load | Acknowledgement

MODELS: dict[str, type[Event]] = {
    "location": Location,
    "triage": Triage,
    "care": Care,
    "identity": Identity,
    "retraction": Retraction,
    "incident": Incident,
    "load": Load,
    "acknowledgement": Acknowledgement,
}
