"""The options of `ingest`, as the events route takes them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, Self

from fastapi import Request
from pydantic import ValidationError

from streams.errors import UnreadableInput
from streams.events.fields import Name
from streams.events.times import zone_named
from streams.formats.reading import ReadOptions
from streams.formats.sheets.meanings import chosen_meanings
from streams.formats.sheets.scales import scale_named
from streams.formats.sheets.stamps import given_stamp
from streams.formats.text import check_encoding
from streams.web.access import Caller, with_plus
from streams.web.routes.parameters import Parameters

_CHECKS: dict[str, Callable[[str], object]] = {
    "tz": zone_named,
    "at": given_stamp,
    "scale": scale_named,
    "encoding": check_encoding,
    "columns": lambda columns: chosen_meanings({"columns": columns}),
}


class InputOptions(Parameters):
    backfill: bool = False
    """True for old data, which is then not stamped as reported just now."""
    at: str | None = None
    """Dates what has no time. A date alone dates a list's times."""
    scale: str | None = None
    """The triage scale of a list."""
    map: str | None = None
    """The name of a mapping file in the server's --mappings folder."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as cp1250."""
    sheet: str | None = None
    """The one sheet of a workbook to read."""
    place: str | None = None
    """Where a list was kept, such as the hospital."""
    source: str | None = None
    """Who kept a list."""
    issuer: str | None = None
    """Who issued a list's record numbers."""
    columns: str | None = None
    """What a list's columns mean, as a JSON object such as {"Band": "tag"}."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read 03/04/26, where a list does not show it."""
    repeated_hour: Literal["first", "second"] | None = None
    """Which 02:30 is meant as daylight saving ends, where a list does not show it."""
    filename: str | None = None
    """Names the input in warnings, rejects and the list of loads."""
    load: bool = False
    """True makes the input a load, which can be undone as a whole. A list, a form, and input with
    `filename`, `backfill` or `replace` always is one."""
    replace: str | None = None
    """The load of which this is a new edition. For operators only."""
    by: Name | None = None
    """Who loads it; else the caller. With a token, the token's name is recorded too."""
    key: Name | None = None
    """Any text that is unique to this upload. A retry with the same key is the same load."""

    @classmethod
    def of(cls, request: Request) -> Self:
        """FastAPI's own reading of so many parameters costs half as much as storing an event."""
        given = {
            name: value
            for name, value in request.query_params.items()
            if value or name not in _TEXT
        }
        if "at" in given:
            given["at"] = with_plus(given["at"])
        for name in _CHECKS.keys() & given:
            try:
                _CHECKS[name](given[name])
            except UnreadableInput as error:
                raise UnreadableInput(error.reason, field=name) from None
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            raise UnreadableInput(fault["msg"], field=str(fault["loc"][0])) from None

    @classmethod
    def documented(cls) -> list[dict[str, Any]]:
        return [
            {"name": name, "in": "query", "schema": schema, "description": schema["description"]}
            for name, schema in cls.model_json_schema()["properties"].items()
        ]


# An empty one counts as absent, as a form sends it.
_TEXT = frozenset(InputOptions.model_fields) - {"backfill", "load"}
_CHOICES = _TEXT - {"tz", "at", "scale", "map", "filename", "replace", "by", "key"}


def _mapping(folder: Path | None, name: str) -> Path:
    """Only a file that the server's owner put there, since a mapping may name other files."""
    offered = {file.stem: file for file in folder.glob("*.toml")} if folder else {}
    if found := offered.get(name.removesuffix(".toml")):
        return found
    known = ", ".join(sorted(offered)) or "none; start it with --mappings"
    raise UnreadableInput(f"the server has no such mapping; it has {known}", field="map")


def read_options(caller: Caller, given: InputOptions) -> ReadOptions:
    origin = f"HTTP from {caller.name}"
    return ReadOptions(
        origin=f"{given.filename[:200]} ({origin})" if given.filename else origin,
        incident=caller.incident,
        zone=zone_named(given.tz) if given.tz else None,
        at=given.at,
        scale=given.scale,
        mapping=_mapping(caller.services.options.mappings, given.map) if given.map else None,
        choices={name.replace("_", "-"): v for name, v in given if name in _CHOICES and v},
    )
