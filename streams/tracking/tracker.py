"""The fold of one incident, kept up to date as events come."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import cast

from streams.errors import Ambiguous, NotFound
from streams.events.entry import Entry
from streams.events.models import MODELS
from streams.events.names import fold_case, identifier_key
from streams.tracking.circles import Circle, Circles
from streams.tracking.course import only_history
from streams.tracking.facts import LINKING
from streams.tracking.filing import Facilities, names_no_facility
from streams.tracking.ledger import Ledger
from streams.tracking.linking import filed_under, sort_into_dossiers
from streams.tracking.lookalikes import Lookalikes
from streams.tracking.patient import Patient
from streams.tracking.places import PlaceBook
from streams.tracking.row import Row
from streams.tracking.settings import Settings, fold_settings
from streams.tracking.trail import is_fix, trail_key

# Raise it when the same events fold differently, so that stored derived state is made afresh.
FOLD_VERSION = 2

_ABOUT_A_PATIENT = frozenset({"location", "triage", "care", "identity"})
_NOT_PLAIN = LINKING | {"time_estimated"}


@dataclass(slots=True)
class Changes:
    """What one batch did. A link's two halves are always in the same `Changes`."""

    changed: list[Row] = field(default_factory=list)
    """Rows that are new or differ from before."""
    removed: list[str] = field(default_factory=list)
    """Names that are no longer listed."""
    touched: list[Patient] = field(default_factory=list)
    """Patients whose row or history may differ, unlisted ones included."""
    gone: list[str] = field(default_factory=list)
    """Names that no longer belong to any patient, listed or not."""
    settings: bool = False
    """Whether the incident's settings differ."""


class Tracker:
    """Its state depends on the set of entries applied, not on their order, batches or repeats."""

    def __init__(self) -> None:
        self.ledger = Ledger()
        self.settings = Settings()
        self.rows: dict[str, Row] = {}
        """The listed patients, by name."""
        self.patients: dict[str, Patient] = {}
        """All patients by name, also those with only retracted events."""
        self._dirty: set[Patient] = set()
        self._noted: set[Patient] = set()
        """Patients with more history and the same row."""
        self._retired: set[str] = set()
        self._start_over()

    @property
    def unknown(self) -> list[Entry]:
        """Events of kinds that this release does not know."""
        ledger = self.ledger
        found = (entry for kind in ledger.kinds() - MODELS.keys() for entry in ledger.of_kind(kind))
        return sorted(found, key=attrgetter("position", "id"))

    def apply(self, entries: Iterable[Entry]) -> Changes:
        new, replaced, retracted = self.ledger.enter(entries)
        before = self.settings
        moved: set[object] = set()
        if "incident" in [entry.kind for entry in (*new, *retracted)]:
            self.settings = fold_settings(self.settings_entries())
            if self.settings.issuer_keys() != before.issuer_keys():
                self._start_over()
                new, replaced, retracted = list(self.ledger), [], []
            moved = self.places.declare(self.settings)

        stale: set[Circle] = set()
        for entry in _about_patients(replaced):
            circle = self._circles.around(entry)
            circle.remove(entry)
            stale.add(circle)
        for entry in _about_patients(new):
            circle = self._circles.around(entry)
            if circle in stale or not self._extend(circle, entry):
                stale.add(circle)
            circle.add(entry)
        stale.update(map(self._circles.around, _about_patients(retracted)))
        stale.update(self._circles.of(each.name) for each in cast(set[Patient], moved))
        self._refold(stale)
        return self._publish(Changes(settings=self.settings != before))

    def find(self, identifier: str) -> Patient:
        """By any identifier, or by a record number without its issuer if only one has it."""
        return self._by_key[self._key(identifier)]

    def identifier(self, given: str) -> str:
        """The identifier that `find` takes `given` for, as it is shown."""
        key = self._key(given)
        return self._by_key[key].dossier.identifiers[key]

    def lasting(self, identifier: str) -> str:
        """A known identifier in the form that a link should name, as `Facilities.lasting`."""
        facilities = self._circles.of(identifier).facilities
        return facilities.lasting(identifier) if facilities else identifier

    def filed_under(self, entry: Entry) -> str:
        """The identifier by which another source would name the patient of this stored event."""
        circle = self._circles.around(entry)
        return filed_under(
            entry, circle.entries, self.ledger, self._circles.tag_issuers, circle.facilities
        )

    def settings_entries(self) -> list[Entry]:
        """The `incident` events that stand."""
        return self.ledger.standing("incident")

    def lookalikes(self, patient: Patient) -> list[str]:
        """The names behind a `possible_duplicate` flag."""
        return sorted({other.name for other in self._lookalikes.of(patient)})

    def numbered(self, key: str) -> Iterable[Patient]:
        """The listed patients who have an identifier with this key of `tag_keys`."""
        return self._lookalikes.numbered(key)

    def sorted_rows(self) -> list[Row]:
        return by_name(self.rows.values())

    def _key(self, identifier: str) -> str:
        key = identifier_key(identifier, self._circles.tag_issuers)
        if key in self._by_key:
            return key
        if names_no_facility(key):  # each facility that uses it has its name before it
            matches = sorted(known for known in self._by_key if known.endswith(f" {key}"))
        else:
            matches = sorted(known for known in self._by_key if known.split("|", 1)[-1] == key)
        if not matches:
            raise NotFound(f"no patient has the identifier {identifier!r}")
        if len({self._by_key[match] for match in matches}) > 1:
            shown = ", ".join(self._by_key[match].dossier.identifiers[match] for match in matches)
            raise Ambiguous(f"{identifier!r} fits several patients; choose one of {shown}")
        return matches[0]

    def _start_over(self) -> None:
        self._retired.update(self.patients)
        self.patients.clear()
        self.places = PlaceBook(self.settings)
        self._circles = Circles(self.settings.issuer_keys())
        self._lookalikes = Lookalikes()
        self._by_key: dict[str, Patient] = {}

    def _extend(self, circle: Circle, entry: Entry) -> bool:
        """Fold an ordinary event in constant time. False if it needs a refold."""
        if (filed := self._circles.filed(entry, circle)) is None:
            return False
        spelt, key = filed
        patient = self._by_key.get(key)
        if (
            patient is None
            or circle.reassigned
            or (circle.retagged and not is_fix(entry))
            or patient.name not in self.rows
            or spelt < patient.dossier.identifiers[key]
            or self.ledger.retracted(entry)
        ):
            return False
        if is_fix(entry):
            trail = circle.trails.get(trail_key(entry))
            if trail not in patient.dossier.trails or not trail or not trail.last(self.ledger):
                return False
        elif not (patient.has_facts and self._is_plain(entry, circle) and patient.take(entry)):
            return False
        elif entry.kind == "location":
            self.places.mention(patient, entry.body, patient.mentions)
        elif entry.kind == "identity":
            self._dirty.update(self._lookalikes.remove(patient), self._lookalikes.add(patient))
        elif only_history(entry):
            self._noted.add(patient)
            return True
        self._dirty.add(patient)
        return True

    def _is_plain(self, entry: Entry, circle: Circle) -> bool:
        """Whether an event is a new fact, and cannot change how any other is read."""
        return (
            entry.time == entry.at
            and _NOT_PLAIN.isdisjoint(entry.body)
            and self.ledger.is_only_copy(entry)
            and not (circle.estimated and circle.latest is not None and entry.at <= circle.latest)
        )

    def _refold(self, circles: set[Circle]) -> None:
        for circle in circles:
            for patient in circle.patients:
                self._retire(patient)
        issuers, ledger = self._circles.tag_issuers, self.ledger
        for circle in circles:
            if not (circle.entries or circle.trails):
                continue  # it was merged into another
            if any(map(names_no_facility, circle.keys)):
                standing = list(filter(ledger.stands_or_was_mended, circle.entries))
                circle.facilities = Facilities.among(standing, issuers)
            dossiers = sort_into_dossiers(
                circle.entries, circle.trails.values(), ledger, issuers, circle.facilities
            )
            circle.patients = [Patient(dossier, self.ledger, self.places) for dossier in dossiers]
            for patient in circle.patients:
                self._admit(patient)

    def _retire(self, patient: Patient) -> None:
        del self.patients[patient.name]
        for key in patient.dossier.identifiers:
            del self._by_key[key]
        self._retired.add(patient.name)
        self.places.forget(patient, patient.mentions)
        self._dirty.update(self._lookalikes.remove(patient))

    def _admit(self, patient: Patient) -> None:
        self.patients[patient.name] = patient
        self._by_key |= dict.fromkeys(patient.dossier.identifiers, patient)
        self._dirty.add(patient)
        for entry in patient.dossier.entries:
            if entry.kind == "location" and not self.ledger.retracted(entry):
                self.places.mention(patient, entry.body, patient.mentions)
        if patient.listed:
            self._dirty.update(self._lookalikes.add(patient))

    def _publish(self, changes: Changes) -> Changes:
        dirty, patients, rows = self._dirty, self.patients, self.rows
        dirty |= cast(set[Patient], self.places.settle())
        current = [each for each in dirty | self._noted if patients.get(each.name) is each]
        changes.touched = sorted(current, key=attrgetter("name"))
        for patient in changes.touched:
            if patient not in dirty:
                continue
            if patient.listed:
                patient.possible_duplicate = self._lookalikes.any_of(patient)
                row = patient.row()
                if row != rows.get(patient.name):
                    rows[patient.name] = row
                    changes.changed.append(row)
            elif rows.pop(patient.name, None):
                changes.removed.append(patient.name)
        changes.gone = sorted(name for name in self._retired if name not in self.patients)
        changes.removed += [name for name in changes.gone if self.rows.pop(name, None)]
        self._dirty, self._noted, self._retired = set(), set(), set()
        return changes


def fold(entries: Iterable[Entry]) -> Tracker:
    tracker = Tracker()
    tracker.apply(entries)
    return tracker


def by_name(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: name_order(row.patient))


def name_order(name: str) -> tuple[bool, str]:
    """Tags first, then record numbers."""
    return "|" in name, fold_case(name)


def _about_patients(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.kind in _ABOUT_A_PATIENT]
