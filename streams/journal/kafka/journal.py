"""The journal's contract, kept on Kafka."""

import asyncio
import logging
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from math import inf
from threading import Lock, Thread
from typing import TypeVar

from streams.config import Config
from streams.errors import Unavailable
from streams.events.blob import Blob
from streams.events.claims import bears_on_settings
from streams.events.entry import Entry
from streams.journal.contract import Batch, Head, Reject, Stored
from streams.journal.kafka import erasure, inputs, progress, records
from streams.journal.kafka.cache import RecordCache
from streams.journal.kafka.cluster import Cluster, Offsets, Outgoing, Partition
from streams.journal.kafka.log import Log
from streams.journal.kafka.pace import SharedWrites
from streams.journal.kafka.shelf import Parcel, Shelf, addressed, reject_parcel

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop

T = TypeVar("T")

# How long a read waits for this process's own appends, and how long none does once that failed.
_OWN_SECONDS, _RESPITE_SECONDS = 2, 10
_WRITE_SECONDS = 0.03
# Others' settings reach the journal through the sequencer, which takes about as long.
_RECENT_SECONDS = 0.2

logger = logging.getLogger(__name__)


class KafkaJournal:
    """Appends go to the input topics, and a worker's sequencer carries them into the journal.

    While a worker keeps up, reads see all that was acknowledged to anyone before the first of
    them, and those of this object's appends that its callers build on: a new incident, settings
    and corrections. Without `patient`, reads wait for no worker.
    """

    def __init__(self, config: Config, *, patient: bool = True) -> None:
        self.cluster = cluster = Cluster(config)
        self._names = cluster.names
        cache = RecordCache(cluster)
        self._log = Log(cluster, cache)
        self._blobs = Shelf(cluster, cache, self._names.blobs)
        self._rejects = Shelf(cluster, cache, self._names.rejects)
        self._memos = Shelf(cluster, cache, self._names.memos)
        self._writes = SharedWrites(cluster, _WRITE_SECONDS)
        self._heads: tuple[float, dict[str, Head]] = (-inf, {})
        self._first_read = patient
        self._has_appended = False
        self._awaited: Offsets = {}
        self._hasty_until = 0.0 if patient else inf
        self._running: tuple[asyncio.AbstractEventLoop, Thread] | None = None
        self._closed = False
        self._lock = Lock()

    def append(self, batch: Batch) -> Stored:
        if not self.cluster.is_open:
            self.run(self.cluster.open)
        events: dict[Partition, list[Outgoing]] = {}
        awaited: set[Partition] = set()
        for incident, entries in batch.loads.items():
            where = self.cluster.home(self._names.inputs["load"], incident)
            events.setdefault(where, []).extend(inputs.to_record(incident, e) for e in entries)
            if any("replaces" in entry.body for entry in entries):
                awaited.add(where)
        for incident, entries in batch.entries.items():
            homes = {k: self.cluster.home(t, incident) for k, t in self._names.inputs.items()}
            new = self._log.head(incident) is None
            for entry in entries:
                where = homes[entry.kind]
                events.setdefault(where, []).append(inputs.to_record(incident, entry))
                # An entry with no message was made here, by someone who will look at the result.
                if new or entry.message is None or bears_on_settings(entry.body):
                    awaited.add(where)
        self.run(partial(self._append, batch, events, awaited))
        return Stored(sum(map(len, batch.entries.values())), None)

    def heads(self, *, recent: bool = False) -> dict[str, Head]:
        async def heads() -> dict[str, Head]:
            await self._await_sequencer()
            asked = time.monotonic()
            await self._log.catch_up(self.cluster.partitions(self._names.journal))
            self._heads = asked, self._log.heads()
            return dict(self._heads[1])

        if recent and not self._awaited:
            seen_at, seen = self._heads
            if time.monotonic() - seen_at < _RECENT_SECONDS:
                return dict(seen)
        return self.run(heads)

    def head(self, incident: str) -> Head | None:
        async def head() -> Head | None:
            await self._await_sequencer()
            await self._catch_up(incident)
            return self._log.head(incident)

        return self.run(head)

    def read(
        self, incident: str, after: int = 0, *, settings_only: bool = False
    ) -> Iterator[list[Entry]]:
        async def locate() -> list[int]:
            await self._await_sequencer()
            await self._catch_up(incident)
            return self._log.offsets(incident, after, settings_only=settings_only)

        offsets, done = self.run(locate), 0
        while done < len(offsets):
            found, done = self.run(partial(self._log.records, incident, offsets, done))
            if entries := [
                entry
                for record in found
                if record.position > after
                for entry in record.entries()
                if entry.position > after and (not settings_only or bears_on_settings(entry.body))
            ]:
                yield entries

    def wait(self, incident: str, seen: Head | None, timeout: float) -> bool:
        return self.run(partial(self._log.wait, incident, seen, timeout))

    def blob(self, incident: str, digest: str) -> Blob | None:
        fresh = self._log.head(incident) is None  # it may have been purged
        parcel = self.run(partial(self._blobs.get, incident, digest, fresh=fresh))
        return Blob(parcel.data, **parcel.label) if parcel else None

    def rejects(self, incident: str | None = None) -> Iterator[Reject]:
        async def in_order() -> list[tuple[str, str]]:
            await self._await_sequencer()
            times = {}
            for key in await self._rejects.names(incident):
                if parcel := await self._rejects.get(*key, fresh=False):
                    times[key] = parcel.label["received_at"]
            return sorted(times, key=times.__getitem__)

        for key in self.run(in_order):
            if parcel := self.run(partial(self._rejects.get, *key, fresh=False)):
                yield Reject(raw=parcel.data, **parcel.label)

    def memos(self, incident: str, prefix: str = "") -> dict[str, bytes]:
        async def memos() -> dict[str, bytes]:
            keys = [key for _, key in await self._memos.names(incident) if key.startswith(prefix)]
            parcels = [await self._memos.get(incident, key, fresh=False) for key in keys]
            return {parcel.name: parcel.data for parcel in parcels if parcel}

        return self.run(memos)

    def set_memo(self, incident: str, key: str, value: bytes | None) -> None:
        if value is None:
            self.run(partial(self._memos.remove, incident, key))
        else:
            self.run(partial(self._memos.put, incident, key, value))

    def checkpoint(self, incident: str) -> bytes | None:
        return None

    def save_checkpoint(self, incident: str, state: bytes | None) -> None:
        """Keeps nothing: a copy on each reader's disk would be out of reach of `purge`."""

    def purge(self, incident: str) -> None:
        shelves = (self._blobs, self._rejects, self._memos)
        self.run(partial(erasure.purge, self.cluster, shelves, incident))
        self._heads = -inf, {}

    def order_rebuild(self) -> Offsets:
        """Have the workers derive everything afresh. They are done once past these offsets."""
        order, topic = records.order(records.Type.REBUILD), self._names.journal
        return self.run(
            lambda: self.cluster.write({where: [order] for where in self.cluster.partitions(topic)})
        )

    def close(self) -> None:
        with self._lock:
            running, self._running, self._closed = self._running, None, True
        if running:
            loop, thread = running
            asyncio.run_coroutine_threadsafe(self._close(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    def run(self, action: Callable[[], Awaitable[T]]) -> T:
        """Do something with `cluster` on its own thread, once the topics are verified."""

        async def opened() -> T:
            await self.cluster.open()
            return await action()

        with self._lock:
            if self._closed:
                raise Unavailable("the journal was closed")
            if self._running is None:
                loop = new_event_loop()
                loop.set_exception_handler(lambda _, said: logger.debug("%s", said["message"]))
                self._running = loop, Thread(target=loop.run_forever, name="kafka", daemon=True)
                self._running[1].start()
            result = asyncio.run_coroutine_threadsafe(opened(), self._running[0])
        try:
            return result.result()
        except CancelledError:
            raise Unavailable("the journal was closed") from None

    async def _append(
        self, batch: Batch, events: dict[Partition, list[Outgoing]], awaited: set[Partition]
    ) -> None:
        blobs = (
            Parcel(incident, b.digest, b.data, {"media_type": b.media_type, "origin": b.origin})
            for incident, kept in batch.blobs.items()
            for b in kept
        )
        # Messages go first, so that no event ever names one that is not there.
        messages = addressed(self.cluster, self._names.blobs, blobs)
        rejects = addressed(self.cluster, self._names.rejects, map(reject_parcel, batch.rejects))
        for where, end in (await self._writes.write(messages | rejects, events)).items():
            self._has_appended = True
            if where in awaited:
                self._awaited[where] = max(end, self._awaited.get(where, 0))

    async def _catch_up(self, incident: str) -> None:
        await self._log.catch_up([self.cluster.home(self._names.journal, incident)])

    async def _await_sequencer(self) -> None:
        if self._first_read:
            backlog = await progress.wait_for_inputs(
                self.cluster, self.cluster.config.kafka_timeout
            )
            self._first_read = False
        elif self._awaited and time.monotonic() >= self._hasty_until:
            targets = dict(self._awaited)
            backlog = await progress.wait_for_stage(
                self.cluster, progress.SEQUENCER, targets, _OWN_SECONDS, _OWN_SECONDS
            )
            self._heads = -inf, {}
            self._awaited = {p: end for p, end in self._awaited.items() if end != targets.get(p)}
        else:
            return
        if backlog.records:
            self._hasty_until = time.monotonic() + _RESPITE_SECONDS
            logger.warning("Warning: %s", backlog)

    async def _close(self) -> None:
        if self._has_appended and time.monotonic() >= self._hasty_until:
            with suppress(Unavailable, TimeoutError):
                async with asyncio.timeout(1):
                    if not await self.cluster.staffed(progress.SEQUENCER):
                        logger.warning("Warning: stored, but no `tagtrail worker` is running")
        await self._log.close()
        await self.cluster.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        if others:
            await asyncio.wait(others, timeout=1)
