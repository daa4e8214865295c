"""The Avro schemas: those that ship in schemas/, and how they follow from the models.

`python -m streams.events.schemas FOLDER` writes the models' schemas as a new version.
"""

import json
import sys
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from inspect import getdoc
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from streams.events.models import MODELS
from streams.events.parts import Attachment

Schema = dict[str, Any]

NAMESPACE = "tagtrail"
# A reader meets this in place of a symbol from a later schema, where no catch-all fits.
UNRECOGNISED = "unrecognised"

_PRIMITIVES: dict[object, object] = {
    str: "string",
    bool: "boolean",
    float: "double",
    int: "int",
    datetime: {"type": "long", "logicalType": "timestamp-millis"},
}


def schema_folder() -> Path:
    """Inside the package in a wheel, at the top of a checkout."""
    package = Path(__file__).parent.parent
    return package / "schemas" if (package / "schemas").is_dir() else package.parent / "schemas"


@cache
def versions() -> dict[int, dict[str, Schema]]:
    """Every shipped version, oldest first: a schema per kind."""
    folders = sorted(schema_folder().glob("v[0-9]*"), key=lambda path: int(path.name[1:]))
    return {
        int(folder.name[1:]): {
            kind: json.loads(path.read_bytes())
            for kind in MODELS
            if (path := folder / f"{kind}.avsc").exists()
        }
        for folder in folders
    }


def current() -> dict[str, Schema]:
    return versions()[max(versions())]


def oldest_for(fields: Mapping[str, Any]) -> int:
    """The oldest version that holds an event, which consumers built for that version can read."""
    for version, names in _field_names(fields["kind"]):
        if names.issuperset(fields):
            return version
    return max(versions())


@cache
def _field_names(kind: str) -> list[tuple[int, frozenset[str]]]:
    """Versions differ only in fields at the top level; a test holds them to that."""
    return [
        (version, frozenset(field["name"] for field in by_kind[kind]["fields"]))
        for version, by_kind in versions().items()
        if kind in by_kind
    ]


def derive(model: type[BaseModel]) -> Schema:
    """The schema that a model calls for."""
    return {"namespace": NAMESPACE} | _record(model)


def _record(model: type[BaseModel]) -> Schema:
    fields = []
    tag = "kind" if model in MODELS.values() else None
    for name, info in sorted(model.model_fields.items(), key=lambda item: item[0] != tag):
        kind = "string" if name == tag else _type(info.annotation, name, model)
        field: Schema = {"name": name, "type": kind, "doc": info.description}
        if not info.is_required():
            field["default"] = [] if info.default == () else info.default
        fields.append(field)
    return {"type": "record", "name": model.__name__, "doc": getdoc(model), "fields": fields}


def _type(annotation: Any, field: str, owner: type[BaseModel]) -> object:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type(arguments[0], field, owner)
    if origin in (Union, UnionType):
        (present,) = (each for each in arguments if each is not NoneType)
        return ["null", _type(present, field, owner)]
    if origin is tuple:
        return {"type": "array", "items": _type(arguments[0], field, owner)}
    if origin is dict:
        return {"type": "map", "values": "string"}
    if origin is Literal:
        return _enum(owner.__name__ + field.title().replace("_", ""), list(arguments))
    if annotation in _PRIMITIVES:
        return _PRIMITIVES[annotation]
    # Two kinds may share a model, but the union of all kinds cannot define a name twice.
    shared = {"name": owner.__name__ + "Attachment"} if annotation is Attachment else {}
    return _record(annotation) | shared


def _enum(name: str, symbols: list[str]) -> Schema:
    default = next((each for each in ("unknown", "other") if each in symbols), UNRECOGNISED)
    if default not in symbols:
        symbols.append(default)
    return {"type": "enum", "name": name, "symbols": symbols, "default": default}


def write_version(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for kind, model in MODELS.items():
        text = json.dumps(derive(model), indent=2, ensure_ascii=False)
        (folder / f"{kind}.avsc").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_version(Path(sys.argv[1]))
