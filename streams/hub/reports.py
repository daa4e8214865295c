"""Finding the reports that a correction is aimed at."""

from collections.abc import Sequence
from itertools import chain

from streams.errors import Ambiguous, NotFound
from streams.events import Event
from streams.events.entry import ID_DIGITS, SHORTEST_ID, Entry, statement
from streams.hub.action import Refused
from streams.hub.mended_copy import REPORT_FIELDS, in_words, said
from streams.tracking import Patient, Tracker, fold
from streams.tracking.filing import has_no_number

MENDABLE = frozenset({"location", "triage", "care"})


def entry_with(tracker: Tracker, event_id: str) -> Entry:
    """By an event's id, or by its first digits if only one fact has them."""
    start = event_id.strip().lower()
    if not SHORTEST_ID <= len(start) <= ID_DIGITS:
        raise NotFound(f"give {SHORTEST_ID} to {ID_DIGITS} digits of the event's id")
    exact = tracker.ledger.get(start)
    found = [exact] if exact else [e for e in tracker.ledger if e.id.startswith(start)]
    if not found:
        raise NotFound(f"no event has the id {event_id!r}")
    if len({entry.fact for entry in found}) > 1:
        raise Ambiguous(f"several events' ids start with {start}; give more digits")
    return min(found, key=tracker.ledger.retracted)


def reports_behind(tracker: Tracker, ids: Sequence[str]) -> tuple[Patient, list[Entry], list[str]]:
    """The patient, the standing reports with these ids, and all that must be hidden with them.

    That is the same report under a linked identifier, and whatever any of them replaced.
    """
    entries = list({e.fact: e for e in (entry_with(tracker, each) for each in ids)}.values())
    for entry in entries:
        if entry.kind == "identity":
            raise Refused("a person's details are mended by the patient's number, not by an event")
        if entry.kind not in MENDABLE:
            raise Refused(f"an event of the kind {entry.kind} can be retracted, but not mended")
        if tracker.ledger.retracted(entry):
            raise Refused(f"{why_hidden(tracker, entry)}; look at the patient again")
    patient = patient_with(tracker, entries[0])
    if any(patient_with(tracker, entry) is not patient for entry in entries):
        raise Refused(f"not all of these events are about {patient.name}")
    _refuse_if_shared(tracker, patient, {entry.fact for entry in entries})
    stated = {(entry.at, statement(entry.body)) for entry in entries}
    times = {at for at, _ in stated}
    twins = [
        fact.entry
        for fact in patient.facts()
        if not fact.retracted
        and fact.entry.at in times
        and (fact.entry.at, statement(fact.body)) in stated
    ]
    behind = (chain([each.id], each.body.get("replaces", ())) for each in (*entries, *twins))
    return patient, entries, list(dict.fromkeys(chain.from_iterable(behind)))


def why_hidden(tracker: Tracker, entry: Entry) -> str:
    ledger = tracker.ledger
    standing = [each for each in ledger.aimed_at(entry) if not ledger.retracted(each)]
    if not standing:
        return "the load that brought this event has been undone"
    last = max(standing, key=lambda each: (each.known_at, each.id))
    who, step = last.source or "someone", last.id[: SHORTEST_ID + 4]
    if last.kind == "retraction":
        return f"{who} has already retracted this event (step {step})"
    old, new = said(entry), said(last)
    changes = [
        in_words(name, new.get(name)) for name in REPORT_FIELDS if old.get(name) != new.get(name)
    ]
    return f"{who} has already mended this event ({', '.join([*changes, f'new id {step}'])})"


def who_changed(tracker: Tracker, patient: Patient, name: str) -> str:
    """Who last gave one of a person's details, or took back the report that did."""
    facts = [
        fact
        for fact in patient.facts(fixes=False)
        if fact.entry.kind == "identity" and name in (*fact.body, *fact.body.get("corrects", ()))
    ]
    if not facts:
        return "someone"
    last, ledger = max(facts, key=lambda fact: fact.time).entry, tracker.ledger
    hiding = (each for each in ledger.aimed_at(last) if not ledger.retracted(each))
    step = next(hiding, None) if ledger.retracted(last) else last
    return (step.source if step else None) or "someone"


def patient_with(tracker: Tracker, entry: Entry) -> Patient:
    """Mostly the one whom the event names, but not once it is reassigned or has no number."""
    return tracker.find(tracker.filed_under(entry))


def stays_with(tracker: Tracker, patient: Patient, copy: Event) -> bool:
    """Whether a mended copy would count for this patient, and leave them one person."""
    entry, facts = Entry.of(copy), patient.facts(fixes=False)
    # The operator's own reports under this tag may have been moved to another.
    moved = any("reassign" in fact.body for fact in facts)
    if moved and tracker.filed_under(entry) not in patient.identifiers:
        return False
    # Events with no number are held together by having been said at once.
    issuers = tracker.settings.issuer_keys()
    if any(has_no_number(fact.entry, issuers) for fact in facts):
        return len(refolded(tracker, patient, entry).rows) == 1
    return True


def mends_of_source(tracker: Tracker, patient: Patient, source: str) -> list[Entry]:
    """The standing copies that others have made of what only `source` reported."""
    return [
        copy
        for fact in patient.facts()
        if fact.retracted and fact.entry.kind in MENDABLE and fact.sources == [source]
        for copy in tracker.ledger.replacing(fact.entry)
        if copy.source != source
    ]


def refolded(tracker: Tracker, patient: Patient, entry: Entry) -> Tracker:
    """One patient folded afresh with one more event."""
    facts = [fact for fact in patient.facts(fixes=False) if not fact.retracted]
    return fold([*tracker.settings_entries(), *(c for f in facts for c in f.copies), entry])


def _refuse_if_shared(tracker: Tracker, patient: Patient, facts: set[str]) -> None:
    """Hiding a fact hides all its copies, and one of them may be about someone else."""
    ledger = tracker.ledger
    for copy in (each for each in ledger if each.fact in facts and not ledger.retracted(each)):
        if (other := patient_with(tracker, copy)) is not patient:
            raise Refused(
                f"the very same report stands for {other.name} too, who would lose it; "
                "record the right value as a new entry"
            )
