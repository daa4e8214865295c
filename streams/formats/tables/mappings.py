"""How the list reader takes an exported table back in."""

from dataclasses import replace
from typing import get_args

from streams.errors import UnreadableInput
from streams.events.fields import Category, Disposition
from streams.formats.sheets.grid import Sheet
from streams.formats.sheets.mapping import Cell, Mapping, Rule, Value
from streams.formats.sheets.table import Table, find_table
from streams.formats.tables.workbook import ABOUT, ZONE_LABEL
from streams.tracking.course import RELEASING

# With `incident` and `patient`, what gives each table away, de-identified or not.
_SIGNS = {
    "patients": {"status", "triage_since", "last_place", "since"},
    "stays": {"arrived_at", "left_at", "open", "minutes"},
    "transports": {"origin", "reached", "left_at", "diverted"},
    "triages": {"at", "category", "sources", "number"},
    "events": {"kind", "at", "retracted"},
}
_NOT_RELEASING = tuple(each for each in get_args(Disposition) if each not in RELEASING)


def own_lists(sheets: list[Sheet]) -> list[tuple[Table, Mapping]]:
    """The tables of an export, each with its mapping. Empty for any other file."""
    found = [(name, table) for sheet in sheets for name, table in _recognised(sheet)]
    names = {name for name, _ in found}
    if names == {"events"}:
        raise UnreadableInput(
            "this is Tagtrail's events table, which leaves out links and settings; "
            "to move events, use `tagtrail export --as jsonl`"
        )
    shared: dict[str, list[Value]] = {"incident": [Cell("incident")], "patient": [Cell("patient")]}
    settings = {"date_order": "ymd", **_zone(sheets)}
    return [
        (table, Mapping(_fitted(_rules(name, names), table), shared, {}, settings, name=name))
        for name, table in found
        if name != "events"
    ]


def _recognised(sheet: Sheet) -> list[tuple[str, Table]]:
    headings = set(sheet.lines[0].cells if sheet.lines else ())
    names = [name for name, signs in _SIGNS.items() if {"incident", "patient", *signs} <= headings]
    table = find_table(sheet, lambda cells: int(set(cells) == headings)) if names else None
    return [(names[0], table)] if table else []


def _zone(sheets: list[Sheet]) -> dict[str, str]:
    lines = (line.cells for sheet in sheets if sheet.name == ABOUT for line in sheet.lines)
    zones = (cells[1] for cells in lines if cells[0] == ZONE_LABEL and len(cells) > 1)
    return {"timezone": zone} if (zone := next(zones, None)) else {}


def _rules(name: str, present: set[str]) -> list[Rule]:
    """A table does not repeat what another one of the same workbook says better."""
    if name == "triages":
        return [
            _rule(
                "triage", "scale level time_estimated", at=Cell("at"), category=_colour("category")
            )
        ]
    if name == "transports":
        left = _move("departed", "left_at", "origin", "destination vehicle eta time_estimated")
        reached = _move("arrived", "arrived_at", "reached", "time_estimated")
        died = _rule("care", "", Cell("died_at"), at=Cell("died_at"), disposition="deceased")
        return [left, died] if "stays" in present else [left, reached, died]
    if name == "stays":
        came = _move("arrived", "arrived_at", "place", "area place_kind time_estimated")
        left = _move("departed", "left_at", "place", "area place_kind time_estimated")
        return [came] if "transports" in present else [came, left]
    return _patient_rules(present)


def _patient_rules(present: set[str]) -> list[Rule]:
    since = Cell("since")
    roughly: list[Value] = [Cell(each, estimated=True) for each in ("since", "triage_since")]
    person = "family_name given_name sex birth_date age marks family_code"
    rules = [
        _rule("identity", person, Cell("patient"), at=roughly, also=Cell("identifiers", split=";")),
        _rule("care", "disposition", _status("released"), at=since),
        _rule("care", "", at=roughly, disposition=Cell("disposition", among=_NOT_RELEASING)),
        _rule("care", "", Cell("deceased", among=("yes",)), at=roughly, disposition="deceased"),
        _rule("care", "contaminated", at=roughly),
    ]
    if "triages" not in present:
        rules.append(_rule("triage", "", at=Cell("triage_since"), category=_colour("triage")))
    if "stays" not in present:
        rules += [
            _move("arrived", "since", "place", "area place_kind lat lon", _status("at_place")),
            _move(
                "departed", "since", "last_place", "destination vehicle eta", _status("in_transit")
            ),
        ]
    return rules


def _move(movement: str, at: str, place: str, same: str, when: Cell | None = None) -> Rule:
    return _rule(
        "location", same, when or Cell(at), movement=movement, at=Cell(at), place=Cell(place)
    )


def _colour(column: str) -> Cell:
    """Spelt out, since in anybody else's list blue has two meanings."""
    return Cell(column, values={each: each for each in get_args(Category)})


def _status(status: str) -> Cell:
    return Cell("status", among=(status,))


def _rule(kind: str, same: str, when: Cell | None = None, /, **fields: Value | list[Value]) -> Rule:
    """`same` are the fields that have a column of their own name."""
    given = {name: Cell(name) for name in same.split()} | fields
    listed = {name: value if isinstance(value, list) else [value] for name, value in given.items()}
    return Rule(kind, listed, [when] if when else [])


def _fitted(rules: list[Rule], table: Table) -> list[Rule]:
    """Without the columns that de-identifying, or a person, has removed."""

    def there(value: Value) -> bool:
        return not isinstance(value, Cell) or value.column in table.headings

    return [
        replace(
            rule,
            fields={
                n: kept for n, given in rule.fields.items() if (kept := [*filter(there, given)])
            },
        )
        for rule in rules
        if all(map(there, rule.when))
    ]
