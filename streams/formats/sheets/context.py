"""What holds for a whole list: the user's options, then the mapping, then the list's own head."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from datetime import datetime, tzinfo

from streams.errors import UnreadableInput
from streams.events import Event
from streams.events.times import parse_time, zone_named
from streams.formats.reading import Notice, Reading
from streams.formats.sheets.clock import Clock, Period, Time
from streams.formats.sheets.head import read_head
from streams.formats.sheets.mapping import CHOICES, NO_FACILITY, Cell, Mapping
from streams.formats.sheets.scales import scale_named
from streams.formats.sheets.stamps import DAY, Calendar, Stamp, WrittenDate, given_stamp, midnight
from streams.formats.sheets.table import Table
from streams.formats.sheets.words import Question, key, shown

FIRST_INCIDENT = "incident"
"""Where a list that names none goes while there is no incident at all."""


class Context:
    def __init__(self, table: Table, mapping: Mapping, reading: Reading) -> None:
        self.table, self.mapping, self._reading = table, mapping, reading
        self._head = read_head(table)
        self.language = mapping.settings.get("language")
        self._scale = scale_named(reading.options.scale) if reading.options.scale else None
        self._own_incident = own_incident(table, mapping)
        self.incident: str | None = None
        try:
            self.incident = self._resolve(self._own_incident)
        except UnreadableInput:
            if not any(name == "incident" for _, name, _ in mapping.cells()):
                raise
        self.calendar = Calendar(self._choice("date_order"))
        self._clock = Clock(self.calendar, Period(), self._zone(), self._choice("repeated_hour"))
        self._earliest: datetime | None = None
        self.as_of: datetime | None = None
        """When the list was as it is now, if anybody says so."""
        self.borrows_day = False
        """True if the list itself has no date."""

    def incident_for(self, own: str | None) -> str:
        if self.incident and own in (None, self._own_incident):
            return self.incident
        return self._resolve(own)

    def tag_issuers(self) -> Set[str]:
        return self._reading.incidents.settings(self.incident or "").issuer_keys()

    def retracts(self, event: Event) -> bool:
        return self._reading.incidents.retracts(event)

    def issuer(self, cell: Cell) -> str | None:
        """`--issuer` serves the record numbers for which the mapping names no facility."""
        given = self._reading.options.choices.get("issuer", "").replace("|", " ").strip()
        return given if given and cell.issuer == NO_FACILITY else cell.issuer

    def scale(self, cell: Cell) -> str | None:
        """A form or a heading that names its scale knows better than an option for all files."""
        return cell.scale or self._scale or self.mapping.settings.get("scale")

    def place_times(self, rows: list[list[Time]], births: Iterable[WrittenDate]) -> None:
        given, head = self._given_time(), self._head
        stamps = [*head.stamps, *filter(None, [head.as_of]), *(t.stamp for r in rows for t in r)]
        days = [stamp.day for stamp in stamps if stamp.day]
        self.borrows_day = not days
        started = self._reading.incidents.settings(self.incident or "").started_at
        certain = [day for day in ([given.day] if given else []) + days if day and day.order]
        self._take_as_near(certain)
        self.calendar.near = self.calendar.near or (started.date() if started else None)
        self.calendar.learn([*days, *births], "dmy" if self.language == "fr" else None)
        self._take_as_near(days)
        if started and (zone := self._clock.zone):
            self._clock.period.incident_began = started.astimezone(zone).replace(tzinfo=None)
        moments = [time for row in rows for time in row]
        try:
            self._read_period(given)
        except UnreadableInput as error:
            if not (moments and all(time.stamp.day or time.error for time in moments)):
                raise Question(error.reason, field="title") from None
        self._clock.place(rows)
        self._earliest = min((time.moment for time in moments if time.moment), default=None)
        if given and given.clock is not None:
            self.as_of = self._instant(given)
        elif self._clock.period.as_of:
            self.as_of = self._clock.instant(self._clock.period.as_of)

    def roughly(self, time: Time | None) -> datetime | None:
        if time is None or time.local is None:
            return None
        return time.moment or self._clock.instant(time.local)

    def list_time(self) -> datetime:
        """For a row with no time at all. It stays the same as the list grows."""
        start = self._clock.period.start
        if moment := self.as_of or (start and self._clock.instant(start)) or self._earliest:
            return moment
        raise Question(
            "the list gives no time; say when it was written with --at, "
            "such as --at 2026-05-02T10:30"
        )

    def notices(self) -> Iterator[Notice]:
        for _, _, cell in self.mapping.cells():
            if self._scale and cell.scale not in (None, self._scale):
                yield Notice(cell.column, f"is on the scale {cell.scale}; --scale does not apply")
        if day := self._clock.borrowed_day:
            yield Notice(
                None,
                f"its times have no date, so they are put on {day}, by the incident's start; "
                "if that is wrong, give the day with --at, and put that in the place of this load",
            )
        if self._clock.crossed_midnight:
            yield Notice(None, "the times cross midnight; those after it are put on the next day")
        if self._clock.crossed_noon:
            yield Notice(None, "the times pass noon with no AM or PM; 1:00 is read as 13:00")

    def _resolve(self, own: str | None) -> str:
        incidents = self._reading.incidents
        only = incidents.only()
        if own and only and key(own) in (key(only), key(incidents.settings(only).name or "")):
            own = only
        first = FIRST_INCIDENT if incidents.empty() else None
        return self._reading.incident(own or self._reading.options.default_incident or first)

    def _choice(self, name: str) -> str | None:
        option = name.replace("_", "-")
        chosen = self._reading.options.choices.get(option) or self.mapping.settings.get(name)
        if chosen and chosen not in CHOICES[name]:
            known = ", ".join(CHOICES[name])
            raise UnreadableInput(f"{shown(chosen)} is not one of {known}", field=f"--{option}")
        return chosen

    def _zone(self) -> tzinfo | None:
        with suppress(UnreadableInput):  # like an offset, a zone in the head beats --tz
            return zone_named(self._head.labels.get("zone", ""))
        if (name := self.mapping.settings.get("timezone")) and not self._reading.options.zone:
            return zone_named(name)
        return self._reading.zone(self.incident or "")

    def _given_time(self) -> Stamp | None:
        text = self._reading.options.at or self.mapping.settings.get("at")
        return given_stamp(text) if text else None

    def _take_as_near(self, days: list[WrittenDate]) -> None:
        if not self.calendar.near and (day := next((d for d in days if d.year is not None), None)):
            with suppress(UnreadableInput):
                self.calendar.near = self.calendar.read(day)

    def _read_period(self, given: Stamp | None) -> None:
        period, head = self._clock.period, self._head
        if head.stamps:
            first, *more = head.stamps
            begin = self._local(first)
            period.day, period.start = (begin, None) if first.clock is None else (None, begin)
            if period.start and more and more[0].clock is not None:
                end = self._local(more[0], begin)
                period.end = end if end > begin else None
        if given and (given.clock or not head.stamps):
            if given.clock:
                period.as_of = self._local(given)
            else:
                period.day = self._local(given)
        elif head.as_of and (head.as_of.day or head.stamps):
            period.as_of = self._local(head.as_of, period.start or period.day)

    def _local(self, stamp: Stamp, after: datetime | None = None) -> datetime:
        """The time on the list's own clock. One with no date is the first after `after`."""
        clock = stamp.clock or DAY * 0
        if stamp.day is None and after:
            return after + (midnight(after.date()) + clock - after) % DAY
        assert stamp.day is not None
        if stamp.zone and self._clock.zone:
            return self._instant(stamp).astimezone(self._clock.zone).replace(tzinfo=None)
        day = self.calendar.read(stamp.day)
        parse_time(midnight(day), zone_named("UTC"))  # refuses a year that is out of range
        return midnight(day) + clock

    def _instant(self, stamp: Stamp) -> datetime:
        self._clock.place([[time := Time(stamp, "--at")]])
        if time.moment is None:
            raise UnreadableInput(time.error.reason if time.error else "is no time", field="--at")
        return time.moment


def own_incident(table: Table, mapping: Mapping) -> str | None:
    """The incident that the mapping or the head names."""
    named = (str(each) for each in mapping.shared.get("incident", ()) if not isinstance(each, Cell))
    return next(named, None) or read_head(table).labels.get("incident")
