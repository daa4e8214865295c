"""Patients who may be one person. They are flagged, never merged."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from streams.events.names import names_nobody
from streams.events.provisional import is_provisional
from streams.tracking.name_keys import whole_name_keys
from streams.tracking.patient import Patient
from streams.tracking.person import Person
from streams.tracking.tag_keys import tag_keys

# A key, a birth date (none for a tag), and whether the key is loose. Loose keys match no others
# of their like.
Trait = tuple[str, str | None, bool]

# So many patients with one trait are flagged whatever was declared apart, which spares
# checking each of them whenever one more comes.
_CROWD = 32
# Only so many of a patient's latest names and birth dates count, so that an event's cost is bound.
_LATEST = 4


class Lookalikes:
    def __init__(self) -> None:
        self._sharing: dict[Trait, list[Patient]] = {}

    def add(self, patient: Patient) -> list[Patient]:
        """Return the patients whose flag this may change."""
        affected: list[Patient] = []
        patient.traits = tuple(
            _of_names(patient.person).union(*map(_of_number, patient.identifiers))
        )
        for trait in patient.traits:
            sharing = self._sharing.setdefault(trait, [])
            if len(sharing) <= _CROWD:
                for group in self._matching(trait):
                    affected += group
            sharing.append(patient)
        return affected

    def remove(self, patient: Patient) -> list[Patient]:
        """Return the patients whose flag this may change."""
        affected: list[Patient] = []
        for trait in patient.traits:
            sharing = self._sharing[trait]
            sharing.remove(patient)
            if not sharing:
                del self._sharing[trait]
            if len(sharing) <= _CROWD:
                for group in self._matching(trait):
                    affected += group
        patient.traits = ()
        return affected

    def any_of(self, patient: Patient) -> bool:
        sharing = self._sharing
        for trait in patient.traits:
            if len(sharing[trait]) > 1 or (trait[0], trait[1], not trait[2]) in sharing:
                return any(self.of(patient))
        return False

    def of(self, patient: Patient) -> Iterator[Patient]:
        for trait in patient.traits:
            for group in self._matching(trait):
                for other in group:
                    if other is not patient and (len(group) > _CROWD or not _apart(patient, other)):
                        yield other

    def numbered(self, key: str) -> Iterator[Patient]:
        """The listed patients who have an identifier with this key of `tag_keys`."""
        for group in self._matching((key, None, False)):
            yield from group

    def _matching(self, trait: Trait) -> tuple[Sequence[Patient], Sequence[Patient]]:
        key, born, loose = trait
        get = self._sharing.get
        return get((key, born, False), ()), () if loose else get((key, born, True), ())


@lru_cache(maxsize=1 << 17)
def _of_number(identifier: str) -> tuple[Trait, ...]:
    if names_nobody(identifier):
        return ()
    keys, looser = tag_keys(identifier)
    # A provisional number is like another only by chance, but may be typed as a tag.
    loose = is_provisional(identifier)
    return *((key, None, loose) for key in keys), *((key, None, True) for key in looser)


def _of_names(person: Person) -> set[Trait]:
    traits: set[Trait] = set()
    for born in person.birth_dates[-_LATEST:] if person.names else ():
        if len(born) == len("YYYY-MM-DD"):
            for name in person.names[-_LATEST:]:
                whole, shorter = whole_name_keys(*name)
                traits.update((key, born, False) for key in whole)
                traits.update((key, born, True) for key in shorter)
    return traits


def _apart(one: Patient, other: Patient) -> bool:
    return not (
        one.dossier.apart.isdisjoint(other.dossier.identifiers)
        and other.dossier.apart.isdisjoint(one.dossier.identifiers)
    )
