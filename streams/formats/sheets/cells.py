"""A mapping's columns, found in a list and in those that it looks up."""

from collections.abc import Mapping as Named
from contextlib import suppress

from streams.errors import UnreadableInput
from streams.events.names import fold_case, is_placeholder
from streams.formats.sheets import words
from streams.formats.sheets.mapfile import suggestion
from streams.formats.sheets.mapping import Cell, Mapping
from streams.formats.sheets.table import Table
from streams.formats.sheets.values import part_of
from streams.formats.sheets.words import key, shown

Cells = list[str]


class Columns:
    def __init__(self, mapping: Mapping, table: Table, others: Named[str, Table]) -> None:
        self._mapping = mapping
        self._tables: dict[str | None, Table] = dict([(None, table), *others.items()])
        self._indexes = {
            cell: [self.index(column, place, cell.lookup) for column in cell.columns()]
            for place, _, cell in mapping.cells()
        }
        self._keys = {
            name: self.index(lookup.key, f"lookup.{name}.key")
            for name, lookup in mapping.lookups.items()
        }
        self._found = {name: self._by_key(name, other) for name, other in others.items()}
        self._values = {
            cell: {_value_key(text): str(value) for text, value in cell.values.items()}
            for cell in self._indexes
        }

    def index(self, column: str, place: str, lookup: str | None = None) -> int:
        table = self._tables[lookup]
        if (index := table.index(column)) is None:
            raise UnreadableInput(
                f"there is no column {column!r}; {suggestion(column, table.headings)}",
                field=f"{self._mapping.name}, {place}",
            )
        return index

    def written(self, cell: Cell, row: Cells) -> str:
        """The text, before the table of values."""
        indexes, row = self._indexes[cell], self._row(cell, row)
        if cell.part == "ticked":
            named = zip((cell.column, *cell.join), indexes, strict=False)
            text = "/".join(filter(None, (_ticked(name, row[index]) for name, index in named)))
        elif cell.join:
            parts = (row[index] for index in indexes[: len(cell.join) + 1])
            text = " ".join(part for part in parts if part and words.name(part))
        else:
            text = row[indexes[0]]
        if text and cell.part not in (None, "ticked"):
            text = part_of(text, cell.part or "")
        if words.is_nothing(text) and _value_key(text) not in self._values[cell]:
            return ""
        return text if not cell.among or _is_among(text, cell.among) else ""

    def text(self, cell: Cell, row: Cells) -> str:
        text = self.written(cell, row)
        if cell.among and not text:
            return ""
        if cell.values and (value := self._values[cell].get(_value_key(text))) is not None:
            return value
        if cell.default is not None and (cell.values or not text):
            return str(cell.default)
        return text

    def has_value(self, cell: Cell, row: Cells) -> bool:
        try:
            return bool(self.text(cell, row))
        except UnreadableInput:
            return True  # so that the fault is reported

    def distinct(self, cell: Cell) -> set[str]:
        """The values in all rows."""
        found = set()
        for row in self._tables[None].rows:
            with suppress(UnreadableInput):
                found.add(self.text(cell, row.cells))
        return found - {""}

    def is_translated(self, cell: Cell, row: Cells) -> bool:
        """Whether the mapping, and not the list, gives the value."""
        written = self.written(cell, row)
        return _value_key(written) in self._values[cell] or self.text(cell, row) != written

    def lacks_key(self, cell: Cell, row: Cells) -> bool:
        """Whether the row gives nothing to look this cell up by."""
        return cell.lookup is not None and is_placeholder(row[self._keys[cell.lookup]])

    def date(self, cell: Cell, row: Cells) -> str:
        return self._row(cell, row)[self._indexes[cell][-1]] if cell.date else ""

    def _row(self, cell: Cell, row: Cells) -> Cells:
        if cell.lookup is None:
            return row
        wanted = row[self._keys[cell.lookup]]
        found = self._found[cell.lookup].get(_row_key(wanted), [])
        indexes = self._indexes[cell]
        if len({tuple(each[index] for index in indexes) for each in found}) == 1:
            return found[0]
        lookup = self._mapping.lookups[cell.lookup]
        rows = "several rows that differ" if found else "no row"
        raise UnreadableInput(
            f"{lookup.file or lookup.sheet} has {rows} for {shown(wanted)}", field=lookup.key
        )

    def _by_key(self, name: str, table: Table) -> dict[str, list[Cells]]:
        lookup = self._mapping.lookups[name]
        index = self.index(lookup.match or lookup.key, f"lookup.{name}.match", name)
        rows: dict[str, list[Cells]] = {}
        for row in table.rows:
            if wanted := _row_key(row.cells[index]):
                rows.setdefault(wanted, []).append(row.cells)
        return rows


def _ticked(heading: str, text: str) -> str:
    said = words.answer(text)
    if said is False or words.is_nothing(text):
        return ""
    return heading if said else f"{heading}: {text}"


def _row_key(text: str) -> str:
    return fold_case(text.removesuffix(".0"))


def _value_key(text: str) -> str:
    """Signs and decimal points count here: `-1`, `1` and `A+` are all different."""
    text = words.plain(text).strip().rstrip(".")
    return " ".join(text.removesuffix(".0").split())


def _is_among(text: str, among: tuple[str, ...]) -> bool:
    """By its spelling or by what it means, so that `ja` is among `yes`."""
    said = {True: "yes", False: "no", None: None}[words.answer(text)]
    meanings = (text, said, words.progress(text) or words.known_disposition(text))
    return bool(text) and any(key(one) == key(two) for one in meanings if one for two in among)
