"""The commands that list: incidents and patients."""

import click

from streams.cli import options
from streams.cli.output import show
from streams.cli.terminal import say
from streams.hub import Hub, LiveIncident
from streams.tracking.row import COLUMNS
from streams.tracking.search import search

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
            }
        )
        hub.release_idle(0)
    shown = ("incident", "name", "mode", "started_at", "timezone", "patients", "aliases")
    show(records, style, (*shown, "position"), brief=shown, empty="No incidents yet.")


@click.command()
@options.incident_option
@options.at_option
@options.known_at_option
@click.option("--search", "text", help="Words in an identifier, name, marks, place or vehicle.")
@options.tz_option
@options.format_option
@options.with_hub
def patients(
    hub: Hub,
    incident: str | None,
    at: str | None,
    known_at: str | None,
    text: str | None,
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
    records = [row.as_dict() for row in (search(rows, text) if text else rows)]
    if style == "table":
        records = [
            record | {"also": record["identifiers"][1:], "deceased": record["deceased"] or None}
            for record in records
        ]
    zone = tz or hub.settings(live.name).timezone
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
