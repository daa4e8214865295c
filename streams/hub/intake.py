"""From what a reader yields to durable batches."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from streams import limits
from streams.errors import TooLarge, UnreadableInput
from streams.events import Event
from streams.events.blob import Blob
from streams.events.entry import Entry
from streams.events.parsing import cautions
from streams.events.times import to_millis
from streams.formats.reading import Item, Message, Notice, Problem, ReadOptions
from streams.formats.text import printable
from streams.hub.collector import fewer_collections
from streams.hub.directory import Outlook
from streams.hub.manifest import Manifest
from streams.journal import Batch, Journal, Reject

# Small enough that another writer never waits long, large enough to spread the cost of a sync.
BATCH_EVENTS = 20_000
BATCH_BYTES = 16 * 1024**2
# Lines are kept in packs. Showing one original unpacks no more than this.
PACK_BYTES = 128 * 1024
# A receipt lists so many rejects and warnings, and counts the rest.
LISTED = 1000


@dataclass
class Receipt:
    """What became of an input. All that it counts is durable."""

    accepted: int = 0
    duplicates: int | None = 0
    """None on Kafka, where only the sequencer can tell."""
    rejected: int = 0
    warned: int = 0
    rejects: list[Reject] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    incidents: set[str] = field(default_factory=set)
    load: str | None = None
    """The id by which to undo or replace it, if it was a load and held an event."""


@dataclass(slots=True)
class Checked:
    """A message of one event, which is an entry already and calls for no warning."""

    message: Message
    incident: str
    entry: Entry


@dataclass
class _Pack:
    lines: list[bytes] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    size: int = 0


class Intake:
    """Takes in one input."""

    def __init__(
        self,
        journal: Journal,
        outlook: Outlook,
        options: ReadOptions,
        now: int,
        *,
        live: bool,
        progress: Callable[[Receipt], None] | None = None,
        load: Manifest | None = None,
    ) -> None:
        self._manifest = load or Manifest()
        self._journal, self._outlook, self._options = journal, outlook, options
        self._now, self._live, self._progress = now, live, progress
        self._origin = printable(options.origin)
        self._receipt = Receipt()
        self._batch = Batch()
        self._packs: dict[tuple[str, str], _Pack] = {}
        self._count = self._size = 0

    def take(self, items: Callable[[], Iterable[Item | Checked]], whole: bytes) -> Receipt:
        """`whole` goes to the rejects if the reader gives up."""
        try:
            with fewer_collections():
                self._take_all(items())
        except UnreadableInput as error:
            self._reject(Problem.of(error, None, whole))
        self._store()
        return self._receipt

    def _take_all(self, items: Iterable[Item | Checked]) -> None:
        for item in items:
            if isinstance(item, Message):
                self._take(item)
            elif isinstance(item, Checked):
                self._add(item.incident, item.message, [item.entry])
                self._size += len(item.message.raw)
            elif isinstance(item, Problem):
                if self._receipt.rejected >= limits.REJECTS_PER_INPUT:
                    raise TooLarge(
                        f"over {limits.REJECTS_PER_INPUT:,} records cannot be read, the limit; "
                        "nothing from here on was read",
                        where=item.where,
                    )
                self._reject(item)
            else:
                self._warn(item)
            full = self._count >= BATCH_EVENTS or self._size >= BATCH_BYTES
            if full and not self._manifest.replaces:  # a replacement is stored whole or not at all
                self._store()

    def _take(self, message: Message) -> None:
        by_incident: dict[str, list[Entry]] = {}
        try:
            for event in message.events:
                incident = event.incident
                if message.mode:
                    self._check_mode(message, incident)
                by_incident.setdefault(incident, []).append(self._entry(event, message))
        except UnreadableInput as error:
            self._reject(Problem.of(error, message.where, message.raw, incident))
            return
        for incident, entries in by_incident.items():
            self._add(incident, message, entries)
        self._size += len(message.raw)

    def _add(self, incident: str, message: Message, entries: list[Entry]) -> None:
        self._keep(incident, message, entries)
        batched = self._batch.entries
        if incident not in batched and (other := self._outlook.lookalike(incident)):
            text = f"{incident!r} begins an incident beside {other!r}; are they one?"
            self._warn(Notice(message.where, text))
        for entry in entries:
            if incident not in batched or entry.kind == "incident":
                self._outlook.expect(incident, entry)
                batched.setdefault(incident, [])
            batched[incident].append(entry)
        self._count += len(entries)

    def _check_mode(self, message: Message, incident: str) -> None:
        if self._outlook.settings(incident).mode not in (None, message.mode):
            other = "an exercise" if message.mode == "actual" else "an actual incident"
            raise UnreadableInput(f"the message is marked {message.mode}; {incident} is {other}")

    def _entry(self, event: Event, message: Message) -> Entry:
        for caution in cautions(event):
            self._warn(Notice(message.where, caution))
        if self._live:
            return Entry.of(event, self._now)
        sent_at = message.sent_at
        return Entry.of(event, to_millis(sent_at) if sent_at and sent_at >= event.at else None)

    def _keep(self, incident: str, message: Message, entries: list[Entry]) -> None:
        if message.attachments:
            self._batch.blobs.setdefault(incident, []).extend(message.attachments)
        if not message.one_line:
            if message.raw:
                self._file(incident, Blob(message.raw, message.media_type, self._origin), entries)
            return
        key = incident, message.media_type
        if (pack := self._packs.get(key)) is None:
            pack = self._packs[key] = _Pack()
        pack.lines.append(message.raw)
        pack.entries += entries
        pack.size += len(message.raw)
        for entry in entries:
            entry.line = len(pack.lines)
        if pack.size >= PACK_BYTES:
            self._seal(*key)

    def _seal(self, incident: str, media_type: str) -> None:
        pack = self._packs.pop((incident, media_type))
        self._file(incident, Blob(b"\n".join(pack.lines), media_type, self._origin), pack.entries)

    def _file(self, incident: str, blob: Blob, entries: list[Entry]) -> None:
        self._batch.blobs.setdefault(incident, []).append(blob)
        for entry in entries:
            entry.message = blob.digest

    def _reject(self, problem: Problem) -> None:
        incident = problem.incident or self._options.incident or self._options.default_incident
        if incident and len(claimants := self._outlook.claimants(incident)) == 1:
            (incident,) = claimants
        reject = Reject(
            self._origin,
            problem.where and printable(problem.where),
            problem.field and printable(problem.field),
            printable(problem.reason),
            problem.raw,
            incident and printable(incident),
            self._now,
        )
        self._batch.rejects.append(reject)
        self._count += 1
        self._size += len(reject.raw)
        self._receipt.rejected += 1
        if len(self._receipt.rejects) < LISTED:
            self._receipt.rejects.append(reject)

    def _warn(self, notice: Notice) -> None:
        self._receipt.warned += 1
        if len(self._receipt.warnings) < LISTED:
            text = ": ".join(filter(None, (self._origin, notice.where, notice.text)))
            self._receipt.warnings.append(printable(text))

    def _store(self) -> None:
        for key in list(self._packs):
            self._seal(*key)
        batch, receipt = self._batch, self._receipt
        if self._manifest.would_lose_all(batch):
            batch.entries, batch.blobs = {}, {}
            self._warn(Notice(None, "no patient could be read, so nothing was replaced"))
        if not (batch.entries or batch.rejects):
            return
        batch.loads = self._manifest.claim(batch.entries)
        accepted, duplicates = self._journal.append(batch)
        if batch.loads and self._manifest.load:
            receipt.load = self._manifest.load.id
        receipt.accepted += accepted
        unknown = duplicates is None or receipt.duplicates is None
        receipt.duplicates = None if unknown else (receipt.duplicates or 0) + (duplicates or 0)
        receipt.incidents.update(batch.entries)
        self._batch, self._count, self._size = Batch(), 0, 0
        if self._progress:
            self._progress(receipt)
