"""What people did by hand to a load's reports, and what is left of it when the load goes.

A correction is aimed at one report, and a link at one number. Neither follows a row into the next
edition. So each is named, with the commands that settle it, and nothing is settled on a guess.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from streams.errors import Ambiguous, NotFound
from streams.events.entry import Entry
from streams.events.names import identifier_key, names_nobody
from streams.events.provisional import is_provisional
from streams.hub.differences import Values, by_patient, likeliest, report_of, successors, summary
from streams.hub.settling import Settling, Way
from streams.tracking import Patient, Tracker
from streams.tracking.holdings import held_by, said_by

_SHOWN = ("status", "place", "destination", "vehicle")


@dataclass
class Correction:
    """A standing mend or retraction of a report that is changed or dropped."""

    patient: str
    about: str
    id: str
    by: str | None
    action: Literal["mended", "retracted"]
    was: Values
    """What the load said."""
    said: Values
    """The values that a mend set. Null for one that it cleared."""
    now: Values | None
    """What the edition that stands says in its place."""
    shows: Values | None
    """The patient on the board. Null if they are not listed."""
    ways: list[Way]


@dataclass
class Hanging:
    id: str
    about: str
    """As in a difference, or `link`."""
    by: str | None
    values: Values


@dataclass
class DroppedNumber:
    """A provisional number that no list has any more, and that other entries still use."""

    number: str
    known_by: Values
    patient: str
    """Whom those entries now make up."""
    shows: Values | None
    entries: list[Hanging]
    likely: list[str]
    """The new numbers whose rows are most like its row."""
    ways: list[Way]


@dataclass
class Leftovers:
    corrections: list[Correction] = field(default_factory=list)
    numbers: list[DroppedNumber] = field(default_factory=list)


def by_number(tracker: Tracker, entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """Stored reports by patient. Those under a placeholder go by their provisional numbers."""
    issuers = tracker.settings.issuer_keys()
    grouped: dict[str, list[Entry]] = {}
    for some in by_patient(entries, issuers).values():
        if names_nobody(number := some[0].body["patient"], issuers):
            for entry in some:
                grouped.setdefault(tracker.filed_under(entry), []).append(entry)
        else:
            grouped.setdefault(number, []).extend(some)
    return grouped


def patient_of(tracker: Tracker, number: str, entry: Entry) -> Patient | None:
    with suppress(NotFound, Ambiguous):
        return tracker.find(number)
    with suppress(NotFound, Ambiguous):  # reassigned, or a record number of several facilities
        return tracker.find(tracker.filed_under(entry))
    return None


def is_touched(tracker: Tracker, load: str, later: Iterable[Entry]) -> bool:
    """False if a replacement surely leaves nothing over, which spares trying it out."""
    ledger, kept = tracker.ledger, {entry.fact for entry in later}
    own = {entry.id: entry for entry in held_by(ledger, load)}
    dropped = (entry for entry in own.values() if entry.fact not in kept)
    for number, entries in by_number(tracker, dropped).items():
        patient = patient_of(tracker, number, entries[0])
        for entry in patient.dossier.entries if patient else ():
            if ledger.aimed_at(entry) or "corrects" in entry.body:
                return True
            if entry.id not in own and is_provisional(number):
                return True
    return False


def leftovers(tracker: Tracker, load: Entry, editions: list[str], settling: Settling) -> Leftovers:
    """In a fold in which `load` is taken back, and `editions` stand in its place."""
    return _Search(tracker, load, editions, settling).run()


class _Search:
    def __init__(
        self, tracker: Tracker, load: Entry, editions: list[str], settling: Settling
    ) -> None:
        self._tracker, self._ledger, self._settling = tracker, tracker.ledger, settling
        self._replaced = bool(editions)
        later = [entry for each in editions for entry in said_by(self._ledger, each)]
        earlier = said_by(self._ledger, load.id)
        self._later = {entry.id for entry in later}
        self._kept, self._known = ({entry.fact for entry in side} for side in (later, earlier))
        self._old, self._new, self._older = (
            self._keyed(side)
            for side in (earlier, later, self._mended_in(load.body.get("replaces", ())))
        )

    def run(self) -> Leftovers:
        found = Leftovers()
        for key, (number, entries) in sorted(self._old.items()):
            dropped = [entry for entry in entries if entry.fact not in self._kept]
            if not dropped or not (patient := patient_of(self._tracker, number, dropped[0])):
                continue
            row = key
            if key not in self._new and (lost := self._number(number, entries, patient)):
                found.numbers.append(lost)
                row = self._key(lost.likely[0]) if len(lost.likely) == 1 else key
            come = [e for e in self._new.get(row, ("", []))[1] if e.fact not in self._known]
            named: dict[str, Correction] = {}
            for correction in self._corrections(number, patient, dropped, come):
                named.setdefault(correction.id, correction)
            # A mend that was not settled when its own edition went is overruled once more.
            older = self._older.get(key, ("", []))[1]
            for correction in self._corrections(number, patient, older, come):
                if correction.now is not None and correction.action == "mended":
                    named.setdefault(correction.id, correction)
            found.corrections += named.values()
        return found

    def _mended_in(self, loads: Iterable[str]) -> Iterator[Entry]:
        for load in loads:
            for entry in self._ledger.claimed_by(load):
                if entry.fact not in self._kept and self._ledger.replacing(entry):
                    yield entry

    def _key(self, number: str) -> str:
        return identifier_key(number, self._tracker.settings.issuer_keys())

    def _keyed(self, entries: Iterable[Entry]) -> dict[str, tuple[str, list[Entry]]]:
        return {self._key(each[0]): each for each in by_number(self._tracker, entries).items()}

    def _stands_apart(self, entry: Entry) -> bool:
        return entry.id not in self._later and not self._ledger.retracted(entry)

    def _corrections(
        self, number: str, patient: Patient, dropped: list[Entry], come: list[Entry]
    ) -> Iterator[Correction]:
        ledger = self._ledger
        of_person = [e for e in patient.dossier.entries if "corrects" in e.body]
        if not (of_person or any(map(ledger.aimed_at, dropped))):
            return
        following = successors(dropped, come)
        for entry in dropped:
            after = following.get(entry.id)
            if after is not None and ledger.retracted(after):
                continue  # the correction holds for it too, or was made again
            if after is None and not ledger.undone_loads(entry):
                continue  # somebody else still says it
            aimed = ledger.aimed_at(entry)
            if entry.kind == "identity":
                aimed += (each for each in of_person if _is_disputed(each, entry, after))
            for step in filter(self._stands_apart, aimed):
                if step.kind != "retraction" or after or self._replaced:
                    yield self._correction(number, patient, step, entry, after)

    def _correction(
        self, number: str, patient: Patient, step: Entry, entry: Entry, after: Entry | None
    ) -> Correction:
        about, was = report_of(entry)
        said: Values = {}
        if "corrects" in step.body:
            said = {name: report_of(step)[1].get(name) for name in step.body["corrects"]}
        elif step.kind != "retraction":
            copy = report_of(step)[1]
            said = {name: copy.get(name) for name in was | copy if was.get(name) != copy.get(name)}
            said = {name: value for name, value in said.items() if not name.startswith("extra ")}
        theirs = patient_of(self._tracker, after.body["patient"], after) if after else patient
        return Correction(
            number,
            about,
            step.id,
            step.source,
            "retracted" if step.kind == "retraction" else "mended",
            was,
            said,
            report_of(after)[1] if after else None,
            self._shows(theirs or patient),
            self._settling.correction(self._tracker, step, entry, after, same=theirs is patient),
        )

    def _number(self, number: str, entries: list[Entry], patient: Patient) -> DroppedNumber | None:
        if not is_provisional(number) or not all(map(self._ledger.retracted, entries)):
            return None
        facts = (fact.entry for fact in patient.facts(fixes=False) if fact.counts)
        hanging = list(filter(self._stands_apart, facts))
        hanging += [fix] if (fix := patient.last_fix()) else []
        if not hanging:
            return None
        gone = [some for key, (_, some) in self._old.items() if key not in self._new]
        come = dict(each for key, each in self._new.items() if key not in self._old)
        likely = likeliest(entries, gone, come)
        apart = [each for each in likely if self._key(each) not in patient.dossier.identifiers]
        return DroppedNumber(
            number,
            summary(entries),
            patient.name,
            self._shows(patient),
            list(map(_hanging, hanging)),
            likely,
            [self._settling.link(each, patient.name) for each in apart if apart == likely],
        )

    def _shows(self, patient: Patient) -> Values | None:
        if (row := self._tracker.rows.get(patient.name)) is None:
            return None
        values = {"given_name": row.given_name, "family_name": row.family_name}
        values |= {"category": row.triage} | {name: getattr(row, name) for name in _SHOWN}
        return {name: value for name, value in values.items() if value}


def _is_disputed(mend: Entry, entry: Entry, after: Entry | None) -> bool:
    """Whether a detail that was mended is now said otherwise, or not at all."""
    says = after.body if after else {}
    return any(entry.body.get(name) != says.get(name) for name in mend.body["corrects"])


def _hanging(entry: Entry) -> Hanging:
    about, values = report_of(entry)
    if "also" in entry.body:
        about, values = "link", {"numbers": ", ".join((entry.body["patient"], *entry.body["also"]))}
    told = {name: value for name, value in values.items() if not name.startswith("extra ")}
    return Hanging(entry.id, about, entry.source, told)
