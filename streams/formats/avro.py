"""Tagtrail's own events as Avro container files, or one in single-object encoding."""

import bz2
import json
import lzma
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from io import SEEK_CUR, BytesIO
from itertools import count
from typing import Any, BinaryIO, cast

import cramjam
import fastavro
import orjson

from streams import limits
from streams.errors import TagtrailError, TooLarge, UnreadableInput
from streams.events import avro, schemas
from streams.events.entry import Entry
from streams.events.models import MODELS
from streams.formats.jsonl import read_record
from streams.formats.reading import Item, Problem, Reading

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


def read(data: bytes, reading: Reading) -> Iterator[Item]:
    if data.startswith(avro.MARKER):
        yield _read("record 1", avro.decode_fields(data), reading)
        return
    records = _records(data)
    for number in count(1):
        try:
            record = next(records)
        except StopIteration:
            return
        except UnreadableInput:
            raise
        except Exception as error:  # fastavro raises whatever the bad bytes lead it to
            reason = f"the Avro file is damaged or cut short ({type(error).__name__}: {error})"
            yield Problem(f"record {number}", reason[:300], data)
            return
        yield _read(f"record {number}", record, reading)


def write(out: BinaryIO, incident: str, entries: Iterable[Entry]) -> None:
    """One container whose schema is the union of all kinds."""
    current = schemas.current()
    names = {kind: f"{schema['namespace']}.{schema['name']}" for kind, schema in current.items()}
    records = ((names[each.kind], _record(each, incident)) for each in entries)
    fastavro.writer(out, fastavro.parse_schema(list(current.values())), records, codec="deflate")


def _record(entry: Entry, incident: str) -> dict[str, Any]:
    if later := entry.body.keys() - MODELS[entry.kind].model_fields.keys():
        raise TagtrailError(
            f"position {entry.position} has fields from a later release "
            f"({', '.join(sorted(later))}), which Avro would drop; upgrade Tagtrail, or export as "
            "jsonl"
        )
    return avro.as_record(entry.fields(incident))


def _records(data: bytes) -> Iterator[Any]:
    reader = fastavro.reader(stream := BytesIO(data), return_record_name=True)
    schema = reader.writer_schema
    avro.check_foreign_schema(json.loads(reader.metadata["avro.schema"]))
    _check_blocks(data, stream.tell(), reader.codec)
    for record in reader:
        name, fields = record if isinstance(record, tuple) else (_name(schema), record)
        if isinstance(fields, dict) and "kind" not in fields:
            fields["kind"] = avro.kind_named(name)
        yield _without_names(fields)


def _check_blocks(data: bytes, start: int, codec: str) -> None:
    """fastavro unpacks a block whatever its size, so measure them first."""
    if codec not in _CODECS:
        raise UnreadableInput(f"the Avro codec {codec!r} is not one of {', '.join(_CODECS)}")
    stream, room = BytesIO(data), limits.DECOMPRESSED_BYTES
    stream.seek(start)
    with suppress(EOFError, IndexError):  # damage is reported where reading reaches it
        while stream.tell() < len(data):
            records, size = (cast(int, fastavro.schemaless_reader(stream, "long")) for _ in "rs")
            unpacked = _CODECS[codec](stream.read(max(0, size)), room + 1)
            stream.seek(_SYNC_BYTES, SEEK_CUR)
            room -= max(unpacked, records)
            if room < 0:
                raise TooLarge(f"it unpacks to over {limits.DECOMPRESSED_BYTES:,} bytes, the limit")


def _measured(unpacker: Callable[[], Any]) -> Callable[[bytes, int], int]:
    def size(block: bytes, most: int) -> int:
        state, total = unpacker(), 0
        with suppress(zlib.error, OSError, lzma.LZMAError, zstd.ZstdError):
            while total < most and not state.eof and (piece := state.decompress(block, _PIECE)):
                total += len(piece)
                block = getattr(state, "unconsumed_tail", b"")  # only zlib hands the rest back
        return total

    return size


def _snappy_size(block: bytes, most: int) -> int:
    with suppress(cramjam.DecompressionError):
        return int(cramjam.snappy.decompress_raw_len(block))
    return 0


_PIECE = 4 << 20
_SYNC_BYTES = 16
_CODECS: dict[str, Callable[[bytes, int], int]] = {
    "null": lambda block, most: len(block),
    "deflate": _measured(lambda: zlib.decompressobj(-zlib.MAX_WBITS)),
    "bzip2": _measured(bz2.BZ2Decompressor),
    "xz": _measured(lzma.LZMADecompressor),
    "snappy": _snappy_size,
    "zstandard": _measured(zstd.ZstdDecompressor),
}


def _name(schema: object) -> str:
    return str(schema.get("name", "")) if isinstance(schema, dict) else ""


def _without_names(value: Any) -> Any:
    """Asked for the names of union branches, fastavro gives them at every depth."""
    if isinstance(value, tuple):
        return _without_names(value[1])
    if isinstance(value, dict):
        return {name: _without_names(v) for name, v in value.items() if v is not None and v != []}
    return [_without_names(item) for item in value] if isinstance(value, list) else value


def _read(where: str, record: Any, reading: Reading) -> Item:
    try:
        raw = orjson.dumps(record, default=repr)
    except orjson.JSONEncodeError as error:  # a damaged schema or number can give any value
        return Problem(where, f"the Avro record is damaged ({error})", ascii(record).encode())
    return read_record(where, raw, record, reading)
