"""Finding the earlier load of which a file looks like a new edition.

Folding an incident for every file would cost more than storing the file. So each load leaves a
short outline in a memo, and only the loads whose outline fits are compared.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from heapq import nsmallest
from threading import Lock
from typing import Literal, NamedTuple
from zlib import crc32

import orjson

from streams.errors import Refused
from streams.events.entry import Entry
from streams.events.names import fold_case, split_identifier
from streams.events.times import from_millis, zone_or_utc
from streams.hub.contents import Contents
from streams.hub.differences import Comparison, Difference, compare, in_words
from streams.hub.hub import Hub
from streams.hub.leftovers import Leftovers, is_touched, leftovers
from streams.hub.manifest import LoadOptions, begin_load
from streams.hub.settling import Settling
from streams.hub.undoing import Located
from streams.tracking import Tracker, fold
from streams.tracking.holdings import held_by, in_force
from streams.tracking.loads import load_entries

Shelf = Literal["lists", "events"]

# Lists have a memo of their own, so that a run of backfills does not push them out.
_MEMO = "outlines/"
_OUTLINES_KEPT = 300
_MARKS = 24
_MOST_COMPARED = 10
# An incident of no more events is folded in a moment.
_SMALL = 20_000
_WORDED = 20

_saving = Lock()


class Outline(NamedTuple):
    """Checksums, so that it holds nothing about a patient."""

    load: str
    sources: list[int]
    marks: list[int]
    """A sample of its patients. For Tagtrail's own events, of patients with their times."""
    columns: list[int]
    name: int | None
    digest: str | None
    doubted: Sequence[int] = ()
    """The patients of whose rows a cell could not be read."""


@dataclass
class Edition:
    """An earlier load, and how a file differs from it."""

    incident: str
    load: str
    name: str | None
    at: datetime
    comparison: Comparison
    zone: tzinfo
    others: tuple[str, ...] = ()
    """Further standing editions that the file contradicts."""
    left: Leftovers = field(default_factory=Leftovers)
    """What a replacement would leave over."""

    @property
    def differences(self) -> list[Difference]:
        return self.comparison.differences

    @property
    def contradicted(self) -> bool:
        return bool(self.comparison.contradictions)

    def lines(self, most: int | None = None) -> list[str]:
        lines = [in_words(each, self.zone) for each in self.differences[:most]]
        unlisted = len(self.differences) - len(lines)
        return [*lines, f"and {unlisted:,} more; a dry run shows all"] if unlisted else lines

    def warning(self, *, personal: bool = True) -> str:
        """Without `personal` it tells nothing of what the earlier load says."""
        text = f"this looks like a new edition of load {self.load}"
        if not personal:
            return (
                f"{text} and contradicts it, but both now stand. If it is meant to take its "
                f"place, an operator can load it with --replace {self.load}"
            )
        lines = [
            f"{text} ({' '.join((self.name or 'unnamed').split())}) and contradicts it:",
            *(f"- {line}" for line in self.lines(_WORDED)),
            f"If it is only added, both stand. To put it in that one's place, load it with "
            f"--replace {self.load}",
        ]
        if by_hand := {e.patient for e in self.left.corrections} | {
            each.patient for each in self.left.numbers
        }:
            lines.append(
                f"What was corrected or linked by hand does not carry over to it: "
                f"{', '.join(sorted(by_hand))}. A replacement says how to settle each"
            )
        if self.others:
            lines.append(f"It contradicts earlier editions too; undo {', '.join(self.others)}")
        return "\n  ".join(lines)


class Editions:
    """Serves the files of one command or request. Call `save` after the last."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._known: dict[tuple[str, Shelf], list[Outline]] = {}
        self._unsaved: dict[tuple[str, Shelf], list[Outline]] = {}

    def find(self, contents: Contents, named: Located | None = None) -> list[Edition]:
        """The likeliest in each incident that the file reaches, or else the one that is `named`."""
        found = self._against(named, contents) if named else self._fitting(contents)
        for edition in found:
            edition.left = self._tried_out(edition, contents.entries.get(edition.incident, []))
        return found

    def _tried_out(self, edition: Edition, later: list[Entry]) -> Leftovers:
        """Make the replacement in a fold of its own."""
        hub, incident = self._hub, edition.incident
        with hub.follow(incident).tracker() as tracker:
            if not is_touched(tracker, edition.load, later):
                return Leftovers()
            stored = list(tracker.ledger.deliveries())
        options = LoadOptions(replaces=edition.load)
        try:
            manifest = begin_load(options, b"", hub.now(), hub.directory(recent=True), hub.follow)
        except Refused:  # as the replacement itself would be
            return Leftovers()
        later = [replace(entry) for entry in later]  # claiming marks them
        trial = fold([*stored, *manifest.claim({incident: later})[incident], *later])
        if manifest.load is None or (load := trial.ledger.get(edition.load)) is None:
            return Leftovers()
        return leftovers(trial, load, [manifest.load.id], Settling.of(hub, incident))

    def _fitting(self, contents: Contents) -> list[Edition]:
        found = []
        for incident, (sources, patients, moments) in _checksums(contents).items():
            name, marks = _name_of(contents), patients | moments
            fitting = [
                each
                for each in self._outlines(incident, _shelf(contents))
                if each.digest == contents.digest
                or (
                    not sources.isdisjoint(each.sources)
                    and ((name and name == each.name) or not marks.isdisjoint(each.marks))
                )
            ]
            if fitting and (edition := self._likeliest(incident, fitting, contents)):
                found.append(edition)
        return found

    def _against(self, named: Located, contents: Contents) -> list[Edition]:
        found = []
        for incident in named.standing if contents.whole else ():
            with self._hub.follow(incident).tracker() as tracker:
                if entry := tracker.ledger.get(named.load):
                    found.append(_edition(incident, entry, tracker, contents, replacing=True))
        return found

    def remember(self, load: str, contents: Contents) -> None:
        for incident, (sources, patients, moments) in _checksums(contents).items():
            outline = Outline(
                load,
                nsmallest(_MARKS, sources),
                nsmallest(_MARKS, patients if contents.is_list else moments),
                sorted(map(_checksum, contents.filled_columns))[:100],
                _name_of(contents),
                contents.digest,
                sorted(set(map(_checksum, contents.doubted_patients())))[:100],
            )
            for outlines in self._known, self._unsaved:
                outlines.setdefault((incident, _shelf(contents)), []).append(outline)

    def save(self) -> None:
        while self._unsaved:
            (incident, shelf), outlines = self._unsaved.popitem()
            with _saving:
                by_load = {each.load: each for each in (*self._stored(incident, shelf), *outlines)}
                latest = list(map(tuple, by_load.values()))[-_OUTLINES_KEPT:]
                self._hub.journal.set_memo(incident, _MEMO + shelf, orjson.dumps(latest))

    def _stored(self, incident: str, shelf: Shelf) -> list[Outline]:
        memo = self._hub.journal.memos(incident, _MEMO + shelf).get(_MEMO + shelf, b"[]")
        return [Outline(*each) for each in orjson.loads(memo)]

    def _outlines(self, incident: str, shelf: Shelf) -> list[Outline]:
        if (incident, shelf) not in self._known:
            stored = self._stored(incident, shelf)
            if shelf == "lists":
                outlined = {each.load for each in (*stored, *self._stored(incident, "events"))}
                stored = [*self._never_outlined(incident, outlined), *stored]
            self._known[incident, shelf] = stored
        return self._known[incident, shelf][-_OUTLINES_KEPT:]

    def _never_outlined(self, incident: str, outlined: set[str]) -> Iterator[Outline]:
        """Loads that came with another site's export, or from a program."""
        directory = self._hub.directory(recent=True)
        if (head := directory.heads.get(incident)) is None or head.position > _SMALL:
            return
        with directory.ledgers() as ledgers:
            loads = load_entries(ledgers[incident]) if incident in ledgers else []
        if missing := [each for each in loads if each.id not in outlined][-_OUTLINES_KEPT:]:
            with self._hub.follow(incident).tracker() as tracker:
                for load in missing:
                    held = [e for e in tracker.ledger.claimed_by(load.id) if "patient" in e.body]
                    sources = {_checksum(entry.source or "") for entry in held}
                    patients = {_checksum(split_identifier(e.body["patient"])[1]) for e in held}
                    name = _checksum(load.body.get("name", ""))
                    yield Outline(load.id, [*sources], nsmallest(_MARKS, patients), [], name, None)

    def _likeliest(
        self, incident: str, fitting: list[Outline], contents: Contents
    ) -> Edition | None:
        with self._hub.directory(recent=True).ledgers() as ledgers:
            ledger = ledgers.get(incident)
            standing = {each.id for each in ledger.standing("load")} if ledger else set()
        editions: list[Edition] = []
        for outline in [each for each in fitting if each.load in standing][-_MOST_COMPARED:]:
            with self._hub.follow(incident).tracker() as tracker:
                if edition := _if_edition(incident, outline, tracker, contents):
                    editions.append(edition)
        if not editions:
            return None
        best = max(reversed(editions), key=_likeness)
        # A replacement takes the repeats of a load with it.
        others = (e for e in editions if (e.name, e.differences) != (best.name, best.differences))
        best.others = tuple(each.load for each in others if each.contradicted)
        return best


def _likeness(edition: Edition) -> tuple[bool, int, int]:
    found = edition.comparison
    return not found.differences, found.recognised + found.renumbered, -len(found.contradictions)


def _if_edition(
    incident: str, outline: Outline, tracker: Tracker, contents: Contents
) -> Edition | None:
    same_file = outline.digest == contents.digest
    same_name = outline.name is not None and outline.name == _name_of(contents)
    missing = set(outline.columns) - set(map(_checksum, contents.filled_columns))
    missing = missing and missing - set(map(_checksum, contents.headings))
    # Another agency's list has headings of its own.
    if len(missing) > (len(outline.columns) > 3) and not (same_file or same_name):
        return None
    if (load := tracker.ledger.get(outline.load)) is None:
        return None
    same_columns = not missing and (contents.is_list or same_name)
    edition = _edition(incident, load, tracker, contents, same_columns=same_columns)
    found = edition.comparison
    for each in found.differences:
        # The report with the borrowed time would stand beside the mended one.
        if each.change == "changed" and "at" in each.after:
            each.contradicts |= _checksum(each.patient) in outline.doubted
    # A number may be corrected, but a list of other patients with the same times is another list.
    renumbered = found.renumbered if same_name else min(found.renumbered, found.shared)
    if same_file:
        return edition
    if not found.earlier or 2 * (found.shared + renumbered) < found.earlier:
        return None
    if 3 * (found.recognised + renumbered) >= found.shared + renumbered:
        return edition
    # No report is the same in both: times were corrected, or somebody else reports the patients.
    only_times = all(
        each.before.keys() == each.after.keys() == {"at"} for each in found.differences
    )
    if same_name:
        return edition if only_times or not found.follows else None
    shifts = {each.after["at"] - each.before["at"] for each in found.differences if only_times}
    other_day = len(shifts) == 1 and not shifts.pop().seconds
    return (
        edition if contents.is_list and only_times and (found.earlier == 1 or other_day) else None
    )


def _edition(
    incident: str,
    load: Entry,
    tracker: Tracker,
    contents: Contents,
    *,
    same_columns: bool = True,
    replacing: bool = False,
) -> Edition:
    ledger, settings = tracker.ledger, tracker.settings
    whole, issuers = contents.entries.get(incident, []), settings.issuer_keys()
    # An export that is added takes back by itself what it corrects.
    earlier, now = in_force(held_by(ledger, load.id), () if replacing else whole), in_force(whole)
    comparison = compare(earlier, now, issuers, same_columns=same_columns)
    kept = {entry.fact for entry in now}
    standing = [e for e in earlier if e.fact in kept or not ledger.retracted(e)]
    if len(standing) < len(earlier):
        # To leave out what an operator has retracted contradicts nothing.
        still = {(d.patient, d.about) for d in compare(standing, now, issuers).contradictions}
        for each in comparison.differences:
            each.contradicts &= each.change == "changed" or (each.patient, each.about) in still
    zone = contents.options.zone or zone_or_utc(settings.timezone)
    return Edition(incident, load.id, load.body.get("name"), from_millis(load.at), comparison, zone)


def _checksums(contents: Contents) -> dict[str, tuple[set[int], set[int], set[int]]]:
    """By incident: of the sources, the patients, and the patients with their times.

    Other systems' messages have none. They say themselves what they correct.
    """
    found: dict[str, tuple[set[int], set[int], set[int]]] = {}
    reports = set(contents.reports()) if contents.has_rows else ()
    for incident, source, patient, at in reports:
        if incident not in found:
            found[incident] = set(), set(), set()
        sources, patients, moments = found[incident]
        sources.add(_checksum(source or ""))
        patients.add(mark := _checksum(split_identifier(patient)[1]))
        moments.add(crc32(b"%d" % at, mark))
    return found


def _checksum(text: str) -> int:
    return crc32(fold_case(text).encode(errors="replace"))


def _name_of(contents: Contents) -> int | None:
    return _checksum(contents.name) if contents.name else None


def _shelf(contents: Contents) -> Shelf:
    return "lists" if contents.is_list else "events"
