"""The commands that list: incidents and patients."""

from typing import get_args

import click

from streams.cli import options
from streams.cli.output import show
from streams.cli.terminal import say
from streams.events.fields import Category
from streams.hub import Hub, LiveIncident
from streams.tracking.path import Status
from streams.tracking.row import COLUMNS
from streams.tracking.search import NOT_TRIAGED, search, select

_BRIEF = (
    *("patient", "triage", "status", "place", "area", "destination", "vehicle", "since"),
    *("deceased", "disposition", "family_name", "given_name", "also", "flags"),
)
_UNKNOWN_LISTED = 20


@click.command()
@options.format_option
@options.with_hub
def incidents(hub: Hub, style: str) -> None:
    """List the incidents."""
    directory, records = hub.directory(), []
    for name, head in sorted(directory.heads.items()):
        settings = directory.settings(name)
        records.append(
            {
                "incident": name,
                "name": settings.name,
                "mode": settings.mode,
                "started_at": settings.started_at,
                "timezone": settings.timezone,
                "patients": len(hub.follow(name).rows()),
                "aliases": settings.aliases,
                "position": head.position,
                "closed_at": settings.closed_at,
            }
        )
        hub.release_idle(0)
    shown = ("incident", "name", "mode", "started_at", "timezone", "patients", "aliases")
    show(
        records,
        style,
        (*shown, "position", "closed_at"),
        brief=(*shown, "closed_at"),
        empty="No incidents yet.",
    )


@click.command()
@options.incident_option
@options.at_option
@options.known_at_option
@click.option(
    "--search",
    "text",
    help="Words in an identifier, any name, birth date, marks, place or vehicle.",
)
@click.option("--place", "places", multiple=True, help="Only those who are there. Repeatable.")
@click.option(
    "--status",
    "statuses",
    multiple=True,
    type=click.Choice(get_args(Status), case_sensitive=False),
    help="Only those with this status. Repeatable.",
)
@click.option(
    "--triage",
    "categories",
    multiple=True,
    type=click.Choice([*get_args(Category), NOT_TRIAGED], case_sensitive=False),
    help="Only those of this category. Repeatable.",
)
@options.tz_option
@options.format_option
@options.with_hub
def patients(
    hub: Hub,
    incident: str | None,
    at: str | None,
    known_at: str | None,
    text: str | None,
    places: tuple[str, ...],
    statuses: tuple[str, ...],
    categories: tuple[str, ...],
    tz: str | None,
    style: str,
) -> None:
    """List patients: now, at a moment, or as known then."""
    live = hub.incident(incident)
    rows = live.rows(
        options.moment(hub, "--at", at, live.name, tz),
        options.moment(hub, "--known-at", known_at, live.name, tz),
    )
    report_unknown(live)
    settings = hub.settings(live.name)
    for place in places:
        if not (settings.place(place) or select(rows, settings, places=[place])):
            say(f"Warning: nobody is at {place!r}, and no place of that name is declared")
    rows = select(rows, settings, places=places, statuses=statuses, categories=categories)
    records = [row.as_dict() for row in (search(rows, text) if text else rows)]
    if style == "table":
        records = [
            record | {"also": record["identifiers"][1:], "deceased": record["deceased"] or None}
            for record in records
        ]
    zone = tz or settings.timezone
    show(records, style, COLUMNS, brief=_BRIEF, zone=zone, empty="No patients.")


def report_unknown(live: LiveIncident) -> None:
    """Name the events that only a later release understands."""
    unknown = live.unknown()
    for entry in unknown[:_UNKNOWN_LISTED]:
        say(
            f"Warning: {live.name}, position {entry.position}: an event of the unknown kind "
            f"{entry.kind!r} is kept but not applied; upgrade Tagtrail"
        )
    if len(unknown) > _UNKNOWN_LISTED:
        say(f"Warning: and {len(unknown) - _UNKNOWN_LISTED:,} more events of unknown kinds")
