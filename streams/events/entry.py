"""An event in canonical form: what is hashed, stored and folded."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import sha256
from sys import intern
from typing import Any, Self

import orjson

from streams import limits
from streams.errors import TooLarge
from streams.events.hashed_names import hashed_identifier, hashed_place
from streams.events.models import Event
from streams.events.parsing import parse_event
from streams.events.times import MINUTE, from_millis, to_millis

Body = dict[str, Any]

FACT_DIGITS, ID_DIGITS = 20, 32
SHORTEST_ID = 8
CLOCK_TOLERANCE = 10 * MINUTE

_ID = re.compile(f"[0-9a-fA-F]{{{ID_DIGITS}}}")
_SORTED = orjson.OPT_SORT_KEYS
_TIMES = ("at", "eta", "started_at", "stated_at")
# What differs between copies of one fact.
OF_THE_COPY = ("source", "ref", "batch", "stated_at")
_RECURRING = frozenset(
    {"kind", "patient", "source", "movement", "place", "place_kind", "destination", "category"}
)


@dataclass(slots=True, eq=False)
class Entry:
    """One report of one fact. Treat it as frozen.

    A plain `body` takes a third of a model's memory, loads without being checked again, and
    carries fields and kinds that only a later release knows.
    """

    id: str
    body: Body
    """The event without `incident`, `reported_at`, nulls and defaults; times in milliseconds."""
    reported_at: int | None = None
    position: int = 0
    """Its place in the incident's journal: rising, not always by one. 0 until it is stored."""
    message: str | None = None
    """Digest of the input message that it came from."""
    line: int = 0
    """Its line in that message, or 0 if it came from the whole."""
    direct: bool | None = None
    """True if it was delivered outside any load, so that undoing one never hides it. False if a
    load brought it. A journal stores None, which says neither, as True."""

    # Derived, and kept because the fold asks for them many times.
    kind: str = field(init=False, repr=False)
    at: int = field(init=False, repr=False)
    time: int = field(init=False, repr=False)
    """Where the fold orders it: `at`, unless that came from a clock that runs ahead."""
    fact: str = field(init=False, repr=False)
    """Shared by all copies: events that are equal apart from `OF_THE_COPY`."""
    refs: tuple[str, ...] = field(init=False, repr=False)
    """The names under which its source can retract it."""

    def __post_init__(self) -> None:
        body, reported_at = self.body, self.reported_at
        self.kind = body["kind"]
        self.at = at = body["at"]
        self.time = (
            at if reported_at is None or at - reported_at <= CLOCK_TOLERANCE else reported_at
        )
        self.fact = self.id[:FACT_DIGITS]
        self.refs = ()
        if ("ref" in body or "batch" in body) and self.kind != "retraction":
            self.refs = tuple({body[name]: None for name in ("ref", "batch") if name in body})

    @classmethod
    def of(cls, event: Event, reported_at: int | None = None) -> Self:
        """`reported_at` serves an event that does not give its own."""
        body = canonical_body(event)
        if event.reported_at is not None:
            reported_at = to_millis(event.reported_at)
        return cls(event_id(body), body, reported_at)

    @classmethod
    def stored(
        cls,
        id: str,
        body: Body,
        reported_at: int | None,
        position: int,
        message: str | None,
        line: int,
        direct: bool = True,
    ) -> Self:
        """An entry read from a journal. Text that recurs is shared, to save memory."""
        for name in _RECURRING.intersection(body):
            if type(body[name]) is str:
                body[name] = intern(body[name])
        return cls(id, body, reported_at, position, message and intern(message), line, bool(direct))

    @property
    def source(self) -> str | None:
        return self.body.get("source")

    @property
    def known_at(self) -> int:
        return self.at if self.reported_at is None else self.reported_at

    def restamp(self, reported_at: int | None) -> None:
        """Only before it is stored or folded."""
        self.reported_at = reported_at
        self.__post_init__()

    def lowers(self, reported_at: int | None) -> bool:
        """Whether this repeat replaces the stored `reported_at` of the same event."""
        if reported_at is None:
            return self.reported_at is not None and self.reported_at <= self.at
        return self.known_at < reported_at

    def fields(self, incident: str | None = None) -> Body:
        """The event as `parse_event` takes it, with times as datetimes."""
        fields = {"kind": self.kind, "incident": incident, **self.body}
        if incident is None:
            del fields["incident"]
        _convert_times(fields, from_millis)
        if self.reported_at is not None:
            fields["reported_at"] = from_millis(self.reported_at)
        return fields

    def event(self, incident: str) -> Event:
        return parse_event(self.fields(incident))


def canonical_body(event: Event) -> Body:
    body: Body = event.__pydantic_serializer__.to_python(event, exclude_defaults=True)
    body["kind"] = event.kind
    del body["incident"]
    body.pop("reported_at", None)
    if "vitals" in body and not body["vitals"]:
        del body["vitals"]
    if "thresholds" in body and not body["thresholds"]:
        del body["thresholds"]
    _convert_times(body, to_millis)
    return body


def canonical_json(body: Body) -> bytes:
    return orjson.dumps(body, None, _SORTED)


def is_id(named: str) -> bool:
    """Whether what a retraction names can be an event's id, and not only a ref."""
    return _ID.fullmatch(named) is not None


def event_id(body: Body) -> str:
    """20 digits for the fact, then 12 for this copy of it.

    An id thus names its fact, so a retraction hides every copy even where the one that it
    names has not arrived.
    """
    whole = orjson.dumps(body, None, _SORTED)
    if len(whole) > limits.EVENT_BYTES:
        raise TooLarge(f"the event has {len(whole):,} bytes; the limit is {limits.EVENT_BYTES:,}")
    fact = sha256(orjson.dumps(_fact_form(body), None, _SORTED)).hexdigest()
    return fact[:FACT_DIGITS] + sha256(whole).hexdigest()[: ID_DIGITS - FACT_DIGITS]


def statement(body: Body) -> bytes:
    """What an event says, whoever said it, whenever, and under whichever identifier."""
    said = _fact_form(body)
    for name in ("at", "time_estimated", "patient"):
        said.pop(name, None)
    return canonical_json(said)


def _fact_form(body: Body) -> Body:
    fact = body.copy()
    for name in OF_THE_COPY:
        if name in fact:
            del fact[name]
    if "patient" in fact:
        fact["patient"] = hashed_identifier(fact["patient"])
    if "place" in fact:
        fact["place"] = hashed_place(fact["place"])
    if "destination" in fact:
        fact["destination"] = hashed_place(fact["destination"])
    if fact["kind"] == "identity":
        for name in fact.keys() & ("also", "apart"):
            fact[name] = sorted({hashed_identifier(identifier) for identifier in fact[name]})
    return fact


def _convert_times(fields: Body, convert: Callable[[Any], object]) -> None:
    for name in _TIMES:
        if name in fields:
            fields[name] = convert(fields[name])
    if "milestones" in fields:
        fields["milestones"] = [each | {"at": convert(each["at"])} for each in fields["milestones"]]
