"""The `simulate` command."""

from typing import BinaryIO

import click

from streams import simulator
from streams.cli import options
from streams.cli.terminal import Progress
from streams.errors import UnreadableInput
from streams.events import Entry
from streams.events.times import parse_time, zone_named
from streams.formats import jsonl

patients_option = click.option(
    "--patients", type=click.IntRange(min=1), default=60, show_default=True, help="How many."
)
seed_option = click.option(
    "--seed", type=int, default=1, show_default=True, help="The same seed gives the same incident."
)


@click.command()
@patients_option
@seed_option
@click.option("--incident", default="demo", show_default=True, help="The incident's name.")
@click.option("--start", metavar="TIME", help="When it begins.  [default: 2026-05-02T10:00+02:00]")
@options.zone_option("The incident's time zone.  [default: Europe/Berlin]")
@click.option(
    "--mistakes",
    is_flag=True,
    help="Add people's mistakes and their remedies: wrong lists, missing tags, slips.",
)
@click.option("--output", type=click.File("wb"), default="-", help="A file, else standard output.")
@options.site_options()
def simulate(
    patients: int,
    seed: int,
    incident: str,
    start: str | None,
    tz: str | None,
    mistakes: bool,
    output: BinaryIO,
) -> None:
    """Write a seeded exercise as JSON Lines, for `tagtrail ingest -`.

    Reports come late, twice and out of order. Some are wrong, and later retracted.
    """
    zone = tz or "Europe/Berlin"
    try:
        begins = parse_time(start, zone_named(zone)) if start else None
    except UnreadableInput as error:
        raise click.BadParameter(error.reason, param_hint="--start") from None
    with Progress() as progress:
        events = simulator.simulate(
            patients,
            seed,
            incident,
            begins,
            timezone=zone,
            mistakes=mistakes,
            progress=lambda done: progress.show(f"{done:,} of {patients:,} patients"),
        ).events
    output.writelines(jsonl.write(incident, map(Entry.of, events)))
    output.flush()
