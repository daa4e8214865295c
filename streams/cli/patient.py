"""The `patient` command."""

from datetime import tzinfo
from typing import Any

import click

from streams.cli import options
from streams.cli.listing import report_unknown
from streams.cli.output import for_people, show, show_json, show_text, table
from streams.events.times import zone_or_utc
from streams.hub import Hub
from streams.hub.corrections import MENDED_AT, SHORTEST_ID
from streams.tracking.row import COLUMNS

Event = dict[str, Any]

_SECTIONS = {
    "stays": ("place", "area", "arrived_at", "left_at", "minutes"),
    "transports": ("origin", "destination", "reached", "vehicle", "left_at", "minutes"),
    "events": ("id", "at", "kind", "sources", "says"),
}
_NOT_SAID = frozenset(
    "id at kind patient source sources ref batch stated_at reported_at copies retracted "
    "retracted_by replaced_by undone_loads replaces corrects".split()
)


@click.command()
@click.argument("identifier", metavar="ID")
@options.incident_option
@options.at_option
@options.known_at_option
@options.tz_option
@options.format_option
@options.with_hub
def patient(
    hub: Hub,
    identifier: str,
    incident: str | None,
    at: str | None,
    known_at: str | None,
    tz: str | None,
    style: str,
) -> None:
    """Show one patient's path and history, found by any of their identifiers."""
    live = hub.incident(incident)
    found = live.patient(
        identifier,
        options.moment(hub, "--at", at, live.name, tz),
        options.moment(hub, "--known-at", known_at, live.name, tz),
    )
    report_unknown(live)
    if style == "json":
        show_json(found)
    elif style == "csv":
        show([found], style, (*COLUMNS, "stays", "transports", "triages", "events"))
    else:
        show_text(_page(found, tz or live.settings().timezone))


def _page(found: dict[str, Any], zone: str | None) -> str:
    local = zone_or_utc(zone)
    lines = [
        f"{name:15}{_shown(value, local)}"
        for name, value in (dict.fromkeys(COLUMNS) | found).items()
        if name not in (*_SECTIONS, "triages", "listed") and _is_given(value)
    ]
    if not found["listed"]:
        lines.append("Not listed: every event of this patient is retracted or reassigned.")
    events = found["events"]
    by_id = {copy["id"]: event for event in events for copy in event["copies"]}
    found["events"] = [
        event
        | {
            "id": _short(event["id"]),
            "says": _standing(event) + _says(event, local) + _change(event, events, by_id, local),
        }
        for event in events
    ]
    for section, columns in _SECTIONS.items():
        if found[section]:
            lines += "", section.title(), table(found[section], columns, zone)
    return "\n".join(lines)


def _short(event_id: str) -> str:
    return event_id[: SHORTEST_ID + 4]


def _standing(event: Event) -> str:
    if event["replaced_by"]:
        return f"REPLACED by {', '.join(map(_short, event['replaced_by']))}: "
    if event["undone_loads"]:
        return f"UNDONE with the load {', '.join(event['undone_loads'])}: "
    return "RETRACTED: " if event["retracted"] else ""


def _fields(event: Event) -> Event:
    fields = {name: value for name, value in event.items() if name not in _NOT_SAID}
    fields |= fields.pop("vitals", {})
    extra = dict(fields.pop("extra", {}))
    if extra.pop(MENDED_AT, None):
        fields["reason"] = extra.pop("reason", None)
    return fields | {"extra": extra or None}


def _says(event: Event, zone: tzinfo) -> str:
    said = {name: value for name, value in _fields(event).items() if _is_given(value)}
    if event.get("contaminated") is False:
        said["contaminated"] = False
    said |= {name: "cleared" for name in event.get("corrects", ()) if name not in said}
    return ", ".join(f"{name} {_shown(value, zone)}" for name, value in said.items())


def _change(event: Event, events: list[Event], by_id: dict[str, Event], zone: tzinfo) -> str:
    """What a mend took the place of."""
    was: dict[str, list[object]] = {
        name: _accounts(name, events[: events.index(event)]) for name in event.get("corrects", ())
    }
    replaced = [by_id[each] for each in event.get("replaces", ()) if each in by_id]
    if replaced and MENDED_AT in event.get("extra", {}):
        old, new = ({"at": each["at"]} | _fields(each) for each in (replaced[0], event))
        names = (name for name in old | new if name not in ("reason", "extra"))
        was = {name: [old.get(name)] for name in names if old.get(name) != new.get(name)}
    parts = [
        f"{name} was {' / '.join(_shown(each, zone) or 'empty' for each in values)}"
        for name, values in was.items()
        if values
    ]
    if replaced:
        parts.append(f"replaces {', '.join(_short(each['id']) for each in replaced)}")
    return f" ({'; '.join(parts)})" if parts else ""


def _accounts(name: str, earlier: list[Event]) -> list[object]:
    """What was said of one of a person's details since it was last mended."""
    values: list[object] = []
    for event in (each for each in earlier if not each["retracted"]):
        if name in event.get("corrects", ()):
            values = []
        if name in event and event[name] not in values:
            values.append(event[name])
    return values


def _shown(value: object, zone: tzinfo) -> str:
    """Coordinates need more digits than a table gives."""
    return f"{value:.8g}" if isinstance(value, float) else for_people(value, zone)


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value not in ((), [])
