"""The commands that list and acknowledge alerts."""

from dataclasses import asdict, fields

import click

from streams.cli import options
from streams.cli.correct import by_option
from streams.cli.listing import report_unknown
from streams.cli.output import show, show_text
from streams.cli.terminal import say
from streams.hub import Hub
from streams.hub.alerts import Acknowledging, alerts_of
from streams.tracking import Alert

_FIRST = ("alert", "patient", "place", "since", "detail")
_COLUMNS = (*_FIRST, *(each.name for each in fields(Alert) if each.name not in _FIRST))
_BRIEF = tuple(name for name in _COLUMNS if name != "cause")


@click.command()
@options.incident_option
@options.at_option
@options.known_at_option
@click.option("--all", "every", is_flag=True, help="Acknowledged alerts too, with who and why.")
@options.tz_option
@options.format_option
@options.with_hub
def alerts(
    hub: Hub,
    incident: str | None,
    at: str | None,
    known_at: str | None,
    every: bool,
    tz: str | None,
    style: str,
) -> None:
    """List what needs attention, now or at a moment, gravest first."""
    live, now = hub.incident(incident), hub.now()
    happened = options.moment(hub, "--at", at, live.name, tz)
    known = options.moment(hub, "--known-at", known_at, live.name, tz)
    found = alerts_of(live, now, happened, known, acknowledged=True)
    listed = [alert for alert in found if every or not alert.acknowledgement]
    settings, hidden = live.settings(known), len(found) - len(listed)
    report_unknown(live)
    if settings.closed(happened or known or now):
        empty = "The incident is closed, so it raises no alerts."
    else:
        empty = "No open alerts." if hidden else "No alerts."
    zone = tz or settings.timezone
    show(map(asdict, listed), style, _COLUMNS, brief=_BRIEF, zone=zone, empty=empty)
    if hidden and style == "table":
        say(f"Acknowledged: {hidden}. --all shows them.")


@click.command()
@options.incident_option
@by_option
@click.option("--reason", metavar="TEXT", help="Why it needs no more attention.")
@click.option("--place", metavar="NAME", help="The place that is over capacity.")
@click.option("--cause", metavar="DIGEST", help="Only if the alert still has this cause.")
@click.option("--at", metavar="TIME", help="When it was acknowledged, if not just now.")
@options.tz_option
@click.argument("alert")
@click.argument("patient", required=False)
@options.with_hub
def acknowledge(
    hub: Hub,
    incident: str | None,
    by: str,
    reason: str | None,
    place: str | None,
    cause: str | None,
    at: str | None,
    tz: str | None,
    alert: str,
    patient: str | None,
) -> None:
    """Take ALERT, such as `overdue`, off the list for PATIENT, until its cause changes."""
    if (patient is None) == (place is None):
        raise click.UsageError("name a PATIENT or a --place")
    name = hub.incident(incident).name
    moment = options.moment(hub, "--at", at, name, tz)
    step = Acknowledging(hub, name, by, reason)
    event_id = step.acknowledge(alert, patient, place, cause=cause, at=moment)
    say("Recorded. To undo it, retract this id:")
    show_text(event_id)
