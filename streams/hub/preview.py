"""A file as it would be read: the whole way in, up to a journal that only counts."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import cast

from streams.errors import UnreadableInput
from streams.events.names import identifier_key, place_key
from streams.events.times import from_millis, to_millis
from streams.formats import detect
from streams.formats.reading import Reading
from streams.formats.sheets.context import FIRST_INCIDENT
from streams.formats.sheets.explain import starter
from streams.formats.sheets.lists import List, NoList, any_table, find_lists
from streams.hub.contents import Contents, Input
from streams.hub.directory import Outlook
from streams.hub.editions import Edition, Editions
from streams.hub.hub import Hub
from streams.hub.intake import Intake, Receipt
from streams.hub.loading import into_own_incident
from streams.hub.newcomers import Newcomer, newcomers
from streams.hub.timing import doubts_about_times
from streams.hub.undoing import Located
from streams.journal import Batch, Journal
from streams.journal.contract import Stored
from streams.tracking.holdings import in_force


@dataclass
class Tally:
    kinds: Counter[str] = field(default_factory=Counter)
    patients: dict[str, dict[str, str]] = field(default_factory=dict)
    """By incident, each identifier by its key."""
    span: list[datetime] = field(default_factory=list)
    """The times of the first and the last event, if there is one."""
    patients_span: list[datetime] = field(default_factory=list)
    """Likewise without settings, which are often made days before or after."""

    def append(self, batch: Batch) -> Stored:
        for incident, entries in batch.entries.items():
            self.kinds.update(entry.kind for entry in entries)
            reports = [entry for entry in entries if "patient" in entry.body]
            named = {entry.body["patient"] for entry in reports}
            self.patients.setdefault(incident, {}).update((identifier_key(n), n) for n in named)
            for span, some in (self.span, entries), (self.patients_span, reports):
                if times := [*map(to_millis, span), *(entry.at for entry in some)]:
                    span[:] = from_millis(min(times)), from_millis(max(times))
        return Stored(sum(map(len, batch.entries.values())), None)


@dataclass
class Preview:
    given: Input
    receipt: Receipt
    tally: Tally
    format: str | None
    lists: list[List]
    other_incidents: list[str]
    """What the file calls its incident, where that is not the one that it would go to."""
    editions: list[Edition] = field(default_factory=list)
    new: list[Newcomer] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """About its times."""

    @property
    def patients(self) -> int:
        return sum(map(len, self.tally.patients.values()))

    @property
    def needs_day(self) -> bool:
        """Whether the list has times that nothing in it dates."""
        said = (*self.receipt.warnings, *(each.reason for each in self.receipt.rejects))
        return any("its times have no date" in text for text in said)


@dataclass
class _Noting(Reading):
    """Notes the names that the input gives its incident, which an option overrides unread."""

    names: set[tuple[str | None, ...]] = field(default_factory=set)

    def incident(self, *own: str | None) -> str:
        self.names.add(own)
        return super().incident(*own)

    def overridden(self) -> list[str]:
        if not self.options.incident:
            return []
        target = self.incidents.resolve(self.options.incident)
        settings = self.incidents.settings(target)
        same = target, settings.name or "", FIRST_INCIDENT, self.options.default_incident or ""
        own = set(map(place_key, (*same, *settings.aliases)))
        given = ([name for name in names if name and name.strip()] for names in self.names)
        return sorted({n[0] for n in given if n and own.isdisjoint(map(place_key, n))})[:10]


class Previewer:
    """Serves the files of one command, so that each sees the settings in those before it."""

    def __init__(self, hub: Hub) -> None:
        self._hub, self._editions = hub, Editions(hub)
        self._outlook, self._now = Outlook(hub.directory()), to_millis(hub.now())

    def preview(
        self, given: Input, replaces: Located | None = None, *, personal: bool = True
    ) -> Preview:
        """Without `personal`, the file is not held against what is stored."""
        given = into_own_incident(given, replaces)
        tally, contents, reading = Tally(), Contents(given), _Noting(given.options, self._outlook)
        intake = Intake(cast(Journal, tally), self._outlook, given.options, self._now, live=False)
        receipt = intake.take(lambda: contents.note(given.read(reading)), given.data)
        preview = Preview(given, receipt, tally, *_format_and_lists(given), reading.overridden())
        preview.doubts = list(doubts_about_times(self._hub, contents))
        told = {incident: in_force(some) for incident, some in contents.entries.items()}
        for incident in told.keys() & tally.patients.keys():
            # An export also holds those whom its own site has undone or retracted.
            keys = {
                identifier_key(e.body["patient"]) for e in told[incident] if "patient" in e.body
            }
            tally.patients[incident] = {
                k: n for k, n in tally.patients[incident].items() if k in keys
            }
        if personal and receipt.accepted:
            preview.editions = self._editions.find(contents, replaces)
            for incident, named in tally.patients.items():
                with self._hub.follow(incident).tracker() as tracker:
                    preview.new += newcomers(tracker, named, told.get(incident, ()))
        return preview


def _format_and_lists(given: Input) -> tuple[str | None, list[List]]:
    form, lists, options = None, [], given.options
    for file in given.files:
        with suppress(UnreadableInput):  # the receipt has it
            data = detect.unpacked(file.data)
            form = detect.format_of(data, mapped=options.mapping is not None)
            try:
                lists += find_lists(data, options, []) if form == "sheet" else []
            except NoList:
                unknown = None if options.mapping else any_table(data, options)
                lists += [starter(unknown)] if unknown else []
    return form, lists
