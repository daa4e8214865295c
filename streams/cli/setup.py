"""The `incident` commands, which set up an incident without JSON."""

from shlex import quote
from typing import Any, get_args

import click

from streams.cli import options
from streams.cli.correct import by_option
from streams.cli.output import for_people, show_json, show_text, table
from streams.cli.terminal import say
from streams.errors import UnreadableInput
from streams.events.fields import Mode, PlaceKind
from streams.events.parts import Milestone, Place
from streams.formats.reading import ReadOptions
from streams.hub import Hub


@click.group()
def incident() -> None:
    """Set up an incident, its places and its milestones."""


@incident.command("set")
@click.argument("incident", required=False, envvar="TAGTRAIL_INCIDENT")
@click.option("--name", help="The name to show.")
@click.option("--mode", type=click.Choice(get_args(Mode)), help="Real, or an exercise.")
@click.option("--tz", "timezone", metavar="ZONE", help="Its time zone, such as Europe/Berlin.")
@click.option("--started-at", metavar="TIME", help="When it began.")
@click.option(
    "--alias", "aliases", multiple=True, help="Another agency's number for it; may be repeated."
)
@click.option(
    "--tag-issuer",
    "tag_issuers",
    multiple=True,
    help="An issuer under which agencies report the shared tags; may be repeated.",
)
@click.option(
    "--overdue-minutes", type=float, help="Alert so long after a missed ETA.  [default: 30]"
)
@click.option(
    "--transit-minutes",
    type=float,
    help="Alert after so long in transit with no ETA.  [default: 60]",
)
@click.option(
    "--waiting-minutes",
    type=float,
    help="Alert once a red has waited so long at the scene.  [default: 30]",
)
@click.option(
    "--extra",
    multiple=True,
    metavar="KEY=VALUE",
    help="A value that an export needs; may be repeated.",
)
@by_option
@options.with_hub
def set_(hub: Hub, incident: str | None, by: str, extra: tuple[str, ...], **fields: Any) -> None:
    """Create INCIDENT, or change the settings that are given. Unnamed, it is the only one."""
    if not incident and len(hub.directory().heads) != 1:
        raise click.UsageError("name the incident: tagtrail incident set INCIDENT")
    incident = incident or hub.incident().name
    thresholds = {name: fields.pop(name) for name in list(fields) if name.endswith("_minutes")}
    _record(hub, incident, by, **fields, thresholds=thresholds, extra=_pairs(extra))
    for alias in hub.directory().heads.keys() & set(fields["aliases"]) - {incident}:
        say(
            f"Warning: {alias!r} is an incident too. New reports go to {incident!r}; move the "
            f"earlier ones with: tagtrail export --incident {quote(alias)} --as jsonl --output - "
            f"| tagtrail ingest - --incident {quote(incident)}"
        )


@incident.command()
@click.argument("name")
@options.incident_option
@click.option("--kind", type=click.Choice(get_args(PlaceKind)), help="What sort of place it is.")
@click.option("--capacity", type=int, help="How many patients it can take.")
@click.option(
    "--alias", "aliases", multiple=True, help="Another name or code for it; may be repeated."
)
@click.option("--lat", type=float, help="Latitude, WGS 84.")
@click.option("--lon", type=float, help="Longitude, WGS 84.")
@click.option(
    "--extra",
    multiple=True,
    metavar="KEY=VALUE",
    help="Such as gln=7601002155939; may be repeated.",
)
@by_option
@options.with_hub
def place(hub: Hub, incident: str | None, by: str, extra: tuple[str, ...], **fields: Any) -> None:
    """Add the place NAME, or change what is given."""
    _record(hub, hub.incident(incident).name, by, places=[fields | {"extra": _pairs(extra)}])


@incident.command()
@click.argument("name")
@options.incident_option
@click.option("--at", metavar="TIME", help="When it happened.  [default: now]")
@click.option("--note", help="Free text.")
@by_option
@options.with_hub
def milestone(
    hub: Hub, name: str, incident: str | None, at: str | None, note: str | None, by: str
) -> None:
    """Put NAME on the timeline."""
    marked = {"name": name, "at": at or hub.now(), "note": note}
    _record(hub, hub.incident(incident).name, by, milestones=[marked])


@incident.command()
@options.incident_option
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "json"]),
    default="table",
    show_default=True,
    help="How to print the result.",
)
@options.with_hub
def show(hub: Hub, incident: str | None, style: str) -> None:
    """Show the settings, and the events that made them. Retract one to take it back."""
    name = hub.incident(incident).name
    with hub.follow(name).tracker() as tracker:
        settings, entries = tracker.settings, tracker.settings_entries()
    lists = {
        "places": [each.model_dump() for each in settings.places],
        "milestones": [each.model_dump() for each in settings.milestones],
        "events": [{"id": entry.id, **entry.fields()} for entry in entries],
    }
    values = {"incident": name} | settings.as_dict() | lists
    if style == "json":
        show_json(values)
        return
    for event in lists["events"]:
        event["sets"] = [key for key in event if key not in ("id", "kind", *_EVENT_COLUMNS)]
    lines = [f"{k:17}{for_people(v)}" for k, v in values.items() if v and k not in lists]
    columns = tuple(Place.model_fields), tuple(Milestone.model_fields), (*_EVENT_COLUMNS, "sets")
    for (title, records), shown in zip(lists.items(), columns, strict=True):
        if records:
            lines += "", title.title(), table(records, shown, settings.timezone)
    show_text("\n".join(lines))


_EVENT_COLUMNS = ("id", "at", "reported_at", "source")


def _pairs(given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write it as KEY=VALUE", param_hint="--extra")
    return dict(pair.split("=", 1) for pair in given)


def _record(hub: Hub, incident: str, by: str, **fields: Any) -> None:
    reading = hub.reading(ReadOptions(incident=incident))
    try:
        event = reading.event({"kind": "incident", "at": hub.now(), "source": by, **fields})
    except UnreadableInput as error:
        raise click.UsageError(str(error)) from None
    hub.record([event])
    say(f"Recorded for {event.incident}.")
