"""Standard output: results as a table for people, as JSON or as CSV."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from typing import Any

import orjson

from streams.cli.terminal import harmless, say
from streams.events.times import zone_or_utc
from streams.formats.cells import cell_text, csv_lines

Record = Mapping[str, Any]


def show(
    records: Iterable[Record],
    style: str,
    columns: Sequence[str],
    *,
    brief: Sequence[str] | None = None,
    zone: str | None = None,
    empty: str = "Nothing to show.",
) -> None:
    """A table has times in `zone`. With `brief` it keeps to those columns, less empty ones."""
    records = list(records)
    if style == "json":
        show_json(records)
    elif style == "csv":
        write("".join(csv_lines(columns, records)).encode())
    elif records:
        used = [c for c in brief or () if any(r.get(c) not in (None, (), [], "") for r in records)]
        show_text(table(records, used or columns, zone))
    else:
        say(empty)


def show_json(value: object, *, indent: bool = True) -> None:
    option = orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS
    write(orjson.dumps(value, _plain, option | (orjson.OPT_INDENT_2 if indent else 0)))


def show_text(text: str) -> None:
    write((text + "\n").encode(sys.stdout.encoding or "utf-8", "replace"))


def write(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def table(records: Sequence[Record], columns: Sequence[str], zone: str | None = None) -> str:
    local = zone_or_utc(zone)
    laid_out = []
    for column in columns:
        values = [record.get(column) for record in records]
        cells = [harmless(column), *(for_people(value, local) for value in values)]
        width = max(map(len, cells))
        numeric = all(type(value) in (int, float, Decimal) for value in values if value is not None)
        cells.insert(1, "-" * width)
        laid_out.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*laid_out, strict=True))


def for_people(value: object, zone: tzinfo = UTC) -> str:
    match value:
        case datetime():
            return value.astimezone(zone).strftime("%Y-%m-%d %H:%M:%S %Z")
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.3f}".rstrip("0").rstrip(".")
    return harmless(cell_text(value))


def _plain(value: object) -> object:
    if isinstance(value, datetime):  # a subclass, which orjson does not take
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) else str(value)
