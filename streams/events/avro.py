"""One event as Avro bytes, in the specification's single-object encoding."""

from collections.abc import Mapping
from functools import cache
from io import BytesIO
from typing import Any, cast

from fastavro import parse_schema, schemaless_reader, schemaless_writer
from fastavro.schema import fingerprint, to_parsing_canonical_form

from streams import limits
from streams.errors import TooLarge, UnreadableInput
from streams.events import schemas
from streams.events.models import MODELS, Event
from streams.events.parsing import parse_event
from streams.events.schemas import Schema

MARKER = b"\xc3\x01"
HEADER_BYTES = 10


def header_of(schema: Schema) -> bytes:
    """The marker and fingerprint that open a message written with `schema`."""
    return MARKER + bytes.fromhex(fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO"))


@cache
def _writer(kind: str, version: int) -> tuple[bytes, Any]:
    schema = schemas.versions()[version][kind]
    return header_of(schema), parse_schema(schema)


@cache
def _readers() -> dict[bytes, Any]:
    shipped = (schema for version in schemas.versions().values() for schema in version.values())
    return {header_of(schema): parse_schema(schema) for schema in shipped}


def encode(event: Event) -> bytes:
    return encode_fields(event.model_dump(exclude_defaults=True) | {"kind": event.kind})


def encode_fields(fields: Mapping[str, Any]) -> bytes:
    """As `encode`, for the fields of an event that was already checked."""
    header, schema = _writer(fields["kind"], schemas.oldest_for(fields))
    buffer = BytesIO()
    buffer.write(header)
    schemaless_writer(buffer, schema, as_record(fields))
    return buffer.getvalue()


def as_record(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Tuples become lists, since fastavro takes a tuple for a choice of union branch."""
    return {name: list(v) if type(v) is tuple else v for name, v in fields.items()}


def decode(frame: bytes) -> Event:
    """Read a message written with any shipped version of the schemas."""
    return parse_event(decode_fields(frame))


def decode_fields(frame: bytes) -> dict[str, Any]:
    if not frame.startswith(MARKER):
        raise UnreadableInput("not Avro single-object encoding, which starts with C3 01")
    schema = _readers().get(frame[:HEADER_BYTES])
    if schema is None:
        raise UnreadableInput(
            f"the Avro schema with fingerprint {frame[2:HEADER_BYTES].hex()} is not one of schemas/"
        )
    return read_body(frame[HEADER_BYTES:], schema)


def read_body(body: bytes, schema: Any) -> dict[str, Any]:
    """The fields in a bare Avro body, given its writer's parsed schema."""
    buffer = BytesIO(body)
    try:
        record = cast(dict[str, Any], schemaless_reader(buffer, schema))
    except Exception as error:  # fastavro raises whatever the bad bytes lead it to
        raise UnreadableInput(f"the Avro body is damaged ({type(error).__name__})") from None
    if surplus := len(body) - buffer.tell():
        raise UnreadableInput(f"{surplus} bytes follow the end of the Avro record")
    if not isinstance(record, dict):
        raise UnreadableInput("the Avro value is not a record")
    if "kind" not in record and isinstance(schema, dict):
        record["kind"] = kind_named(schema.get("name", ""))
    return record


def check_foreign_schema(schema: Any) -> None:
    """Refuse a writer's schema under which a few bytes could decode without end."""
    _takes_bytes(schema, {}, 0)


def _takes_bytes(schema: Any, named: dict[str, bool | None], depth: int) -> bool:
    if depth > limits.NESTING:
        raise TooLarge(f"the Avro schema nests over {limits.NESTING} deep, the limit")
    if isinstance(schema, list):
        for branch in schema:
            _takes_bytes(branch, named, depth + 1)
        return True
    if not isinstance(schema, dict):
        takes = named.get(str(schema).rpartition(".")[2], schema != "null")
        if takes is None:
            raise UnreadableInput("the Avro schema contains itself, which no event does")
        return takes
    name = str(schema.get("name")).rpartition(".")[2]
    match schema.get("type"):
        case "record" | "error":
            named[name] = None
            taken = [_takes_bytes(each["type"], named, depth + 1) for each in schema["fields"]]
            if not any(taken):
                raise UnreadableInput("the Avro schema has a record that holds nothing")
            named[name] = True
        case "fixed":
            named[name] = schema.get("size", 0) > 0
            return bool(named[name])
        case "array":
            if not _takes_bytes(schema["items"], named, depth + 1):
                raise UnreadableInput("the Avro schema has an array of nothing")
        case "map":
            _takes_bytes(schema["values"], named, depth + 1)
        case other:
            return _takes_bytes(other, named, depth + 1)
    return True


def kind_named(record_name: str) -> str | None:
    """The kind of a record whose writer left the `kind` field out."""
    kind = record_name.rpartition(".")[2].lower()
    return kind if kind in MODELS else None
