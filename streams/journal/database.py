"""The SQLite file: connections, transactions, format versions and failures."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from streams.errors import TagtrailError, Unavailable

APPLICATION_ID = 0x54616754  # "TagT"
BUSY_SECONDS = 120

# A released step is never edited. Step n leads to format version n.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE incidents (
            number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, epoch TEXT NOT NULL,
            position INTEGER NOT NULL, settings_position INTEGER NOT NULL)""",
        """CREATE TABLE entries (
            incident INTEGER NOT NULL, position INTEGER NOT NULL, id TEXT NOT NULL,
            reported_at INTEGER, body BLOB NOT NULL, settings INTEGER NOT NULL,
            message TEXT, line INTEGER NOT NULL,
            PRIMARY KEY (incident, position)) WITHOUT ROWID""",
        "CREATE INDEX entries_by_id ON entries (incident, id)",
        "CREATE INDEX entries_of_settings ON entries (incident, position) WHERE settings",
        """CREATE TABLE blobs (
            incident TEXT NOT NULL, digest TEXT NOT NULL, media_type TEXT NOT NULL, origin TEXT,
            deflated BLOB NOT NULL, PRIMARY KEY (incident, digest))""",
        """CREATE TABLE rejects (
            number INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, origin TEXT NOT NULL,
            place TEXT, field TEXT, reason TEXT NOT NULL, raw BLOB NOT NULL, incident TEXT,
            received_at INTEGER NOT NULL)""",
        """CREATE TABLE memos (
            incident TEXT NOT NULL, key TEXT NOT NULL, value BLOB NOT NULL,
            PRIMARY KEY (incident, key))""",
        "CREATE TABLE checkpoints (incident TEXT PRIMARY KEY, state BLOB NOT NULL)",
    ),
    # What was stored before there were loads belongs to none, so no undo hides it.
    ("ALTER TABLE entries ADD COLUMN direct INTEGER NOT NULL DEFAULT 1",),
)
FORMAT_VERSION = len(MIGRATIONS)


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._idle: SimpleQueue[sqlite3.Connection] = SimpleQueue()
        self._ready = False

    def exists(self) -> bool:
        """Reading never creates the file, so a mistyped folder is not left behind."""
        if self._ready:
            return True
        with self._explained():
            try:
                self.path.stat()
            except FileNotFoundError:
                return False
        return True

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._explained():
            try:
                connection = self._idle.get_nowait()
            except Empty:
                connection = self._connect()
            try:
                yield connection
            finally:
                self._idle.put(connection)

    @contextmanager
    def writing(self, *, wait: bool = True) -> Iterator[sqlite3.Connection]:
        """One transaction, on disk when the block ends."""
        with self.reading() as connection:
            if not wait:
                connection.execute("PRAGMA busy_timeout = 0")
            try:
                with _transaction(connection):
                    yield connection
            finally:
                if not wait:
                    connection.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")

    def close(self) -> None:
        with suppress(Empty):
            while True:
                self._idle.get_nowait().close()

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        connection = sqlite3.connect(
            self.path, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            # fullfsync makes macOS flush the drive's cache too, and is ignored elsewhere.
            for pragma in ("synchronous = FULL", "fullfsync = ON", "cache_size = -65536"):
                connection.execute(f"PRAGMA {pragma}")
            if not self._ready:
                self._migrate(connection)
                self._ready = True
        except BaseException:
            connection.close()
            raise
        return connection

    def _migrate(self, connection: sqlite3.Connection) -> None:
        if self._version(connection) == FORMAT_VERSION:
            return
        _use_write_ahead_log(connection)
        with _transaction(connection):
            for step in MIGRATIONS[self._version(connection) :]:
                for statement in step:
                    connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _version(self, connection: sqlite3.Connection) -> int:
        application, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if tables and application != APPLICATION_ID:
            raise TagtrailError(f"{self.path} is a database, but not a Tagtrail journal")
        if version > FORMAT_VERSION:
            raise TagtrailError(
                f"{self.path} has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}; upgrade Tagtrail"
            )
        return int(version)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, OSError) as error:
            raise Unavailable(f"cannot use the journal {self.path}: {_cause(error)}") from error


@contextmanager
def _transaction(connection: sqlite3.Connection) -> Iterator[None]:
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """SQLite does not wait out a busy file for this pragma, as when two processes start at once."""
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return error.strerror or str(error)
    kept = "What was acknowledged is intact; free some space and send the rest again"
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_FULL:
            return f"the disk is full. {kept}"
        case sqlite3.SQLITE_IOERR:
            return f"the disk is full or failing ({error}). {kept}"
        case sqlite3.SQLITE_BUSY:
            return "another process keeps it locked"
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
            return f"the file is damaged or is no journal ({error})"
    return str(error)
