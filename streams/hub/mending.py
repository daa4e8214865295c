"""Whether an input holds, in readable form, what was once rejected.

A reject that leaves the list wrongly is a lost report, so every rule here asks for more than
likeness: the same bytes, or the same patient and moment with the fault gone.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import orjson

from streams.errors import UnreadableInput
from streams.events.names import fold_case, names_nobody, split_identifier
from streams.events.provisional import is_provisional
from streams.formats import detect
from streams.formats.reading import Item, Message, ReadOptions
from streams.hub.contents import Contents
from streams.hub.intake import Checked
from streams.journal import Reject

Cells = dict[str, str]

_RECORD_BYTES = 64 * 1024
_FILE_BYTES = 4 * 1024**2
# Of a record that is not JSON, such as one that lacks a comma or was cut short.
_PAIR = re.compile(r"""(\w{1,40})["']?\s*:\s*(?:"([^"]*)"|'([^']*)'|([\w.:+-]+)(?=\s*[,}]))""")
_CLOCK = re.compile(r"\d[:.h]\d\d|^\d{4}$")
_WORD = re.compile(r"\w+")
_PART = re.compile(r"""[^\x00-\x20|^~&<>"',=\[\]{}]+""")
_WHO_AND_WHAT = frozenset({"kind", "movement", "source"})
_SHORTEST_MESSAGE = 10


@dataclass(eq=False)
class Fault:
    """Some bytes, and all that was rejected of them."""

    raw: bytes
    rejects: list[Reject]

    @cached_property
    def cells(self) -> Cells | None:
        """If it is a row or an event."""
        return _cells(self.raw)

    @property
    def fields(self) -> set[str]:
        return {fold_case(each.field.partition(".")[0]) for each in self.rejects if each.field}

    @cached_property
    def sound_parts(self) -> set[str]:
        """Of a message, all but the values that were objected to."""
        said = " ".join(each.reason for each in self.rejects)
        quoted = {*_PART.findall(said), *_WORD.findall(said)}
        return {part for part in _parts(self.raw[:_FILE_BYTES]) if part not in quoted}

    @cached_property
    def rows(self) -> list[list[str]]:
        """If it is a whole list, or one sheet of a workbook."""
        from streams.formats.sheets.lists import any_table

        if len(self.raw) > _FILE_BYTES:
            return []
        with suppress(ValueError, AttributeError):
            return [list(map(str, orjson.loads(row).values())) for row in self.raw.split(b"\n")]
        with suppress(UnreadableInput):
            data = detect.unpacked(self.raw)
            if detect.format_of(data) == "sheet" and (table := any_table(data, ReadOptions())):
                return [row.cells for row in table.rows if any(row.cells)]
        return []


class Faults:
    """Rejects, indexed so that a long input pays little for being held against them."""

    def __init__(self, rejects: Iterable[Reject] = ()) -> None:
        self.by_raw: dict[bytes, Fault] = {}
        self.by_cell: dict[str, list[Fault]] = {}
        self.by_place: dict[str | None, list[Fault]] = {}
        self.others: list[Fault] = []
        """Whole files, and messages."""
        self.add(rejects)

    def add(self, rejects: Iterable[Reject]) -> None:
        for reject in rejects:
            if fault := self.by_raw.get(reject.raw):
                fault.rejects.append(reject)
            else:
                fault = self.by_raw[reject.raw] = Fault(reject.raw, [reject])
                for cell in set((fault.cells or {}).values()):
                    self.by_cell.setdefault(split_identifier(cell)[1], []).append(fault)
                if not fault.cells:
                    self.others.append(fault)
            if fault.cells and fault not in self.by_place.get(reject.where, ())[-1:]:
                self.by_place.setdefault(reject.where, []).append(fault)


class Mending:
    """Holds one input against the rejects."""

    def __init__(self, faults: Faults, contents: Contents) -> None:
        self._faults, self._contents = faults, contents
        self._same: dict[Fault, str | None] = {}
        """With where in the input the same bytes are."""
        self._mended: list[tuple[Fault, str, Message]] = []
        """With the incident and the message that mends it."""
        self._numbered: list[tuple[Fault, str, Message, str]] = []
        """Likewise the rows that are the same but for now having a patient, with that patient."""

    def watch(self, items: Iterable[Item | Checked]) -> Iterable[Item | Checked]:
        return self._watch(items) if self._faults.by_raw else items

    def judge(self, is_that_row: Callable[[Fault, str, str], bool]) -> None:
        """Decide on the rows that now have a patient. Call it before they are stored."""
        self._mended += (
            (fault, incident, message)
            for fault, incident, message, patient in self._numbered
            if is_that_row(fault, incident, patient)
        )

    def result(self, rejected: Sequence[Reject]) -> Iterator[Reject]:
        """`rejected` are the input's own. What it repeats of the rejects is not mended."""
        again = {(p.raw, p.field) for p in self._contents.problems}
        again |= {(each.raw, each.field) for each in rejected}
        unread = {raw for raw, _ in again}
        doubted = self._contents.doubted
        for fault, where in self._same.items():
            for each in fault.rejects if (fault.raw, None) not in again else ():
                if (each.raw, each.field) not in again and each.field not in doubted.get(where, ()):
                    yield each
        for fault, incident, message in self._mended:
            if message.raw in unread or fault.raw in unread or fault in self._same:
                continue
            for each in fault.rejects:
                is_read = each.field not in doubted.get(message.where, ())
                if is_read and each.incident in (None, incident):
                    yield each
        for fault in self._faults.others:
            if fault.raw not in unread:
                yield from self._of_a_whole_file(fault)

    def _watch(self, items: Iterable[Item | Checked]) -> Iterator[Item | Checked]:
        for item in items:
            if isinstance(item, Checked):
                body = item.entry.body
                self._see(item.message, item.incident, body.get("patient"), body.get("family_name"))
            elif isinstance(item, Message) and item.events:
                patient, name = (_first(item, field) for field in ("patient", "family_name"))
                self._see(item, item.events[-1].incident, patient, name)
            yield item

    def _see(self, message: Message, incident: str, patient: str | None, name: str | None) -> None:
        faults, raw = self._faults, message.raw
        if same := faults.by_raw.get(raw):
            self._same[same] = message.where
        if not message.one_line:
            parts = _parts(raw) if faults.others else set()
            for fault in faults.others:
                if len(fault.sound_parts) >= _SHORTEST_MESSAGE and fault.sound_parts <= parts:
                    self._mended.append((fault, incident, message))
            return
        number = fold_case(split_identifier(patient or "")[1])
        in_place = faults.by_place.get(message.where, ())
        if not (name or in_place or number in faults.by_cell) or not (cells := _cells(raw)):
            return
        own = {key for key, cell in cells.items() if split_identifier(cell)[1] == number}
        named = [cell for cell in cells.values() if name and fold_case(name) in cell]
        near = (fault for each in (number, *named) for fault in faults.by_cell.get(each, ()))
        for fault in {*near, *in_place}:
            old = fault.cells or {}
            if _letters(old) == _letters(cells):
                self._mended.append((fault, incident, message))
            elif patient is None or is_provisional(patient) or _lacks_number(fault, own):
                if not _is_same_row(fault, cells, own, fault in in_place, strictly=True):
                    continue
                if patient is None or any(cell in old.values() for cell in named):
                    self._mended.append((fault, incident, message))
                elif fault in in_place:
                    self._numbered.append((fault, incident, message, patient))
            elif any(old.get(key) == cells[key] for key in own) and _is_same_row(
                fault, cells, set(), fault in in_place, strictly=False
            ):
                self._mended.append((fault, incident, message))

    def _of_a_whole_file(self, fault: Fault) -> list[Reject]:
        contents = self._contents
        if not fault.raw:  # the file's end was missing
            origin = contents.name and contents.options.origin
            return [each for each in fault.rejects if each.origin == origin]
        if any(file.data == fault.raw for file in contents.files):
            return fault.rejects
        cut_short = any(
            file.data.startswith(fault.raw) and len(file.data) <= 4 * len(fault.raw)
            for file in contents.files
        )
        if cut_short or (contents.is_list and fault.rows and self._has_rows(fault.rows)):
            return [each for each in fault.rejects if each.incident in (None, *self._incidents)]
        return []

    def _has_rows(self, rows: list[list[str]]) -> bool:
        """Each row's patient is in the input, and most rows say what they said."""
        unchanged = 0
        for row in rows:
            alike = [self._rows.get(fold_case(cell.strip()), []) for cell in row]
            words = set(_WORD.findall(fold_case(" ".join(row))))
            if not any(alike):
                return False
            unchanged += any(words <= other for others in alike for other in others)
        return 2 * unchanged > len(rows) or (unchanged > 0 and len(rows) == 2)

    @cached_property
    def _incidents(self) -> set[str]:
        return {incident for incident, *_ in self._contents.reports()}

    @cached_property
    def _rows(self) -> dict[str, list[set[str]]]:
        """The words of the input's rows, by the cells that say whom a row is about."""
        rows: dict[str, list[set[str]]] = {}
        for each in (*self._contents.messages, *self._contents.problems):
            if isinstance(each, Checked) or not (cells := _cells(each.raw)):
                continue
            patient = _first(each, "patient") if isinstance(each, Message) else None
            number = fold_case(split_identifier(patient or "")[1])
            words = set(_WORD.findall(" ".join(cells.values())))
            for cell in [number] if number in cells.values() else cells.values():
                rows.setdefault(cell, []).append(words)
        return rows


def _is_same_row(fault: Fault, new: Cells, apart: set[str], in_place: bool, strictly: bool) -> bool:
    """Whether `new` is the rejected row with its fault gone. Cells under `apart` may differ."""
    old, faulty = fault.cells or {}, fault.fields
    if any(key in old and old[key] == new.get(key) for key in faulty):
        return False
    # A faulty cell that is only emptied may as well be an older state of the row.
    filled = all(key in new or old.get(key) in new.values() for key in faulty - apart)
    sound = {key: cell for key, cell in old.items() if key not in faulty and key not in apart}
    differing = {key for key, cell in sound.items() if new.get(key) != cell}
    timed = any(_CLOCK.search(cell) for key, cell in sound.items() if key not in differing)
    if not differing:
        return bool(sound) and (filled or in_place) and bool(faulty or timed or in_place)
    moved = any(_CLOCK.search(sound[key]) for key in differing)
    other = moved or not differing.isdisjoint(_WHO_AND_WHAT)
    return not strictly and bool(faulty) and filled and timed and not other


def _lacks_number(fault: Fault, columns: set[str]) -> bool:
    cells = fault.cells or {}
    return all(key in fault.fields or names_nobody(cells.get(key, "")) for key in columns)


def _first(message: Message, field: str) -> str | None:
    return next(filter(None, (getattr(event, field, None) for event in message.events)), None)


def _cells(raw: bytes) -> Cells | None:
    if len(raw) > _RECORD_BYTES or b"\n" in raw or b"resourceType" in raw:
        return None
    try:
        record = orjson.loads(raw)
    except orjson.JSONDecodeError:
        pairs = _PAIR.findall(raw.decode(errors="replace")) if b"{" in raw[:20] else []
        record = {key: "".join(value) for key, *value in pairs}
    if not isinstance(record, dict):
        return None
    return {
        fold_case(key): fold_case(str(cell).strip())
        for key, cell in record.items()
        if cell not in (None, "")
    }


def _letters(cells: Cells) -> list[str]:
    """The same for a row whose cells are only divided differently."""
    return _WORD.findall(" ".join(cells.values()))


def _parts(raw: bytes) -> set[str]:
    return set(_PART.findall(raw.decode(errors="replace")))
