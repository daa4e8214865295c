"""One export: what was asked for, and the incident as it is to be written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TypeVar

import click

from streams.cli.export import selection
from streams.cli.export.destination import STANDARD_OUTPUT
from streams.cli.terminal import Progress, counted, say
from streams.events.entry import Entry
from streams.events.models import MODELS
from streams.events.times import millis_or_none
from streams.formats.writing import Writing
from streams.hub import Hub
from streams.tracking import fold

T = TypeVar("T")

_UNKNOWN_LISTED = 20


@dataclass(frozen=True)
class Job:
    hub: Hub
    incident: str
    format: str
    output: Path
    at: datetime | None
    known_at: datetime | None
    patient: str | None
    choices: dict[str, str]
    progress: Progress

    def entries(self) -> list[Entry]:
        chunks = self.hub.journal.read(self.incident)
        parts = self.counting(chunks, "Reading the journal, part")
        return selection.each_once(parts, millis_or_none(self.known_at))

    def writing(self, entries: list[Entry]) -> Writing:
        self.progress.show(f"Folding {counted(len(entries), 'event')}")
        writing = self.hub.writing(self.incident, fold(entries))
        writing = replace(
            writing, warn=self.warn, at=self.at, only=self.patient, choices=self.choices
        )
        if self.patient and not any(writing.patients()):
            raise click.ClickException(f"{self.patient!r} was not a patient at that time")
        return writing

    def counting(self, items: Iterable[T], doing: str) -> Iterator[T]:
        for number, item in enumerate(items, 1):
            self.progress.show(f"{doing} {number:,}")
            yield item

    def warn(self, text: str) -> None:
        self.progress.clear()
        say(f"Warning: {text}")

    def done(self, what: str) -> None:
        self.progress.clear()
        where = "standard output" if self.output == STANDARD_OUTPUT else self.output
        say(f"Wrote {what} to {where}")

    def name_unknown(self, entries: list[Entry]) -> int:
        """Return how many events only a later release understands."""
        unknown = [entry for entry in entries if entry.kind not in MODELS]
        fate = "is written as it is" if self.format == "jsonl" else "is left out; jsonl can hold it"
        for entry in unknown[:_UNKNOWN_LISTED]:
            kind = f"an event of the unknown kind {entry.kind!r}"
            self.warn(f"{self.incident}, position {entry.position}: {kind} {fate}")
        if len(unknown) > _UNKNOWN_LISTED:
            self.warn(f"and {len(unknown) - _UNKNOWN_LISTED:,} more events of unknown kinds")
        return len(unknown)
