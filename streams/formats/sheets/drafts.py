"""Which events a row will make, and when they happened."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from streams.errors import UnreadableInput
from streams.formats.sheets.cells import Cells, Columns
from streams.formats.sheets.clock import Time
from streams.formats.sheets.context import Context
from streams.formats.sheets.headings import role_of
from streams.formats.sheets.mapping import SHARED, TIME_FIELDS, Cell, Mapping, Rule, Value
from streams.formats.sheets.scales import CHANGED_TO
from streams.formats.sheets.stamps import Stamp, read_stamp
from streams.formats.sheets.words import Question, plain, shown, tells_of_no_move, without_doubt

_MILLISECOND = timedelta(milliseconds=1)
_MOVES = {"arrived": "arrival", "departed": "departure"}
_FOUR_DIGITS = re.compile(r"\d{3,4}")
_FRACTION = re.compile(r"0[.,]\d+")
_SEVERAL = re.compile(r"[;\n]|(?<=\d\d), ")


@dataclass(slots=True, eq=False)
class Draft:
    """An event that a row will make."""

    rule: Rule
    cells: Cells
    times: dict[str, Time] = field(default_factory=dict)
    estimated: bool = False

    @property
    def own_time(self) -> Time | None:
        """If it is known at least to the hour."""
        time = self.times.get("at")
        return time if time and (time.moment or isinstance(time.error, Question)) else None


class Drafter:
    def __init__(self, mapping: Mapping, columns: Columns) -> None:
        self._columns = columns
        self.fields = {rule: mapping.fields(rule) for rule in mapping.rules}
        self._triggers = {rule: _triggers(rule) for rule in mapping.rules}
        self._each = {
            rule: (columns.index(cell.column, "category"), CHANGED_TO)
            for rule in mapping.rules
            for name, cell in rule.cells()
            if name == "category" and not cell.lookup
        } | {
            rule: (columns.index(rule.each, "each"), _SEVERAL)
            for rule in mapping.rules
            if rule.each
        }
        times = {
            cell: columns.distinct(cell) for _, name, cell in mapping.cells() if name in TIME_FIELDS
        }
        self._in_digits = {
            cell for cell, texts in times.items() if any(map(_FOUR_DIGITS.fullmatch, texts))
        }
        self._in_fractions = {cell for cell, texts in times.items() if _are_fractions(texts)}
        self.moves = _columns_of_moves(mapping)
        """By the columns that hold nothing but the time of a move, its movement."""
        self._no_times = {
            cell.column: {text for text in texts if _is_no_move(text, self.moves[cell.column])}
            for cell, texts in times.items()
            if cell.column in self.moves and not cell.part
        }
        self._own_times = {
            rule: [c for name, c in rule.cells() if name == "at" and self._no_times.get(c.column)]
            for rule in mapping.rules
        }
        self._dates_used: dict[tuple[str | None, str], str] = {}

    def of(self, row: Cells) -> Iterator[Draft]:
        self._dates_used.clear()
        for rule, triggers in self._triggers.items():
            for number, cells in enumerate(self._pieces(rule, row)):
                if self._applies(rule, triggers, cells):
                    draft = Draft(rule, cells, estimated=number > 0 and not rule.each)
                    for name in TIME_FIELDS:
                        self._read_time(draft, name)
                    yield draft

    def _applies(self, rule: Rule, triggers: list[Cell], row: Cells) -> bool:
        if any(self._tells(cell, row) for cell in rule.unless):
            return False
        if any(self._words_in(cell, row) for cell in self._own_times[rule]):
            # A destination is then only a plan. An arrival there still shows that they left.
            own = {cell.column for name, cell in rule.cells() if name != "when"}
            return any(self._tells(cell, row) for cell in rule.when if cell.column not in own)
        return rule.always or not triggers or any(self._tells(cell, row) for cell in triggers)

    def unmoved(self, row: Cells, drafts: list[Draft]) -> Iterator[tuple[str, str]]:
        """Each column whose words made no move, and why."""
        made = {draft.rule for draft in drafts}
        for rule, cells in self._own_times.items():
            for cell in cells if rule not in made else ():
                if text := self._words_in(cell, row):
                    move = _MOVES[self.moves[cell.column]]
                    yield (
                        cell.column,
                        f"{shown(text)} is no time and no yes, so no {move} is recorded",
                    )

    def _tells(self, cell: Cell, row: Cells) -> bool:
        return self._columns.has_value(cell, row) and not self._words_in(cell, row)

    def _words_in(self, cell: Cell, row: Cells) -> str | None:
        """Such as `trapped`, where the time of a move belongs."""
        if no_times := self._no_times.get(cell.column):
            with suppress(UnreadableInput):
                if (text := self._columns.text(cell, row)) in no_times:
                    return text
        return None

    def _pieces(self, rule: Rule, row: Cells) -> list[Cells]:
        if rule not in self._each:
            return [row]
        at, separator = self._each[rule]
        return [[*row[:at], piece.strip(), *row[at + 1 :]] for piece in separator.split(row[at])]

    def _read_time(self, draft: Draft, name: str) -> None:
        for value in self.fields[draft.rule].get(name, ()):
            column = value.column if isinstance(value, Cell) else name
            try:
                if (stamp := self._stamp(value, draft.cells)) is None:
                    continue
                draft.times[name] = Time(stamp, column)
                draft.estimated |= name == "at" and self._is_rough(value, draft.cells)
            except UnreadableInput as error:
                draft.times[name] = Time(Stamp(), error.field or column, error=error)
            draft.estimated |= name == "at" and isinstance(value, Cell) and value.estimated
            return

    def _is_rough(self, value: Value, cells: Cells) -> bool:
        return isinstance(value, Cell) and _is_marked_rough(self._columns.text(value, cells))

    def _stamp(self, value: Value, cells: Cells) -> Stamp | None:
        if not isinstance(value, Cell):
            return read_stamp(str(value))
        if not (text := self._columns.text(value, cells)):
            return None
        if _is_marked_rough(text) and _is_a_time(
            bare := without_doubt(text), value in self._in_digits
        ):
            text = bare
        if value in self._in_fractions and _FRACTION.fullmatch(text):
            text += "00"
        # A spreadsheet turns 0015 into 15.
        stamp = read_stamp(text.zfill(4) if value in self._in_digits and text.isdigit() else text)
        # People write the date once, and leave it out or put ditto marks below.
        if stamp.day or not re.search(r"\d", written := self._columns.date(value, cells)):
            return stamp
        # It is the date of the row's first time. A later one may lie past midnight.
        if self._dates_used.setdefault((value.date, written), text) != text:
            return stamp
        if (day := read_stamp(written).day) is None:
            raise UnreadableInput(f"{shown(written)} is not a date", field=value.date)
        return stamp._replace(day=day)


def _columns_of_moves(mapping: Mapping) -> dict[str, str]:
    """A column that dates the whole row says nothing of whether a patient moved."""
    moves, general = {}, set()
    for rule in mapping.rules:
        fields = mapping.fields(rule)
        movement = fields.get("movement", [None])[0]
        for cell in (each for each in fields.get("at", ()) if isinstance(each, Cell)):
            if isinstance(movement, str) and movement in _MOVES and role_of(cell.column) != "time":
                moves[cell.column] = movement
            elif rule.kind != "location":
                general.add(cell.column)
    return {column: movement for column, movement in moves.items() if column not in general}


def _is_no_move(text: str, movement: str) -> bool:
    return tells_of_no_move(text, movement) and not _is_a_time(without_doubt(text))


def _is_a_time(text: str, in_digits: bool = False) -> bool:
    try:
        read_stamp(text.zfill(4) if in_digits and text.isdigit() else text)
    except UnreadableInput:
        return _FRACTION.fullmatch(text) is not None
    return True


def _are_fractions(times: set[str]) -> bool:
    """Whether 0.25 is a quarter of the day, as beside 0.4375, and not 00:25, as beside 23.50."""
    if any(re.fullmatch(r"[1-9]\d?[.,]\d\d?", each) for each in times):
        return False
    return any(_FRACTION.fullmatch(each) and len(each) != 4 for each in times)


def _is_marked_rough(text: str) -> bool:
    return without_doubt(text) not in ("", plain(text))


def _triggers(rule: Rule) -> list[Cell]:
    """The cells of which one must have a value. A time alone makes a movement, and no more."""
    passive = {*SHARED, "time_estimated", "unless", *([] if rule.kind == "location" else ["at"])}
    return rule.when or [cell for name, cell in rule.cells() if name not in passive]


def borrowed_times(drafts: list[Draft], context: Context) -> list[datetime]:
    """For each event, a time that keeps it between those before and after it in the row."""
    moments = [context.roughly(draft.own_time) for draft in drafts]
    ceilings: list[datetime | None] = [None]
    for moment in reversed(moments):
        ceilings.append(min(filter(None, (moment, ceilings[-1])), default=None))
    floor, times = context.as_of, []
    for moment, ceiling in zip(moments, reversed(ceilings), strict=False):
        floor = max(filter(None, (moment, floor)), default=None)
        bound = min(filter(None, (floor, ceiling)), default=None)
        times.append(moment or bound or context.list_time())
    _keep_column_order(drafts, times)
    return times


def _keep_column_order(drafts: list[Draft], times: list[datetime]) -> None:
    """The fold orders two triages or two arrivals at one instant by content, and not by column."""
    rules = [draft.rule for draft in drafts]
    triages = [n for n, r in enumerate(rules) if r.kind == "triage" and "reference" not in r.fields]
    for before, after in pairwise(triages):
        times[after] = max(times[after], times[before] + _MILLISECOND)
    for before, after in pairwise(n for n, rule in enumerate(rules) if rule.kind == "location"):
        if rules[before].fields["movement"] == rules[after].fields["movement"] == ["arrived"]:
            times[before] = min(times[before], times[after] - _MILLISECOND)
