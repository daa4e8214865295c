"""An operator's corrections, checked against the incident and recorded with who and why."""

from streams.errors import Ambiguous, NotFound
from streams.events import Event
from streams.events.entry import ID_DIGITS, Entry
from streams.events.names import identifier_key, names_nobody
from streams.hub.action import Action, Refused, once
from streams.tracking import Patient, Row, Tracker, fold
from streams.tracking.history import with_retractions

__all__ = ["Corrections", "Refused"]

SHORTEST_ID = 8


class Corrections(Action):
    """Each method returns the id of the event that it recorded; retracting that undoes it."""

    @once
    def link(self, one: str, other: str) -> str:
        """`other` may be an identifier that nobody has reported yet."""
        with self.hub.follow(self.incident).tracker() as tracker:
            patient = tracker.find(one)
            one = tracker.identifier(one)
            try:
                partner = tracker.find(other)
                other = tracker.identifier(other)
            except NotFound:
                partner = None
            issuers = tracker.settings.issuer_keys()
            if names_nobody(one, issuers) or names_nobody(other, issuers):
                raise Refused("a placeholder never joins; reassign its events to a tag instead")
            if partner is patient:
                raise Refused(f"{one} and {other} are one patient already")
            undone = _unlinks_between(patient, partner, other, tracker)
        lifted = sorted(entry.id for entry in undone)
        return self._record(self._event("identity", patient=one, also=[other], replaces=lifted))

    @once
    def unlink(self, one: str, other: str) -> str:
        """Say that two identifiers are two people, whether or not they are linked now."""
        with self.hub.follow(self.incident).tracker() as tracker:
            patient, partner = tracker.find(one), tracker.find(other)
            one = tracker.identifier(one)
            other = tracker.identifier(other)
            if one == other:
                raise Refused("name two different identifiers")
            event = self._event("identity", patient=one, apart=[other])
            if partner is patient:
                trial = _trial(tracker, patient, event)
                if any(one in row.identifiers and other in row.identifiers for row in trial):
                    links = ", ".join(
                        f.id for f in patient.facts(fixes=False) if f.counts and "also" in f.body
                    )
                    raise Refused(
                        f"{one} and {other} are joined through a third identifier; unlink that "
                        f"one, or retract the wrong link among {links}"
                    )
        return self._record(event)

    @once
    def retract(self, event_id: str) -> str:
        """By an event's id, or by its first digits if only one fact has them."""
        start = event_id.strip().lower()
        with self.hub.follow(self.incident).tracker() as tracker:
            if not SHORTEST_ID <= len(start) <= ID_DIGITS:
                raise NotFound(f"give {SHORTEST_ID} to {ID_DIGITS} digits of the event's id")
            exact = tracker.ledger.get(start)
            found = [exact] if exact else [e for e in tracker.ledger if e.id.startswith(start)]
            if not found:
                raise NotFound(f"no event has the id {event_id!r}")
            if len({entry.fact for entry in found}) > 1:
                raise Ambiguous(f"several events' ids start with {start}; give more digits")
        return self._record(self._event("retraction", retracts=found[0].id))

    @once
    def withdraw(self, key: str) -> str:
        """Take back one's own step by its key, whether it was stored, is on its way or was lost."""
        with self.hub.follow(self.incident).tracker() as tracker:
            # A retraction can be taken back only by its id.
            named = (self.by, key)
            taken = [e.id for e in tracker.ledger if (e.source, e.body.get("ref")) == named]
        return self._record(self._event("retraction", retracts=min(taken, default=key)))

    @once
    def reassign(self, tag: str, source: str, to: str) -> str:
        """Move one source's events under `tag`, past and future, to the tag `to`."""
        with self.hub.follow(self.incident).tracker() as tracker:
            patient = tracker.find(tag)
            tag = tracker.identifier(tag)
            sources = {name for fact in patient.facts() for name in fact.sources}
            issuers = tracker.settings.issuer_keys()
            taken = any(
                identifier_key(to, issuers) in each.dossier.identifiers and each.listed
                for each in tracker.patients.values()
            )
        if source.strip() not in sources:
            known = ", ".join(sorted(sources)) or "none"
            raise NotFound(f"{source!r} has reported nothing about {tag}; its sources: {known}")
        if names_nobody(to, issuers) or identifier_key(to, issuers) == identifier_key(tag, issuers):
            raise Refused(f"{to!r} is not a new tag")
        if taken:
            raise Refused(
                f"{to!r} is in use. Reassign to a new tag, and link that if it is the same person"
            )
        return self._record(
            self._event("identity", patient=tag, reassign={"source": source, "to": to})
        )


def _unlinks_between(
    patient: Patient, partner: Patient | None, other: str, tracker: Tracker
) -> list[Entry]:
    """The standing `apart` events that a new link overrules."""
    issuers = tracker.settings.issuer_keys()
    theirs = partner.dossier.identifiers.keys() if partner else {identifier_key(other, issuers)}
    sides = (patient, theirs), (partner, patient.dossier.identifiers.keys())
    return [
        fact.entry
        for side, opposite in sides
        for fact in (side.facts(fixes=False) if side else ())
        if fact.counts
        and any(identifier_key(each, issuers) in opposite for each in fact.body.get("apart", ()))
    ]


def _trial(tracker: Tracker, patient: Patient, event: Event) -> list[Row]:
    """One patient folded afresh with one more event."""
    facts = with_retractions(patient.facts(fixes=False), tracker.ledger)
    entries = [copy for fact in facts for copy in fact.copies]
    return fold([*tracker.settings_entries(), *entries, Entry.of(event)]).sorted_rows()
