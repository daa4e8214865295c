"""The `incident` commands, which set up an incident without JSON."""

from collections.abc import Callable
from shlex import quote
from typing import Any, get_args

import click

from streams.cli import options
from streams.cli.correct import by_option
from streams.cli.output import for_people, show, show_json, show_text, table
from streams.cli.terminal import say
from streams.errors import UnreadableInput
from streams.events.fields import Mode, PlaceField, PlaceKind, SettingsField
from streams.events.parts import Milestone, Place
from streams.events.times import zone_named
from streams.formats.reading import ReadOptions
from streams.hub import Hub
from streams.hub.setup import Setup
from streams.tracking.settings import THRESHOLDS
from streams.tracking.setup_lists import place_rows

_reason_option = click.option("--reason", metavar="TEXT", help="Why, for the history.")


@click.group()
def incident() -> None:
    """Set up an incident, change its places, and close it."""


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
    help="Alert once a red has waited so long on the site.  [default: 30]",
)
@click.option(
    "--extra",
    multiple=True,
    metavar="KEY=VALUE",
    help="A value that an export needs; may be repeated.",
)
@click.option(
    "--clear",
    multiple=True,
    type=click.Choice([name.replace("_", "-") for name in get_args(SettingsField)]),
    help="A setting that goes back to its default; may be repeated.",
)
@by_option
@_reason_option
@options.with_hub
def set_(hub: Hub, incident: str | None, by: str, reason: str | None, **fields: Any) -> None:
    """Create INCIDENT, or change the settings that are given. Unnamed, it is the only one."""
    if not incident and len(hub.directory().heads) != 1:
        raise click.UsageError("name the incident: tagtrail incident set INCIDENT")
    incident = incident or hub.incident().name
    fields["thresholds"] = {name: fields.pop(name) for name in THRESHOLDS}
    fields["clear"] = [name.replace("-", "_") for name in fields["clear"]]
    fields["extra"] = _pairs(fields["extra"])
    try:
        meant = hub.reading(ReadOptions(incident=incident)).incident()
    except UnreadableInput as error:
        raise click.UsageError(str(error)) from None
    _take(Setup(hub, meant, by, reason), lambda setup: setup.change(**fields))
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
@click.option(
    "--clear",
    multiple=True,
    type=click.Choice(get_args(PlaceField)),
    help="A value that it no longer has; may be repeated.",
)
@click.option(
    "--drop-alias",
    "drop_aliases",
    multiple=True,
    metavar="ALIAS",
    help="A name that no longer means it; may be repeated.",
)
@click.option("--rename", metavar="NEW", help="Its new name. The old one still means it.")
@click.option("--merge-into", metavar="OTHER", help="The place that it turns out to be.")
@click.option("--remove", is_flag=True, help="Take it out of the settings. Nobody is moved.")
@by_option
@_reason_option
@options.with_hub
def place(
    hub: Hub,
    name: str,
    incident: str | None,
    merge_into: str | None,
    remove: bool,
    by: str,
    reason: str | None,
    **fields: Any,
) -> None:
    """Add the place NAME, or change, rename, merge or remove it."""
    changes = any(value not in (None, ()) for value in fields.values())
    if changes + (merge_into is not None) + remove > 1:
        raise click.UsageError("--merge-into and --remove each go with no other change")
    fields["extra"] = _pairs(fields["extra"])
    setup = Setup(hub, hub.incident(incident).name, by, reason)
    if merge_into is not None:
        _take(setup, lambda setup: setup.merge(name, merge_into))
    elif remove:
        _take(setup, lambda setup: setup.remove(name))
    else:
        _take(setup, lambda setup: setup.place(name, **fields))


@incident.command()
@options.incident_option
@options.format_option
@options.with_hub
def places(hub: Hub, incident: str | None, style: str) -> None:
    """List the places, declared or only reported, with those that are spelt much alike."""
    with hub.incident(incident).tracker() as tracker:
        rows = place_rows(tracker, tracker.rows.values())
    brief = ("name", "kind", "declared", "present", "inbound", "capacity", "aliases", "similar")
    show(rows, style, (*brief, "patients", "lat", "lon"), brief=brief, empty="No places yet.")
    if style == "table" and any(row["similar"] for row in rows):
        say("To merge two that are one place: tagtrail incident place NAME --merge-into OTHER")


@incident.command()
@click.argument("name", metavar="[INCIDENT]", required=False)
@options.incident_option
@by_option
@_reason_option
@options.with_hub
def close(hub: Hub, name: str | None, incident: str | None, by: str, reason: str | None) -> None:
    """Close the incident. It raises no more alerts, and still stores late reports."""
    _take(Setup(hub, hub.incident(name or incident).name, by, reason), Setup.close)


@incident.command()
@click.argument("name", metavar="[INCIDENT]", required=False)
@options.incident_option
@by_option
@_reason_option
@options.with_hub
def reopen(hub: Hub, name: str | None, incident: str | None, by: str, reason: str | None) -> None:
    """Reopen a closed incident, so that it raises alerts again."""
    _take(Setup(hub, hub.incident(name or incident).name, by, reason), Setup.reopen)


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
    setup = Setup(hub, hub.incident(incident).name, by)
    _take(setup, lambda setup: setup.change(milestones=[marked]))


@incident.command("show")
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
def show_(hub: Hub, incident: str | None, style: str) -> None:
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
        event["sets"] = [key for key in event if key not in (*_EVENT_COLUMNS, *_UNSHOWN)]
    del values["closed_periods"]
    zone = zone_named(settings.timezone or "UTC")
    lines = [f"{k:17}{for_people(v, zone)}" for k, v in values.items() if v and k not in lists]
    columns = tuple(Place.model_fields), tuple(Milestone.model_fields), (*_EVENT_COLUMNS, "sets")
    for (title, records), shown in zip(lists.items(), columns, strict=True):
        if records:
            lines += "", title.title(), table(records, shown, settings.timezone)
    show_text("\n".join(lines))


_EVENT_COLUMNS = ("id", "at", "reported_at", "source")
_UNSHOWN = ("kind", "ref", "stated_at", "reason")


def _pairs(given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write it as KEY=VALUE", param_hint="--extra")
    return dict(pair.split("=", 1) for pair in given)


def _take(setup: Setup, step: Callable[[Setup], str]) -> None:
    try:
        event_id = step(setup)
    except UnreadableInput as error:
        raise click.UsageError(str(error)) from None
    for warning in setup.warnings:
        say(f"Warning: {warning}")
    say(f"Recorded for {setup.incident}. To undo it, retract this id:")
    show_text(event_id)
