"""The `ingest` command."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import click
from click.core import ParameterSource

from streams import limits
from streams.cli import options
from streams.cli.changes import tell_replacement
from streams.cli.correct import by_option
from streams.cli.output import show
from streams.cli.rehearsal import DRY_COLUMNS, Rehearsal
from streams.cli.terminal import Progress, counted, say
from streams.errors import NotFound, TagtrailError, TooLarge, UnreadableInput
from streams.events.times import zone_named
from streams.formats.reading import ReadOptions
from streams.formats.sheets.folder import files_under, plan
from streams.formats.sheets.mapping import CHOICES
from streams.formats.sheets.scales import SCALES, scale_named
from streams.formats.sheets.stamps import given_stamp
from streams.formats.text import check_encoding
from streams.hub import Hub, Receipt
from streams.hub.bulk import usable_cores
from streams.hub.contents import File, Input
from streams.hub.loading import Loader, warn_of_times
from streams.hub.loads import Loads
from streams.hub.undoing import Located, locate

STANDARD_INPUT = Path("-")
_COLUMNS = ("file", "incidents", "accepted", "duplicates", "rejected", "warnings", "load")


def _checked(context: click.Context, option: click.Parameter, value: str | None) -> str | None:
    try:
        if value and option.name == "at":
            given_stamp(value)
        elif value and option.name == "scale":
            scale_named(value)
        elif value:
            check_encoding(value)
    except UnreadableInput as error:
        raise click.BadParameter(error.reason) from None
    return value


@click.command(context_settings={"auto_envvar_prefix": "TAGTRAIL"})
@click.argument(
    "paths",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path, allow_dash=True),
)
@click.option(
    "--incident",
    metavar="NAME",
    help="Overrides the files' own. The variable only serves input that names none.",
)
@options.tz_option
@click.option(
    "--at",
    metavar="TIME",
    callback=_checked,
    help="Dates what has no time, such as 2026-05-02T10:30. A date alone dates a list's times.",
)
@click.option(
    "--scale",
    metavar="NAME",
    callback=_checked,
    help=f"A list's triage scale: {', '.join(SCALES)}.",
)
@click.option(
    "--map",
    "mapping",
    envvar="TAGTRAIL_MAP",
    type=click.Path(exists=True, path_type=Path),
    help="A mapping file that says what a list's columns mean, or a folder of them.",
)
@click.option("--place", metavar="NAME", help="Where a list was kept, such as the hospital.")
@click.option("--source", metavar="NAME", help="Who kept a list; else the name of its form.")
@click.option("--issuer", metavar="NAME", help="Who issued a list's record numbers.")
@click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook.")
@click.option(
    "--date-order",
    type=click.Choice(CHOICES["date_order"], case_sensitive=False),
    help="How to read 03/04/26 where a list does not show it.",
)
@click.option(
    "--repeated-hour",
    type=click.Choice(CHOICES["repeated_hour"], case_sensitive=False),
    help="Which 02:30 is meant as daylight saving ends, where a list does not show it.",
)
@click.option(
    "--encoding",
    metavar="NAME",
    callback=_checked,
    help="The code page of text that is not Unicode, such as cp1250.",
)
@click.option(
    "--replace",
    "replaces",
    metavar="LOAD",
    allow_from_autoenv=False,
    help="The load of which FILE is a new edition. What only that one said is hidden.",
)
@by_option
@click.option(
    "--dry-run",
    is_flag=True,
    help="Store nothing. Show what would be read, who is new and what differs, and write a "
    "mapping file for each list.",
)
@click.option(
    "--save-map",
    type=click.Path(path_type=Path),
    help="The file or folder to which --dry-run writes mappings.  [default: .]",
)
@options.format_option
@options.with_hub
def ingest(
    hub: Hub,
    paths: tuple[Path, ...],
    incident: str | None,
    tz: str | None,
    at: str | None,
    scale: str | None,
    mapping: Path | None,
    replaces: str | None,
    by: str,
    dry_run: bool,
    save_map: Path | None,
    style: str,
    **choices: str | None,
) -> None:
    """Load files and folders, each in the format that its content shows. - is standard input.

    What cannot be read is named and kept in the rejects; the rest is stored. Each file is a load,
    which can be undone or replaced. Loading a file again changes no patient.
    """
    if save_map and not dry_run:
        raise click.UsageError("--save-map goes with --dry-run")
    if replaces is not None and (len(paths) > 1 or paths[0].is_dir()):
        raise click.UsageError("--replace goes with one file")
    earlier = None if replaces is None else _earlier(hub, replaces, incident)
    # A variable that was set for reading one incident must not draw other incidents into it.
    source = click.get_current_context().get_parameter_source("incident")
    overrides = source is not ParameterSource.ENVIRONMENT
    given = ReadOptions(
        incident=incident if overrides else None,
        default_incident=incident,
        zone=zone_named(tz) if tz else None,
        at=at,
        scale=scale,
        mapping=mapping,
        choices={name.replace("_", "-"): value for name, value in choices.items() if value},
    )
    rehearsal = Rehearsal(hub, save_map or Path(), style) if dry_run else None
    results, failed = [], False
    with Loader(hub, by) as loader:
        for each in _inputs(paths, given, hub.config.data):
            if isinstance(each, TagtrailError):
                say(f"Error: {each}")
                failed = True
                continue
            if rehearsal:
                receipt, result = rehearsal.read(each, earlier)
                _tell(receipt, each.options.origin)
            else:
                receipt, result = _store(hub, loader, each, earlier, by)
                failed |= earlier is not None and receipt.load is None
            failed |= receipt.rejected > 0
            results.append(result)
    columns = DRY_COLUMNS if rehearsal else _COLUMNS
    show(results, style, columns, empty="No files were read.")
    if rehearsal:
        say("This was a dry run: nothing was stored.")
    if failed or not results:
        sys.exit(1)


def files_in(paths: tuple[Path, ...]) -> Iterator[Path]:
    for path in paths:
        yield from files_under(path) if path.is_dir() else [path]


def read_file(path: Path) -> bytes:
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        elif path.stat().st_size > limits.FILE_BYTES:
            data = None
        else:
            data = path.read_bytes()
    except OSError as error:
        raise TagtrailError(f"{path}: {error.strerror}") from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise TooLarge(f"over {limits.FILE_BYTES:,} bytes; split it", where=_origin(path))
    return data


def _origin(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def _earlier(hub: Hub, load: str, incident: str | None) -> Located:
    """A name may fit a load in each incident. And a load may be moved to another incident."""
    if incident:
        with suppress(NotFound):
            return locate(hub, load, hub.directory().find(incident))
    return locate(hub, load)


def _inputs(
    paths: tuple[Path, ...], given: ReadOptions, own_data: Path
) -> Iterator[Input | TagtrailError]:
    for each in plan(paths, given, read_file, own_data):
        origin, piped = _origin(each.path), each.path == STANDARD_INPUT
        if each.skipped:
            say(f"Skipped: {origin}: {each.skipped}")
            continue
        try:
            if each.failed:
                raise TagtrailError(f"{origin}: {each.failed}")
            file = File(None, read_file(each.path))
        except TagtrailError as error:
            yield error
            continue
        own = replace(given, origin=origin, mapping=each.mapping, path=None if piped else each.path)
        name = origin if each.path.is_file() and not piped else None
        yield Input([file], own, name, cores=usable_cores())


def _store(
    hub: Hub, loader: Loader, given: Input, earlier: Located | None, by: str
) -> tuple[Receipt, dict[str, object]]:
    origin, begun = given.options.origin, Receipt()

    def report(so_far: Receipt) -> None:
        begun.load, begun.incidents = so_far.load, so_far.incidents
        stored = so_far.accepted + (so_far.duplicates or 0)
        progress.show(f"{origin}: {counted(stored, 'event')} stored")

    try:
        with Progress() as progress:
            loaded = loader.load(given, replaces=earlier, progress=report)
    except KeyboardInterrupt:
        if begun.load:
            for incident in sorted(begun.incidents):
                Loads(hub, incident, by, "interrupted").undo(begun.load)
            say(f"{origin}: interrupted; the part that was stored is undone (load {begun.load}).")
        raise
    receipt = loaded.receipt
    warn_of_times(receipt, loaded.doubts, origin)
    _tell(receipt, origin)
    if earlier and receipt.load:
        tell_replacement(hub, loaded, earlier.load)
    counts = receipt.accepted, receipt.duplicates, receipt.rejected, receipt.warned
    values = origin, sorted(receipt.incidents), *counts, receipt.load
    return receipt, dict(zip(_COLUMNS, values, strict=True))


def _tell(receipt: Receipt, origin: str) -> None:
    for warning in receipt.warnings:
        # Only indented lines go on, so no text from a file passes for a message of its own.
        first, *more = warning.split("\n  ")
        say(f"Warning: {first}")
        for line in more:
            say(f"  {line}")
    if unlisted := receipt.warned - len(receipt.warnings):
        say(f"Warning: {origin}: {counted(unlisted, 'more warning')}")
    for reject in receipt.rejects:
        say(f"{'Partly stored' if reject.partly_stored else 'Rejected'}: {reject}")
    if unlisted := receipt.rejected - len(receipt.rejects):
        say(f"Not read: {origin}: {unlisted:,} more; `tagtrail rejects` lists them all")
