"""What one edition of a list says that another does not, patient by patient."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from streams.events.entry import OF_THE_COPY, Entry
from streams.events.names import identifier_key
from streams.events.times import from_millis

Values = dict[str, Any]
Change = Literal["gone", "changed", "removed", "new", "added"]

_COMPARED = frozenset({"location", "triage", "care", "identity"})
_MOVES = {"arrived": "arrival", "departed": "departure", "position": "position"}
_UNSAID = frozenset({*OF_THE_COPY, "kind", "patient", "movement", "time_estimated", "replaces"})
_AS_WRITTEN = ("scale", "level")
_GRAVEST_FIRST = ("gone", "changed", "removed", "new", "added")
# Trying every pair is for a row's few events, not for a day of vital signs.
_PAIRS_TRIED = 400
# The share of its values that a row must keep to be likely the same under another number.
_ALIKE = 0.5


@dataclass(slots=True)
class Difference:
    patient: str
    change: Change
    """`gone` and `new` are said of a patient, the others of one report about them."""
    about: str | None = None
    """`triage`, `arrival`, `departure`, `position`, `care` or `identity`."""
    before: Values = field(default_factory=dict)
    after: Values = field(default_factory=dict)
    """The values that differ. For a patient who is gone or new, their name and category."""
    contradicts: bool = False
    """False where the list only grew, or tells of a later moment."""


@dataclass
class Comparison:
    differences: list[Difference]
    earlier: int
    """How many patients the earlier edition has."""
    shared: int
    """How many of them the later has too."""
    recognised: int
    """How many of those have a report that is evidently the same one in both."""
    renumbered: int
    """How many of the others are in it under another number, with all else the same."""
    follows: bool
    """Whether all of the later one happened after all of the earlier."""

    @property
    def contradictions(self) -> list[Difference]:
        return [each for each in self.differences if each.contradicts]


class _Report(NamedTuple):
    about: str
    at: int
    values: Values
    """With `at` only if that is exact: a borrowed time moves as a row fills up."""
    id: str

    def said(self) -> Hashable:
        return self.about, frozenset(self.values.items())

    def untimed(self) -> Hashable:
        return frozenset(item for item in self.values.items() if item[0] != "at")


def compare(
    earlier: Iterable[Entry],
    later: Iterable[Entry],
    tag_issuers: Set[str] = frozenset(),
    *,
    same_columns: bool = True,
) -> Comparison:
    """Without `same_columns`, what the later says of nobody is taken to have no column in it."""
    old, new = by_patient(earlier, tag_issuers), by_patient(later, tag_issuers)
    follows = bool(old and new) and min(_times(new)) > max(_times(old))
    differences: list[Difference] = []
    recognised = 0
    for key in old.keys() & new.keys():
        before, after = old[key], new[key]
        if {entry.fact for entry in before} == {entry.fact for entry in after}:
            recognised += 1
            continue
        said, says = _reports(before), _reports(after)
        recognised += not _marks(said).isdisjoint(_marks(says))
        differences += _differences(after[0].body["patient"], said, says)
    if not same_columns:
        told = {(r.about, n) for some in new.values() for r in _reports(some) for n in r.values}
        for each in differences:
            each.contradicts &= any((each.about, name) in told for name in each.before)
    gone = [old[key] for key in old.keys() - new.keys()]
    come = [new[key] for key in new.keys() - old.keys()]
    renumbered = (Counter(map(_story, gone)) & Counter(map(_story, come))).total() if gone else 0
    for some in gone:
        # Someone who is missing from a later census may just have left.
        patient, left = some[0].body["patient"], follows and not renumbered
        differences.append(Difference(patient, "gone", None, summary(some), {}, not left))
    differences += (Difference(e[0].body["patient"], "new", after=summary(e)) for e in come)
    differences.sort(key=lambda d: (not d.contradicts, _GRAVEST_FIRST.index(d.change), d.patient))
    return Comparison(differences, len(old), len(old) - len(gone), recognised, renumbered, follows)


def by_patient(entries: Iterable[Entry], tag_issuers: Set[str]) -> dict[str, list[Entry]]:
    grouped: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.kind in _COMPARED:
            grouped.setdefault(identifier_key(entry.body["patient"], tag_issuers), []).append(entry)
    return grouped


def summary(entries: Iterable[Entry]) -> Values:
    """By what to know a patient."""
    said = [e.body for e in sorted(entries, key=attrgetter("at")) if "reference" not in e.body]
    names = "given_name", "family_name", "category"
    return {name: body[name] for name in names for body in said if name in body}


def report_of(entry: Entry) -> tuple[str, Values]:
    """What an event is about, and what it says."""
    report = _report(entry)
    hidden = _AS_WRITTEN if "category" in report.values else ()
    return report.about, {name: v for name, v in report.values.items() if name not in hidden}


def successors(earlier: list[Entry], later: list[Entry]) -> dict[str, Entry]:
    """Of one patient's reports, by id, the one that stands in its place."""
    by_id, found = {entry.id: entry for entry in later}, {}
    said, says = _reports(earlier), _reports(later)
    for about in {report.about for report in said}:
        old, new = ([each for each in side if each.about == about] for side in (said, says))
        for one, other in _take_pairs(old, new, _Report.said) + _take_changed(old, new):
            # A note does not stand in the place of vital signs.
            if about != "care" or (one.values.keys() & other.values.keys()) - {"at"}:
                found[one.id] = by_id[other.id]
    return found


def likeliest(
    row: list[Entry], gone: list[list[Entry]], come: Mapping[str, list[Entry]]
) -> list[str]:
    """Those of `come` that are most like `row`, unless one of `gone` is more like them."""
    own, rivals = _traits(row), list(map(_traits, gone))
    traits = {number: _traits(entries) for number, entries in come.items()}
    scores = {number: _alike(own, each) for number, each in traits.items()}
    free = {
        number: score
        for number, score in scores.items()
        if score >= _ALIKE and all(_alike(each, traits[number]) <= score for each in rivals)
    }
    best = max(free.values(), default=None)
    return sorted(number for number, score in free.items() if score == best)


def _traits(entries: list[Entry]) -> set[Hashable]:
    """Times count without their day, which is often what a new edition puts right."""
    return {
        (about, name, value.time() if isinstance(value, datetime) else value)
        for about, values in map(report_of, entries)
        for name, value in values.items()
    }


def _alike(one: set[Hashable], other: set[Hashable]) -> float:
    return 2 * len(one & other) / (len(one) + len(other) or 1)


class Wording:
    """Values in words. Times have their dates if `sides` span several days."""

    def __init__(self, zone: tzinfo, *sides: Values) -> None:
        moments = (value for side in sides for value in side.values() if type(value) is datetime)
        self._zone = zone
        self._dated = len({moment.astimezone(zone).date() for moment in moments}) > 1

    def shown(self, value: object) -> str:
        if not isinstance(value, datetime):
            return "empty" if value is None else " ".join(str(value).split())
        local = value.astimezone(self._zone)
        return local.strftime("%Y-%m-%d " * self._dated + "%H:%M" + ":%S" * bool(local.second))

    def listed(self, values: Values) -> str:
        return ", ".join(f"{_label(name)} {self.shown(value)}" for name, value in values.items())


def in_words(difference: Difference, zone: tzinfo) -> str:
    before, after = difference.before, difference.after
    wording = Wording(zone, before, after)
    shown, listed = wording.shown, wording.listed
    patient, about = shown(difference.patient), difference.about
    match difference.change:
        case "gone":
            return f"{described(patient, before)} is no longer in it"
        case "new":
            return f"{described(patient, after)} is new in it"
        case "removed":
            return f"{patient}, {about}: no longer in it ({listed(before)})"
        case "added":
            return f"{patient}, {about}: new ({listed(after)})"
    changes = (
        f"{_label(name)} was {shown(before.get(name, 'empty'))}, "
        f"now {shown(after.get(name, 'empty'))}"
        for name in before | after
    )
    return f"{patient}, {about}: {'; '.join(changes)}"


def described(patient: str, known_by: Values) -> str:
    name = " ".join(filter(None, map(known_by.get, ("given_name", "family_name"))))
    details = ", ".join(filter(None, (" ".join(name.split()), known_by.get("category"))))
    return f"{patient} ({details})" if details else patient


def _label(name: str) -> str:
    return {"at": "time", "eta": "ETA", "also": "other numbers"}.get(name, name.replace("_", " "))


def _times(patients: dict[str, list[Entry]]) -> Iterator[int]:
    return (entry.at for entries in patients.values() for entry in entries)


def _story(entries: list[Entry]) -> Hashable:
    return frozenset(report.said() for report in _reports(entries))


def _marks(reports: list[_Report]) -> set[Hashable]:
    """By which a report is known again: its moment, or in a row with no time, what it says."""
    moments: set[Hashable] = {(report.about, report.at) for report in reports}
    if any("at" in report.values for report in reports):
        return moments
    return moments | {report.said() for report in reports}


def _reports(entries: list[Entry]) -> list[_Report]:
    facts = {entry.fact: entry for entry in entries}.values()
    return [_report(entry) for entry in sorted(facts, key=attrgetter("at", "id"))]


def _report(entry: Entry) -> _Report:
    body, values = entry.body, {}
    for name in sorted(body.keys() - _UNSAID, key=lambda name: (name == "at", name)):
        if name in ("at", "eta"):
            values[name] = from_millis(body[name])
        elif name == "extra":
            values |= {f"extra {key}": text for key, text in body[name].items()}
        else:
            values |= _flat(name, body[name])
    if "time_estimated" in body:
        del values["at"]
    return _Report(_MOVES.get(body.get("movement", ""), entry.kind), entry.at, values, entry.id)


def _flat(name: str, value: Any) -> Values:
    if isinstance(value, dict):
        return {key: each for item in value.items() for key, each in _flat(*item).items()}
    if isinstance(value, list | tuple):
        parts = (" ".join(map(str, e.values())) if isinstance(e, dict) else e for e in value)
        return {name: ", ".join(parts)}
    return {name: int(value) if isinstance(value, float) and value.is_integer() else value}


def _differences(patient: str, said: list[_Report], says: list[_Report]) -> Iterator[Difference]:
    # A plan, such as a destination with no departure, is a note until the move takes its place.
    moved = _moves(says) > _moves(said)
    for about in dict.fromkeys(report.about for report in (*said, *says)):
        old, new = ([each for each in side if each.about == about] for side in (said, says))
        _take_pairs(old, new, _Report.said)
        pairs = _take_changed(old, new)
        yield from filter(None, (_changed(patient, *pair) for pair in pairs))
        for each in old:
            if each.values and not (moved and each.values.keys() == {"note"}):
                yield Difference(patient, "removed", about, each.values, {}, True)
        yield from (Difference(patient, "added", about, {}, e.values) for e in new if e.values)


def _moves(reports: list[_Report]) -> int:
    return sum(report.about in _MOVES.values() for report in reports)


def _take_changed(old: list[_Report], new: list[_Report]) -> list[tuple[_Report, _Report]]:
    pairs = _take_grown(old, new) + _take_pairs(old, new, attrgetter("at"))
    return pairs + _take_pairs(old, new, _Report.untimed) + _take_pairs(old, new, lambda _: None)


def _take_pairs(
    old: list[_Report], new: list[_Report], key: Callable[[_Report], Hashable]
) -> list[tuple[_Report, _Report]]:
    """Remove from both lists those with equal keys, the earliest first."""
    waiting: dict[Hashable, list[_Report]] = {}
    for each in reversed(new):
        waiting.setdefault(key(each), []).append(each)
    pairs = [(each, partners.pop()) for each in old if (partners := waiting.get(key(each)))]
    taken = {id(each) for pair in pairs for each in pair}
    old[:], new[:] = ([each for each in side if id(each) not in taken] for side in (old, new))
    return pairs


def _take_grown(old: list[_Report], new: list[_Report]) -> list[tuple[_Report, _Report]]:
    pairs = []
    for each in list(old) if len(old) * len(new) <= _PAIRS_TRIED else ():
        if grown := next((n for n in new if each.values.items() <= n.values.items()), None):
            pairs.append((each, grown))
            old.remove(each)
            new.remove(grown)
    return pairs


def _changed(patient: str, old: _Report, new: _Report) -> Difference | None:
    said, says = old.values, new.values
    names = [name for name in said | says if said.get(name) != says.get(name)]
    if "category" in names or not ("level" in said and "level" in says):
        names = [name for name in names if name not in _AS_WRITTEN]
    if not names:
        return None
    before, after = ({name: side[name] for name in names if name in side} for side in (said, says))
    is_news = old.about != "identity" and "at" not in said and "at" not in says and new.at > old.at
    # A list of drugs or notes grows within its cell.
    grew = all(
        str(after.get(name, "")).startswith((f"{v}, ", f"{v}; ")) for name, v in before.items()
    )
    return Difference(patient, "changed", old.about, before, after, not (grew or is_news))
