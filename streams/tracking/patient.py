"""One person: their dossier, folded."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from streams.events.entry import OF_THE_COPY, Entry
from streams.events.names import fold_case, names_nobody
from streams.events.provisional import is_provisional
from streams.events.times import moment_or_none
from streams.tracking.course import Course, only_history
from streams.tracking.facts import Fact, facts_of, instants, order_key
from streams.tracking.ledger import Ledger
from streams.tracking.linking import Dossier
from streams.tracking.path import Path, Stay, Transport
from streams.tracking.person import Person, Sources
from streams.tracking.places import Mention, PlaceBook
from streams.tracking.row import Row
from streams.tracking.trail import Trail, is_fix

if TYPE_CHECKING:
    from streams.tracking.lookalikes import Trait

# An event with no more than these tells of a tag, not of a person who carries it.
_ONLY_REASSIGNS = frozenset({"kind", "at", "patient", "reason", "reassign", *OF_THE_COPY})


class Patient:
    """Valid until the tracker next applies events; `row` is the part to keep."""

    __slots__ = (
        "_book",
        "_clock_ahead",
        "_identified_until",
        "_ledger",
        "_tagged_at",
        "_unnamed",
        "course",
        "dossier",
        "has_facts",
        "identifiers",
        "mentions",
        "name",
        "person",
        "possible_duplicate",
        "traits",
    )

    def __init__(
        self, dossier: Dossier, ledger: Ledger, book: PlaceBook, until: int | None = None
    ) -> None:
        self._ledger, self._book, self.dossier = ledger, book, dossier
        keys = sorted(map(_naming_order, dossier.identifiers))
        self.identifiers = tuple([dossier.identifiers[key] for _, _, key in keys])
        self.name = self.identifiers[0]
        self.possible_duplicate = False
        self.mentions: list[Mention] = []
        self.traits: tuple[Trait, ...] = ()

        self.person = Person()
        self._identified_until: int | None = None
        self._clock_ahead = any(trail.key[2] and trail.last(ledger) for trail in dossier.trails)
        self._unnamed = keys[0][0]
        facts = [f for f in facts_of(dossier.entries, ledger) if not (f.retracted or f.redundant)]
        identities = []
        for fact in facts:
            entry = fact.entry
            if entry.time != entry.at:
                self._clock_ahead = True
            if entry.kind == "identity":
                identities.append(fact)
        # A correction follows whatever else was said at its instant.
        for fact in sorted(identities, key=lambda fact: (fact.time, "corrects" in fact.body)):
            self._identify(fact.entry, [copy.source for copy in fact.copies])
        self._tagged_at: int | None = None
        for link in (fact for fact in identities if "new_tag" in fact.body):
            self._tagged_at = link.time
            if taken := _taken_before(link, facts):
                self.person.conflicts["also"] = (*self.person.conflicts.get("also", ()), *taken)
        if until is not None:
            facts = [fact for fact in facts if fact.time <= until]
            trails = [Trail(t.key, [f for f in t.fixes if f.time <= until]) for t in dossier.trails]
            self.dossier = replace(dossier, trails=trails)
        self.has_facts = any(map(_shows_a_person, facts))
        self.course = Course(Path(book))
        for instant in instants(facts):
            self.course.step(instant)

    def take(self, entry: Entry) -> bool:
        """Take a new, standing, exactly timed fact that links nothing, unless it comes too late."""
        if self._tagged_at is not None and entry.time < self._tagged_at:
            return False
        if entry.kind == "identity":
            if self._identified_until is not None and entry.time <= self._identified_until:
                return False
            self._identify(entry)
        elif not (only_history(entry) or self.course.take(Fact(entry, [entry]))):
            return False
        self.dossier.entries.append(entry)
        return True

    def _identify(self, entry: Entry, sources: Sources = ()) -> None:
        self.person.learn(entry.body, sources)
        self._identified_until = entry.time

    def until(self, time: int) -> "Patient":
        """The patient by `time`. Links, retractions and who they are hold for all times."""
        earlier = Patient(self.dossier, self._ledger, self._book, time)
        earlier.possible_duplicate = self.possible_duplicate
        return earlier

    @property
    def listed(self) -> bool:
        """False for a patient with only retracted events."""
        return self.has_facts or self.last_fix() is not None

    @property
    def stays(self) -> list[Stay]:
        return self.course.path.stays

    @property
    def transports(self) -> list[Transport]:
        return self.course.path.transports

    def facts(self, *, fixes: bool = True) -> list[Fact]:
        """The whole history by time, retracted facts included. Computed on each call."""
        trails = self.dossier.trails if fixes else []
        return facts_of(chain(self.dossier.entries, *(t.fixes for t in trails)), self._ledger)

    def last_fix(self) -> Entry | None:
        if not self.dossier.trails:
            return None
        fixes = (trail.last(self._ledger) for trail in self.dossier.trails)
        return max(filter(None, fixes), key=order_key, default=None)

    def row(self) -> Row:
        return self._row(self.course, self.last_fix())

    def moments(self) -> Iterator[tuple[int, Row]]:
        """The row after each instant at which something happened."""
        course, fix, listed = Course(Path(self._book)), None, False
        facts: Iterable[Fact] = (fact for fact in self.facts(fixes=False) if fact.counts)
        if self.dossier.trails:
            fixes = chain.from_iterable(trail.fixes for trail in self.dossier.trails)
            standing = (Fact(each, [each]) for each in fixes if not self._ledger.retracted(each))
            facts = sorted(chain(facts, standing), key=lambda fact: order_key(fact.entry))
        for instant in instants(facts):
            course.step(instant)
            fix = next((fact.entry for fact in reversed(instant) if is_fix(fact.entry)), fix)
            listed = listed or any(map(_shows_a_person, instant))
            if listed:
                yield instant[0].time, self._row(course, fix)

    def _row(self, course: Course, fix: Entry | None) -> Row:
        path, details = course.path, self.person.details
        stay, transport = path.stay, path.transport
        lat, lon = _coordinates(course, fix)
        # By position, in the order of `Row`: by name it takes twice as long, for every change.
        return Row(
            self.name,
            self.identifiers,
            path.status,
            stay.spot.name if stay else None,
            stay.area if stay else None,
            transport.destination.name if transport and transport.destination else None,
            transport.vehicle if transport else None,
            course.triage,
            course.disposition,
            course.deceased_at is not None,
            details.get("family_name"),
            details.get("given_name"),
            details.get("sex"),
            details.get("birth_date"),
            tuple(self._flags(course)),
            stay.place_kind if stay else None,
            path.stays[-1].spot.name if path.stays and not stay else None,
            moment_or_none(path.since),
            moment_or_none(transport.eta) if transport else None,
            moment_or_none(course.triage_since),
            lat,
            lon,
            details.get("age"),
            details.get("marks"),
            details.get("family_code"),
            course.contaminated,
            _other_names=tuple(details.get("other_names", ())),
        )

    def _flags(self, course: Course) -> Iterator[str]:
        identifiers, dossier, path = self.identifiers, self.dossier, course.path
        if self._clock_ahead:
            yield "clock_ahead"
        if path.diverted:
            yield "diverted"
        if self.person.conflict or not dossier.apart.isdisjoint(dossier.identifiers):
            yield "identity_conflict"
        if self._unnamed:
            yield "no_identifier"
        if path.out_of_order:
            yield "out_of_order"
        if course.place_conflict:
            yield "place_conflict"
        if self.possible_duplicate:
            yield "possible_duplicate"
        if len(identifiers) > 1 and "|" not in identifiers[1]:
            yield "several_tags"
        if dossier.crowded:
            yield "too_many_identifiers"
        if course.triage_conflict:
            yield "triage_conflict"


def _naming_order(key: str) -> tuple[bool, bool, str]:
    """Tags, then record numbers, then what is neither."""
    return is_provisional(key) or names_nobody(key), "|" in key, key


def _taken_before(link: Fact, facts: list[Fact]) -> list[str]:
    """Those of a link's supposedly new tags that another source had reported on by then."""
    tags = set(map(fold_case, link.body.get("also", ())))
    earlier = (
        f
        for f in facts
        if f.time < link.time and f.sources != link.sources and "reference" not in f.body
    )
    reported = (each for f in earlier for each in (f.body["patient"], *f.body.get("also", ())))
    return sorted(tags.intersection(map(fold_case, reported)))


def _shows_a_person(fact: Fact) -> bool:
    return "reassign" not in fact.entry.body or not _ONLY_REASSIGNS.issuperset(fact.body)


def _coordinates(course: Course, fix: Entry | None) -> tuple[float | None, float | None]:
    """The latest coordinates reported since the last move, else those of the place."""
    since, stay = course.path.since, course.path.stay
    latest = course.last_coordinates.entry if course.last_coordinates else fix
    if fix and latest and latest is not fix:
        latest = max(fix, latest, key=order_key)
    if latest and (since is None or latest.time >= since):
        return latest.body["lat"], latest.body["lon"]
    if stay and stay.spot.declared:
        return stay.spot.declared.lat, stay.spot.declared.lon
    return None, None
