"""The commands about what was loaded: loads, undo and rejects."""

import shlex
from base64 import b64encode
from dataclasses import asdict
from typing import Any

import click

from streams.cli import options
from streams.cli.changes import named, tell_aftermath
from streams.cli.correct import by_option
from streams.cli.output import show, show_text
from streams.cli.terminal import counted, say
from streams.events.times import from_millis
from streams.hub import Hub
from streams.hub.loads import Loads
from streams.hub.rejects import Listed, list_rejects
from streams.hub.undoing import aftermath, locate
from streams.tracking.loads import loads as load_rows

_LOAD = ("load", "name", "at", "by", "events", "undone", "replaced_by", "incident")
_REJECT = ("received_at", "incident", "origin", "where", "field", "reason")
_REMEDY = ("remedy", "load", "load_name")


@click.command()
@options.incident_option
@options.format_option
@options.with_hub
def loads(hub: Hub, incident: str | None, style: str) -> None:
    """List the files and uploads that were loaded, oldest first.

    With no --incident, those of every incident: a row for each that a load reached.
    """
    directory = hub.directory()
    if incident:
        names = [directory.find(incident)]
    else:
        with directory.ledgers() as ledgers:
            names = sorted(name for name, ledger in ledgers.items() if ledger.of_kind("load"))
    rows = []
    for name in names:
        with hub.follow(name).tracker() as tracker:
            rows += [asdict(row) | {"incident": name} for row in load_rows(tracker)]
    rows.sort(key=lambda row: row["at"])
    alone = len(names) == 1
    zone = directory.settings(names[0]).timezone if alone else None
    brief = _LOAD[:-1] if alone else _LOAD
    show(rows, style, _LOAD, brief=brief, zone=zone, empty="No file was loaded.")


@click.command()
@click.argument("load")
@options.incident_option
@by_option
@click.option("--reason", metavar="TEXT", help="Why, for the history.")
@options.with_hub
def undo(hub: Hub, load: str, incident: str | None, by: str, reason: str | None) -> None:
    """Hide what one load alone said, in every incident that it reached unless one is named.

    LOAD is an id from `tagtrail loads`, its first eight digits, or the file's name.
    """
    only = hub.directory().find(incident) if incident else None
    found = locate(hub, load, only)
    # Where it stands nowhere, trying the first incident says why.
    names = [only] if only else found.standing or found.incidents[:1]
    for name in names:
        step = Loads(hub, name, by, reason).undo(found.load)
        result = aftermath(hub, name, found.load, step)
        hidden = f", which hides {counted(result.hidden, 'event')}" if result.applied else ""
        say(f"Undid {named(found.load, found.name)} in {name}{hidden}.")
        tell_aftermath(hub, result)
        several = f" with --incident {shlex.quote(name)}" * (len(hub.directory().heads) > 1)
        say(f"To bring it back, retract this id{several}:")
        show_text(step)
    if others := [name for name in found.standing if name not in names]:
        say(f"Warning: it still stands in {', '.join(others)}.")


@click.command()
@options.incident_option
@click.option(
    "--all", "every", is_flag=True, help="Also those that a load has put right, and which load."
)
@options.format_option
@options.with_hub
def rejects(hub: Hub, incident: str | None, every: bool, style: str) -> None:
    """List input that could not be read. JSON and CSV include its bytes.

    A reject leaves the list once a later load mends it, or its own load is undone or replaced.
    """
    found = list_rejects(hub, incident and hub.reading().incidents.resolve(incident), every=every)
    remedy = _REMEDY if every else ()
    columns = (*_REJECT, "raw", "raw_base64", *remedy)
    rows = (_reject(each, every) for each in found)
    show(rows, style, columns, brief=(*_REJECT, *remedy), empty="No rejects.")


def _reject(listed: Listed, with_remedy: bool) -> dict[str, Any]:
    reject, remedy = listed
    text = reject.raw.decode(errors="replace")
    row = asdict(reject) | {
        "received_at": from_millis(reject.received_at),
        "raw": text,
        "raw_base64": None if text.encode() == reject.raw else b64encode(reject.raw).decode(),
    }
    values = (remedy.how, remedy.load, remedy.name) if remedy else (None,) * len(_REMEDY)
    return row | dict(zip(_REMEDY, values, strict=True)) if with_remedy else row
