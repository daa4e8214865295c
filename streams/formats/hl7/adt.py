"""What each ADT event means for a patient's path."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any
from urllib.parse import quote

from streams import limits
from streams.errors import UnreadableInput
from streams.events import Event
from streams.events.names import fold_case, is_placeholder, split_identifier
from streams.events.provisional import ISSUER, provisional_number
from streams.formats.hl7 import person
from streams.formats.hl7.clock import Clock, Moment, Span, within
from streams.formats.hl7.dispositions import disposition_in, stated_disposition
from streams.formats.hl7.identifiers import Number, Numbers
from streams.formats.hl7.message import Hl7Message, Segment
from streams.formats.hl7.observations import findings
from streams.formats.hl7.places import Whereabouts, sending_facility
from streams.formats.reading import Reading
from streams.formats.text import printable
from streams.tracking.stand_ins import is_stand_in_name

Fields = dict[str, Any]

# Each event that a cancel can take back, with its series.
_STEPS = {
    **dict.fromkeys(("A01", "A04"), "admit"),
    **dict.fromkeys(("A02", "A06", "A07"), "transfer"),
    "A03": "discharge",
}
_CANCELS = {"A11": "admit", "A12": "transfer", "A13": "discharge"}
_MERGES = ("A34", "A40", "A47")
TRIGGERS = sorted([*_STEPS, *_CANCELS, *_MERGES, "A08"])

# The field of PV1 that says when a step happened, where EVN-6 does not.
_TIME_IN_VISIT = {"admit": 44, "discharge": 45}
_NOT_INPATIENT = ("E", "O", "P", "R", "N")
_NO_PATIENT = "is missing or a placeholder; the message names no patient"
_MINUTE = timedelta(minutes=1)
_MIDNIGHT = re.compile(r"\d{8}0000(?:00)?(?!\d)")


class Adt:
    """The events in one ADT message."""

    def __init__(self, message: Hl7Message, reading: Reading, incident: str) -> None:
        self._message, self._reading, self._incident = message, reading, incident
        self._trigger = message.trigger
        self._series = _STEPS.get(self._trigger) or _CANCELS.get(self._trigger)
        self._evn, self._visit = message["EVN"], message["PV1"]
        self._settings = reading.incidents.settings(incident)
        self._source = sending_facility(message)
        self._numbers = Numbers(self._source, self._settings.issuer_keys())
        self._clock = Clock(message.header, reading.zone(incident))
        self._moment = self._when()
        self.sent_at = self._clock.exact(message.header, 7)

    def events(self) -> list[Event]:
        said = self._merges() if self._trigger in _MERGES else self._about_one_patient()
        common = {"incident": self._incident, "source": self._source}
        return [self._reading.event(common | fields) for fields in said]

    def _about_one_patient(self) -> Iterator[Fields]:
        pid, *more = self._message.all("PID") or [self._message["PID"]]
        if more:
            raise more[0].error(None, f"{self._trigger} has one patient; is an MSH damaged?")
        numbers = self._numbers.of_patient(pid, self._visit) or [self._provisional(pid)]
        patient = {"patient": numbers[0].identifier}
        if self._trigger in _CANCELS:
            yield from self._cancel(numbers)
            if self._trigger == "A11":
                return  # it takes back who the patient is, too
        step = {"ref": self._step_ref(numbers[0])} if self._trigger in _STEPS else {}
        # A cancelled admission is often the wrong patient's, so all that it said goes with it.
        details = step if self._series == "admit" else {}
        relatives = person.relatives_and_allergies(self._message)
        yield self._identity(pid, numbers) | relatives | details
        yield from (patient | fields | step for fields in self._step(pid))
        yield from self._death(pid, numbers, step)
        yield from ({"kind": "care"} | patient | fields | details for fields in self._care())

    def _provisional(self, pid: Segment) -> Number:
        """A name and the visit's start hold messages together. Else each is a person of its own."""
        told = person.demographics(pid)
        name = told.get("family_name"), told.get("given_name")
        is_named = any(name) and not is_stand_in_name(*name)
        began = self._clock.exact(self._visit, 44)
        if is_named and began:
            seed = [*name, _stamp(began)]
        elif self._trigger in _CANCELS or not self._message.all("PID"):
            raise pid.error(3, _NO_PATIENT)
        else:
            # A control ID may change on a re-send, but only it tells two nameless people apart.
            seed = [self._trigger, _stamp(self._moment.at), *pid.fields, *self._visit.fields]
            seed = [*filter(None, seed), None if is_named else self._message.header.text(10)]
        number = provisional_number(
            "HL7", self._source, *(each and printable(each) for each in seed)
        )
        pid.warn(3, f"is missing or a placeholder, so the patient is filed as {number}")
        return Number(ISSUER, split_identifier(number)[1], "", stated=True, tag=False)

    def _identity(self, pid: Segment, numbers: list[Number]) -> Fields:
        """Its time is borrowed, which lets the fold drop what every message repeats."""
        return {
            "kind": "identity",
            "patient": numbers[0].identifier,
            "also": [number.identifier for number in numbers[1:]],
            **Moment(self._moment.at, True).fields(),
            **person.demographics(pid),
        }

    def _step(self, pid: Segment) -> Iterator[Fields]:
        if self._trigger in _CANCELS:
            return
        if self._series == "discharge":
            yield from self._discharge(pid, _died(pid))
        elif self._series and self._visit.text(2).upper() != "N":
            yield from self._arrival()

    def _death(self, pid: Segment, numbers: list[Number], step: Fields) -> Iterator[Fields]:
        """Every later message repeats a death, so taking it back must reach these too."""
        if self._trigger == "A13" or pid.is_erased(29):
            if not _died(pid):
                until = _stamp(self._recorded())
                yield from (self._undo(_death_ref(n, f"{until}~"), "death") for n in numbers)
            return
        expired = self._trigger == "A08" and stated_disposition(self._visit) == "deceased"
        if self._trigger not in (*_CANCELS, "A03") and (expired or _died(pid)):
            field = (self._visit, 45) if expired and not pid.text(29) else (pid, 29)
            moment = self._clock.near(*field, self._moment)
            origin = {"patient": numbers[0].identifier, **step}
            batch = _death_ref(numbers[0], _stamp(moment.at))
            yield _ending("deceased", moment) | origin | {"batch": batch}

    def _arrival(self) -> Iterator[Fields]:
        here, moment = Whereabouts(self._message, self._settings), self._moment
        # An admission may repeat the registration's time. The ward recorded last then stands.
        stated_at = self._clock.exact(self._evn, 2)
        arrival = {"kind": "location", "movement": "arrived", "stated_at": stated_at}
        if self._trigger == "A01" and not self._evn.text(6) and (before := here.prior_area()):
            # Admitted from another ward: PV1-44 is when the visit began, and not this move.
            yield arrival | here.place() | {"area": before} | moment.fields()
            recorded = self._clock.near(self._evn, 2, moment)
            moment = max(recorded, Moment(moment.at + timedelta(milliseconds=1), True))
        yield arrival | here.place() | here.bed() | moment.fields()
        if self._trigger in ("A01", "A06") and self._visit.text(2).upper() not in _NOT_INPATIENT:
            yield _ending("admitted", moment)

    def _discharge(self, pid: Segment, died: bool) -> Iterator[Fields]:
        here = Whereabouts(self._message, self._settings)
        disposition = disposition_in(self._visit, died=died, sent_on=here.sent_to_known_place())
        if died or disposition == "deceased":
            moment = self._clock.near(pid, 29, self._moment) if pid.text(29) else self._moment
            yield _ending("deceased", moment)
            return
        yield _ending(disposition, self._moment)
        if disposition in ("admitted", "pending_ongoing"):
            return
        departure = {"kind": "location", "movement": "departed", **self._moment.fields()}
        if disposition == "transferred":
            yield departure | here.place_if_sure() | {"destination": here.destination()}
        elif place := here.place_if_sure():
            yield departure | place

    def _care(self) -> Iterator[Fields]:
        if self._trigger in _CANCELS:
            return
        if reason := self._message["PV2"].first(3).wording():
            complaint = person.clipped(reason, limits.TEXT_LENGTH)
            yield {"complaint": complaint, **Moment(self._moment.at, True).fields()}
        yield from findings(self._message, self._clock, self._moment)

    def _step_ref(self, number: Number) -> str:
        """Free of MSH-7 and MSH-10 where it can be, since both change when a message is re-sent."""
        recorded = self._clock.exact(self._evn, 2) or self._moment.at
        content = [self._trigger, *(self._visit.raw(field) for field in (3, 36, 37))]
        digest = sha256("\n".join(content).encode()).hexdigest()[:6]
        return self._ref(number, f"{_stamp(recorded)}/{_stamp(self._moment.at)}/{digest}")

    def _cancel(self, numbers: list[Number]) -> Iterator[Fields]:
        """An undo for each identifier, as the original may have listed them in another order."""
        recorded = self._recorded()
        # EVN-6 should be the time of the cancelled event, but many put the cancel's own there.
        named = self._clock.exact(self._evn, 6)
        sure = named is not None and named + _MINUTE < recorded
        for number in numbers:
            yield self._undo(self._ref(number, f"{_stamp(recorded)}~"), self._series, sure=sure)

    def _undo(self, ref: str, what: str | None, *, sure: bool = False) -> Fields:
        return {
            "kind": "retraction",
            "undo": True,
            "retracts": ref,
            "reason": f"HL7 {self._trigger}: the {what} is cancelled",
            **Moment(self._moment.at, not sure).fields(),
        }

    def _recorded(self) -> datetime:
        return self._clock.exact(self._evn, 2) or self.sent_at or self._moment.at

    def _ref(self, number: Number, step: str) -> str:
        visit = self._visit.text(19)
        scope = "" if is_placeholder(visit) else _plain(visit)
        return f"{self._series} {_plain(number.identifier)}#{step}#{scope}"

    def _merges(self) -> Iterator[Fields]:
        segments = self._message.all("PID", "MRG")
        if not segments or [each.name for each in segments] != ["PID", "MRG"] * (
            len(segments) // 2
        ):
            raise UnreadableInput(
                f"is missing; {self._trigger} has one after each PID", field="MRG"
            )
        for pid, mrg in zip(segments[::2], segments[1::2], strict=True):
            numbers = self._numbers.of_patient(pid, Segment(["PV1"], pid.line, self._message))
            if not numbers:
                raise pid.error(3, _NO_PATIENT)
            yield self._identity(pid, numbers)
            yield from self._merge(numbers, mrg)

    def _merge(self, numbers: list[Number], mrg: Segment) -> Iterator[Fields]:
        current = {fold_case(number.identifier) for number in numbers}
        prior = [n for n in self._numbers.prior(mrg) if fold_case(n.identifier) not in current]
        # A tag that was entered wrongly is somebody else's. Joining it would merge two people.
        corrects_tag = self._trigger == "A47" and numbers[-1].tag
        if corrects_tag and numbers[0].tag:
            yield from (self._moved(mrg, each, numbers[0]) for each in prior if each.tag)
            prior = [each for each in prior if not each.tag]
        for relation in ("also", "apart"):
            named = [n for n in prior if (corrects_tag and n.tag) == (relation == "apart")]
            if named:
                yield {
                    "kind": "identity",
                    "patient": numbers[0].identifier,
                    relation: [number.identifier for number in named],
                    "reason": f"HL7 {self._trigger}",
                    "ref": _merge_ref(numbers[0], named[0]) if relation == "also" else None,
                    **self._moment.fields(),
                }

    def _moved(self, mrg: Segment, wrong: Number, right: Number) -> Fields:
        """With no record number, this sender's reports lie under the wrong tag itself."""
        mrg.warn(
            1,
            "this sender's reports move to the new tag; if the patient did wear the old one, "
            "link the two",
        )
        return {
            "kind": "identity",
            "patient": wrong.identifier,
            "reassign": {"source": self._source, "to": right.identifier},
            "reason": f"HL7 {self._trigger}",
            "ref": _merge_ref(right, wrong),
            **self._moment.fields(),
        }

    def _when(self) -> Moment:
        """When it happened; else when it was recorded; else, estimated, when it was sent."""
        fields = [(self._evn, 6), (self._evn, 2), (self._message.header, 7)]
        if self._series in _TIME_IN_VISIT:
            fields.insert(1, (self._visit, _TIME_IN_VISIT[self._series]))
        rough = None
        for segment, number in fields:
            if (span := self._span(segment, number)) and span.start == span.end:
                found = Moment(span.start, segment.name == "MSH")
                return within(rough, found) if rough else found
            rough = rough or span
        borrowed = self._reading.borrowed_time(self._incident)
        if rough:
            return within(rough, Moment(borrowed or rough.end))
        if borrowed is None:
            raise self._evn.error(2, "is missing, and so is MSH-7; date the message with --at")
        return Moment(borrowed, True)

    def _span(self, segment: Segment, number: int) -> Span | None:
        """A date padded with zeros is a day. As midnight, it would precede the incident."""
        span = self._clock.span(segment, number)
        if span and segment.name == "PV1" and _MIDNIGHT.match(segment.text(number)):
            recorded = self._clock.exact(self._evn, 2)
            if recorded and timedelta(hours=2) < recorded - span.start < timedelta(days=1):
                return Span(span.start, recorded)
        return span


def _died(pid: Segment) -> bool:
    return person.is_yes(pid.text(30)) or bool(pid.text(29).strip("0") and not pid.text(30))


def _merge_ref(new: Number, old: Number) -> str:
    """With this ref, a cancel under either number reaches what was said under the other."""
    return f"merge {_plain(new.identifier)}#{_plain(old.identifier)}#"


def _death_ref(number: Number, step: str) -> str:
    return f"death {_plain(number.identifier)}#{step}#"


def _ending(disposition: str, moment: Moment) -> Fields:
    return {"kind": "care", "disposition": disposition, **moment.fields()}


def _stamp(moment: datetime) -> str:
    return f"{moment:%Y%m%dT%H%M%S}.{moment.microsecond // 1000:03}Z"


def _plain(text: str) -> str:
    """Fit for a ref, in which # separates."""
    spelt = quote(fold_case(text), safe="| ")
    return spelt if len(spelt) <= 200 else sha256(spelt.encode()).hexdigest()
