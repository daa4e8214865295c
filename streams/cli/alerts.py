"""The commands that list and acknowledge alerts."""

from dataclasses import asdict

import click

from streams import tracking
from streams.cli import options
from streams.cli.listing import report_unknown
from streams.cli.output import show
from streams.hub import Hub


@click.command()
@options.incident_option
@options.at_option
@options.known_at_option
@options.tz_option
@options.format_option
@options.with_hub
def alerts(
    hub: Hub, incident: str | None, at: str | None, known_at: str | None, tz: str | None, style: str
) -> None:
    """List what needs attention, now or at a moment."""
    live = hub.incident(incident)
    happened = options.moment(hub, "--at", at, live.name, tz)
    known = options.moment(hub, "--known-at", known_at, live.name, tz)
    settings = live.settings(known) if known else hub.settings(live.name)
    found = tracking.alerts(live.rows(happened, known), settings, happened or known or hub.now())
    report_unknown(live)
    columns = ("alert", "patient", "place", "since", "detail")
    zone = tz or settings.timezone
    show(map(asdict, found), style, columns, brief=columns, zone=zone, empty="No alerts.")
