"""Mappings as TOML files. A mistake in one is named with its place."""

import json
import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import fields
from datetime import date, time
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from streams.errors import UnreadableInput
from streams.events.models import MODELS
from streams.events.times import zone_named
from streams.events.vitals import Vitals
from streams.formats.sheets import mapping as schema
from streams.formats.sheets.mapping import (
    OF_A_PATIENT,
    Cell,
    Constant,
    Lookup,
    Mapping,
    Rule,
    Value,
)
from streams.formats.sheets.scales import scale_named
from streams.formats.sheets.values import check_constant
from streams.formats.sheets.words import UNITS, shown
from streams.formats.text import decode_text, repaired

_LARGEST = 1024**2
# `is` cannot be the name of an attribute.
_CELL_KEYS = {"is" if each.name == "among" else each.name: each.name for each in fields(Cell)}
_NESTED = {"vitals": Vitals.model_fields, "reassign": ("source", "to"), "extra": None}


def load_mapping(path: Path) -> Mapping:
    try:
        if path.stat().st_size > _LARGEST:
            raise UnreadableInput("is too large for a mapping file")
        return parse_mapping(repaired(decode_text(path.read_bytes()).text), str(path))
    except OSError as error:
        raise UnreadableInput(error.strerror or "cannot be read", where=str(path)) from None
    except UnreadableInput as error:
        where = ", ".join(filter(None, (str(path), error.where)))
        raise UnreadableInput(error.reason, field=error.field, where=where) from None


def parse_mapping(text: str, name: str = "the mapping") -> Mapping:
    # What copying from a web page or a chat leaves behind.
    text = re.sub(r"(?m)^```\w*$", "", re.sub(r"\r+\n?", "\n", text)).replace("\xa0", " ")
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = "; use straight quotes" if re.search("= *[“„‘«]", text) else ""
        raise UnreadableInput(f"is not TOML: {error}{hint}") from None
    try:
        return _mapping(given, name)
    except UnreadableInput as error:
        where = _line_of(error.field or "", text)
        raise UnreadableInput(error.reason, field=error.field, where=where) from None


def suggestion(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word, known, n=1)
    listed = ", ".join(list(known)[:40])
    return f"is it {close[0]!r}?" if close else f"there are: {listed}"


def _line_of(place: str, text: str) -> str | None:
    lines, start = text.split("\n"), 0
    if event := re.match(r"event (\d+)(?:, )?", place):
        starts = [n for n, line in enumerate(lines) if re.match(r"\s*\[\[\s*event\s*\]\]", line)]
        if int(event[1]) > len(starts):
            return None
        start, place = starts[int(event[1]) - 1], place[event.end() :]
    name = re.escape(place.partition(".")[0])
    for number, line in enumerate(lines[start:], start):
        if number > start and "[[" in line:
            break
        if re.match(rf"[\s\[]*{name}\s*[=.\]]", line):
            return f"line {number + 1}"
    return f"line {start + 1}" if event else None


def _mapping(given: dict[str, Any], name: str) -> Mapping:
    _only(given, ("version", "event", "lookup", "ignore", *schema.SETTINGS, *schema.SHARED), "")
    if given.get("version", schema.VERSION) not in (schema.VERSION, str(schema.VERSION)):
        raise UnreadableInput(f"this release reads version {schema.VERSION}", field="version")
    events = given.get("event")
    if not isinstance(events, list) or not events:
        raise UnreadableInput("is missing; begin each event with [[event]]", field="event")
    mapping = Mapping(
        [_rule(event, f"event {number}") for number, event in enumerate(events, 1)],
        {each: _values(given[each], each) for each in schema.SHARED if each in given},
        {
            each: _lookup(lookup, f"lookup.{each}")
            for each, lookup in _table(given.get("lookup", {}), "lookup").items()
        },
        {each: _setting(each, given[each], each) for each in schema.SETTINGS if each in given},
        _texts(given.get("ignore", []), "ignore"),
        name,
    )
    for number, rule in enumerate(mapping.rules, 1):
        model = MODELS[rule.kind].model_fields
        needed = {name for name, about in model.items() if about.is_required()}
        if rule.fields.get("movement") == ["arrived"] and "lat" not in rule.fields:
            needed.add("place")
        if rule.kind == "triage" and "level" not in rule.fields:
            needed.add("category")
        there = {"incident", "at", "patient", *rule.fields, *mapping.shared}
        if missing := [each for each in model if each in needed and each not in there]:
            more = f"; so is {', '.join(missing[1:])}" if missing[1:] else ""
            raise UnreadableInput(f"is missing{more}", field=f"event {number}, {missing[0]}")
    _check_patients(mapping)
    for place, _, cell in mapping.cells():
        if cell.lookup and cell.lookup not in mapping.lookups:
            raise UnreadableInput(f"there is no [lookup.{cell.lookup}]", field=place)
    return mapping


def _check_patients(mapping: Mapping) -> None:
    """Beside events that name the patient, one that does not would double everybody."""
    named = {
        number: "patient" in mapping.fields(rule)
        for number, rule in enumerate(mapping.rules, 1)
        if rule.kind in OF_A_PATIENT
    }
    if any(named.values()) and (without := [number for number in named if not named[number]]):
        raise UnreadableInput("is missing", field=f"event {without[0]}, patient")


def _setting(name: str, given: object, place: str) -> str:
    text = _text(given, place).strip()
    choices = schema.CHOICES | {"part": schema.PARTS, "unit": tuple(UNITS), "kind": schema.KINDS}
    if name in choices and (text := text.lower()) not in choices[name]:
        known = ", ".join(choices[name])
        raise UnreadableInput(f"{shown(text)} is not one of {known}", field=place)
    try:
        if name == "timezone":
            return zone_named(text).key
        return scale_named(text) if name == "scale" else text
    except UnreadableInput as error:
        raise UnreadableInput(error.reason, field=place) from None


def _lookup(given: object, place: str) -> Lookup:
    table = _table(given, place)
    _only(table, [each.name for each in fields(Lookup)], f"{place}.")
    if "key" not in table or not table.keys() & {"file", "sheet"}:
        raise UnreadableInput("needs a key, and a file or a sheet", field=place)
    return Lookup(**{name: _text(value, f"{place}.{name}") for name, value in table.items()})


def _rule(given: object, place: str) -> Rule:
    table = dict(_table(given, place))
    if "kind" not in table:
        raise UnreadableInput("is missing", field=f"{place}, kind")
    rule = Rule(_setting("kind", table.pop("kind"), f"{place}, kind"), {})
    _only(table, [*MODELS[rule.kind].model_fields, "when", "unless", "each"], f"{place}, ")
    if "each" in table:
        rule.each = _text(table.pop("each"), f"{place}, each")
    if table.get("when") is True:
        rule.always = table.pop("when")
    for name, cells in (("when", rule.when), ("unless", rule.unless)):
        for value in _values(table.pop(name, []), f"{place}, {name}"):
            cells.append(value if isinstance(value, Cell) else Cell(str(value)))
    for name, value in table.items():
        if name in _NESTED:
            inner = _table(value, f"{place}, {name}")
            _only(inner, _NESTED[name] or inner, f"{place}, {name}.")
            named = {f"{name}.{part}": each for part, each in inner.items()}
        else:
            named = {name: value}
        for dotted, each in named.items():
            rule.fields[dotted] = _values(each, f"{place}, {dotted}")
            _check_constants(dotted, rule.fields[dotted], f"{place}, {dotted}")
    return rule


def _check_constants(name: str, values: list[Value], place: str) -> None:
    for value in values:
        for each in (*value.values.values(), value.default) if isinstance(value, Cell) else [value]:
            try:
                if each is not None and each != "":
                    check_constant(name, each)
            except UnreadableInput as error:
                hint = "" if isinstance(value, Cell) else '; for a column, write { column = "..." }'
                raise UnreadableInput(error.reason + hint, field=place) from None


def _values(given: object, place: str) -> list[Value]:
    return [
        _cell(each, place) if isinstance(each, dict) else _constant(each, place)
        for each in (given if isinstance(given, list) else [given])
    ]


def _cell(given: dict[str, Any], place: str) -> Cell:
    _only(given, _CELL_KEYS, f"{place}.")
    if "column" not in given:
        raise UnreadableInput("is missing", field=f"{place}.column")
    read: dict[str, Any] = {}
    for name, value in given.items():
        here = f"{place}.{name}"
        match name:
            case "join" | "is":
                value = _texts(value, here)
            case "values":
                value = {cell: _constant(v, here) for cell, v in _table(value, here).items()}
            case "default":
                value = _constant(value, here)
            case "estimated" | "once":
                if not isinstance(value, bool):
                    raise UnreadableInput("must be true or false", field=here)
            case "split":
                value = _text(value, here)
            case _:
                value = _setting(name, value, here)
        read[_CELL_KEYS[name]] = value
    return Cell(**read)


def _only(table: dict[str, Any], known: Collection[str], prefix: str) -> None:
    for name in table:
        if name not in known:
            raise UnreadableInput(f"is not known; {suggestion(name, known)}", field=prefix + name)


def _table(given: object, place: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise UnreadableInput("must be a table of keys and values", field=place)
    return given


def _constant(given: object, place: str) -> Constant:
    if isinstance(given, date | time):
        return given.isoformat()
    if not isinstance(given, Constant):
        raise UnreadableInput("must be text, a number, true or false", field=place)
    return given


def _text(given: object, place: str) -> str:
    if isinstance(given, bool | list | dict) or given == "":
        raise UnreadableInput("must be text", field=place)
    return str(_constant(given, place))


def _texts(given: object, place: str) -> tuple[str, ...]:
    return tuple(_text(each, place) for each in (given if isinstance(given, list) else [given]))


def mapping_text(mapping: Mapping, remarks: Collection[str] = ()) -> str:
    """What `parse_mapping` reads back as the same mapping."""
    return "\n".join([*(f"# {_toml(each)[1:-1]}" for each in remarks), *_lines(mapping), ""])


def _lines(mapping: Mapping) -> Iterator[str]:
    yield f"version = {schema.VERSION}"
    yield from (f"{name} = {_toml(value)}" for name, value in mapping.settings.items())
    yield from (f"{name} = {_one_or_many(values)}" for name, values in mapping.shared.items())
    if mapping.ignore:
        yield f"ignore = {_toml(mapping.ignore)}"
    for name, lookup in mapping.lookups.items():
        yield from ("", f"[lookup.{_bare(name)}]")
        yield from (f"{part} = {_toml(value)}" for part, value in vars(lookup).items() if value)
    for rule in mapping.rules:
        yield from ("", "[[event]]", f"kind = {_toml(rule.kind)}")
        for name, cells in (("when", rule.when), ("unless", rule.unless)):
            if cells:
                yield f"{name} = {_one_or_many(cells)}"
        if rule.always:
            yield "when = true"
        if rule.each:
            yield f"each = {_toml(rule.each)}"
        for name, values in rule.fields.items():
            yield f"{'.'.join(map(_bare, name.split('.', 1)))} = {_one_or_many(values)}"


def _one_or_many(values: Collection[Value]) -> str:
    if len(values) == 1:
        return _toml(*values)
    return "[\n" + "".join(f"    {_toml(value)},\n" for value in values) + "]"


def _toml(value: object) -> str:
    match value:
        case Cell():
            given = {name: getattr(value, attribute) for name, attribute in _CELL_KEYS.items()}
            unset = Cell("")
            return _toml({n: v for n, v in given.items() if v != getattr(unset, _CELL_KEYS[n])})
        case dict():
            return "{ " + ", ".join(f"{_bare(k)} = {_toml(v)}" for k, v in value.items()) + " }"
        case tuple():
            return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _bare(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _toml(name)
