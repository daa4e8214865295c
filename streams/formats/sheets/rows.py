"""From the rows of a list to events, by a mapping. A bad cell costs only itself."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from enum import Enum, auto
from typing import Any, get_args

import orjson

from streams.errors import UnreadableInput
from streams.events import Event, parse_event
from streams.events.fields import Category
from streams.events.names import identifier_key, names_nobody
from streams.events.vitals import POSSIBLE
from streams.formats.reading import REST_IS_STORED, Item, Message, Notice, Problem
from streams.formats.sheets import scales, values, words
from streams.formats.sheets.cells import Cells, Columns
from streams.formats.sheets.context import Context
from streams.formats.sheets.drafts import Draft, Drafter, borrowed_times
from streams.formats.sheets.grid import Line
from streams.formats.sheets.mapping import OF_A_PATIENT, TIME_FIELDS, Cell, Rule, Value
from streams.formats.sheets.unnumbered import Numbering, Subject
from streams.formats.sheets.words import Question, shown

MEDIA_TYPE = "application/jsonl"

_LISTS = frozenset(
    "also apart needs allergies languages contacts medications procedures aliases places "
    "tag_issuers".split()
)
_DEGREES = frozenset("℃℉")
_CONSTANT = Cell("")
_COLOURS = get_args(Category)
_PROSE = frozenset({"note", "complaint", "marks", "reason"})
_DESCRIPTIVE = frozenset({"sex", "age", "birth_date", "eta"})
_PERSONAL = frozenset({"family_name", "given_name", "birth_date", "age", "sex", "also"})
_SEVERAL_TAGS = (
    "has several tags, but the row describes a person; give each patient a row, "
    "or put one person's further tags into a column `Other IDs`"
)
_NO_NUMBER = (
    "is missing; write `no tag` for a patient who has none, or a ditto mark for the one above"
)
ASIDE = "skipped as a title, a total or a remark"
_ONE_TAG = "both rows are read as one patient, so two people need two tags"


class _Fault(Enum):
    REMARK = auto()
    LOSS = auto()


class Rows:
    """Reads one list. It takes two passes, since any row may settle what the others mean."""

    def __init__(self, context: Context, columns: Columns, numbering: Numbering) -> None:
        self._numbering, self._tag_issuers = numbering, context.tag_issuers()
        self._context, self._columns, self._table = context, columns, context.table
        mapping = context.mapping
        self._drafter = Drafter(mapping, columns)
        self._ignored = {self._table.index(column) for column in mapping.ignore}
        uses = [(name, self._table.index(cell.column)) for _, name, cell in mapping.cells()]
        self._remarks = {at for name, at in uses if name == "note"}
        self._remarks -= {at for name, at in uses if name != "note"}
        self._categories = {
            cell: scales.Categories(
                self._columns.distinct(cell), context.scale(cell), context.language
            )
            for _, name, cell in mapping.cells()
            if name == "category"
        }
        # Of the row in hand: what is wrong, by column and reason; and their fields.
        self._faults: dict[tuple[str | None, str], _Fault] = {}
        self._faulty: set[str] = set()
        self._numbers = {
            rule: fields.get("patient", [])
            for rule, fields in self._drafter.fields.items()
            if rule.kind in OF_A_PATIENT
        }
        self._whose = {
            rule: tuple(each.columns() if isinstance(each, Cell) else each for each in given)
            for rule, given in self._numbers.items()
        }
        tag = next(iter(mapping.shared.get("patient", ())), None)
        whole = isinstance(tag, Cell) and not (tag.split or tag.join or tag.part or tag.lookup)
        self._tags = self._table.index(tag.column) if whole and isinstance(tag, Cell) else None
        self._personal = {at for name, at in uses if name in _PERSONAL} - {self._tags, None}
        self._first_named: dict[str, tuple[str, str]] = {}

    def read(self) -> Iterator[Item]:
        rows = [one for row in self._table.rows if self._is_filled(row) for one in self._each(row)]
        drafts = [list(self._drafter.of(row.cells)) for row in rows]
        births = (
            values.written_birth(text)
            for _, name, cell in self._context.mapping.cells()
            if name == "birth_date"
            for text in self._columns.distinct(cell)
        )
        self._context.place_times(
            [[t for draft in row for t in draft.times.values()] for row in drafts],
            filter(None, births),
        )
        if any(row and not any(draft.own_time for draft in row) for row in drafts):
            self._context.list_time()  # ask once, not for each row
        yield from self._context.notices()
        for cell, categories in self._categories.items():
            if categories.assumes_three_levels and not cell.values:
                text = "1, 2 and 3 are read as red, yellow and green; if not so, give --scale"
                yield Notice(cell.column, text)
        subjects = [self._subjects(*pair) for pair in zip(rows, drafts, strict=True)]
        self._numbering.number([each for some in subjects for each in some])
        for row, planned, about in zip(rows, drafts, subjects, strict=True):
            yield from self._read_row(row, planned, about)

    def _subjects(self, row: Line, drafts: list[Draft]) -> list[Subject]:
        found: dict[object, Subject] = {}
        for draft in drafts if not self._is_only_a_remark(row) else ():
            if (whose := self._whose.get(draft.rule)) is None:
                continue
            if whose not in found:
                found[whose] = self._subject(row, draft)
            found[whose].drafts.append(draft)
        return list(found.values())

    def _subject(self, row: Line, draft: Draft) -> Subject:
        given, fields = self._numbers[draft.rule], dict[str, Any]()
        self._faulty = set()
        self._fill(fields, "patient", given, draft.cells)
        cells = [each for each in given if isinstance(each, Cell)]
        number = fields.get("patient") or next(self._nines(draft, "patient"), None)
        has_key = not any(
            cell.lookup and self._columns.lacks_key(cell, row.cells) for cell in cells
        )
        return Subject(row, [], cells, number, bool(self._faulty) and has_key)

    def _nines(self, draft: Draft, name: str) -> Iterator[str]:
        """Tags that would be fillers as record numbers.

        Beside another number they only make a link, since stored rows are filed under that one.
        """
        for cell in self._drafter.fields[draft.rule].get(name, ()) if self._tag_issuers else ():
            with suppress(UnreadableInput):
                if isinstance(cell, Cell):
                    text, issuer = self._columns.text(cell, draft.cells), self._context.issuer(cell)
                    for piece in text.split(cell.split) if cell.split else [text]:
                        tag = values.identifier(piece.strip(), issuer, self._tag_issuers)
                        if tag and names_nobody(tag):
                            yield tag

    def _is_filled(self, row: Line) -> bool:
        cells = (cell for index, cell in enumerate(row.cells) if index not in self._ignored)
        return not all(map(words.is_nothing, cells))

    def _each(self, row: Line) -> list[Line]:
        """A row for each patient of a bus whose tags share a cell."""
        if (at := self._tags) is None or not (tags := values.several_tags(row.cells[at])):
            return [row]
        if any(row.cells[index] for index in self._personal if index is not None):
            return [row]
        return [Line(row.number, [*row.cells[:at], tag, *row.cells[at + 1 :]]) for tag in tags]

    def _warn_of_namesakes(self, events: list[Event], where: str) -> Iterator[Notice]:
        """The fold sees two sexes or birth dates under one tag, but takes a new name as mended."""
        for event in events:
            if event.kind == "identity" and event.family_name:
                name = words.key(event.family_name)
                tag = identifier_key(event.patient)
                first, there = self._first_named.setdefault(tag, (name, where))
                if first != name:
                    yield Notice(where, f"{event.patient} has another name in {there}; {_ONE_TAG}")

    def _is_only_a_remark(self, row: Line) -> bool:
        return all(index in self._remarks for index, cell in enumerate(row.cells) if cell)

    def _read_row(self, row: Line, drafts: list[Draft], about: list[Subject]) -> Iterator[Item]:
        where = self._table.sheet.where(row.number)
        raw = orjson.dumps(self._table.record(row))
        self._faults, self._faulty = {}, set()
        events: list[Event] = []
        if any(row.cells[len(self._table.headings) :]):
            shifted = "has more cells than there are headings; is a quote missing?"
            self._faults[None, shifted] = _Fault.LOSS
        elif self._tags is not None and values.several_tags(row.cells[self._tags]):
            self._faults[self._table.headings[self._tags], _SEVERAL_TAGS] = _Fault.LOSS
        elif not self._is_only_a_remark(row):
            subjects = {draft: each for each in about for draft in each.drafts}
            for draft, borrowed in zip(drafts, borrowed_times(drafts, self._context), strict=True):
                if event := self._event(draft, borrowed, subjects.get(draft)):
                    events += event, *self._link(event, draft)
            for unmoved in self._drafter.unmoved(row.cells, drafts):
                self._faults[unmoved] = _Fault.REMARK
        if events:
            yield Message(where, raw, MEDIA_TYPE, events, one_line=True)
            yield from self._warn_of_namesakes(events, where)
            for number in (each.number for each in about if each.is_provisional):
                yield Notice(where, f"has no tag or record number, so it is filed as {number}")
        elif not self._faults:
            yield Notice(where, "the row makes no event")
        incident = events[0].incident if events else self._context.incident
        for (column, reason), fault in self._faults.items():
            if fault is _Fault.REMARK:
                yield Notice(where, ": ".join(filter(None, (column, reason))))
            elif not events:
                yield Problem(where, reason, raw, column, incident)
            else:
                yield Problem(where, f"{reason}; {REST_IS_STORED}", raw, column, incident)

    def _link(self, event: Event, draft: Draft) -> Iterator[Event]:
        if self._tag_issuers and event.kind == "identity":
            tags = {*self._nines(draft, "patient"), *self._nines(draft, "also")} - {event.patient}
            if tags and not self._context.retracts(event):
                kept = {"kind", "incident", "at", "time_estimated", "source", "ref", "patient"}
                yield parse_event(event.model_dump(include=kept) | {"also": sorted(tags)})

    def _event(self, draft: Draft, borrowed: datetime, subject: Subject | None) -> Event | None:
        fields: dict[str, Any] = {"kind": draft.rule.kind}
        if subject and not (subject.number or subject.is_faulty):
            if subject.cells:
                self._faults[subject.cells[0].column, _NO_NUMBER] = _Fault.LOSS
            else:
                self._faults[None, ASIDE] = _Fault.REMARK
            return None
        for name, given in self._drafter.fields[draft.rule].items():
            if name not in TIME_FIELDS and (name != "patient" or not subject or subject.is_faulty):
                self._fill(fields, name, given, draft.cells)
        if subject:
            if not subject.number:
                return None
            fields["patient"] = subject.number
        for name, time in draft.times.items():
            if time.error:
                self._fault(name, time.column, self._time_fault(name, time.column, time.error))
                if name == "at" and isinstance(time.error, Question) and not draft.estimated:
                    return None  # a borrowed time now would stand beside the true one later
            fields[name] = time.moment
        if draft.estimated or not fields.get("at"):
            fields |= {"at": borrowed, "time_estimated": True}
        if fields.get("also"):
            fields["also"] = [each for each in fields["also"] if each != fields["patient"]]
        if draft.rule.kind == "triage" and not fields.keys() & {"category", "level"}:
            return None
        if (stored := self._as_once_read(fields, draft)) and self._context.retracts(stored):
            return stored  # under its new id it would come back
        return self._checked(fields, draft.rule)

    def _time_fault(self, name: str, column: str, error: UnreadableInput) -> UnreadableInput:
        if name != "at" or isinstance(error, Question):
            return error
        what = "the move is" if column in self._drafter.moves else "what it dates is"
        return UnreadableInput(f"{error.reason}, so {what} recorded with a borrowed time")

    def _as_once_read(self, fields: dict[str, Any], draft: Draft) -> Event | None:
        """The first release kept a temperature in ℃ or ℉ as text."""
        if "temperature" not in fields.get("vitals", ()):
            return None
        for cell in self._drafter.fields[draft.rule]["vitals.temperature"]:
            if isinstance(cell, Cell) and self._columns.has_value(cell, draft.cells):
                with suppress(UnreadableInput):
                    text = self._columns.text(cell, draft.cells)
                    if _DEGREES.isdisjoint(text + cell.column):
                        return None
                    vitals = {n: v for n, v in fields["vitals"].items() if n != "temperature"}
                    vitals["as_text"] = vitals.get("as_text", {}) | {"temperature": text}
                    incident = self._context.incident_for(fields.get("incident"))
                    return parse_event(fields | {"incident": incident, "vitals": vitals})
        return None

    def _checked(self, fields: dict[str, Any], rule: Rule) -> Event | None:
        while True:
            try:
                fields["incident"] = self._context.incident_for(fields.get("incident"))
                return parse_event(fields)
            except UnreadableInput as error:
                name = (error.field or "").partition(".")[0]
                if name not in self._faulty:
                    self._fault(name, self._column_of(rule, name), error)
                dropped = fields.keys() & ({"lat", "lon"} if name in ("lat", "lon") else {name})
                if not dropped or name in ("incident", "patient", "at"):
                    return None
                for each in dropped:
                    del fields[each]

    def _column_of(self, rule: Rule, name: str) -> str:
        cells = (
            each for each in self._drafter.fields[rule].get(name, ()) if isinstance(each, Cell)
        )
        return next((cell.column for cell in cells), name)

    def _fault(self, name: str, column: str, error: UnreadableInput) -> None:
        if name in _DESCRIPTIVE and not isinstance(error, Question):
            self._faults[column, f"{error.reason}; left out"] = _Fault.REMARK
        else:
            self._faults[column, error.reason] = _Fault.LOSS
        self._faulty.update(("lat", "lon") if name in ("lat", "lon") else [name])

    def _fill(self, fields: dict[str, Any], name: str, given: list[Value], cells: Cells) -> None:
        """A list takes all values, prose joins them, and any other field takes the first."""
        found: list[Any] = []
        for value in given:
            cell = value if isinstance(value, Cell) else _CONSTANT
            try:
                text = self._columns.text(value, cells) if value is cell else str(value)
                for piece in text.split(cell.split) if cell.split else [text]:
                    if piece := piece.strip():
                        found.append(self._value(fields, name, piece, cell, cells))
            except UnreadableInput as error:
                self._fault(name, error.field or cell.column or name, error)
            found = [each for each in found if each is not None]
            if found and name not in _LISTS and name not in _PROSE:
                break
        if not found:
            return
        outer, _, inner = name.partition(".")
        if outer == "vitals" and inner in POSSIBLE and isinstance(found[0], str):
            fields.setdefault(outer, {}).setdefault("as_text", {})[inner] = found[0]
        elif inner:
            fields.setdefault(outer, {})[inner] = found[0]
        elif name in _PROSE:
            fields[name] = "; ".join(found)
        else:
            fields[name] = found if name in _LISTS else found[0]

    def _value(
        self, fields: dict[str, Any], name: str, text: str, cell: Cell, row: Cells
    ) -> object:
        if name == "category":
            return self._category(fields, text, cell, row)
        if name == "birth_date":
            return words.name(text) and values.birth_date(text, self._context.calendar)
        if name == "age":
            if words.name(text) is None:
                return None
            years, guessed = words.age(text, cell.unit)
            fields.setdefault("age_estimated", guessed)
            return years
        if name in values.IDENTIFIERS:
            return values.identifier(text, self._context.issuer(cell))
        value = values.plain_value(name, text, cell)
        if name == "disposition" and not words.known_disposition(text):
            fields.setdefault("note", text)
            self._faults[cell.column, f"{shown(text)} is not known; kept as a note"] = _Fault.REMARK
        return value

    def _category(self, fields: dict[str, Any], text: str, cell: Cell, row: Cells) -> str | None:
        if scales.untriaged(text):
            return None
        written = "" if cell is _CONSTANT else self._columns.written(cell, row)
        if text.lower() in _COLOURS and (not written or self._columns.is_translated(cell, row)):
            category: str | None = text.lower()
        elif cell is _CONSTANT:
            category = scales.Categories([text], None, None).read(text)
        else:
            category = self._categories[cell].read(text)
        if written.lower() != category:
            fields.setdefault("level", scales.level_of(written))
        # Answering --scale for one value must not make the others into new events.
        if cell.scale or (written and scales.needs_scale(written)):
            fields.setdefault("scale", self._context.scale(cell))
        return category
