"""What needs someone's attention, given the rows and a moment."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from streams import limits
from streams.events.fields import PlaceKind
from streams.events.times import from_millis, millis_or_none, to_millis
from streams.tracking.acknowledgements import Acknowledgements
from streams.tracking.causes import Cause, of_flag
from streams.tracking.patient import Patient
from streams.tracking.row import Row
from streams.tracking.settings import Settings
from streams.tracking.site import is_site, on_site
from streams.tracking.tracker import Tracker

_FLAGS = {
    "identity_conflict": "the accounts of this patient contradict each other",
    "place_conflict": "two places or destinations for one time; the one shown may be wrong",
    "triage_conflict": "two categories for one time; the more urgent is shown",
    "no_identifier": "has no tag yet, only a provisional number",
    "too_many_identifiers": (
        f"not linked: the links would join over {limits.IDENTIFIERS_PER_PATIENT} identifiers"
    ),
    "possible_duplicate": "another patient has a like number, or a like name and birth date",
    "diverted": "arrived somewhere other than the destination",
    "several_tags": "has more than one triage tag",
    "out_of_order": "released before the first arrival",
    "clock_ahead": "a report is dated over 10 minutes after it was received",
}
_TIMED = ("overdue", "waiting")
KINDS = (*_TIMED, "over_capacity", *_FLAGS)

# Whoever was not triaged may be anything, and so comes before the green.
_GRAVITY = ("red", "yellow", None, "green", "blue", "black", "other", "uninjured")
# Past so many lookalikes one more is no news, and listing each one's would be quadratic.
_MANY = 32


@dataclass(frozen=True, slots=True)
class Alert:
    patient: str | None
    """None for `over_capacity`, which is about a place."""
    alert: str
    place: str | None
    since: datetime | None
    """For `overdue` and `waiting`, when the threshold was reached."""
    detail: str
    cause: str | None = field(default=None, compare=False)
    """A digest of what the alert rests on."""
    acknowledgement: str | None = None
    """The id of the event that acknowledged it. Retracting that brings it back."""
    acknowledged_by: str | None = None
    acknowledged_at: datetime | None = None
    reason: str | None = None


class Raised(NamedTuple):
    alert: Alert
    cause: Cause


def alerts(
    rows: Iterable[Row], settings: Settings, now: datetime, *, tracker: Tracker | None = None
) -> list[Alert]:
    """The alerts that nobody has acknowledged, gravest first.

    `tracker` is the fold that the rows came from. Without it there are no acknowledgements, and a
    place with no kind is judged by its name alone.
    """
    found = raised(rows, settings, now, tracker)
    return [alert for alert, _ in found if alert.acknowledgement is None]


def raised(
    rows: Iterable[Row],
    settings: Settings,
    now: datetime,
    tracker: Tracker | None,
    at: datetime | None = None,
) -> list[Raised]:
    """Acknowledged ones too. `at` is the moment of rows that are older than the tracker's."""
    if settings.closed(now):
        return []
    return _Review(list(rows), settings, now, tracker, millis_or_none(at)).all()


def needing_history(rows: list[Row], settings: Settings) -> Iterator[Row]:
    """The patients whose alerts, or whose place's, may rest on more than their rows."""
    present = Counter(row.place for row in rows)
    capacities = {place.name: place.capacity for place in settings.places}
    full = {name for name, most in capacities.items() if most is not None and present[name] > most}
    for row in rows:
        place = row.place or row.destination
        if row.flags or (row.area and place in full):
            yield row
        elif place and _is_a_living_red(row) and (row.area or not row.place_kind):
            declared = settings.place(place)
            kind = row.place_kind or (declared.kind if declared else None)
            if not kind or is_site(place, kind):
                yield row


def _is_a_living_red(row: Row) -> bool:
    return row.triage == "red" and not row.deceased and row.status != "released"


@dataclass
class _Review:
    rows: list[Row]
    settings: Settings
    now: datetime
    tracker: Tracker | None
    at: int | None
    _among_many: set[str] = field(default_factory=set)

    def all(self) -> list[Raised]:
        found = [(each, row) for row in self.rows for each in self._about(row)]
        ranked = [(self._rank(each.alert, row), each) for each, row in found]
        ranked += [(self._rank(each.alert, None), each) for each in self._over_capacity()]
        standing = self.tracker.ledger.standing("acknowledgement") if self.tracker else []
        made = (entry for entry in standing if self.at is None or entry.time <= self.at)
        acknowledgements = Acknowledgements(made, self.rows, self.settings)
        ranked.sort(key=lambda pair: pair[0])
        return [self._completed(each, acknowledgements) for _, each in ranked]

    def _rank(self, alert: Alert, row: Row | None) -> tuple[int, int, int, datetime, str]:
        kind = KINDS.index(alert.alert) if alert.alert in KINDS else len(KINDS)
        living = row is not None and not row.deceased and row.triage in _GRAVITY
        gravity = _GRAVITY.index(row.triage) if row and living else len(_GRAVITY)
        group = 0 if alert.alert in _TIMED else kind
        return group, gravity, kind, alert.since or self.now, alert.patient or ""

    def _completed(self, found: Raised, acknowledgements: Acknowledgements) -> Raised:
        alert, cause = found
        alert = replace(alert, cause=cause.digest(alert.alert, self.settings))
        if entry := acknowledgements.of(alert.alert, alert.patient, alert.place, cause):
            alert = replace(
                alert,
                acknowledgement=entry.id,
                acknowledged_by=entry.source,
                acknowledged_at=from_millis(entry.time),
                reason=entry.body.get("reason"),
            )
        return Raised(alert, cause)

    def _about(self, row: Row) -> Iterator[Raised]:
        if row.status == "in_transit" and not row.deceased:
            yield from self._overdue(row)
        if _is_a_living_red(row):
            yield from self._waiting(row)
        for flag in row.flags:
            if not (row.deceased and flag == "triage_conflict"):
                detail = _FLAGS.get(flag, flag.replace("_", " "))
                yield Raised(
                    Alert(row.patient, flag, row.place, None, detail), self._why(flag, row)
                )

    def _overdue(self, row: Row) -> Iterator[Raised]:
        if (start := row.eta or row.since) is None:
            return
        allowed = self.settings.overdue_minutes if row.eta else self.settings.transit_minutes
        if self.now >= (due := start + timedelta(minutes=allowed)):
            detail = self._lasting(start, "past the ETA" if row.eta else "in transit")
            cause = Cause(
                values=(str(millis_or_none(row.eta)),),
                places=(row.destination,) if row.destination else (),
                levels=(to_millis(row.since or start),),
            )
            yield Raised(Alert(row.patient, "overdue", row.destination, due, detail), cause)

    def _waiting(self, row: Row) -> Iterator[Raised]:
        if (start := row.triage_since) is None:
            return
        due = start + timedelta(minutes=self.settings.waiting_minutes)
        if self.now >= due and self._on_site(row):
            place = row.place or row.destination
            cause = Cause(
                values=(row.status,),
                places=(place,) if place else (),
                levels=(to_millis(start), self._there_since(row)),
            )
            detail = self._lasting(start, f"red, and {_still_where(row)}")
            yield Raised(Alert(row.patient, "waiting", place, due, detail), cause)

    def _lasting(self, start: datetime, state: str) -> str:
        return f"{(self.now - start) // timedelta(minutes=1)} min {state}"

    def _on_site(self, row: Row) -> bool:
        if row.place and row.place_kind:
            return bool(is_site(row.place, row.place_kind))
        if row.destination and not self._is_site(row.destination):
            return False
        if patient := self._patient(row):
            return on_site(patient.course.path)
        if row.status == "in_transit":
            return bool(row.destination) and self._is_site(row.last_place) is not False
        return self._is_site(row.place) is not False

    def _is_site(self, place: str | None) -> bool | None:
        if place is None:
            return None
        declared = self.settings.place(place)
        return is_site(place, (declared and declared.kind) or self._stated_kinds.get(place))

    @cached_property
    def _stated_kinds(self) -> dict[str, PlaceKind | None]:
        if self.tracker:
            return {spot.name: spot.kind for spot in self.tracker.places}
        return {row.place: row.place_kind for row in self.rows if row.place}

    def _over_capacity(self) -> Iterator[Raised]:
        present: dict[str | None, list[Row]] = {}
        for row in self.rows:
            if not row.deceased or row.place_kind == "morgue":
                present.setdefault(row.place, []).append(row)
        for place in self.settings.places:
            here, capacity = present.get(place.name, ()), place.capacity
            if capacity is not None and len(here) > capacity:
                # An acknowledgement lasts while those who were there then still overfill the place.
                arrivals, excess = sorted(map(self._there_since, here)), len(here) - capacity
                cause = Cause(levels=(excess, arrivals[capacity]), margins=(excess, arrivals[-1]))
                detail = f"{len(here)} patients, capacity {capacity}"
                yield Raised(Alert(None, "over_capacity", place.name, None, detail), cause)

    def _there_since(self, row: Row) -> int:
        """A move to another area is no move to another place."""
        since = millis_or_none(row.since) or 0
        if row.area and (patient := self._patient(row)):
            for stay in takewhile(lambda s: s.place == row.place, reversed(patient.stays)):
                if stay.arrived_at is None or not (stay.open or stay.left_at == since):
                    break
                since = stay.arrived_at
        return since

    def _why(self, flag: str, row: Row) -> Cause:
        if flag == "possible_duplicate":
            return self._lookalikes(row)
        patient = self._patient(row)
        return of_flag(flag, row, patient) if patient else Cause()

    def _lookalikes(self, row: Row) -> Cause:
        if not (self.tracker and (patient := self.tracker.patients.get(row.patient))):
            return Cause()
        if row.patient not in self._among_many:
            if len(names := self.tracker.lookalikes(patient)) <= _MANY:
                return Cause(patients=tuple(names))
            self._among_many.update(names)
        return Cause(values=("many",))

    def _patient(self, row: Row) -> Patient | None:
        patient = self.tracker.patients.get(row.patient) if self.tracker else None
        if patient is None or self.at is None:
            return patient
        course = patient.course
        last = max(course.moved_until, course.triages[-1].time if course.triages else self.at)
        return patient if last <= self.at else patient.until(self.at)


def _still_where(row: Row) -> str:
    if row.status == "unlocated":
        return "never located"
    if row.place_kind == "scene":
        return "still at the scene"
    unsure = row.place and is_site(row.place, row.place_kind) is None
    return "at a place with no kind, which may be on the site" if unsure else "still on the site"
