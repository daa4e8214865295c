"""Rows with no tag and no record number: which of them are people, and what they are called.

A row's provisional number is made of what is written when a person is first seen. So it outlasts
sorting, saving in another format, and the filling in of what happened afterwards.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from streams.errors import UnreadableInput
from streams.events.provisional import provisional_number
from streams.formats.sheets import words
from streams.formats.sheets.cells import Columns
from streams.formats.sheets.clock import Time
from streams.formats.sheets.context import Context
from streams.formats.sheets.drafts import Draft
from streams.formats.sheets.grid import Line, Repeated
from streams.formats.sheets.headings import role_of
from streams.formats.sheets.mapping import TIME_FIELDS, Cell, Rule, Value
from streams.formats.sheets.scales import is_category, names_category
from streams.formats.sheets.stamps import WrittenDate, read_stamp
from streams.formats.sheets.values import written_birth
from streams.tracking.stand_ins import is_stand_in_name

Seed = tuple[str, ...]

_NAMES = ("family_name", "given_name")
_LOOKS = ("sex", "age", "birth_date", "marks", "also")
_DESCRIBING = (*_NAMES, *_LOOKS, "category")
_FIRST_WRITTEN = (*_DESCRIBING, "place", "area", "complaint", "note")
_COUNT = re.compile(r"\d{1,3}(?: ?x)?(?: [^\W\d]+)?")
_HOLDS_NO_COUNT = (*_NAMES, "sex", "place", "destination", "note", "complaint")


@dataclass(eq=False)
class Subject:
    """Whom some of a row's events are about. Few mappings have two to a row."""

    row: Line
    drafts: list[Draft]
    cells: list[Cell]
    """Where their number belongs."""
    number: str | None
    is_faulty: bool = False
    """True if a number is given, but cannot be read."""
    is_provisional: bool = False


class _Said(NamedTuple):
    field: str
    cell: Cell
    text: str
    draft: Draft


class Numbering:
    """For one list."""

    def __init__(self, context: Context, columns: Columns, taken: Counter[Seed]) -> None:
        """`taken` counts the equal rows in all lists of the file."""
        self._context, self._columns, self._taken = context, columns, taken
        self._table, self._mapping = context.table, context.mapping
        uses = [(name, cell) for _, name, cell in self._mapping.cells() if not cell.lookup]
        self._describes = any(name in _DESCRIBING for name, _ in uses)
        self._is_a_log = any(name == "movement" for name, _ in uses)
        known = (*self._mapping.columns(), *self._mapping.ignore)
        self._unread = set(range(len(self._table.headings))) - set(map(self._table.index, known))

    def number(self, subjects: Sequence[Subject]) -> None:
        """Give a number to each that has none and is a person."""
        continued = {
            subject: above
            for above, subject in pairwise(subjects)
            if _is_open(subject) and _is_open(above) and self._continues(subject, above)
        }
        waiting = [each for each in subjects if _is_open(each) and each not in continued]
        names: set[str] = set()
        for subject in sorted(waiting, key=self._seniority):
            if subject.number and self._goes_by_name(subject, names):
                continue
            subject.number = None
            if self._is_a_person(subject):
                self._taken[seed := self._seed(subject)] += 1
                subject.number = provisional_number("list", *seed, self._taken[seed])
                subject.is_provisional = True
        for subject, above in continued.items():
            subject.number = above.number

    def _said(self, subject: Subject, *fields: str) -> list[_Said]:
        found = []
        for draft in subject.drafts:
            for name, cell in draft.rule.cells():
                if name in fields or not (fields or name in (*TIME_FIELDS, "when", "unless")):
                    with suppress(UnreadableInput):
                        if text := self._columns.written(cell, draft.cells):
                            found.append(_Said(name, cell, text, draft))
        return found

    def _name(self, subject: Subject) -> str:
        """Empty for a stand-in."""
        said = {each.field: words.name(each.text) for each in self._said(subject, *_NAMES)}
        family, given = map(said.get, _NAMES)
        if is_stand_in_name(family, given):
            return ""
        return words.key(f"{family or ''} {given or ''}")

    def _written(self, subject: Subject, cell: Cell) -> str:
        index = None if cell.lookup else self._table.index(cell.column)
        return "" if index is None else subject.row.cells[index]

    def _continues(self, subject: Subject, above: Subject) -> bool:
        """By a ditto mark or a merged cell for the name, or for a number that is empty."""
        own, theirs = (
            {each[:3] for each in self._said(one, *_NAMES, *_LOOKS)} for one in (subject, above)
        )
        if not own <= theirs:
            return False
        if self._name(subject):
            names = self._said(subject, *_NAMES)
            return all(isinstance(self._written(subject, each.cell), Repeated) for each in names)
        numbers = [self._written(subject, cell) for cell in subject.cells]
        repeated = any(isinstance(each, Repeated) and not each for each in numbers)
        return repeated and not self._said(subject, "category")

    def _goes_by_name(self, subject: Subject, names: set[str]) -> bool:
        """Only the first of a name does, unless the rows are plainly one person's."""
        if not self._name(subject):
            return False
        name = (subject.number or "").casefold()
        born = any(written_birth(each.text) for each in self._said(subject, "birth_date"))
        is_first = name not in names
        names.add(name)
        return is_first or born or self._is_a_log

    def _is_a_person(self, subject: Subject) -> bool:
        """Not a total, a title, or more about the patient above."""
        # A formula that refers to an empty cell gives 0.
        if any(self._written(subject, cell).strip("0.") for cell in subject.cells):
            return True
        said = [each for each in self._said(subject) if each.text.strip("0.")]
        filled = [cell for cell in subject.row.cells if cell.strip("0.")]
        timed = any(draft.own_time for draft in subject.drafts)
        names = [each.text for each in said if each.field in _NAMES]
        if any(map(_could_be_a_name, names)):
            return len(filled) > 1 or not self._stands_apart(subject.row)
        if not timed and self._counts(subject, said):
            return False
        if not (subject.cells and self._describes):
            return len(filled) > 1 or len(self._table.headings) < 3 or _shows_a_person(said)
        return _shows_a_person(said) or (timed and any(e.field in _DESCRIBING for e in said))

    def _counts(self, subject: Subject, said: list[_Said]) -> bool:
        times = (time for draft in subject.drafts for time in draft.times.values())
        texts = [each.text for each in said if each.field in _HOLDS_NO_COUNT]
        texts += [self._written(subject, Cell(time.column)) for time in times]
        return any(_COUNT.fullmatch(text) or words.is_sum(text) for text in texts)

    def _stands_apart(self, row: Line) -> bool:
        """True for the last line, after a gap: whoever signed the list."""
        *above, last = self._table.rows[-2:]
        return row is last and bool(above) and row.number > above[0].number + 1

    def _seed(self, subject: Subject) -> Seed:
        first = list(_first_steps(subject.drafts))
        times = [time for draft in first if (time := draft.own_time)]
        seen = [self._spelt(min(times, key=lambda time: str(time.local)))] if times else []
        source = self._source(subject)
        if name := self._name(subject):
            return source, name, *seen
        if not seen:
            return source, *self._content(subject)
        said = (each for each in self._said(subject, *_FIRST_WRITTEN) if each.draft in first)
        told = {_plain(each) for each in said if each.field not in _NAMES and not each.cell.label}
        return source, *seen, *sorted(told)

    def _source(self, subject: Subject) -> str:
        draft = subject.drafts[0]
        texts = (self._text(v, draft) for v in self._mapping.fields(draft.rule).get("source", ()))
        return words.key(next(filter(None, texts), ""))

    def _text(self, value: Value, draft: Draft) -> str:
        with suppress(UnreadableInput):
            return self._columns.text(value, draft.cells) if isinstance(value, Cell) else str(value)
        return ""

    def _spelt(self, time: Time) -> str:
        """Without a day that was borrowed, which the next sending may put right."""
        return f"{time.local:%H:%M}" if self._context.borrows_day else f"{time.local:%F %H:%M}"

    def _content(self, subject: Subject) -> list[str]:
        times = (time for draft in subject.drafts for time in draft.times.values() if time.local)
        unread = (subject.row.cells[index] for index in self._unread)
        said = {*map(_plain, self._said(subject)), *map(self._spelt, times)}
        return sorted(said.union(map(_plain_text, filter(None, unread))))

    def _seniority(self, subject: Subject) -> tuple[list[str], int, list[str]]:
        """Among rows that began alike, those that were there first have got furthest."""
        times = sorted({str(time.local) for each in subject.drafts if (time := each.own_time)})
        content = self._content(subject)
        return [*times, "later"], -len(content), content


def _is_open(subject: Subject) -> bool:
    by_name = any(cell.once for cell in subject.cells)
    return not subject.is_faulty and (subject.number is None or by_name)


def _first_steps(drafts: list[Draft]) -> Iterator[Draft]:
    """Who it is, the first place and the first category: all that comes before a departure."""
    kinds: set[str] = set()
    for draft in drafts:
        rule = draft.rule
        if rule.fields.get("movement") == ["departed"] or "disposition" in rule.fields:
            return
        if not _follows(rule, kinds):
            kinds.add(rule.kind)
            yield draft


def _follows(rule: Rule, kinds: set[str]) -> bool:
    if rule.kind == "care":
        return bool(rule.unless) or "procedures" in rule.fields
    return rule.kind in kinds or "reference" in rule.fields


def _could_be_a_name(text: str) -> bool:
    if words.is_sum(text) or _COUNT.fullmatch(text):
        return False
    if words.name(text) is None or is_stand_in_name(text, None):
        return True
    return not (re.search(r"[\d=]", text) or role_of(text) or is_category(text))


def _shows_a_person(said: list[_Said]) -> bool:
    """An age alone may be an average."""
    return any(
        (each.field == "category" and (names_category(each.text) or bool(each.cell.values)))
        or (each.field in ("sex", "marks") and not re.search(r"\d", each.text))
        or each.field in ("birth_date", "also")
        for each in said
    )


def _plain(said: _Said) -> str:
    born = written_birth(said.text) if said.field == "birth_date" else None
    return f"{said.field}={_plain_day(born) if born else _plain_text(said.text)}"


def _plain_text(text: str) -> str:
    """The same before and after a spreadsheet has spelt it in its own way."""
    with suppress(UnreadableInput):
        if re.search(r"\d[:./-]\d+[:./-]\d|\d:\d\d", text):
            day, clock = read_stamp(text)[:2]
            return f"{day and _plain_day(day)} {clock or None}"
        return f"{words.number(text):.15g}"
    return words.key(text)


def _plain_day(day: WrittenDate) -> str:
    """Whichever of day and month comes first."""
    return f"{min(day[:2])}/{max(day[:2])}/{(day.year or 0) % 100}"
