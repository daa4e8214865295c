"""Where an export goes. A failed one leaves what was there before."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, NamedTuple

from streams.errors import TagtrailError
from streams.events.names import without_accents
from streams.formats.writing import Document

STANDARD_OUTPUT = Path("-")

_STEM_LENGTH = 60
_NOT_PORTABLE = re.compile(r"[^A-Za-z0-9_-]+")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)
_SEALED = re.compile(r"([A-Za-z0-9_-]+\.[0-9a-f]{4})([0-9a-f]{8})\..+")


@contextmanager
def one_file(path: Path) -> Iterator[BinaryIO]:
    """The file appears whole when the block ends, or not at all."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.is_dir():
        raise TagtrailError(f"{path} is a folder; this format is one file, so name that")
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with path.open("wb") as out:
            yield out
        return
    target = path.resolve()
    draft = target.with_name(f".tagtrail-{secrets.token_hex(6)}")
    with _failing_as(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as out:
                if target.exists():
                    shutil.copymode(target, draft)
                yield out
                out.flush()
                os.fsync(out.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


class Filed(NamedTuple):
    written: int
    removed: int
    """Files of an earlier export that this one has no successor for."""
    others: int


def file_each(folder: Path, documents: Iterable[Document], series: str, *, whole: bool) -> Filed:
    """A `whole` export removes what is left of an earlier one of the same `series`."""
    if folder.exists() and not folder.is_dir():
        raise TagtrailError(f"{folder} is a file; this format is a folder with a file per message")
    names: set[str] = set()
    with _failing_as(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".tagtrail-", dir=folder) as drafts:
            for document in documents:
                name = next(each for each in _file_names(document, series) if each not in names)
                names.add(name)
                Path(drafts, name).write_bytes(document.data)
            for name in names:
                Path(drafts, name).replace(folder / name)
        others = [p for p in folder.iterdir() if p.name not in names and p.name[0] != "."]
        stale = [path for path in others if whole and _belongs(path.name, series)]
        for path in stale:
            path.unlink()
    return Filed(len(names), len(stale), len(others) - len(stale))


def _file_names(document: Document, series: str) -> Iterator[str]:
    """A readable stem, 4 digits that tell like stems apart, and 8 that name the series.

    The last let a later export know its own files with no index in the folder, which programs
    that take every file there for a message would trip over.
    """
    plain = without_accents(document.name)
    stem = _NOT_PORTABLE.sub("_", plain)[:_STEM_LENGTH].strip("_-") or "message"
    if _WINDOWS_DEVICE.fullmatch(stem):
        stem += "_"
    for attempt in count():
        start = f"{stem}.{_digits(document.name, str(attempt))[:4]}"
        yield f"{start}{_digits(series, start)}.{document.suffix.lstrip('.')}"


def _belongs(name: str, series: str) -> bool:
    parts = _SEALED.fullmatch(name)
    return parts is not None and parts[2] == _digits(series, parts[1])


def _digits(*parts: str) -> str:
    return sha256("\0".join(parts).encode()).hexdigest()[:8]


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    """Name the user's path, and not a draft's."""
    try:
        yield
    except OSError as error:
        raise TagtrailError(f"cannot write {path}: {error.strerror or error}") from None
