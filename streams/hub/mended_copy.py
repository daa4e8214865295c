"""What the one event says that puts a report, or a person's details, right."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from typing import Any, get_args

from streams.errors import UnreadableInput
from streams.events.entry import Body, Entry
from streams.events.fields import PersonField
from streams.events.times import from_millis
from streams.events.vitals import POSSIBLE, possible_value
from streams.hub.action import Refused

PERSON_FIELDS: tuple[str, ...] = get_args(PersonField)
LISTS = frozenset({"needs", "allergies", "languages", "contacts", "medications", "procedures"})
TIMES = frozenset({"at", "eta"})
SIGNS = (*POSSIBLE, "avpu", "rhythm")

_CARE = ("complaint", "medications", "procedures", "contaminated", "disposition", "note")
# What a report says besides its time, by its movement or kind.
_SAID = {
    "arrived": ("place", "place_kind", "area", "vehicle", "lat", "lon"),
    "departed": ("place", "place_kind", "area", "destination", "vehicle", "eta", "lat", "lon"),
    "position": ("lat", "lon"),
    "triage": ("category", "scale", "level"),
    "care": (*SIGNS, *_CARE, "attachments"),
}
REPORT_FIELDS = tuple({"at": None} | {name: None for said in _SAID.values() for name in said})
# What only describes another value, and would be wrong beside its successor.
_DESCRIBING = {
    "place": ("place_kind", "lat", "lon"),
    "destination": ("destination_kind",),
    "category": ("scale", "level"),
    "at": ("time_estimated",),
}
_OF_THE_SENDER = ("source", "ref", "batch", "reported_at", "replaces")


@dataclass(frozen=True)
class Change:
    values: dict[str, Any]
    cleared: frozenset[str]

    @classmethod
    def of(cls, values: Mapping[str, Any], clear: Iterable[str]) -> "Change":
        """An empty value clears its field."""
        given = {name: value for name, value in values.items() if not _is_empty(name, value)}
        cleared = frozenset(clear) | (values.keys() - given.keys())
        if both := cleared & given.keys():
            raise UnreadableInput("cannot be both given and cleared", field=min(both))
        return cls(given, cleared)

    @property
    def names(self) -> frozenset[str]:
        return self.cleared | self.values.keys()

    def check(self, allowed: Collection[str], whose: str) -> None:
        if not self.names:
            raise Refused("give a field's new value, or a field to clear")
        for name in sorted(self.names.difference(allowed)):
            close = get_close_matches(name, allowed, n=1, cutoff=0.75)
            hint = f"is it {close[0]}?" if close else f"use {', '.join(allowed)}"
            raise UnreadableInput(f"is not a field of {whose}; {hint}", field=name[:60])


def in_words(name: str, value: object) -> str:
    """A field's present value, for a refusal."""
    return f"{name.replace('_', ' ')} is now {'empty' if _is_empty(name, value) else _text(value)}"


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return " ".join(_text(each) for each in value.values() if each is not None)
    if isinstance(value, list | tuple):
        return " / ".join(map(_text, value))
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def subject(entry: Entry) -> str:
    """A location's movement, or any other event's kind."""
    return str(entry.body.get("movement", entry.kind))


def said(entry: Entry) -> Body:
    """A report's fields with each vital sign by itself, at the time at which the fold puts it."""
    fields = {name: value for name, value in entry.fields().items() if name not in _OF_THE_SENDER}
    vitals = dict(fields.pop("vitals", {}))
    fields |= vitals.pop("as_text", {}) | vitals
    if ahead := entry.at - entry.time:
        fields |= {"at": from_millis(entry.time), "time_estimated": True}
        if "eta" in fields:
            fields["eta"] = from_millis(entry.body["eta"] - ahead)
    return fields


def mended(entry: Entry, repeats: Sequence[Entry], change: Change) -> Body | None:
    """The fields of the copy that takes the place of them all, or None if nothing is left."""
    own = _SAID[subject(entry)]
    change.check(("at", *own), "this event")
    if "at" in change.cleared:
        raise UnreadableInput("can be changed, but not cleared", field="at")
    for sign in change.values.keys() & POSSIBLE.keys():
        if possible_value(sign, change.values[sign]) is None:
            low, high = POSSIBLE[sign]
            raise UnreadableInput(f"must be a number from {low} to {high}", field=sign)
    before = _together(entry, repeats, change.names)
    changed = {name for name in change.names if before.get(name) != change.values.get(name)}
    if "time_estimated" in before:
        changed |= change.names & {"at"}  # naming the time confirms it
    gone = change.cleared.union(*(_DESCRIBING.get(name, ()) for name in changed))
    fields = {name: value for name, value in before.items() if name not in gone} | change.values
    return nested(fields, entry) if _says_something(subject(entry), fields) else None


def nested(fields: Body, entry: Entry) -> Body:
    """`said`, the other way round."""
    texts = entry.body.get("vitals", {}).get("as_text", {})
    rest = dict(fields)
    vitals = {sign: rest.pop(sign) for sign in SIGNS if sign in rest}
    unknown = {sign: rest.pop(sign) for sign in texts if sign in rest}
    return rest | {"vitals": vitals | {"as_text": unknown}} if vitals or unknown else rest


def _together(entry: Entry, repeats: Sequence[Entry], changing: Collection[str]) -> Body:
    """What a repeat adds to a move is kept. What it adds to care belongs to its own time."""
    fields = said(entry)
    for repeat in repeats:
        if subject(repeat) != subject(entry):
            raise Refused(f"{repeat.id} is another kind of event than {entry.id}")
        for name, value in said(repeat).items():
            if name not in _SAID[subject(entry)] or name in changing:
                continue
            if entry.kind == "location":
                fields.setdefault(name, value)
            elif fields.get(name) != value:
                raise Refused(f"{repeat.id} has its own {name}, which would be lost; mend it alone")
    return fields


def _says_something(about: str, fields: Body) -> bool:
    if about == "triage":
        return "category" in fields or "level" in fields
    if about == "care":
        return not fields.keys().isdisjoint(_SAID["care"])
    return about == "departed" or not fields.keys().isdisjoint(("place", "lat", "lon"))


def _is_empty(name: str, value: object) -> bool:
    text = value.strip().lower() if isinstance(value, str) else value
    return text in (None, "", [], ()) or (name, text) == ("sex", "unknown")
