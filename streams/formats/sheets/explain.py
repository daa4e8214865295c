"""How a list is understood, in words for a preview."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from streams.formats.reading import ReadOptions
from streams.formats.sheets.lists import List
from streams.formats.sheets.mapping import Cell, Mapping, Rule, Value
from streams.formats.sheets.meanings import MEANINGS
from streams.formats.sheets.recognise import Recognised
from streams.formats.sheets.table import Table

__all__ = ["MEANINGS", "Column", "explain_columns", "starter", "with_answers"]

_SAMPLES = 3
_MOVES = {"arrived": "arrival", "departed": "departure", "position": "position"}


class Column(NamedTuple):
    column: str
    example: str
    read_as: str
    meaning: str | None
    """A key of `MEANINGS`. None where a mapping settles it, so that it cannot be chosen."""
    samples: list[str]


def explain_columns(found: List) -> list[Column]:
    table, mapping = found.table, found.mapping
    uses: dict[int | None, dict[str, None]] = {}
    for rule in (Rule("", mapping.shared), *mapping.rules):
        for column, use in _uses(rule):
            uses.setdefault(table.index(column), {})[use] = None
    for name, lookup in mapping.lookups.items():
        uses.setdefault(table.index(lookup.key), {})[f"key of {name}"] = None
    for rule in mapping.rules:
        for cell in rule.when:
            uses.setdefault(table.index(cell.column), {f"whether there is a {_event(rule)}": None})
    columns = (
        Column(
            heading,
            next(table.column(index), "")[:30],
            ", ".join(uses.get(index, ["ignored"])),
            found.meanings.get(heading),
            [cell[:30] for cell in islice(dict.fromkeys(table.column(index)), _SAMPLES)],
        )
        for index, heading in enumerate(table.headings)
    )
    return [each for each in columns if each.example or not each.column.startswith("column ")]


def _uses(rule: Rule) -> Iterator[tuple[str, str]]:
    for name, values in rule.fields.items():
        for cell in values:
            if isinstance(cell, Cell) and cell.lookup is None:
                how = ", ".join(filter(None, (cell.scale, cell.unit, cell.issuer)))
                use = _field(rule, name) + (f" ({how})" if how else "")
                yield from ((column, use) for column in (cell.column, *cell.join))
                if cell.date:
                    yield cell.date, "date of the row's times"


def _field(rule: Rule, name: str) -> str:
    if name == "at":
        return f"time of {_event(rule)}"
    if name == "place":
        return f"place of {_event(rule)}"
    if name == "category":
        return "model answer" if "reference" in rule.fields else "triage category"
    return "further identifier" if name == "also" else name.replace("_", " ")


def _event(rule: Rule) -> str:
    if "disposition" in rule.fields:
        return "disposition"
    return _MOVES.get(str(rule.fields.get("movement", [""])[0]), rule.kind)


def with_answers(mapping: Mapping, options: ReadOptions) -> Mapping:
    """With the options that say how the list is written, so that it needs them no more."""
    answers = {name.replace("-", "_"): value for name, value in options.choices.items()}
    given = {name: answers.get(name) for name in ("sheet", "encoding", "date_order")}
    given |= {"repeated_hour": answers.get("repeated_hour"), "at": options.at}
    given |= {"timezone": str(options.zone or ""), "scale": options.scale}
    settings = mapping.settings | {name: value for name, value in given.items() if value}
    shared = dict(mapping.shared)
    if options.incident:
        shared["incident"] = [options.incident]
    return replace(mapping, settings=settings, shared=shared)


def starter(table: Table) -> List:
    """Something to edit, for a list whose headings are unknown."""
    shared: dict[str, list[Value]] = {"source": ["list"]}
    columns = ((name, list(table.column(index))) for index, name in enumerate(table.headings))
    name, cells = next((each for each in columns if each[1]), ("", []))
    if cells and len(set(cells)) * 2 > len(cells):  # one of few values would merge strangers
        shared["patient"] = [Cell(name)]
    mapping = Mapping([Rule("identity", {}, always=True)], shared)
    form = "not recognised; the mapping is only a start"
    return List(table, mapping, form, meanings=Recognised(table, {}).meanings)
