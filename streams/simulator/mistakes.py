"""People's ordinary mistakes, each with the remedy that an operator applies afterwards."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from random import Random
from typing import Any

from streams.events import Entry, Event, parse_event
from streams.events.claims import claiming
from streams.events.provisional import provisional_number
from streams.simulator.truth import Casualty

OPERATOR = "Command post"

_SHARE = 0.6
_STAND_INS = (
    ("Doe", "Jane", "1900-01-01"),
    ("Unknown", "Male", "1901-01-01"),
    ("Unbekannt", "Unbekannt", "1900-01-01"),
    ("Inconnu", "Inconnu", "1900-01-01"),
    ("Neznámý", "Neznámý", "1900-01-01"),
)

Fields = dict[str, Any]
Mistake = Callable[[Casualty, list[Event]], list[Event] | None]
"""From a casualty's reports to those with the mistake and its remedy. None if it cannot befall."""


class Mistakes:
    """Once every remedy is in, the fold equals the truth again."""

    def __init__(self, incident: str, random: Random) -> None:
        self._incident, self._random = incident, random
        self._kinds: list[Mistake] = [
            self._no_tag,
            self._slip_in_the_tag,
            self._stand_in_name,
            self._wrong_sex,
            self._entered_late,
            self._misspelt_place,
            self._number_with_no_facility,
            self._linked_and_undone,
        ]
        self._turn = random.randrange(len(self._kinds))
        self._previous: Casualty | None = None
        self._registered: dict[str, int] = {}

    def about(self, casualty: Casualty, events: list[Event]) -> list[Event]:
        """The kinds take turns, so that a few dozen casualties meet them all."""
        if not casualty.tag:
            return events
        spoilt = None
        if self._random.random() < _SHARE:
            for _ in self._kinds:
                self._turn = (self._turn + 1) % len(self._kinds)
                if spoilt := self._kinds[self._turn](casualty, events):
                    break
        self._previous = casualty
        return spoilt or events

    def in_lists(self, truth: list[Casualty], events: list[Event]) -> list[Event]:
        """Some departures come only by a transport log, whose first edition is wrong."""
        tagged = [each for each in truth if each.tag]
        chosen = {each.tag for each in tagged[::3]}
        listed = {
            Entry.of(event).fact: event
            for event in events
            if event.kind == "location" and event.vehicle and event.patient in chosen
        }
        if not listed:
            return events
        others = [event for event in events if Entry.of(event).fact not in listed]
        right = [_changed(e, source="Transport log", reported_at=None) for e in listed.values()]
        end = max(event.reported_at or event.at for event in events)
        first = self._load("transport-log.csv", end, list(self._first_edition(right)))
        later = self._later(end)
        second = self._load("transport-log.csv", later, right, replaces=[Entry.of(first[0]).id])
        # Last year's exercise used the same tags.
        stray = [
            self._event("triage", end, "List", patient=each.tag, category="black")
            for each in tagged[:5]
        ]
        wrong_file = self._load("last-year.csv", end, stray)
        undo = self._retraction(wrong_file[0], "The wrong file")
        return [*others, *first, *second, *wrong_file, undo]

    def of_command(self, places: list[str], at: datetime) -> Iterator[Event]:
        """A place is renamed and renamed back, and the incident is closed too early."""
        steps: list[Fields] = [
            {"place_changes": [{"place": places[1], "rename": "Sports hall"}]},
            {"closed": True},
            {"place_changes": [{"place": "Sports hall", "rename": places[1]}]},
            {"closed": False},
        ]
        for fields in steps:
            yield self._event("incident", at := self._later(at), OPERATOR, **fields)

    def _first_edition(self, right: list[Event]) -> Iterator[Event]:
        for event in right:
            luck = self._random.random()
            if luck < 0.2:
                yield _changed(event, destination="County Hospital")
            elif luck < 0.4:
                yield _changed(event, at=event.at + timedelta(minutes=10))
            elif luck < 0.6:
                yield _changed(event, patient=f"X-{self._random.randrange(100)}")
            else:
                yield event

    def _no_tag(self, casualty: Casualty, events: list[Event]) -> list[Event]:
        """The team at the scene has run out of tags. One is attached later."""
        number = provisional_number(self._incident, casualty.number)
        early = [
            event
            for event in events
            if event.kind in ("location", "care") and event.at <= casualty.triages[0][0]
        ]
        at = self._later(casualty.triages[0][0])
        attached = self._event("identity", at, OPERATOR, patient=number, also=[casualty.tag])
        return [*(_changed(e, patient=number) if e in early else e for e in events), attached]

    def _slip_in_the_tag(self, casualty: Casualty, events: list[Event]) -> list[Event] | None:
        arrival = _first(events, kind="location", movement="arrived", patient=casualty.tag)
        typed = self._random.choice(["T{}", "T-O{}", "7-{}"]).format((casualty.tag or "")[2:])
        return self._mended(events, arrival, patient=typed) if arrival else None

    def _entered_late(self, casualty: Casualty, events: list[Event]) -> list[Event] | None:
        """An arrival is stamped with the moment at which someone had time to enter it."""
        arrival = _first(events, kind="location", movement="arrived", place_kind="treatment")
        if arrival is None:
            return None
        entered = arrival.at + timedelta(minutes=self._random.randint(20, 60))
        return self._mended(events, arrival, at=entered, reported_at=entered)

    def _stand_in_name(self, casualty: Casualty, events: list[Event]) -> list[Event]:
        """It needs no remedy."""
        family, given, born = self._random.choice(_STAND_INS)
        at = self._later(max(event.at for event in events))
        named = {"family_name": family, "given_name": given, "birth_date": born}
        return [*events, self._event("identity", at, "Admissions", patient=casualty.tag, **named)]

    def _wrong_sex(self, casualty: Casualty, events: list[Event]) -> list[Event]:
        """The wrong value comes again after it was mended."""
        at, other = casualty.triages[0][0], "male" if casualty.sex == "female" else "female"
        about = {"patient": casualty.tag}
        wrong = self._event("identity", at, "Admissions", sex=other, **about)
        mended = {"sex": casualty.sex, "corrects": ["sex"], "reason": "Asked the patient"}
        right = self._event("identity", at := self._later(at), OPERATOR, **mended, **about)
        return [*events, wrong, right, _changed(wrong, at=self._later(at), reported_at=None)]

    def _misspelt_place(self, casualty: Casualty, events: list[Event]) -> list[Event] | None:
        arrival = _first(events, kind="location", movement="arrived", place_kind="hospital")
        if arrival is None:
            return None
        name = casualty.visits[-1].station.name
        typed = name[:3] + name[2:]
        merge = [{"place": typed, "merge_into": name}]
        merged = self._event("incident", self._later(arrival.at), OPERATOR, place_changes=merge)
        return [*_in_place_of(arrival, _changed(arrival, place=typed), events), merged]

    def _number_with_no_facility(
        self, casualty: Casualty, events: list[Event]
    ) -> list[Event] | None:
        """Each hospital counts from 1001 under `MRN`. It needs no remedy."""
        own = [e for e in events if getattr(e, "patient", None) == casualty.record_number]
        if not own or any(event.kind == "retraction" for event in events):
            return None
        hospital = casualty.visits[-1].station.name
        self._registered[hospital] = count = self._registered.get(hospital, 1000) + 1
        renumbered = [_changed(e, patient=f"MRN|{count}") for e in own if e.source == hospital]
        return [*(event for event in events if event not in own), *renumbered]

    def _linked_and_undone(self, casualty: Casualty, events: list[Event]) -> list[Event] | None:
        """Two people are linked, parted, and linked again, and that last step is undone."""
        if self._previous is None:
            return None
        at, other = casualty.triages[0][0], [self._previous.tag]

        def step(**fields: Any) -> Event:
            nonlocal at
            at = self._later(at)
            return self._event("identity", at, OPERATOR, patient=casualty.tag, **fields)

        linked, parted = step(also=other), step(apart=other)
        again = step(also=other, replaces=[Entry.of(parted).id])
        return [*events, linked, parted, again, self._retraction(again, "Two different people")]

    def _mended(self, events: list[Event], right: Event, **wrongly: Any) -> list[Event]:
        wrong = _changed(right, **wrongly)
        noticed = self._later(wrong.reported_at or wrong.at)
        said = {"source": OPERATOR, "reported_at": noticed, "replaces": [Entry.of(wrong).id]}
        return [*_in_place_of(right, wrong, events), _changed(right, **said)]

    def _load(self, name: str, at: datetime, events: list[Event], **fields: Any) -> list[Event]:
        load = self._event("load", at, OPERATOR, name=name, **fields)
        claims = claiming(Entry.of(load), map(Entry.of, events))
        return [load, *(each.event(self._incident) for each in claims), *events]

    def _retraction(self, wrong: Event, reason: str) -> Event:
        at = self._later(wrong.at)
        return self._event("retraction", at, OPERATOR, retracts=Entry.of(wrong).id, reason=reason)

    def _event(self, kind: str, at: datetime, source: str, **fields: Any) -> Event:
        said = {"incident": self._incident, "at": at, "reported_at": at, "source": source}
        return parse_event({"kind": kind, **said, **fields})

    def _later(self, at: datetime) -> datetime:
        return at + timedelta(seconds=self._random.randint(120, 600))


def _first(events: list[Event], **having: object) -> Event | None:
    return next(
        (e for e in events if all(getattr(e, k, None) == v for k, v in having.items())), None
    )


def _changed(event: Event, **changes: Any) -> Event:
    return parse_event(event.model_dump(exclude_defaults=True) | {"kind": event.kind} | changes)


def _in_place_of(right: Event, wrong: Event, events: list[Event]) -> list[Event]:
    """Its repeats and copies go too, or they would mend the mistake unasked."""
    fact = Entry.of(right).fact
    return [*(event for event in events if Entry.of(event).fact != fact), wrong]
