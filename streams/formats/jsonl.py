"""Tagtrail's own events as JSON: one object, an array, or JSON Lines."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import filterfalse, islice
from typing import Any, TypeVar

import orjson

from streams.errors import UnreadableInput
from streams.events.entry import Entry
from streams.formats.reading import Item, Message, Notice, Problem, Reading
from streams.formats.text import decode_text, raw_bytes

T = TypeVar("T")

MEDIA_TYPE = "application/jsonl"

# Where it is, and its text on one line.
Record = tuple[str, str]

_SETS_UP = re.compile(r'"kind"\s*:\s*"\s*(?i:incident|load)')
_WHOLE_LINE = re.compile(r"^\{.*\}[ \t]*$", re.MULTILINE)
_BETWEEN_VALUES = re.compile(r"[\s,\[\]]*")
_LINE_BREAK = re.compile(r"\n\s*")
# A comment, or the fence of a chat. Neither can lie inside a string, which has no line break.
_ASIDES = ("//", "#", "```")
_ASIDE = re.compile(r"^[ \t]*(?:(?://|#).*|```\w*[ \t]*)$", re.MULTILINE)
_SCANNER = json.JSONDecoder()
_STRETCH = 64 * 1024


def read(data: bytes, reading: Reading) -> Iterator[Item]:
    return read_with(_read_records, data, reading)


def read_with(
    read_records: Callable[[Iterable[Record], Reading], Iterator[T]], data: bytes, reading: Reading
) -> Iterator[Item | T]:
    text, warning = decode_text(data, reading.options.choices.get("encoding"))
    if warning:
        yield Notice(None, warning)
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    if text.lstrip().startswith(_ASIDES) or any(f"\n{mark}" in text for mark in _ASIDES):
        text = _ASIDE.sub("", text)
    text = text.rstrip("\x1a\0 \t\n")
    if not text:
        yield Notice(None, "the input is empty")
    in_array = text.lstrip().startswith("[")
    in_lines = not in_array and _WHOLE_LINE.search(text) and not _is_one_document(text)
    records = _lines if in_lines else _values
    # An incident's zone and aliases, and an export's loads, serve all of the input.
    set_ups: dict[str, str] = {}
    if (last := max((match.end() for match in _SETS_UP.finditer(text)), default=0)) > 0:
        head = islice(records(text), text.count("\n", 0, last) + 1 if in_lines else None)
        set_ups = {where: line for where, line in head if _SETS_UP.search(line)}
    yield from _read_records(set_ups.items(), reading)
    yield from read_records(filterfalse(set_ups.items().__contains__, records(text)), reading)
    if in_array and not text.endswith("]"):
        where = f"line {text.count(chr(10)) + 1}"
        yield Problem(where, "the array is not closed; the input may be cut short", b"")


def write(incident: str, entries: Iterable[Entry]) -> Iterator[bytes]:
    for entry in entries:
        yield orjson.dumps(entry.fields(incident), option=orjson.OPT_APPEND_NEWLINE)


def read_record(where: str, raw: bytes, fields: Any, reading: Reading) -> Item:
    """One decoded record, whose JSON text is `raw`."""
    if not isinstance(fields, dict):
        return Problem(where, "an event must be a JSON object", raw)
    try:
        return Message(where, raw, MEDIA_TYPE, (reading.event(fields),), True)
    except UnreadableInput as error:
        incident = fields.get("incident")
        return Problem.of(error, where, raw, incident if isinstance(incident, str) else None)


def _read_records(records: Iterable[Record], reading: Reading) -> Iterator[Item]:
    for where, line in records:
        yield from read_line(where, line, reading)


def read_line(where: str, line: str, reading: Reading) -> Iterable[Item]:
    raw = raw_bytes(line)
    try:
        value = orjson.loads(raw.removeprefix(b"\xef\xbb\xbf").removesuffix(b","))
    except orjson.JSONDecodeError as error:
        return (Problem(where, _fault(line, error), raw),)
    if type(value) is dict and len(value) == 1 and type(value.get("events")) is list:
        value = value["events"]
    if type(value) is not list:
        return (read_record(where, raw, value, reading),)
    return (
        read_record(f"{where}, item {number}", _as_json(item, raw), item, reading)
        for number, item in enumerate(value, 1)
    )


def _fault(line: str, error: orjson.JSONDecodeError) -> str:
    if stray := re.search("[\udc80-\udcff]", line):
        return f"is not valid UTF-8 (at character {stray.start() + 1}); give --encoding"
    cause = error.msg
    if word := re.match(r"-?(?:NaN|Infinity|None|True|False)\b", error.doc[error.pos :]):
        cause = f"it has no {word[0]}, only numbers, true, false and null"
    return f"is not JSON: {cause} (at character {error.pos + 1})"


def _as_json(item: object, whole: bytes) -> bytes:
    with suppress(TypeError):  # nested too deeply to write
        return orjson.dumps(item)
    return whole


def _is_one_document(text: str) -> bool:
    with suppress(ValueError, RecursionError):
        start = len(text) - len(text.lstrip()) if text[:1].isspace() else 0
        return _SCANNER.raw_decode(text, start)[1] == len(text)
    return False


def _lines(text: str) -> Iterator[Record]:
    """A stretch at a time, since a list of short lines takes many times their size."""
    start, first = 0, 1
    while start < len(text):
        end = text.find("\n", start + _STRETCH) + 1 or len(text) + 1
        lines = text[start : end - 1].split("\n")
        yield from [
            (f"line {n}", kept) for n, line in enumerate(lines, first) if (kept := line.strip())
        ]
        start, first = end, first + len(lines)


def _values(text: str) -> Iterator[Record]:
    """The objects of an array, or of a run of indented ones. A broken one costs only itself."""
    line = 1
    for stretch in [text] if _is_one_document(text) else _stretches(text):
        counted = end = item = 0
        while (start := _skip_separators(stretch, end)) < len(stretch):
            try:
                end = _SCANNER.raw_decode(stretch, start)[1]
            except (ValueError, RecursionError):
                end = len(stretch)
            passed = stretch.count("\n", counted, start)
            line, counted, item = line + passed, start, 1 if passed else item + 1
            where = f"line {line}" if item == 1 else f"line {line}, item {item}"
            # A tab is white space between tokens and, like a line break, an error in a string.
            yield where, _LINE_BREAK.sub("\t", stretch[start:end].rstrip())
        line += stretch.count("\n", counted)


def _skip_separators(text: str, start: int) -> int:
    match = _BETWEEN_VALUES.match(text, start)
    return match.end() if match else start


def _stretches(text: str) -> list[str]:
    """Cut before each line that opens an object as far left as any does."""
    indents = re.findall(r"^([ \t]*)\{", text, re.MULTILINE)
    if not indents:
        return [text]
    return re.split(rf"^(?={min(indents, key=len)}\{{)", text, flags=re.MULTILINE)
