"""Loading a file: storing it, holding it against earlier editions, and settling rejects."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from streams.errors import Ambiguous, NotFound, Unavailable
from streams.formats.reading import Item, Reading
from streams.formats.text import printable
from streams.hub.contents import Contents, Input
from streams.hub.editions import Edition, Editions
from streams.hub.hub import Hub
from streams.hub.intake import Checked, Receipt
from streams.hub.manifest import LoadOptions
from streams.hub.mending import Fault, Faults, Mending
from streams.hub.rejects import note_rejects
from streams.hub.timing import doubts_about_times
from streams.hub.undoing import Aftermath, Located, aftermath


@dataclass
class Loaded:
    receipt: Receipt
    editions: list[Edition] = field(default_factory=list)
    """What it replaced, or else what it looks like a new edition of. One for each incident."""
    replaced: list[Aftermath] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """About its times. A screen has asked about these in its preview."""


class Loader:
    """Serves the files of one command or request, as a context manager.

    Without `personal`, a warning tells nothing of what other loads say.
    """

    def __init__(self, hub: Hub, by: str | None, *, personal: bool = True) -> None:
        self._hub, self._by, self._personal = hub, by, personal
        self._editions = Editions(hub)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # The files are durable, and a lost outline costs no more than a warning.
        with suppress(Unavailable):
            self._editions.save()

    def load(
        self,
        given: Input,
        *,
        replaces: Located | None = None,
        key: str | None = None,
        live: bool = False,
        progress: Callable[[Receipt], None] | None = None,
    ) -> Loaded:
        given = into_own_incident(given, replaces)
        contents = Contents(given)
        mending = Mending(self._faults, contents)
        editions: list[Edition] = []
        doubts: list[str] = []

        def read(reading: Reading) -> Iterator[Item | Checked]:
            yield from contents.note(mending.watch(given.read(reading)))
            # Before storing: on Kafka a read after it would wait for a worker.
            editions.extend(self._editions.find(contents, replaces))
            doubts.extend(doubts_about_times(self._hub, contents))
            mending.judge(lambda *row: self._is_new_in_old_file(contents, *row))

        name = given.options.path.name if given.options.path and given.name else given.name
        options = LoadOptions(name, self._by, replaces.load if replaces else None, key)
        receipt = self._hub.take(
            read, given.data, given.options, live=live, progress=progress, load=options
        )
        loaded = Loaded(receipt, editions if receipt.load else [])
        if receipt.load:
            loaded.doubts = doubts
            self._editions.remember(receipt.load, contents)
            mended = mending.result(receipt.rejects)
            more = contents.problems if receipt.rejected > len(receipt.rejects) else []
            note_rejects(self._hub, receipt.load, receipt.rejects, more, mended)
            if replaces:
                loaded.replaced = [
                    aftermath(self._hub, incident, replaces.load, receipt.load)
                    for incident in replaces.standing or replaces.incidents
                ]
                _foretell(loaded)
            else:
                warn_of_editions(receipt, editions, given.options.origin, personal=self._personal)
        self._faults.add(receipt.rejects)
        return loaded

    @cached_property
    def _faults(self) -> Faults:
        return Faults(self._hub.journal.rejects())

    def _is_new_in_old_file(
        self, contents: Contents, fault: Fault, incident: str, patient: str
    ) -> bool:
        """Whether a row that lacked a number has got one, and is not somebody else's."""
        with self._hub.follow(incident).tracker() as tracker:
            with suppress(NotFound, Ambiguous):
                if tracker.find(patient).listed:
                    return False
            origin = contents.options.origin
            if contents.name and any(each.origin == origin for each in fault.rejects):
                return True
            return any(tracker.ledger.get(each.id) for each in contents.entries.get(incident, ()))


def _foretell(loaded: Loaded) -> None:
    """Until a worker has taken a replacement in, what trying it out showed must do."""
    tried = {edition.incident: edition.left for edition in loaded.editions}
    for each in loaded.replaced:
        if not each.applied and (left := tried.get(each.incident)):
            each.corrections, each.numbers = left.corrections, left.numbers


def warn_of_times(receipt: Receipt, doubts: list[str], origin: str) -> None:
    receipt.warned += len(doubts)
    receipt.warnings[:0] = (printable(f"{origin}: {doubt}") for doubt in doubts)


def into_own_incident(given: Input, replaces: Located | None) -> Input:
    """A new edition goes where the earlier one went, unless the caller names an incident."""
    if replaces and len(replaces.incidents) == 1 and not given.options.incident:
        return replace(given, options=replace(given.options, incident=replaces.incidents[0]))
    return given


def warn_of_editions(
    receipt: Receipt, editions: list[Edition], origin: str, *, personal: bool = True
) -> None:
    for edition in editions:
        if edition.contradicted:
            receipt.warned += 1
            receipt.warnings.insert(0, printable(f"{origin}: {edition.warning(personal=personal)}"))
