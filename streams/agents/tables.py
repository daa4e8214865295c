"""Writing the tables: to the changelog first, and to this worker's disk once that is safe."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import orjson

from streams.agents.store import Pair, Store
from streams.events import Entry
from streams.journal.kafka.cluster import Cluster, Partition
from streams.journal.kafka.records import in_chunks, load_mark

ROW_EVENTS = 500


def rows(incident: str, entries: Iterable[Entry]) -> Iterator[Pair]:
    """`entries` are all of the incident's in some range of the journal, in order."""
    by_identifier = defaultdict(list)
    for e in entries:
        stored = (e.id, e.body, e.reported_at, e.position, e.message, e.line, *load_mark(e))
        by_identifier[e.body.get("patient", "")].append(stored)
    for identifier, reported in by_identifier.items():
        for some, text in in_chunks(reported, ROW_EVENTS):
            yield orjson.dumps([incident, identifier, some[0][3], some[-1][3]]), text


def _purge_mark(incident: str, position: int) -> Pair:
    return orjson.dumps([incident, None, position, position]), b"[]"


class Tables:
    """Of one partition."""

    def __init__(self, cluster: Cluster, store: Store, partition: int) -> None:
        self._cluster, self._store, self._partition = cluster, store, partition
        self._changelog = Partition(cluster.names.changelog, partition)

    def entries(self, incident: str, before: int) -> Iterator[Entry]:
        return self._store.entries(self._partition, incident, before)

    def incidents(self) -> list[str]:
        return self._store.incidents(self._partition)

    async def catch_up(self) -> int:
        """Apply whatever the store still lacks of the changelog, and return the changelog's end."""
        end, due = await self._cluster.end(self._changelog), self._store.next_offset
        async for fetched in self._cluster.read(self._changelog, due(self._partition), end):
            start = due(self._partition)
            if new := [(each.key, each.value) for each in fetched if each.offset >= start]:
                self._store.apply(self._partition, new, fetched[-1].offset)
        return end

    async def write(self, pairs: Sequence[Pair]) -> None:
        """Return once the changelog has them. Faust's own `table[key] = value` would not wait."""
        if not pairs:
            return
        end = await self._send(pairs)
        if end - len(pairs) == self._store.next_offset(self._partition):
            self._store.apply(self._partition, pairs, end - 1)
        else:  # another worker wrote too, and the store must have no hole
            await self.catch_up()

    async def replace(self, incident: str, entries: Iterable[Entry], before: int) -> None:
        """Make these all that an incident has below a position. No moment has fewer."""
        fresh = dict(rows(incident, entries))
        old = self._store.keys(self._partition, incident, before)
        tombstones = [(key, None) for key in old if key not in fresh]
        # Faust's recovery waits for the changelog's last record, so compaction must leave that.
        await self.write([*fresh.items(), *tombstones, _purge_mark("", 0)])

    async def purge(self, incident: str, position: int) -> None:
        await self.replace(incident, (), position)
        await self.write([_purge_mark(incident, position)])

    async def _send(self, pairs: Sequence[Pair]) -> int:
        records = [(key, value, ()) for key, value in pairs]
        return (await self._cluster.write({self._changelog: records}))[self._changelog]
