"""The `replay` command."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

import click

from streams.cli import options
from streams.cli.output import for_people, show_json, show_text, write
from streams.events.times import from_millis, millis_or_none, zone_or_utc
from streams.formats.cells import csv_lines
from streams.hub import Hub
from streams.tracking.replay import Step
from streams.tracking.row import COLUMNS


@click.command()
@options.incident_option
@click.option(
    "--speed",
    type=click.FloatRange(min=0),
    default=0,
    metavar="N",
    help="Play N times as fast as it happened; 0, the default, does not wait.",
)
@click.option("--from", "start", metavar="TIME", help="Begin here.")
@click.option("--to", "end", metavar="TIME", help="End here.")
@click.option("--known", is_flag=True, help="In the order of reporting, mistakes included.")
@options.tz_option
@options.format_option
@options.with_hub
def replay(
    hub: Hub,
    incident: str | None,
    speed: float,
    start: str | None,
    end: str | None,
    known: bool,
    tz: str | None,
    style: str,
) -> None:
    """Show the changes again, in order: a patient's new row each time that it changed."""
    live = hub.incident(incident)
    first = options.moment(hub, "--from", start, live.name, tz)
    last = options.moment(hub, "--to", end, live.name, tz)
    if first and last and last < first:
        raise click.BadParameter("lies before --from", param_hint="--to")
    steps = live.timeline(known=known).steps(millis_or_none(first), millis_or_none(last))
    changes = _changes(_paced(steps, speed) if speed else steps)
    if style == "json":
        _stream_json(changes)
    elif style == "csv":
        for line in csv_lines(("at", "removed", *COLUMNS), changes):
            write(line.encode())
    else:
        zone = tz or live.settings().timezone
        local = zone_or_utc(zone)
        for change in changes:
            show_text(f"{for_people(change['at'], local)}  {for_people(_sentence(change))}")


def _paced(steps: Iterable[Step], speed: float) -> Iterator[Step]:
    began, first = time.monotonic(), None
    for step in steps:
        first = step.time if first is None else first
        while (wait := began + (step.time - first) / 1000 / speed - time.monotonic()) > 0:
            time.sleep(min(wait, 3600))
        yield step


def _changes(steps: Iterable[Step]) -> Iterator[dict[str, Any]]:
    for step in steps:
        at = from_millis(step.time)
        yield from ({"at": at, "removed": False, **row.as_dict()} for row in step.changed)
        yield from ({"at": at, "removed": True, "patient": name} for name in step.removed)


def _stream_json(changes: Iterable[dict[str, Any]]) -> None:
    """One array, an element to a line, so that it can be read while it plays."""
    opener = b"["
    for change in changes:
        write(opener)
        show_json(change, indent=False)
        opener = b","
    write(b"[]\n" if opener == b"[" else b"]\n")


def _sentence(change: dict[str, Any]) -> str:
    if change["removed"]:
        return f"{change['patient']:12}no longer listed"
    where = {
        "at_place": "at " + ", ".join(filter(None, (change["place"], change["area"]))),
        "in_transit": f"on the way to {change['destination'] or 'an unknown place'}",
    }.get(change["status"], change["status"])
    vehicle = change["vehicle"] and f"in {change['vehicle']}"
    fix = change["status"] == "in_transit" and change["lat"] is not None
    near = f"near {change['lat']:.4f} {change['lon']:.4f}" if fix else None
    said = where, vehicle, near, change["deceased"] and "deceased", change["disposition"]
    notes = ", ".join(filter(None, dict.fromkeys((*said, *change["flags"]))))
    return f"{change['patient']:11} {change['triage'] or '-':9} {notes}"
