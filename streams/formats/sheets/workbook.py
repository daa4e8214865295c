"""Workbooks as rows of text. A typed cell becomes what a person would have typed."""

import json
import re
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from io import BytesIO
from itertools import product
from posixpath import join, normpath
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from streams import limits
from streams.errors import TooLarge, UnreadableInput
from streams.formats.sheets.grid import (
    MOST_CELLS,
    STRUCK,
    TOO_MANY_CELLS,
    UNCALCULATED,
    VOLATILE,
    Line,
    Repeated,
    Sheet,
    column_index,
    tidy,
)
from streams.formats.sheets.opendocument import read_opendocument
from streams.formats.xml import parse_xml

# From a cell's row and column to the number format that pads it with zeros.
Padding = dict[tuple[int, int], str]
Remarks = dict[int, str]

_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(c|row)\b([^<>]*)>")
_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_SHARED_TEXT = re.compile(rb"""\bt\s*=\s*["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d+)""")
_STYLE = re.compile(rb"""\bs\s*=\s*["'](\d{1,9})["']""")
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v ?(?:/>|></(?:\w+:)?v>))?\s*</"
)
_TODAY = re.compile(rb"<(?:\w+:)?f\b[^<>]*>[^<]{0,1000}?\b(?:TODAY|NOW)\(")
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(0{2,})')
_DAY_ZERO = date(1904, 1, 2)  # times of day fall before it, in either of Excel's calendars


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        if not data.startswith(b"PK"):
            return _in_own_process(data)
        with ZipFile(BytesIO(data)) as archive:
            _check_size(archive)
            names = set(archive.namelist())
            if "content.xml" in names:
                return read_opendocument(archive.read("content.xml"))
            if "xl/workbook.xml" not in names:
                raise UnreadableInput(
                    "it is a ZIP archive, but no XLSX or ODS workbook; unpack it, or save it as one"
                )
            return list(_sheets(data, dict(_survey(archive))))
    except (UnreadableInput, KeyboardInterrupt, SystemExit):
        raise
    # A panic in calamine is no `Exception`, and a damaged archive fails in many ways.
    except BaseException as error:
        cause = str(error)[:200] if isinstance(error, BadZipFile | zlib.error) else "damaged"
        if "assword" in f"{type(error).__name__} {error}":
            cause = "protected by a password"
        raise UnreadableInput(f"it cannot be opened as a workbook ({cause})") from None


def _check_size(archive: ZipFile) -> None:
    """By unpacking, since an archive can lie about its sizes and calamine would not notice."""
    members = archive.infolist()
    if sum(member.file_size for member in members) > limits.DECOMPRESSED_BYTES:
        raise TooLarge(f"it unpacks to over {limits.DECOMPRESSED_BYTES:,} bytes, the limit")
    for member in members:
        stated, member.file_size = member.file_size, member.file_size + 1
        with archive.open(member) as stream:
            if sum(map(len, iter(partial(stream.read, 1024**2), b""))) > stated:
                raise BadZipFile(f"{member.filename} is larger than it claims")


def _survey(archive: ZipFile) -> Iterator[tuple[str, tuple[Padding, Remarks]]]:
    """What calamine does not tell: formats, formulas, and whether the sheets fit into memory."""
    formats, struck = _styles(archive)
    shared = b"".join(archive.read(n) for n in archive.namelist() if "sharedstrings" in n.lower())
    lengths = dict(enumerate(map(len, re.split(rb"<(?:\w+:)?si\b", shared)[1:])))
    links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    cells = text = 0
    for sheet in parse_xml(archive.read("xl/workbook.xml")).iter("{*}sheet"):
        link = next(value for name, value in sheet.items() if str(name).endswith("}id"))
        content = archive.read(normpath(join("/xl", targets[str(link)])).lstrip("/"))
        padding, height, width = {}, 0, 0
        remarks: Remarks = {}
        for row, column, tag in _filled_cells(content):
            height, width = max(height, row + 1), max(width, column + 1)
            if (formats or struck) and (style := _STYLE.search(tag[2])):
                if int(style[1]) in formats:
                    padding[row, column] = formats[int(style[1])]
                if int(style[1]) in struck:
                    remarks[row + 1] = STRUCK
            # A formula that gives empty text is saved with the type `str`.
            if _NO_VALUE.match(content, tag.end()) and b'"str"' not in tag[2]:
                remarks[row + 1] = UNCALCULATED
            elif _TODAY.match(content, tag.end()):
                remarks[row + 1] = VOLATILE
        cells += height * width
        text += sum(lengths.get(int(use[1]), 0) for use in _SHARED_TEXT.finditer(content))
        if cells > MOST_CELLS or text > limits.DECOMPRESSED_BYTES:
            raise TooLarge(TOO_MANY_CELLS)
        yield sheet.get("name", ""), (padding, remarks)


def _filled_cells(content: bytes) -> Iterator[tuple[int, int, re.Match[bytes]]]:
    """Row, column and start tag. What has no address follows what came before it."""
    row = column = -1
    for tag in _ROW_OR_CELL.finditer(content):
        address = _ADDRESS.search(tag[2])
        if tag[1] == b"row":
            row, column = int(address[2]) - 1 if address else row + 1, -1
            continue
        if address:
            row, column = int(address[2]) - 1, column_index(address[1].decode())
        else:
            column += 1
        if not tag[2].endswith(b"/"):
            yield row, column, tag


def _in_own_process(data: bytes) -> list[Sheet]:
    """An XLS file cannot be surveyed first, and a damaged one can make calamine abort."""
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=data, capture_output=True, timeout=120, check=False)
    if done.returncode:
        raise ValueError(done.stderr[-200:].decode(errors="replace"))
    return [
        Sheet(name, [Line(*line) for line in lines], hidden)
        for name, lines, hidden in json.loads(done.stdout)
    ]


def _survey_xls(data: bytes) -> dict[str, tuple[Padding, Remarks]]:
    """Calamine does not tell the formats. A file that only it can read is still read."""
    import xlrd

    surveys = {}
    with suppress(Exception):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr)
        codes = {key: each.format_str for key, each in book.format_map.items()}
        formats = [codes.get(style.format_key, "") for style in book.xf_list]
        for sheet in book.sheets():
            cells = product(range(sheet.nrows), range(sheet.ncols))
            used = ((cell, formats[sheet.cell_xf_index(*cell)]) for cell in cells)
            padding = {cell: code for cell, code in used if _PADDED.fullmatch(code)}
            surveys[sheet.name] = padding, Remarks()
    return surveys


def _styles(archive: ZipFile) -> tuple[dict[int, str], set[int]]:
    """Those that pad with zeros, each with its format, and those that strike through."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, set()
    styles = parse_xml(archive.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iter("{*}numFmt")}
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(each.get("val") not in ("0", "false") for each in font.iterfind("{*}strike"))
    }
    used = list(enumerate(styles.iterfind("{*}cellXfs/{*}xf")))
    formats = {number: codes.get(each.get("numFmtId"), "") for number, each in used}
    padding = {number: code for number, code in formats.items() if _PADDED.fullmatch(code)}
    return padding, {number for number, each in used if each.get("fontId") in fonts}


def _sheets(data: bytes, surveys: dict[str, tuple[Padding, Remarks]]) -> Iterator[Sheet]:
    with CalamineWorkbook.from_filelike(BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                padding, remarks = surveys.get(about.name, ({}, {}))
                lines = _lines(book.get_sheet_by_name(about.name), padding)
                hidden = about.visible != SheetVisibleEnum.Visible
                yield Sheet(about.name, lines, hidden, remarks=remarks)


def _lines(sheet: CalamineSheet, padding: Padding) -> list[Line]:
    values = sheet.to_python(skip_empty_area=False)
    # Calamine gives a time at midnight as a mere date.
    timed = {x for row in values for x, value in enumerate(row) if type(value) is datetime}
    for row, x in product(values, timed):
        if type(day := row[x]) is date:
            row[x] = datetime.combine(day, time())
    rows = [
        [_text(value, padding.get((y, x))) if value != "" else "" for x, value in enumerate(row)]
        for y, row in enumerate(values)
    ]
    lines = [Line(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]
    # A cell merged downwards, such as one vehicle for three patients, holds for each row.
    budget = MOST_CELLS
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and (budget := budget - (bottom - top)) > 0:
            for below in rows[top + 1 : bottom + 1]:
                below[left] = Repeated(rows[top][left])
    return lines


def _text(value: object, padding: str | None) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case int() | float() if padding and value == int(value):
            prefix, zeros = _PADDED.findall(padding)[0]
            return re.sub(r'\\(.)|"', r"\1", prefix) + str(int(value)).zfill(len(zeros))
        case float():
            return f"{value:.15g}"
        case datetime():
            rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            return str(rounded.time() if value.date() < _DAY_ZERO else rounded)
        case time():
            return _text(datetime.combine(date(1900, 1, 1), value), None)
        case timedelta():
            return _text(datetime.combine(date(1900, 1, 1), time()) + value, None)
    return tidy(str(value))


if __name__ == "__main__":
    given = sys.stdin.buffer.read()
    found = _sheets(given, _survey_xls(given))
    json.dump([(sheet.name, sheet.lines, sheet.hidden) for sheet in found], sys.stdout)
