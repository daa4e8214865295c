"""Who in a file is not yet a patient, and whose number may be a slip for a known one."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field

from streams.events.entry import Entry
from streams.events.names import identifier_key
from streams.events.provisional import is_provisional
from streams.hub.differences import Values, by_patient, summary
from streams.tracking import Tracker
from streams.tracking.lookup import look_up
from streams.tracking.tracker import name_order

_NUMBERED = re.compile(r"(.*?)(\d{1,18})(\D*)", re.DOTALL)
# A tag or two of a run may be spoilt, or lie with another team.
_NEIGHBOURS = (-2, -1, 1, 2)


@dataclass
class Lookalike:
    patient: str
    why: str
    """`same` apart from punctuation, zeros and letters that look alike, or one `slip` away."""


@dataclass
class Newcomer:
    patient: str
    known_by: Values
    provisional: bool
    similar: list[Lookalike] = field(default_factory=list)


def newcomers(
    tracker: Tracker, named: Mapping[str, str], entries: Iterable[Entry]
) -> list[Newcomer]:
    """`named` has the file's identifiers by their keys. The doubtful come first."""
    issuers = tracker.settings.issuer_keys()
    spelt = {identifier_key(each, issuers): each for each in named.values()}
    listed = (row.identifiers for row in tracker.rows.values())
    known = {identifier_key(each, issuers) for identifiers in listed for each in identifiers}
    reports = by_patient(entries, issuers)
    in_use = {_serial(key) for key in known | spelt.keys()}
    found = []
    for key in spelt.keys() - known:
        own = reports.get(key, [])
        also = (identifier_key(other, issuers) for e in own for other in e.body.get("also", ()))
        if not known.isdisjoint(also):
            continue
        found.append(new := Newcomer(spelt[key], summary(own), is_provisional(key)))
        if known and not new.provisional:
            similar = look_up(tracker, new.patient).similar
            likely = [each for each in similar if each.why == "same"]
            if not likely and not _has_neighbour(key, in_use):
                # Two numbers in one list are two people.
                likely = [e for e in similar if identifier_key(e.identifier, issuers) not in spelt]
            new.similar = [Lookalike(each.identifier, each.why) for each in likely]
    return sorted(found, key=lambda n: (not n.similar, not n.provisional, name_order(n.patient)))


def _serial(key: str) -> tuple[str, int, str] | None:
    parts = _NUMBERED.fullmatch(key)
    return (parts[1], int(parts[2]), parts[3]) if parts else None


def _has_neighbour(key: str, in_use: Set[tuple[str, int, str] | None]) -> bool:
    if (serial := _serial(key)) is None:
        return False
    prefix, number, suffix = serial
    return any((prefix, number + step, suffix) in in_use for step in _NEIGHBOURS)
