"""What every reader is given, and what it yields."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, Protocol, Self

from streams.errors import UnreadableInput
from streams.events import Event, parse_event
from streams.events.blob import Blob
from streams.events.fields import Mode
from streams.events.times import parse_time, zone_named
from streams.tracking.settings import Settings

REST_IS_STORED = "the rest of the row is stored"
"""Ends the reason of a `Problem` that cost one cell, and not its row."""


@dataclass(frozen=True)
class ReadOptions:
    origin: str = "input"
    """Names the file or sender in messages."""
    incident: str | None = None
    """Overrides the input's own."""
    zone: tzinfo | None = None
    at: str | None = None
    """Dates what has no time. It may itself lack an offset."""
    scale: str | None = None
    mapping: Path | None = None
    path: Path | None = None
    """Where the input lies, if it is a file."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Answers to what an input leaves open, by the option's name, such as `encoding`."""
    default_incident: str | None = None
    """For input that names none."""


@dataclass(slots=True)
class Message:
    """One unit of input and the events in it. Its bytes are kept beside them."""

    where: str | None
    raw: bytes
    media_type: str
    events: Sequence[Event]
    one_line: bool = False
    """True for a row or record with no line break in `raw`, which is stored with its neighbours."""
    sent_at: datetime | None = None
    """The message's own stamp."""
    mode: Mode | None = None
    """If given, an incident of the other mode refuses the message."""
    attachments: Sequence[Blob] = ()


@dataclass(slots=True)
class Problem:
    """Input that cannot be read. It goes to the rejects, and reading goes on."""

    where: str | None
    reason: str
    raw: bytes
    field: str | None = None
    incident: str | None = None

    @classmethod
    def of(
        cls, error: UnreadableInput, where: str | None, raw: bytes, incident: str | None = None
    ) -> Self:
        return cls(error.where or where, error.reason, raw, error.field, incident)


@dataclass(slots=True)
class Notice:
    """A warning: something was read in a way that the sender should know of."""

    where: str | None
    text: str


Item = Message | Problem | Notice


class Incidents(Protocol):
    """The known incidents, those set up earlier in the same input included."""

    def resolve(self, name: str) -> str:
        """The incident that has `name` as an alias, else `name`."""

    def knows(self, incident: str) -> bool: ...

    def settings(self, incident: str) -> Settings: ...

    def only(self) -> str | None:
        """The one incident, if there is exactly one."""

    def empty(self) -> bool:
        """Whether there is no incident at all."""

    def retracts(self, event: Event) -> bool:
        """Whether a stored retraction hides this event."""


class NoIncidents:
    """For reading with no journal at hand."""

    def resolve(self, name: str) -> str:
        return name

    def knows(self, incident: str) -> bool:
        return False

    def settings(self, incident: str) -> Settings:
        return Settings()

    def only(self) -> str | None:
        return None

    def empty(self) -> bool:
        return True

    def retracts(self, event: Event) -> bool:
        return False


@dataclass
class Reading:
    options: ReadOptions = field(default_factory=ReadOptions)
    incidents: Incidents = field(default_factory=NoIncidents)

    def incident(self, *own: str | None) -> str:
        """The incident for input that gives itself these names, best first."""
        if self.options.incident:
            return self.incidents.resolve(self.options.incident)
        if len(own) == 1 and own[0] and not own[0].isspace():
            return self.incidents.resolve(own[0].strip())
        names = [self.incidents.resolve(name.strip()) for name in own if name and name.strip()]
        if names:
            return next(filter(self.incidents.knows, names), names[0])
        if self.options.default_incident:
            return self.incidents.resolve(self.options.default_incident)
        if only := self.incidents.only():
            return only
        raise UnreadableInput("is missing; name it with --incident", field="incident")

    def zone(self, incident: str) -> tzinfo | None:
        """The zone of times that have no offset."""
        if self.options.zone:
            return self.options.zone
        name = self.incidents.settings(incident).timezone
        return zone_named(name) if name else None

    def borrowed_time(self, incident: str) -> datetime | None:
        """The time for what has none, if the user gave one."""
        try:
            return parse_time(self.options.at, self.zone(incident)) if self.options.at else None
        except UnreadableInput as error:
            raise UnreadableInput(error.reason, field="--at") from None

    def event(self, fields: dict[str, Any]) -> Event:
        """Check `fields`, after filling in the incident and, if need be, the time."""
        own = fields.get("incident")
        if own is not None and type(own) not in (str, int):
            raise UnreadableInput("must be text", field="incident")
        fields["incident"] = incident = self.incident(None if own is None else str(own))
        if fields.get("at") in (None, "") and self.options.at:
            fields |= {"at": self.borrowed_time(incident), "time_estimated": True}
        zone = self.zone(incident)
        if "timezone" in fields and not self.options.zone and (own_zone := fields["timezone"]):
            try:
                zone = zone_named(str(own_zone))
            except UnreadableInput as error:
                raise UnreadableInput(error.reason, field="timezone") from None
        return parse_event(fields, zone)


Reader = Callable[[bytes, Reading], Iterator[Item]]
"""A reader that raises `UnreadableInput` rejects the whole input; what it yielded is kept."""
