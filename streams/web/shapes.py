"""The answers' shapes, for the OpenAPI document. Routes write them without these models."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from streams.events.fields import Category, Mode, PlaceKind
from streams.tracking import Row
from streams.web.tokens import Role, Token


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)


class Failure(Shape):
    detail: str
    """What is wrong and, where there is one, the remedy."""


class RejectNote(Shape):
    where: str | None
    """The line, row or element."""
    field: str | None
    reason: str


class Receipt(Shape):
    """All that it counts is durable."""

    incident: str
    accepted: int
    duplicates: int | None
    """Null on Kafka, where repeats count as accepted and are dropped later."""
    rejected: int
    rejects: list[RejectNote]
    """The first 1,000."""
    warnings: list[str]
    """The first 1,000."""


class Reject(RejectNote):
    incident: str | None
    origin: str
    received_at: datetime
    raw: str
    """The first 64 KiB of what was sent, as text."""
    size: int
    """Of what was sent, in bytes."""


class IncidentSummary(Shape):
    incident: str
    name: str | None
    mode: Mode | None
    started_at: datetime | None
    timezone: str | None
    aliases: list[str]
    closed_at: datetime | None
    """Null while the incident is open."""
    position: int


class KnownPlace(Shape):
    name: str
    kind: PlaceKind | None
    aliases: list[str]
    lat: float | None
    lon: float | None
    capacity: int | None


class DeclaredPlace(KnownPlace):
    extra: dict[str, str] | None


class PlaceLoad(KnownPlace):
    declared: bool
    """False for a place that only reports mention."""
    present: int
    """The dead count only in a morgue, as in `inbound`."""
    inbound: int
    dead: int
    """Those of the dead there who are not in `present`."""
    died_on_the_way: int
    patients: int
    """How many were ever reported there or sent there."""
    similar: list[str]
    """The places that may be this one, spelt differently. Nearest first."""


class TimelineNote(Shape):
    name: str
    at: datetime
    note: str | None


class IncidentSettings(Shape):
    name: str | None
    aliases: list[str]
    started_at: datetime | None
    timezone: str | None
    mode: Mode | None
    places: list[DeclaredPlace]
    tag_issuers: list[str]
    milestones: list[TimelineNote]
    overdue_minutes: float
    transit_minutes: float
    waiting_minutes: float
    extra: dict[str, str]
    closed_at: datetime | None
    """Null while the incident is open."""
    closed_by: str | None
    closed_periods: list[tuple[datetime, datetime | None]]
    """From each closing to the reopening, if there was one."""


class IncidentDetail(IncidentSettings):
    incident: str
    position: int


class Stay(Shape):
    place: str | None
    place_kind: PlaceKind | None
    area: str | None
    arrived_at: datetime | None
    left_at: datetime | None
    minutes: float | None
    open: bool
    time_estimated: bool


class Transport(Shape):
    origin: str | None
    destination: str | None
    reached: str | None
    vehicle: str | None
    left_at: datetime
    eta: datetime | None
    arrived_at: datetime | None
    minutes: float | None
    diverted: bool
    died_at: datetime | None
    """If the patient died on the way."""


class Assessment(Shape):
    id: str
    at: datetime
    category: Category | None
    scale: str | None
    level: str | None
    sources: list[str]
    time_estimated: bool


class Copy(Shape):
    """One source's report of a fact."""

    id: str
    source: str | None
    ref: str | None
    reported_at: datetime | None
    message: str | None
    """The digest of the original message, if one was kept."""
    line: int


class Fact(Shape):
    """With the fields of its kind of event."""

    model_config = ConfigDict(extra="allow")

    id: str
    kind: str
    at: datetime
    reported_at: datetime | None
    retracted: bool
    """True if it is hidden: retracted, replaced, or said by undone loads alone."""
    retracted_by: list[str]
    replaced_by: list[str] = []
    """The ids of the standing events that put it right."""
    undone_loads: list[str] = []
    """The names of the undone loads that alone said it. A viewer is not told."""
    redundant: bool
    sources: list[str]
    copies: list[Copy]


@dataclass
class PatientDetail(Row):
    """The row, the history, and details such as `other_names` where there are any."""

    listed: bool
    """False if every event was retracted or reassigned."""
    lookalikes: list[str]
    stays: list[Stay]
    transports: list[Transport]
    triages: list[Assessment]
    events: list[Fact]


class FeedMessage(Shape):
    """The data of a `snapshot` or `change` event."""

    position: int
    epoch: str | None
    """Differs once the incident was purged and begun again."""
    now: datetime
    """The server's clock."""
    snapshot: bool
    """True if `changed` is every row, to replace all that the client has."""
    changed: list[Row]
    removed: list[str]
    settings: IncidentSettings | None = None
    """Given with a snapshot, and when they changed."""


class Recorded(Shape):
    id: str
    """Of the event that was recorded. Retracting it undoes the correction."""


class Session(Shape):
    name: str
    role: Role
    incident: str | None
    """The one incident that the caller reaches; null for all."""
    token: str | None
    """The token's id; null at this machine, where none is needed."""
    tokens_required: bool
    now: datetime
    """The server's clock."""


class IssuedToken(Token):
    secret: str
    """Shown this once."""
    link: str
    """Signs a browser in."""
    qr_svg: str
    """The link as a QR code."""
    qr_rows: list[str]
    """The same code as rows of 0 and 1, with its margin, for a page to draw."""


class Read(Shape):
    at: datetime
    incident: str | None
    who: str
    token: str | None
    address: str
    route: str
    about: list[str]
    """The identifier, event or attachment that was asked for."""


class Definition(Shape):
    name: str
    summary: str
    formula: str
    zero: str
    """What its minutes count from."""
    counts: str
    """What its n counts."""
    filters: str
    """Which category and which time the filters look at."""


class Basis(Shape):
    incident: str
    zero_at: datetime | None
    declared: bool
    """False if the first event stands in for the incident's start."""
    n: int
    left_out: dict[str, int]
    """By reason."""


class Health(Shape):
    status: str


Table = list[dict[str, Any]]
