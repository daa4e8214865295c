"""An operator's corrections, checked against the incident and recorded with who and why."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from streams.errors import NotFound, UnreadableInput
from streams.events import Event
from streams.events.entry import CLOCK_TOLERANCE, SHORTEST_ID, Body, Entry, canonical_body
from streams.events.names import identifier_key, names_nobody
from streams.events.times import from_millis, parse_time, to_millis, zone_named
from streams.hub.action import Action, Refused, once
from streams.hub.mended_copy import PERSON_FIELDS, TIMES, Change, in_words, mended, nested, said
from streams.hub.reports import (
    MENDABLE,
    entry_with,
    mends_of_source,
    refolded,
    reports_behind,
    stays_with,
    who_changed,
    why_hidden,
)
from streams.hub.typed_values import read_typed
from streams.tracking import Patient, Tracker
from streams.tracking.lookup import look_up

__all__ = ["MENDED_AT", "SHORTEST_ID", "Corrections", "Refused"]

MENDED_AT = "mended_at"
"""In the `extra` of a mended copy."""


class Corrections(Action):
    """Each step returns the id of the event that it recorded; retracting that undoes it."""

    @once
    def link(self, one: str, other: str, *, new: bool = False) -> str:
        """`other` may be an identifier that nobody has reported yet.

        With `new` it must be: it is taken as typed, and refused if someone has it by now.
        """
        return self._record(self.linking(one, other, new=new))

    def linking(self, one: str, other: str, *, new: bool = False) -> Event:
        """The event that `link` would record. It raises what `link` would."""
        with self.hub.follow(self.incident).tracker() as tracker:
            patient = tracker.find(one)
            one = tracker.identifier(one)
            if new and look_up(tracker, other).known:
                raise Refused(f"someone has {other} by now; look at both records again")
            try:
                partner = None if new else tracker.find(other)
                other = tracker.identifier(other) if partner else other
            except NotFound:
                partner = None
            issuers = tracker.settings.issuer_keys()
            if names_nobody(one, issuers) or names_nobody(other, issuers):
                raise Refused("a placeholder never joins; reassign its events to a tag instead")
            if partner is patient:
                raise Refused(f"{one} and {other} are one patient already")
            undone = _unlinks_between(patient, partner, other, tracker)
            one, other = tracker.lasting(one), tracker.lasting(other) if partner else other
        lifted = sorted(entry.id for entry in undone)
        return self._event("identity", patient=one, also=[other], replaces=lifted)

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
                trial = refolded(tracker, patient, Entry.of(event)).sorted_rows()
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
        with self.hub.follow(self.incident).tracker() as tracker:
            entry = entry_with(tracker, event_id)
            ledger = tracker.ledger
            superseded = MENDED_AT in entry.body.get("extra", {}) and ledger.retracted(entry)
            if superseded or (entry.kind in MENDABLE and ledger.replacing(entry)):
                raise Refused(f"{why_hidden(tracker, entry)}, so this would change nothing")
        return self._record(self._event("retraction", retracts=entry.id))

    @once
    def restore(self, event_id: str) -> str:
        """Bring an event back, however many retractions and mends hide it."""
        with self.hub.follow(self.incident).tracker() as tracker:
            ledger, entry = tracker.ledger, entry_with(tracker, event_id)
            if not ledger.retracted(entry):
                raise Refused("the event stands; there is nothing to restore")
            if loads := ledger.undone_loads(entry):
                name = loads[0].body.get("name", loads[0].id)
                raise Refused(f"only the undone load {name!r} said it; load that again")
            # Hidden ones too: an earlier mend would come back from under the later one.
            hiding = sorted(set(ledger.aimed_at(entry)), key=lambda e: (ledger.retracted(e), e.id))
            for earlier in filter(None, map(ledger.get, entry.body.get("replaces", ()))):
                others = [each for each in ledger.replacing(earlier) if each not in hiding]
                if others and entry.kind != "identity":
                    raise Refused(f"{others[0].source} has since mended that event in another way")
        return self._hide([each.id for each in hiding])

    @once
    def mend(
        self,
        event_id: str,
        values: Mapping[str, Any] | None = None,
        clear: Iterable[str] = (),
        *,
        repeats: Iterable[str] = (),
    ) -> str:
        """Replace a move, a triage or care by a copy with `values`, and without `clear`.

        It is retracted if nothing is left. `repeats` are other reports that are wrong in the same
        way, and go with it. A time with no offset is in the incident's zone.
        """
        with self.hub.follow(self.incident).tracker() as tracker:
            patient, (entry, *others), hidden = reports_behind(tracker, [event_id, *repeats])
            change = Change.of(read_typed(values, self.hub.now().date()), clear)
            for name in TIMES & change.values.keys():
                change.values[name] = self._time(name, change.values[name], tracker)
            fields = mended(entry, others, change)
            if fields is None:
                return self._hide(hidden)
            before = nested(said(entry), entry)
            if not others and self._would_say(fields) == self._would_say(before):
                raise Refused("the event says that already")
            extra = dict(fields.get("extra", {}))
            if MENDED_AT in extra:
                extra.pop("reason", None)
            # Without the time, a mend that was undone and is made again would be the same fact.
            extra[MENDED_AT] = self.hub.now().isoformat()
            fields |= {"extra": extra, "replaces": hidden}
            copies = (
                self._event(**fields | {"patient": identifier})
                for identifier in (tracker.filed_under(entry), *patient.identifiers)
            )
            copy = next((each for each in copies if stays_with(tracker, patient, each)), None)
            if copy is None:
                raise Refused(
                    f"a copy made by {self.by} would not count for {patient.name}; retract the "
                    "event and record it anew"
                )
        return self._record(copy)

    @once
    def remove(self, event_id: str, *, repeats: Iterable[str] = ()) -> str:
        """Say that a move, a triage or care never was. Unlike `retract`, it undoes no mend."""
        with self.hub.follow(self.incident).tracker() as tracker:
            _, _, hidden = reports_behind(tracker, [event_id, *repeats])
        return self._hide(hidden)

    @once
    def mend_person(
        self,
        identifier: str,
        values: Mapping[str, Any] | None = None,
        clear: Iterable[str] = (),
        *,
        was: Mapping[str, Any] | None = None,
    ) -> str:
        """Set or clear a person's details, which also settles a conflict over them.

        `was` holds the values that the operator saw. If one differs by now, nothing is recorded.
        """
        change = Change.of(read_typed(values, self.hub.now().date()), clear)
        change.check(PERSON_FIELDS, "a person")
        with self.hub.follow(self.incident).tracker() as tracker:
            patient, identifier = tracker.find(identifier), tracker.identifier(identifier)
            shown = patient.person.details | patient.row().as_dict()
            accounts = [
                fact
                for fact in patient.facts(fixes=False)
                if fact.counts and fact.entry.kind == "identity"
            ]
            settles = not change.names.isdisjoint(patient.person.conflicts)
            overtaken = [
                f"{who_changed(tracker, patient, name)} has made a change in the meantime: "
                + in_words(name, shown.get(name))
                for name, seen in sorted((was or {}).items())
                if name in change.names and not _same(shown.get(name) or None, seen or None)
            ]
        if overtaken:
            raise Refused("; ".join(overtaken))
        given = self._would_say({"kind": "identity", "patient": identifier, **change.values})
        # Filling a gap corrects nothing, so a late report that disagrees is still a conflict.
        corrects = [
            name
            for name in PERSON_FIELDS
            if name in change.names and any(name in fact.body for fact in accounts)
        ]
        if not settles and all(_same(given.get(n), shown.get(n)) for n in change.names):
            raise Refused(f"that is what is recorded of {identifier} already")
        # After every account, also one from a clock that is a little ahead.
        now = to_millis(self.hub.now())
        at = max([now, *(f.time + 1 for f in accounts if f.time < now + CLOCK_TOLERANCE)])
        fields = {"patient": identifier, "at": from_millis(at), "corrects": corrects}
        return self._record(self._event("identity", **fields, **change.values))

    @once
    def withdraw(self, key: str) -> str:
        """Take back one's own step by its key, whether it was stored, is on its way or was lost."""
        with self.hub.follow(self.incident).tracker() as tracker:
            # A retraction can be taken back only by its id.
            taken = [each.id for each in tracker.ledger.under_ref(self.by, key)]
        return self._hide(sorted(taken) or [key])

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
        event = self._event("identity", patient=tag, reassign={"source": source, "to": to})
        with self.hub.follow(self.incident).tracker() as tracker:
            patient = tracker.find(tag)
            if mends := mends_of_source(tracker, patient, source.strip()):
                raise Refused(
                    f"{mends[0].source} has mended a report of {source}, and the mended copy would "
                    f"stay behind; undo that change ({mends[0].id}) first"
                )
        return self._record(event)

    def _hide(self, ids: list[str]) -> str:
        return self._record(self._event("retraction", retracts=ids[0], replaces=ids[1:]))

    def _would_say(self, fields: Body) -> Body:
        return canonical_body(self._event(**fields))

    def _time(self, name: str, given: object, tracker: Tracker) -> datetime:
        zone = tracker.settings.timezone
        try:
            time = parse_time(given, zone_named(zone) if zone else None)
        except UnreadableInput as error:
            raise UnreadableInput(error.reason, field=name) from None
        # A screen's idea of now may be a moment ahead.
        if name == "at" and time > self.hub.now() + timedelta(minutes=1):
            raise UnreadableInput(f"{time.isoformat()} is in the future", field=name)
        return time


def _same(one: Any, other: Any) -> bool:
    return bool(list(one) == other if isinstance(one, tuple) else one == other)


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
