"""ODS. Read here, since calamine drops the text that a cell shows, and with it leading zeros."""

import re
from collections.abc import Iterator

from lxml.etree import _Element

from streams.errors import TooLarge, UnreadableInput
from streams.formats.sheets.grid import (
    MOST_CELLS,
    STRUCK,
    TOO_MANY_CELLS,
    Line,
    Repeated,
    Sheet,
    tidy,
)
from streams.formats.xml import parse_xml

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def read_opendocument(content: bytes) -> list[Sheet]:
    root = parse_xml(content)
    if (book := root.find(f"{_OFFICE}body/{_OFFICE}spreadsheet")) is None:
        raise UnreadableInput("it is an OpenDocument file, but not a spreadsheet")
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter("{*}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    struck = {
        style.get(f"{_STYLE}name")
        for style in root.iter("{*}style")
        if any(each.get(f"{_STYLE}text-line-through-style", "none") != "none" for each in style)
    }
    reader = _Reader()
    return [
        Sheet(
            table.get(f"{_TABLE}name", ""),
            list(reader.lines(table)),
            hidden=table.get(f"{_TABLE}style-name", "") in hidden,
            remarks=dict.fromkeys(_rows_styled(table, struck), STRUCK) if struck else {},
        )
        for table in book.iterfind(f"{_TABLE}table")
    ]


class _Reader:
    """Counts cells, a long one as several, since a few bytes can repeat one a billion times."""

    def __init__(self) -> None:
        self._cells = 0

    def lines(self, table: _Element) -> Iterator[Line]:
        number = 1
        merged: dict[int, tuple[int, str]] = {}
        for row in table.iter(f"{_TABLE}table-row"):
            repeats = _count(row, "number-rows-repeated")
            if cells := self._row(row, number, merged):
                self._spend((len(cells) + sum(map(len, cells)) // 32 + 8) * (repeats - 1))
                yield from (Line(number + each, cells.copy()) for each in range(repeats))
            number += repeats

    def _row(self, row: _Element, number: int, merged: dict[int, tuple[int, str]]) -> list[str]:
        cells: list[str] = []
        column, filled = 0, False
        for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            repeats, text = _count(cell, "number-columns-repeated"), _text(cell)
            filled |= bool(text)
            if (span := _count(cell, "number-rows-spanned")) > 1:
                merged[column] = number + span, Repeated(text)
            texts = [text]
            if cell.tag == f"{_TABLE}covered-table-cell":
                above = (merged.get(column + each, (0, "")) for each in range(min(repeats, 256)))
                texts = [value if number < end else "" for end, value in above]
            if any(texts):
                self._spend(column - len(cells) + repeats * (1 + max(map(len, texts)) // 32))
                cells += [""] * (column - len(cells)) + (
                    texts if len(texts) > 1 else texts * repeats
                )
            column += repeats
        return cells if filled else []

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MOST_CELLS:
            raise TooLarge(TOO_MANY_CELLS)


def _rows_styled(table: _Element, styles: set[str | None]) -> Iterator[int]:
    number = 1
    for row in table.iter(f"{_TABLE}table-row"):
        if any(len(cell) and cell.get(f"{_TABLE}style-name", "") in styles for cell in row):
            yield number
        number += _count(row, "number-rows-repeated")


def _count(element: _Element, attribute: str) -> int:
    return max(1, int(element.get(_TABLE + attribute, "1")))


def _text(cell: _Element) -> str:
    shown = tidy("\n".join(map(_paragraph, cell.iterfind(f"{_TEXT}p"))))
    match cell.get(f"{_OFFICE}value-type"):
        case "date":
            return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ")
        case "time" if clock := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
            seconds = round(int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])) % 86400
            return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value", shown)
        case "float" if not re.fullmatch(r"\D*0\d+|[^\W\d]\D*\d+", shown):
            return cell.get(f"{_OFFICE}value", shown)
    return shown or tidy(cell.get(f"{_OFFICE}string-value") or cell.get(f"{_OFFICE}value", ""))


def _paragraph(paragraph: _Element) -> str:
    for gap in paragraph.iter(f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        gap.text = "\n" if gap.tag == f"{_TEXT}line-break" else " "
    return "".join(map(str, paragraph.itertext()))
