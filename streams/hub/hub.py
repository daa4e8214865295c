"""A site: its journal, and the incidents that are in use."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from threading import Lock
from typing import Self

from streams.config import Config
from streams.events import Event
from streams.events.times import parse_time, to_millis, zone_named
from streams.formats.reading import Item, Message, Reading, ReadOptions
from streams.formats.writing import Writing
from streams.hub import bulk
from streams.hub.directory import Directory, Outlook
from streams.hub.intake import Checked, Intake, Receipt
from streams.hub.live import LiveIncident
from streams.hub.manifest import LoadOptions, begin_load
from streams.journal import Journal, open_journal
from streams.tracking import Settings, Tracker

IDLE_SECONDS = 15 * 60


def _now() -> datetime:
    return datetime.now(UTC)


class Hub:
    """Safe to share between threads. The same code serves both runtimes."""

    def __init__(
        self,
        config: Config,
        *,
        journal: Journal | None = None,
        clock: Callable[[], datetime] = _now,
    ) -> None:
        self.config = config
        self.journal = journal or open_journal(config)
        self.now = clock
        self._directory = Directory(self.journal)
        self._live: dict[str, tuple[LiveIncident, float]] = {}
        self._lock = Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.release_idle(0)
        self.journal.close()

    def ingest(
        self,
        data: bytes,
        options: ReadOptions | None = None,
        *,
        live: bool = False,
        progress: Callable[[Receipt], None] | None = None,
        cores: int = 1,
        load: LoadOptions | None = None,
    ) -> Receipt:
        """Read input in any format, and return once it is durable, its rejects included.

        `live` means that it is being reported just now, and is not a file or a backfill.
        Any other input is a load, and with `load` a live one is too.
        With more `cores`, other processes help to check a long file of JSON.
        """
        read = partial(bulk.read, data, cores=1 if live else cores)
        load = load or (None if live else LoadOptions())
        return self.take(read, data, options, live=live, progress=progress, load=load)

    def take(
        self,
        read: Callable[[Reading], Iterable[Item | Checked]],
        whole: bytes = b"",
        options: ReadOptions | None = None,
        *,
        live: bool = False,
        progress: Callable[[Receipt], None] | None = None,
        load: LoadOptions | None = None,
    ) -> Receipt:
        """As `ingest`, with a reader of the caller's choice. Only `load` makes it a load."""
        options = options or ReadOptions()
        directory, now = self.directory(recent=live and not load), self.now()
        outlook = Outlook(directory)
        manifest = None
        if load:
            load = replace(load, name=load.name or options.origin)
            manifest = begin_load(load, whole, now, directory, self.follow)
        intake = Intake(
            self.journal,
            outlook,
            options,
            to_millis(now),
            live=live,
            progress=progress,
            load=manifest,
        )
        return intake.take(lambda: read(Reading(options, outlook)), whole)

    def record(self, events: Iterable[Event], *, live: bool = True) -> Receipt:
        """Store events that were made here, each in the incident that it names."""
        return self.take(lambda _: (Message(None, b"", "", [e]) for e in events), live=live)

    def reading(self, options: ReadOptions | None = None) -> Reading:
        """For reading input as `ingest` would, while storing nothing."""
        return Reading(options or ReadOptions(), Outlook(self.directory()))

    def writing(self, incident: str, tracker: Tracker) -> Writing:
        return Writing(incident, tracker, self.now(), lambda d: self.journal.blob(incident, d))

    def directory(self, *, recent: bool = False) -> Directory:
        """`recent` is for live input, and is as in `Journal.heads`."""
        return self._directory.refresh(recent=recent)

    def settings(self, incident: str) -> Settings:
        return self.directory().settings(incident)

    def moment(self, text: str | None, incident: str, zone: str | None = None) -> datetime | None:
        """A time as a user gave it. Without an offset it is in `zone`, else the incident's."""
        if text is None:
            return None
        zone = zone or self.settings(incident).timezone
        return parse_time(text, zone_named(zone) if zone else None)

    def incident(self, name: str | None = None) -> LiveIncident:
        """By name or alias; with no name, the only one. Raises `NotFound` or `Ambiguous`."""
        if name is None or self.journal.head(name) is None:
            name = self.directory().find(name)
        return self.follow(name)

    def follow(self, name: str) -> LiveIncident:
        """The incident of exactly this name, which need not have begun. Ask anew for each use."""
        with self._lock:
            live = self._live[name][0] if name in self._live else LiveIncident(self.journal, name)
            self._live[name] = live, time.monotonic()
        return live

    def release_idle(self, seconds: float = IDLE_SECONDS) -> int:
        """Let go of incidents that nobody asked for in so long, and return how many.

        Long-running callers repeat it.
        """
        with self._lock:
            limit = time.monotonic() - seconds
            names = [name for name, (_, used) in self._live.items() if used <= limit]
            idle = [self._live.pop(name)[0] for name in names]
        for live in idle:
            live.save_checkpoint()
        return len(idle)
