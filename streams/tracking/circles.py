"""The unit of refolding: identifiers that some event ever named together."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from streams.events.entry import Entry
from streams.events.names import fold_case, names_nobody, spell_identifier
from streams.tracking.filing import (
    Facilities,
    at_facility,
    entry_key,
    has_no_number,
    names_no_facility,
    provisional_for,
)
from streams.tracking.linking import named_in
from streams.tracking.patient import Patient
from streams.tracking.retagging import Record, tags_on_record
from streams.tracking.trail import Trail, TrailKey, is_fix, trail_key


@dataclass(slots=True, eq=False)
class Circle:
    """No event outside a circle can change whose events are whose within it.

    Circles only ever merge, retracted links included, so undoing a link never has to search.
    """

    keys: list[str]
    entries: list[Entry] = field(default_factory=list)
    trails: dict[TrailKey, Trail] = field(default_factory=dict)
    patients: list[Patient] = field(default_factory=list)
    latest: int | None = None
    """The greatest `at` among `entries`."""
    reassigned: bool = False
    tagged: dict[Record, frozenset[str]] | None = None
    """The tags that each source's records have had."""
    retagged: bool = False
    """Whether one of those changed, so that any event may decide which of them link."""
    estimated: bool = False
    """Whether any of `entries` has an estimated time."""
    facilities: Facilities | None = None
    """As of the last refold, if any of `keys` is a record number that names no facility."""

    def add(self, entry: Entry) -> None:
        if is_fix(entry):
            key = trail_key(entry)
            if key not in self.trails:
                self.trails[key] = Trail(key)
            self.trails[key].add(entry)
            return
        self.entries.append(entry)
        if "reassign" in entry.body:
            self.reassigned = True
        if "time_estimated" in entry.body:
            self.estimated = True
        if self.latest is None or entry.at > self.latest:
            self.latest = entry.at

    def note_tags(self, record: Record, tags: frozenset[str]) -> None:
        self.tagged = self.tagged or {}
        self.retagged |= self.tagged.setdefault(record, tags) != tags

    def remove(self, entry: Entry) -> None:
        (self.trails[trail_key(entry)].fixes if is_fix(entry) else self.entries).remove(entry)


class Circles:
    def __init__(self, tag_issuers: Set[str]) -> None:
        self.tag_issuers = tag_issuers
        self._by_key: dict[str, Circle] = {}
        self._spellings: dict[str, tuple[str, str]] = {}
        self._unclear: set[str] = set()
        """Those of the spellings that are placeholders, or name no facility."""
        self._provisional: dict[str, set[str]] = {}
        """The numbers that were given for each placeholder."""

    def __iter__(self) -> Iterator[Circle]:
        return iter(dict.fromkeys(self._by_key.values()))

    def around(self, entry: Entry) -> Circle:
        """The circle of an event about a patient, made or merged as the event requires."""
        body = entry.body
        circle = self.of(body["patient"])
        if "also" not in body and "reassign" not in body and body["patient"] not in self._unclear:
            return circle
        if has_no_number(entry, self.tag_issuers):
            named = self._around_nobody(entry, circle)
        else:
            named = named_in(body, self.tag_issuers)
        if "reassign" in body:
            given = self._provisional.get(self.spelling(body["patient"])[1], ())
            named += body["patient"], body["reassign"]["to"], *given
        if entry.source:
            shared = filter(names_no_facility, (self.spelling(each)[0] for each in named))
            named += [at_facility(each, entry.source) for each in shared]
        parts = set(map(self.of, named))
        whole = max(parts, key=lambda part: len(part.keys) + len(part.entries))
        for part in parts - {whole}:
            self._merge(part, whole)
        if found := tags_on_record(entry, self.tag_issuers):
            whole.note_tags(*found)
        return whole

    def spelling(self, identifier: str) -> tuple[str, str]:
        """An identifier as it is shown, and its key."""
        if (known := self._spellings.get(identifier)) is None:
            spelt = spell_identifier(identifier, self.tag_issuers)
            known = self._spellings[identifier] = spelt, fold_case(spelt)
            if names_nobody(identifier, self.tag_issuers) or names_no_facility(spelt):
                self._unclear.add(identifier)
        return known

    def filed(self, entry: Entry, circle: Circle) -> tuple[str, str] | None:
        """As `spelling`, of where an event that links nothing goes. None if only a refold tells."""
        identifier, facilities = entry.body["patient"], circle.facilities
        spelt, key = self.spelling(identifier)
        if facilities is None or names_nobody(identifier, self.tag_issuers):
            return None if identifier in self._unclear else (spelt, key)
        if (key, fold_case(entry.source or "")) not in facilities.reporting:
            return None
        return self.spelling(facilities.filed(spelt, entry.source))

    def _around_nobody(self, entry: Entry, of_placeholder: Circle) -> list[str]:
        number, placeholder = provisional_for(entry), entry.body["patient"]
        self._provisional.setdefault(self.spelling(placeholder)[1], set()).add(number)
        moved = placeholder if of_placeholder.reassigned else None
        return list(filter(None, (number, entry_key(entry), moved)))

    def of(self, identifier: str) -> Circle:
        key = self.spelling(identifier)[1]
        if (circle := self._by_key.get(key)) is None:
            circle = self._by_key[key] = Circle([key])
        return circle

    def _merge(self, part: Circle, whole: Circle) -> None:
        for entry in part.entries:
            whole.add(entry)
        for record, tags in (part.tagged or {}).items():
            whole.note_tags(record, tags)
        whole.retagged |= part.retagged
        whole.keys += part.keys
        whole.trails |= part.trails
        whole.patients += part.patients
        self._by_key |= dict.fromkeys(part.keys, whole)
        part.entries, part.trails, part.patients = [], {}, []
