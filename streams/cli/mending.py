"""From the words of `tagtrail mend` to a correction."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from difflib import get_close_matches
from typing import Any

import click

from streams.cli import options
from streams.cli.terminal import say
from streams.errors import NotFound, UnreadableInput
from streams.events.entry import Entry
from streams.events.times import from_millis, localize, zone_named
from streams.hub.corrections import Corrections
from streams.hub.mended_copy import LISTS, PERSON_FIELDS, REPORT_FIELDS, TIMES, subject
from streams.hub.reports import entry_with, patient_with
from streams.tracking import Tracker

_AGO = re.compile(r"(\d{1,5}) ?(m|min|mins|minutes?|h|hours?) ago", re.ASCII | re.IGNORECASE)
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
# What goes on holding as long as any report says it.
_LASTING = ("place", "destination", "disposition", "contaminated")


def values_in(assignments: Sequence[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise click.UsageError(f"{assignment!r} is not FIELD=VALUE")
        if name in LISTS:
            values.setdefault(name, []).extend(filter(None, [value]))
        elif values.setdefault(name, value) != value:
            raise click.UsageError(f"{name} is given twice")
    return values


def mend(
    corrections: Corrections,
    target: str,
    values: dict[str, Any],
    clear: Sequence[str],
    repeats: Sequence[str],
    tz: str | None,
) -> str:
    """The fields say whether `target` is a patient or an event."""
    names = {*values, *clear}
    _check(names)
    if names.issubset(PERSON_FIELDS):
        if repeats:
            raise click.UsageError("--with goes with an event, not with a person's details")
        return corrections.mend_person(target, values, clear)
    live = corrections.hub.follow(corrections.incident)
    with live.tracker() as tracker:
        try:
            entry = entry_with(tracker, target)
        except NotFound as error:
            raise NotFound(
                f"{min(names)} belongs to an event: {error}. `tagtrail patient ID` shows the ids"
            ) from None
    for name in TIMES & {name for name, value in values.items() if value}:
        values[name] = _time(corrections, name, values[name], entry, tz)
    event_id = corrections.mend(entry.id, values, clear, repeats=repeats)
    with live.tracker() as tracker:
        gone = {entry.fact, *(entry_with(tracker, each).fact for each in repeats)}
        _warn_of_repeats(tracker, entry, gone, [name for name in _LASTING if name in names])
    return event_id


def _check(names: set[str]) -> None:
    known = (*PERSON_FIELDS, *REPORT_FIELDS)
    for name in sorted(names.difference(known)):
        close = get_close_matches(name, known, n=1, cutoff=0.7)
        hint = f"is it {close[0]}?" if close else f"the fields are {', '.join(known)}"
        raise click.UsageError(f"{name!r} is not a field; {hint}")
    if not (names.issubset(PERSON_FIELDS) or names.issubset(REPORT_FIELDS)):
        raise click.UsageError("mend a person's details and an event in two steps")


def _time(
    corrections: Corrections, name: str, text: str, entry: Entry, tz: str | None
) -> datetime | None:
    """A time of day lies on whichever day brings it nearest to the event's own time."""
    hub, incident = corrections.hub, corrections.incident
    if ago := _AGO.fullmatch(text):
        return hub.now() - timedelta(minutes=int(ago[1]) * (60 if ago[2][0] in "hH" else 1))
    if not (clock := _CLOCK.fullmatch(text)):
        return options.moment(hub, name, text, incident, tz)
    zone = zone_named(tz or hub.settings(incident).timezone or "UTC")  # as `patient` shows them
    own = from_millis(entry.time).astimezone(zone).replace(tzinfo=None)
    that_day = datetime.combine(own, time(int(clock[1]), int(clock[2]), int(clock[3] or 0)))
    days = (that_day + timedelta(days=step) for step in (0, -1, 1))
    try:
        return localize(min(days, key=lambda each: abs(each - own)), zone)
    except UnreadableInput as error:
        raise click.BadParameter(error.reason, param_hint=name) from None


def _warn_of_repeats(tracker: Tracker, entry: Entry, gone: set[str], names: list[str]) -> None:
    for fact in patient_with(tracker, entry).facts(fixes=False):
        if not fact.counts or fact.entry.fact in gone or entry.id in fact.body.get("replaces", ()):
            continue
        for name in names:
            if name in fact.body and fact.body[name] == entry.body.get(name):
                about = subject(fact.entry)
                say(f"Warning: {fact.id} ({about}) still says {name} {fact.body[name]}.")
