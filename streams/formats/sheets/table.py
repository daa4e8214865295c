"""The list within a sheet: its head, its headings and its rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise, takewhile, zip_longest

from streams.formats.sheets.grid import Line, Repeated, Sheet, column_letters
from streams.formats.sheets.scales import is_category, names_category
from streams.formats.sheets.words import is_ditto, is_none, key, name, plain

Rate = Callable[[list[str]], int]
"""How many of a line's cells are headings that the reader expects."""
Eligible = Callable[[list[str]], bool]

HEAD_LINES = 100
_TOTAL = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt\w*|insgesamt|anzahl|totaux|celkem|soucet"
)
_TOTAL_OF = re.compile(r"(?:totals?|summe|gesamt|anzahl|celkem|pocet|nombre|number of)\b:? \D")
_SECTION = re.compile(r"([^\W\d]{3,})(?: [^\W\d]+)*(?: \d\d?)?:?")
_SIGNED = re.compile(
    r"(?:\d+\. ?)?(?:prepared by|completed by|signature|signed|page \d|erstellt|unterschrift|"
    r"seite \d|redige par|podpis|zpracoval|vyplnil|strana \d|purpose:|origination:|copies to)"
    r"|\W*(?:end of (?:the )?list|ende der liste|listenende|fin de (?:la )?liste|konec seznamu)"
)
_NUMBERED = re.compile(r"\d[\d\s:./-]*|[A-Za-z]{1,3}-?\d{2,}")
_UNIT = re.compile(r"[(\[].*[)\]]|hh:?mm|[dmyjt]{2,4}([./-])[dmyjt]{2}\1[dmyjt]{2,4}", re.I)


@dataclass
class Table:
    sheet: Sheet
    head: list[Line]
    """Titles and the like, above the headings."""
    headings: list[str]
    """All different. A column without one is called by its letter."""
    rows: list[Line]
    foot: list[Line]
    """Totals, signatures and remarks, among or below the rows."""

    def index(self, heading: str) -> int | None:
        if heading in self.headings:
            return self.headings.index(heading)
        return self._by_key.get(key(heading))

    def column(self, index: int) -> Iterator[str]:
        return (row.cells[index] for row in self.rows if row.cells[index])

    def record(self, row: Line) -> dict[str, str]:
        pairs = enumerate(zip_longest(self.headings, row.cells))
        return {heading or _unnamed(index): cell for index, (heading, cell) in pairs if cell}

    @cached_property
    def _by_key(self) -> dict[str, int]:
        return {key(heading): index for index, heading in reversed([*enumerate(self.headings)])}


def find_table(sheet: Sheet, rate: Rate, eligible: Eligible = any) -> Table | None:
    """The headings are the eligible line that rates best."""
    ratings = [rate(line.cells) * eligible(line.cells) for line in sheet.lines[:HEAD_LINES]]
    if not any(ratings):
        return None
    at = ratings.index(max(ratings))
    cells, head, body = sheet.lines[at].cells, sheet.lines[:at], sheet.lines[at + 1 :]
    own = _keys(cells)
    if head and rate(merged := _stacked(head[-1].cells, cells)) > rate(cells):
        cells, head = merged, head[:-1]
    elif body and _continues_headings(body[0].cells, cells, rate):
        cells, body = _stacked(cells, body[0].cells), body[1:]
    # In a text file, cells past the headings mean that a row has shifted. Not so in a workbook.
    width = len(cells) if sheet.name is None else max(len(line.cells) for line in sheet.lines)
    table = Table(sheet, head, _distinct(cells + [""] * (width - len(cells))), [], [])
    above = {_shape(line) for line in head if _label(line)}
    for line in body:
        line.cells.extend([""] * (width - len(line.cells)))
        first = next(filter(None, line.cells))
        if key(first) == own[0] and _keys(line.cells) == own:
            continue  # each printed page repeats the headings
        is_head = above and _shape(line) in above
        (table.foot if is_head or _is_foot(line.cells, first) else table.rows).append(line)
    _set_interjections_aside(table)
    for above_row, row in pairwise(table.rows):
        for index, cell in enumerate(row.cells[:width]):
            if cell and len(cell) < 14 and is_ditto(cell):
                row.cells[index] = Repeated(above_row.cells[index])
    return table


def unknown_table(sheet: Sheet) -> Table | None:
    """With no known heading to go by: the first line that is about as full as any begins it."""
    counts = [sum(map(bool, line.cells)) for line in sheet.lines[:HEAD_LINES]]
    if max(counts, default=0) < 2:
        return None
    words = [sum(cell[:1].isalpha() for cell in line.cells) for line in sheet.lines[:HEAD_LINES]]
    start = next(at for at, count in enumerate(counts) if count > 1 and count * 2 >= max(counts))
    first = sheet.lines[start]
    if _is_data(first.cells):
        width = max(len(line.cells) for line in sheet.lines)
        headings = Line(first.number, [_unnamed(index) for index in range(width)])
        sheet = replace(sheet, lines=[*sheet.lines[:start], headings, *sheet.lines[start:]])
    else:
        above = takewhile(lambda at: not _is_data(sheet.lines[at].cells), range(start, len(words)))
        headings = sheet.lines[max(above, key=lambda at: words[at])]
    return find_table(sheet, lambda cells: int(cells is headings.cells))


def _is_data(cells: list[str]) -> bool:
    """A patient's row, which would be lost if it were taken for the headings."""
    if any(cell.endswith(":") for cell in cells):
        return False
    return sum(map(is_category, cells)) == 1 or any(map(_NUMBERED.fullmatch, cells))


def _set_interjections_aside(table: Table) -> None:
    """`Tent 2` between the rows, or `red, 5` below them, would else become a patient."""
    filled = {row.number: [*filter(None, row.cells)] for row in table.rows}
    full = [row for row in table.rows if len(filled[row.number]) > 2]

    @cache
    def usual(index: int) -> set[str]:
        return {row.cells[index] for row in full if index < len(row.cells)} - {""}

    @cache
    def has_categories(index: int) -> bool:
        return any(map(is_category, usual(index)))

    @cache
    def series(index: int) -> set[str] | None:
        """The words in a column of numbers, such as `Pat` in `Pat 12`."""
        numbered = usual(index) and all(re.search(r"\d", cell) for cell in usual(index))
        return set(re.findall(r"[a-z]+", plain(" ".join(usual(index))))) if numbered else None

    def interjects(row: Line) -> bool:
        first, *more = filled[row.number]
        index = row.cells.index(first)
        if is_none(first):
            return False
        if more:
            counts = is_category(first) and not re.fullmatch(r"\w-?\d", first) and more[0].isdigit()
            return counts and not has_categories(index)
        if not (section := _SECTION.fullmatch(first)) or (words := series(index)) is None:
            return False
        is_word = len(section[1]) > 3 or is_category(first) or not section[1].isupper()
        return is_word and plain(section[1]) not in words and name(section[1]) is not None

    if full:
        aside = {
            row.number for row in table.rows if len(filled[row.number]) < 3 and interjects(row)
        }
        table.foot = sorted(table.foot + [row for row in table.rows if row.number in aside])
        table.rows = [row for row in table.rows if row.number not in aside]


def pages_of(table: Table, rate: Rate, eligible: Eligible = any) -> list[Table]:
    """Where a form is repeated below under another head, each copy is a list of its own."""
    labels, lines = set(map(_label, table.head)) - {""}, table.sheet.lines
    if not labels or not table.foot:
        return [table]
    headings, starts = _keys(lines[len(table.head)].cells), [0]
    for at in range(len(table.head) + 1, len(lines)):
        start = at
        if _keys(lines[at].cells) == headings:
            while start > starts[-1] and _label(lines[start - 1]) in labels:
                start -= 1
        if starts[-1] < start < at:
            starts.append(start)
    if len(starts) == 1:
        return [table]
    pages = (replace(table.sheet, lines=lines[a:b]) for a, b in pairwise([*starts, len(lines)]))
    return [found for page in pages if (found := find_table(page, rate, eligible))]


def _shape(line: Line) -> tuple[str, int]:
    return _label(line), sum(map(bool, line.cells))


def _label(line: Line) -> str:
    """The words with which a line of the head begins."""
    words = key(re.split(r"[:\d]", next(filter(None, line.cells)), maxsplit=1)[0])
    return words if len(words) > 2 else ""


def _keys(cells: list[str]) -> list[str]:
    return [key(cell) for cell in cells if cell]


def _continues_headings(below: list[str], headings: list[str], rate: Rate) -> bool:
    """True for a row of units, or for the lower half of headings in two rows."""
    filled = [cell for cell in below if cell]
    if all(map(_UNIT.fullmatch, filled)):
        return True
    # Boxes to tick, such as I, II and III, under one heading that spans them.
    pairs = [(top, low) for top, low in zip_longest(headings, below) if low and low != top]
    boxes = all(names_category(low) or low.lower() in ("m", "w", "f") for _, low in pairs)
    if boxes and len(pairs) > 1 and sum(not top for top, _ in pairs) * 2 >= len(pairs):
        return True
    return len(filled) > 1 and rate(below) >= len(filled) * 0.75 and rate(headings) > 1


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    return [
        f"{top} {low}".strip() if _UNIT.fullmatch(low) else low or top
        for top, low in zip_longest(upper, lower, fillvalue="")
    ]


def _distinct(cells: list[str]) -> list[str]:
    headings: dict[str, None] = {}
    counts: dict[str, int] = {}
    for index, cell in enumerate(cells):
        heading = base = " ".join(cell.split()) or _unnamed(index)
        while heading in headings:
            counts[base] = counts.get(base, 1) + 1
            heading = f"{base} ({counts[base]})"
        headings[heading] = None
    return list(headings)


def _unnamed(index: int) -> str:
    return f"column {column_letters(index)}"


def _is_foot(cells: list[str], first: str) -> bool:
    text = plain(first)
    if _TOTAL.fullmatch(re.split(r"[:\s]+(?=\d|pat|$)", text)[0]) or _SIGNED.match(text):
        return True
    if _TOTAL_OF.match(text):
        return True
    alone = len(cells) > 1 and sum(map(bool, cells)) == 1
    return alone and (text.count(" ") > 2 or ": " in text or text.startswith("# "))
