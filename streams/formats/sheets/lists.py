"""From a file to the lists in it, each with its mapping, and from those to events."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import orjson

from streams import limits
from streams.errors import TooLarge, UnreadableInput
from streams.formats.reading import Item, Notice, Problem, Reading, ReadOptions
from streams.formats.sheets.cells import Columns
from streams.formats.sheets.context import Context
from streams.formats.sheets.delimited import read_delimited
from streams.formats.sheets.grid import VOLATILE, Sheet
from streams.formats.sheets.headings import count_known, names_patients, role_of
from streams.formats.sheets.layout import lists_in
from streams.formats.sheets.mapfile import load_mapping, suggestion
from streams.formats.sheets.mapping import Mapping
from streams.formats.sheets.meanings import check_columns, chosen_meanings
from streams.formats.sheets.recognise import Recognised
from streams.formats.sheets.rows import ASIDE, Rows
from streams.formats.sheets.scales import is_category, names_category
from streams.formats.sheets.table import Rate, Table, find_table, pages_of, unknown_table
from streams.formats.sheets.unnumbered import Numbering, Seed
from streams.formats.sheets.words import key, plain
from streams.formats.text import decode_text, repaired

NO_PATIENTS = "no heading or title shows that its rows are patients"

_TRIAGE = re.compile(r"tria[gz]|sichtung|trideni|\b(?:sk|tri|esi|ktas|mts|acuity)\b")
_OF_PEOPLE = ("sex", "born", "age_and_sex", "complaint", "destination", "hospital", "triage_time")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class NoList(UnreadableInput):
    """Nothing in the file has the headings that were looked for."""


@dataclass
class List:
    table: Table
    mapping: Mapping
    form: str
    """What it was recognised as, for people."""
    others: dict[str, Table] = field(default_factory=dict)
    """The lists that it looks up."""
    remarks: list[str] = field(default_factory=list)
    is_of_patients: bool = True
    """False where it may as well list helpers or blankets."""
    meanings: dict[str, str] = field(default_factory=dict)
    """By heading. Empty where a mapping settles them."""


def read(data: bytes, reading: Reading) -> Iterator[Item]:
    notices: list[Notice] = []
    lists = find_lists(data, reading.options, notices)
    yield from notices
    taken = Counter[Seed]()
    for each in lists:
        sheet = each.table.sheet
        where = None if sheet.name is None else f"sheet {sheet.name}"
        yield from (Notice(where, remark) for remark in each.remarks)
        try:
            context = Context(each.table, each.mapping, reading)
            columns = Columns(each.mapping, each.table, each.others)
            yield from Rows(context, columns, Numbering(context, columns, taken)).read()
        except UnreadableInput as error:
            if len(lists) == 1:
                raise
            rows = (orjson.dumps(each.table.record(row)) for row in each.table.rows)
            yield Problem.of(error, where, b"\n".join(rows))
            continue
        if not each.table.rows:
            yield Notice(where, "the list has no rows")
        for line in (*sheet.above, *each.table.head):
            if sheet.remarks.get(line.number) == VOLATILE:
                yield Notice(sheet.where(line.number), f"{VOLATILE}; type the list's own date")
        for line in each.table.rows:
            if remark := sheet.remarks.get(line.number):
                yield Notice(sheet.where(line.number), remark)
        for line in each.table.foot:
            yield Notice(sheet.where(line.number), ASIDE)


def find_lists(data: bytes, options: ReadOptions, notices: list[Notice]) -> list[List]:
    """At least one. What the sender should know is added to `notices`."""
    mapping = load_mapping(options.mapping) if options.mapping else None
    settings = mapping.settings if mapping else {}
    encoding = options.choices.get("encoding") or settings.get("encoding")
    meanings = chosen_meanings(options.choices)
    if mapping is None:
        sheets = _sheets(data, encoding, count_known, notices)
        lists = _recognised(sheets, options, notices, as_chosen=bool(meanings))
        check_columns([each.table for each in lists], meanings)
        return lists
    if meanings:
        raise UnreadableInput("cannot be chosen beside a mapping file", field="columns")
    rate = _expecting(mapping.columns())
    sheets = _sheets(data, encoding, rate, notices)
    chosen = _chosen(sheets, options.choices.get("sheet") or settings.get("sheet"))
    parts = [part for sheet in chosen for part in lists_in(sheet)]
    # A mapping may also mean a second `Tag (2)` in the same row, so the whole sheet is tried last.
    fitting = _complete((find_table(part, rate) for part in parts), mapping.columns())
    fitting = fitting or _fitting(chosen, mapping.columns())
    for part in parts:
        has_siblings = any(table.sheet.name == part.name for table in fitting)
        if has_siblings and not any(_is_within(part, table.sheet) for table in fitting):
            notices.append(Notice(_start(part), "skipped: the list here has other columns"))
    tables = [page for table in fitting for page in pages_of(table, rate)]
    others = {
        name: _looked_up(mapping, name, sheets, options, encoding) for name in mapping.lookups
    }
    return [List(table, mapping, f"list, by {mapping.name}", others) for table in tables]


def _recognised(
    sheets: list[Sheet], options: ReadOptions, notices: list[Notice], *, as_chosen: bool
) -> list[List]:
    from streams.formats.tables.mappings import own_lists  # it imports this package

    chosen = _chosen(sheets, options.choices.get("sheet"))
    if own := own_lists(chosen + [sheet for sheet in sheets if sheet.name == "about"]):
        if as_chosen:
            raise UnreadableInput("cannot be chosen for Tagtrail's own tables", field="columns")
        return [List(table, mapping, f"Tagtrail's {mapping.name} table") for table, mapping in own]
    lists: list[List] = []
    parts = [part for sheet in chosen for part in lists_in(sheet)]
    skipped: list[Sheet] = []
    for sheet in parts:
        table = find_table(sheet, count_known, names_patients)
        if table and _is_a_list(table):
            pages = pages_of(table, count_known, names_patients)
            lists += (_with_mapping(page, options) for page in pages if _is_a_list(page))
        elif (table := find_table(sheet, count_known, _has_triage)) and _is_of_nameless(table):
            lists.append(_with_mapping(table, options))
        elif sheet.lines and len(parts) > 1:
            skipped.append(sheet)
    if not lists and as_chosen and (table := _first_table(chosen)):
        lists = [_with_mapping(table, options)]
        skipped = [sheet for sheet in skipped if sheet.name != table.sheet.name]
    notices += (Notice(_start(sheet), "skipped: it has no known headings") for sheet in skipped)
    if not lists:
        raise NoList(
            "it is in no known format, and no line has headings such as Tag, Name or Triage; "
            "if it is a list, `tagtrail ingest --dry-run` starts a mapping file for it"
        )
    if any(each.is_of_patients for each in lists):
        for sheet in (each.table.sheet for each in lists if not each.is_of_patients):
            notices.append(Notice(_start(sheet), f"skipped: {NO_PATIENTS}"))
        lists = [each for each in lists if each.is_of_patients]
    for sheet in sheets:
        if sheet.hidden and sheet.lines and sheet not in chosen:
            notices.append(Notice(f"sheet {sheet.name}", "skipped as hidden; --sheet reads it"))
    return lists


def _start(sheet: Sheet) -> str:
    if sheet.name and not sheet.above and sheet.lines[0].number == 1:
        return f"sheet {sheet.name}"
    return sheet.where(sheet.lines[0].number)


def _is_within(part: Sheet, sheet: Sheet) -> bool:
    numbers = {line.number for line in sheet.lines}
    return part.name == sheet.name and all(line.number in numbers for line in part.lines)


def _is_a_list(table: Table) -> bool:
    """One known heading is too little, unless it is all there is and says `tag`."""
    if count_known(table.headings) > 1:
        return names_patients(table.headings)
    return len(table.headings) == 1 and role_of(table.headings[0]) == "tag" and not table.head


def _has_triage(cells: list[str]) -> bool:
    return any(role_of(cell) == "triage" for cell in cells)


def _is_of_nameless(table: Table) -> bool:
    """With categories but no number or name. A summary has those too, and counts beside them."""
    columns = [(role_of(name), list(table.column(at))) for at, name in enumerate(table.headings)]
    if any(cells and role is None and all(map(str.isdigit, cells)) for role, cells in columns):
        return False
    # `Priority` and `Colour` head lists of tasks and blankets as well.
    plainly = any(_TRIAGE.search(plain(heading)) for heading in table.headings)
    of_people = plainly or any(role in _OF_PEOPLE for role, _ in columns)
    fits = names_category if plainly else is_category
    categories = [cell for role, cells in columns if role == "triage" for cell in cells]
    return of_people and sum(map(fits, categories)) * 2 > len(categories)


def _with_mapping(table: Table, options: ReadOptions) -> List:
    recognised = Recognised(table, options.choices)
    mapping = recognised.mapping()
    used = {table.index(column) for column in (*mapping.columns(), *mapping.ignore)}
    headings = enumerate(table.headings)
    if unused := [name for at, name in headings if at not in used and any(table.column(at))]:
        recognised.remarks.append(f"kept with the rows, but not read: {', '.join(unused[:30])}")
    return List(
        table,
        mapping,
        recognised.form.name,
        remarks=recognised.remarks,
        is_of_patients=recognised.is_of_patients,
        meanings=recognised.meanings,
    )


def any_table(data: bytes, options: ReadOptions) -> Table | None:
    """For a list with unknown headings, or with none."""
    sheets = _sheets(data, options.choices.get("encoding"), count_known, [])
    return _first_table(_chosen(sheets, options.choices.get("sheet")))


def _first_table(sheets: list[Sheet]) -> Table | None:
    return next(filter(None, map(unknown_table, sheets)), None)


def _sheets(data: bytes, encoding: str | None, rate: Rate, notices: list[Notice]) -> list[Sheet]:
    if data.startswith(_WORKBOOKS):
        from streams.formats.sheets.workbook import read_workbook

        return read_workbook(data)
    text, warning = decode_text(data, encoding)
    if (mended := repaired(text)) != text:
        warning = warning or "some bytes are not UTF-8; they are read as Windows-1252"
    sheet = read_delimited(mended, rate)
    if warning:
        notices.append(Notice(None, warning))
    return [sheet]


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None or all(sheet.name is None for sheet in sheets):
        return [sheet for sheet in sheets if not sheet.hidden]
    if found := [sheet for sheet in sheets if key(sheet.name or "") == key(name)]:
        return found
    names = [sheet.name or "" for sheet in sheets]
    raise UnreadableInput(f"there is no sheet {name!r}; {suggestion(name, names)}")


def _expecting(columns: set[str]) -> Rate:
    keys = set(map(key, columns))
    return lambda cells: len(keys.intersection(map(key, cells)))


def _fitting(sheets: list[Sheet], columns: set[str]) -> list[Table]:
    """Those with all of the columns, or else the closest, of which the mistake can be named."""
    rate = _expecting(columns)
    tables = [table for sheet in sheets if (table := find_table(sheet, rate))]
    if not tables:
        raise NoList(f"it has none of the mapping's columns ({', '.join(sorted(columns))})")
    return _complete(tables, columns) or [max(tables, key=lambda table: rate(table.headings))]


def _complete(tables: Iterable[Table | None], columns: set[str]) -> list[Table]:
    return [each for each in tables if each and all(each.index(c) is not None for c in columns)]


def _looked_up(
    mapping: Mapping, name: str, sheets: list[Sheet], options: ReadOptions, encoding: str | None
) -> Table:
    lookup, columns = mapping.lookups[name], mapping.columns(name)
    try:
        if lookup.file:
            data = _beside(lookup.file, options.path, options.mapping)
            sheets = _sheets(data, encoding, _expecting(columns), [])
        return _fitting(_chosen(sheets, lookup.sheet), columns)[0]
    except UnreadableInput as error:
        raise UnreadableInput(error.reason, field=f"{mapping.name}, lookup.{name}") from None


def _beside(name: str, *neighbours: Path | None) -> bytes:
    from streams.formats.detect import unpacked

    for path in (
        each.parent / f"{name}{end}" for each in neighbours if each for end in ("", ".gz")
    ):
        try:
            if path.stat().st_size > limits.FILE_BYTES:
                raise TooLarge(f"{path} has over {limits.FILE_BYTES:,} bytes")
            return unpacked(path.read_bytes())
        except FileNotFoundError:
            continue
        except OSError as error:
            raise UnreadableInput(f"{path}: {error.strerror}") from None
    raise UnreadableInput(f"{name} is neither beside the list nor beside the mapping file")
