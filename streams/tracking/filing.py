"""Where an event is filed when its identifier does not single out one person.

This is the fold's work and not the readers', so that it holds for any producer and for what is
stored already, and changes no event's id.
"""

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field
from functools import lru_cache

from streams.events.entry import OF_THE_COPY, Entry
from streams.events.names import fold_case, identifier_key, names_nobody, split_identifier
from streams.events.provisional import provisional_number
from streams.tracking.trail import is_fix

# Issuers that say what sort of number it is, and not whose. Without spaces or punctuation.
_NO_FACILITY = re.compile(
    "(?:urn(?:id)?)?(?:local|internal|hospital|facility|default|epic)?"
    "(?:mrn?|pi|pid|id|ipp|nip|his|kis|nis|emr|ehr|hosp|hospital|local|internal|facility|default"
    "|(?:medicalrecord|record|chart|pat|patient|patienten|fall|dossier)(?:id|no|nr|number|nummer)?)"
)
_ONLY_LINKS = frozenset(
    {
        "kind",
        "at",
        "patient",
        "also",
        "apart",
        "reassign",
        "reason",
        "new_tag",
        "time_estimated",
        *OF_THE_COPY,
    }
)
_FROM_A_SCREEN = "screen-"


def has_no_number(entry: Entry, tag_issuers: Set[str]) -> bool:
    """Whether it is about someone and names them by placeholders alone."""
    body = entry.body
    named = body["patient"], *body.get("also", ())
    return "reassign" not in body and all(names_nobody(each, tag_issuers) for each in named)


def provisional_for(entry: Entry) -> str:
    """One for each entry that a person made, which is all that they said under one ref."""
    body = entry.body
    if is_fix(entry):
        return provisional_number(fold_case(body["patient"]), entry.source)
    if "ref" in body:
        return provisional_number(fold_case(body["patient"]), entry.source, body["ref"], entry.at)
    return provisional_number(entry.id)


def entry_key(entry: Entry) -> str | None:
    """Shared by the events of one snapshot, or by those with no ref and one exact time."""
    if _is_of_a_snapshot(entry):
        said = entry.body["patient"], entry.source, entry.body["ref"], entry.body["stated_at"]
        return "\0".join(map(str, said)).lower()
    if is_fix(entry) or "ref" in entry.body or "time_estimated" in entry.body:
        return None
    return f"{fold_case(entry.body['patient'])}\0{entry.source}\0{entry.at}"


def said_together(unnumbered: Iterable[Entry]) -> Iterator[list[Entry]]:
    """An arrival and a triage at one instant are one entry. Two triages are two people."""
    groups: dict[str, list[Entry]] = {}
    for entry in unnumbered:
        if key := entry_key(entry):
            groups.setdefault(key, []).append(entry)
    for some in groups.values():
        if len(some) > 1 and (
            _is_of_a_snapshot(some[0]) or len(some) == len({e.kind for e in some})
        ):
            yield some


def _is_of_a_snapshot(entry: Entry) -> bool:
    """A TEP message tells of one person at several times."""
    return "ref" in entry.body and "stated_at" in entry.body and not is_fix(entry)


def names_no_facility(identifier: str) -> bool:
    """True for a record number such as `MRN|1001`, which any hospital may have given out."""
    return "|" in identifier and _is_generic(split_identifier(identifier)[0] or "")


@lru_cache(maxsize=1024)
def _is_generic(issuer: str) -> bool:
    return _NO_FACILITY.fullmatch(re.sub(r"[\W_]", "", fold_case(issuer))) is not None


def at_facility(identifier: str, source: str) -> str:
    return f"{source.replace('|', '/')} {identifier}"


def is_first_hand(entry: Entry) -> bool:
    """Whether its source speaks from its own records, and not of a patient picked off the board."""
    body = entry.body
    return (
        "source" in body
        and not _ONLY_LINKS.issuperset(body)
        and not ("replaces" in body or "corrects" in body)
        and not body.get("ref", "").startswith(_FROM_A_SCREEN)
    )


@dataclass(slots=True)
class Facilities:
    """Who uses the record numbers that name no facility. Keys and sources are case-folded."""

    reporting: set[tuple[str, str]] = field(default_factory=set)
    """Each identifier, with each source that reports on it first-hand."""
    using: dict[str, set[str]] = field(default_factory=dict)
    _sole: dict[str, str] = field(default_factory=dict)
    """From `lasting` names to the numbers that still have only one facility."""
    _spelt: dict[str, str] = field(default_factory=dict)

    @classmethod
    def among(cls, standing: list[Entry], tag_issuers: Set[str]) -> "Facilities":
        found = cls()
        for entry in filter(is_first_hand, standing):
            key = identifier_key(entry.body["patient"], tag_issuers)
            found.reporting.add((key, fold_case(entry.body["source"])))
        for entry in standing:
            source, named = fold_case(entry.source or ""), entry.body.get("also", ())
            keys = [identifier_key(each, tag_issuers) for each in (entry.body["patient"], *named)]
            if is_first_hand(entry) or any((key, source) in found.reporting for key in keys):
                for key in filter(names_no_facility, keys):
                    found.using.setdefault(key, set()).add(source)
                    found._spelt[source] = entry.source or ""
        for sources in found.using.values():
            # `list: St Anna` is what the first release called `list`.
            sources -= {each.rpartition(": ")[0] for each in sources}
        found._sole = {
            fold_case(at_facility(key, min(sources))): key
            for key, sources in found.using.items()
            if len(sources) == 1
        }
        return found

    def filed(self, identifier: str, source: str | None) -> str:
        """A number that several facilities use is each one's own. Others' events stay under it."""
        if (sole := self._sole.get(fold_case(identifier))) is not None:
            return identifier[-len(sole) :]
        using = self.using.get(fold_case(identifier), ())
        if source and len(using) > 1 and fold_case(source) in using:
            return at_facility(identifier, source)
        return identifier

    def lasting(self, identifier: str) -> str:
        """A name for it that keeps its meaning if a second facility comes to use the number."""
        using = self.using.get(fold_case(identifier), ())
        return at_facility(identifier, self._spelt[min(using)]) if len(using) == 1 else identifier
