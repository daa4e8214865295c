"""An incident's rows at one position, so that a restart need not fold to list them."""

import zlib

import orjson

from streams import __version__
from streams.journal import Head
from streams.tracking import Row
from streams.tracking.row import COLUMNS
from streams.tracking.tracker import FOLD_VERSION


def _stamp(head: Head) -> bytes:
    return orjson.dumps([__version__, FOLD_VERSION, COLUMNS, head.epoch, head.position]) + b"\n"


def pack(head: Head, rows: list[Row]) -> bytes:
    whole = [row.as_dict() | {"_other_names": row.other_names} for row in rows]
    return _stamp(head) + zlib.compress(orjson.dumps(whole), 1)


def unpack(head: Head, state: bytes | None) -> list[Row] | None:
    """The rows, if they were made by this release at exactly this head."""
    stamp = _stamp(head)
    if state is None or not state.startswith(stamp):
        return None
    return list(map(Row.from_json, orjson.loads(zlib.decompress(state[len(stamp) :]))))
