"""A file or upload, and what it holds, noted while it is read."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import orjson

from streams.errors import UnreadableInput
from streams.events.entry import Entry
from streams.formats import detect
from streams.formats.reading import (
    REST_IS_STORED,
    Item,
    Message,
    Notice,
    Problem,
    Reading,
    ReadOptions,
)
from streams.hub import bulk
from streams.hub.intake import Checked

# Nobody corrects a longer file by hand, and holding it would double the memory that it takes.
COMPARED_EVENTS = 50_000
_OPENING_BYTES = 65_536


class File(NamedTuple):
    name: str | None
    """Given where one input has several files, as a form does."""
    data: bytes


Sift = Callable[[Iterable[Item], Reading], Iterable[Item]]


@dataclass
class Input:
    """A file, or an upload."""

    files: Sequence[File]
    options: ReadOptions
    name: str | None = None
    """Its name or path. None for standard input and the like, where it says nothing."""
    sift: Sift | None = None
    """Keeps out what the sender may not store."""
    cores: int = 1

    def read(self, reading: Reading) -> Iterator[Item | Checked]:
        for file in self.files:
            if self.sift:
                yield from self.sift(_read_file(file, reading), reading)
            else:
                yield from bulk.read(file.data, reading, self.cores)

    @property
    def data(self) -> bytes:
        """What goes to the rejects if the reader gives up."""
        return b"".join(file.data for file in self.files)


def _read_file(file: File, reading: Reading) -> Iterator[Item]:
    """One bad file of a form does not cost the others."""

    def named(item: Item) -> Item:
        where = ", ".join(filter(None, (file.name, item.where)))
        return replace(item, where=where) if file.name else item

    try:
        yield from map(named, detect.read(file.data, reading))
    except UnreadableInput as error:
        yield named(Problem.of(error, None, file.data))


class Contents:
    def __init__(self, given: Input) -> None:
        self.files, self.options, self.name = given.files, given.options, given.name
        self.messages: list[Message | Checked] = []
        """None are kept of an input that is not `whole`."""
        self.whole = True
        self.problems: list[Problem] = []
        self.doubted: dict[str | None, set[str]] = {}
        """By row, the columns that drew a warning, such as a cell that was left out."""

    def note(self, items: Iterable[Item | Checked]) -> Iterator[Item | Checked]:
        events = 0
        for item in items:
            if isinstance(item, Problem):
                self.problems.append(item)
                if item.field and item.reason.endswith(REST_IS_STORED):
                    self.doubted.setdefault(item.where, set()).add(item.field)
            elif isinstance(item, Notice):
                if ": " in item.text:
                    self.doubted.setdefault(item.where, set()).add(item.text.partition(": ")[0])
            elif self.whole:
                self.messages.append(item)
                events += len(item.events) if isinstance(item, Message) else 1
                if events > COMPARED_EVENTS:
                    self.messages, self.whole = [], False
            yield item

    @cached_property
    def entries(self) -> dict[str, list[Entry]]:
        """By incident."""
        found: dict[str, list[Entry]] = {}
        for each in self.messages:
            if isinstance(each, Checked):
                found.setdefault(each.incident, []).append(each.entry)
                continue
            for event in each.events:
                with suppress(UnreadableInput):  # too large, and rejected
                    found.setdefault(event.incident, []).append(Entry.of(event))
        return found

    def reports(self) -> Iterator[tuple[str, str | None, str, float]]:
        """Of each event about a patient its incident, source, patient and time in seconds."""
        for each in self.messages:
            if isinstance(each, Checked):
                if patient := each.entry.body.get("patient"):
                    yield each.incident, each.entry.source, patient, each.entry.at / 1000
                continue
            for event in each.events:
                if patient := getattr(event, "patient", None):
                    yield event.incident, event.source, patient, event.at.timestamp()

    def doubted_patients(self) -> Iterator[str]:
        for each in self.messages if self.doubted else ():
            if isinstance(each, Message) and each.where in self.doubted:
                yield from filter(None, (getattr(event, "patient", None) for event in each.events))

    @cached_property
    def has_rows(self) -> bool:
        """True for a list, or for Tagtrail's own events. False for other systems' messages."""
        return any(isinstance(each, Checked) or each.one_line for each in self.messages)

    @cached_property
    def is_list(self) -> bool:
        return self.has_rows and any(holds_a_list(file.data, self.options) for file in self.files)

    @cached_property
    def filled_columns(self) -> set[str]:
        columns: set[str] = set()
        for each in self.messages if self.is_list else ():
            if isinstance(each, Message) and each.one_line:
                with suppress(orjson.JSONDecodeError):  # from another file of the form
                    columns.update(orjson.loads(each.raw))
        return columns

    @cached_property
    def headings(self) -> set[str]:
        """Those of empty columns too. It reads the list once more."""
        from streams.formats.sheets.lists import find_lists

        headings = set(self.filled_columns)
        for file in self.files if self.is_list else ():
            with suppress(UnreadableInput):
                for found in find_lists(detect.unpacked(file.data), self.options, []):
                    headings.update(found.table.headings)
        return headings

    @cached_property
    def digest(self) -> str:
        return sha256(b"".join(file.data for file in self.files)).hexdigest()[:16]


def holds_a_list(data: bytes, options: ReadOptions | None = None) -> bool:
    """By its first bytes alone, so that a live report pays next to nothing for it."""
    mapped = bool(options and options.mapping)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(data, _OPENING_BYTES)
        except zlib.error:
            return False
    if data.startswith((b"{", b"<")):
        return False
    return detect.format_of(data[:_OPENING_BYTES], mapped=mapped) == "sheet"
