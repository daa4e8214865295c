"""The commands about what was loaded: loads, undo and rejects."""

from base64 import b64encode
from dataclasses import asdict
from typing import Any

import click

from streams.cli import options
from streams.cli.output import show
from streams.events.times import from_millis
from streams.hub import Hub
from streams.journal import Reject


@click.command()
@options.incident_option
@options.format_option
@options.with_hub
def rejects(hub: Hub, incident: str | None, style: str) -> None:
    """List input that could not be read. JSON and CSV include its bytes."""
    found = hub.journal.rejects(incident and hub.reading().incidents.resolve(incident))
    brief = ("received_at", "incident", "origin", "where", "field", "reason")
    columns = (*brief, "raw", "raw_base64")
    show(map(_reject, found), style, columns, brief=brief, empty="No rejects.")


def _reject(reject: Reject) -> dict[str, Any]:
    text = reject.raw.decode(errors="replace")
    return asdict(reject) | {
        "received_at": from_millis(reject.received_at),
        "raw": text,
        "raw_base64": None if text.encode() == reject.raw else b64encode(reject.raw).decode(),
    }
