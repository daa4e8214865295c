"""From times as written to instants: the day of a bare time, and the hour that occurs twice."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise

from streams.errors import UnreadableInput
from streams.events.times import localize, parse_time
from streams.formats.sheets.stamps import DAY, Calendar, Stamp, midnight
from streams.formats.sheets.words import Question

HOUR = timedelta(hours=1)
# A later step of one row that lies further back than this happened on the next day.
_SLACK = 6 * HOUR
_ABBREVIATIONS = {"z": 0, "utc": 0, "gmt": 0}
_ABBREVIATIONS |= dict.fromkeys(("cet", "mez", "sec"), 1)
_ABBREVIATIONS |= dict.fromkeys(("cest", "mesz", "selc"), 2)


@dataclass(slots=True)
class Time:
    """One time in a row. Once it is placed, it has a `moment` or an `error`."""

    stamp: Stamp
    column: str = ""
    local: datetime | None = None
    fold: int | None = None
    moment: datetime | None = None
    error: UnreadableInput | None = None


@dataclass
class Period:
    """What the head of a list, or the user, says of when it was kept. In local time."""

    start: datetime | None = None
    end: datetime | None = None
    day: datetime | None = None
    """The midnight at which it starts, where only the date is given."""
    as_of: datetime | None = None
    incident_began: datetime | None = None


@dataclass
class Clock:
    calendar: Calendar
    period: Period
    zone: tzinfo | None
    repeated_hour: str | None = None
    crossed_midnight: bool = False
    crossed_noon: bool = False
    borrowed_day: date | None = None
    """The day of the first bare time, if nothing but the incident's start gave it."""

    def place(self, rows: Sequence[Sequence[Time]]) -> None:
        """Each row's times come in the order in which their events happen.

        What leaves the whole list undated is raised. Any other error stays with its time.
        """
        self._move_to_afternoon([time for row in rows for time in row if not time.error])
        for time in (time for row in rows for time in row if time.stamp.day and not time.error):
            self._date(time)
        rows = [kept for row in rows if (kept := [time for time in row if not time.error])]
        self._date_first_times(rows)
        for row in rows:
            _date_later_times(row)
        self._settle_repeated_hour(rows)
        for time in (time for row in rows for time in row):
            self._fix(time)

    def instant(self, local: datetime) -> datetime:
        """For a time that is only borrowed, where an hour more or less does not matter."""
        return parse_time(local.replace(tzinfo=self._zone(), fold=self.repeated_hour == "second"))

    def _move_to_afternoon(self, times: list[Time]) -> None:
        """A list that goes from 12:40 to 1:05, and never shows 13:00, has a 12-hour clock."""
        stamps = [time.stamp for time in times]
        if len({each.day for each in stamps} - {None}) > 1 or any(e.am_or_pm for e in stamps):
            return
        hours = [each.clock / HOUR for each in stamps if each.clock is not None]
        steps_back = any(a >= 11 and b < 3 for a, b in pairwise(hours))
        if steps_back and hours[0] >= 8 and all(1 <= h < 5 or 8 <= h < 13 for h in hours):
            self.crossed_noon = True
            for time in times:
                if (clock := time.stamp.clock) and clock < 5 * HOUR:
                    time.stamp = time.stamp._replace(clock=clock + DAY / 2)

    def _zone(self) -> tzinfo:
        if self.zone is None:
            raise Question(
                "its times have no UTC offset; give --tz, such as --tz Europe/Berlin, "
                "or set the incident's timezone"
            )
        return self.zone

    def _date(self, time: Time) -> None:
        day, clock = time.stamp[:2]
        try:
            if day and clock is not None:
                time.local = midnight(self.calendar.read(day)) + clock
            else:
                raise UnreadableInput(f"{day} has no time of day")
        except Question as question:
            raise Question(question.reason, field=time.column) from None
        except (UnreadableInput, OverflowError) as error:
            time.error = UnreadableInput(str(error))

    def _date_first_times(self, rows: Sequence[Sequence[Time]]) -> None:
        dated = [next((time.local for time in row if time.local), None) for row in rows]
        if nearby := next(filter(None, dated), None):
            for row, own in zip(rows, dated, strict=True):
                nearby = row[0].local = row[0].local or _nearest(_clock(row[0]), own or nearby)
        elif rows:
            days = set()
            for row, local in zip(rows, self._spread([_clock(r[0]) for r in rows]), strict=True):
                row[0].local = local
                days.add(local.date())
            self.crossed_midnight = len(days) > 1 and not self.period.end

    def _spread(self, clocks: list[timedelta]) -> Iterator[datetime]:
        """Bare times, over the days that the list covers."""
        start, end = self.period.start, self.period.end
        if start and end and end - start <= DAY:
            yield from (
                _nearest(clock, start + (end - start - timedelta.resolution) / 2)
                for clock in clocks
            )
        elif (first := _first_of_one_shift(clocks)) is not None:
            begin = self._begin(first)
            yield from (begin + (clock - first) % DAY for clock in clocks)
        else:
            days = [0]
            for before, clock in pairwise(clocks):
                late_entry = days[-1] > 0 and clock - before > DAY - _SLACK
                days.append(days[-1] + (before - clock > DAY / 2) - late_entry)
            begin = self._begin(clocks[0]) - clocks[0]
            yield from (begin + DAY * day + clock for day, clock in zip(days, clocks, strict=True))

    def _begin(self, first: timedelta) -> datetime:
        period = self.period
        if period.start and period.end:
            return _nearest(first, period.start + _SLACK)
        if period.start:  # or when the list was written: a title does not say which
            return _nearest(first, period.start + 2 * HOUR)
        if period.day:
            return period.day + first
        if period.as_of:
            begin = midnight(period.as_of.date()) + first
            lead = begin - period.as_of
            return begin + DAY * ((lead < 3 * HOUR - DAY) - (lead > DAY / 2))
        if period.incident_began:
            begin = _nearest(first, period.incident_began + DAY / 2 - HOUR)
            self.borrowed_day = begin.date()
            return begin
        raise Question(
            "its times have no date, nor has its title; give the day with --at, "
            "such as --at 2026-05-02"
        )

    def _settle_repeated_hour(self, rows: Sequence[Sequence[Time]]) -> None:
        """Where times that otherwise rise step back within that hour, the clocks were put back."""
        if not any(self._is_repeated(time) for row in rows for time in row):
            return
        columns: dict[str, list[Time]] = {}
        for time in (time for row in rows for time in row):
            columns.setdefault(time.column, []).append(time)
        for times in (*columns.values(), *rows):
            steps = [(a, b) for a, b in pairwise(times) if _local(b) < _local(a)]
            if len(steps) == 1 and all(map(self._is_repeated, steps[0])):
                before, after = steps[0]
                # A few minutes back is a late entry, not a change of the clocks.
                if _local(before) - _local(after) >= HOUR / 6:
                    self._split_at(after, times)
        for row in rows:
            for before, after in pairwise(row):
                if before.fold == 1 and after.fold is None and self._is_repeated(after):
                    after.fold = 1
            for after, before in pairwise(reversed(row)):
                if after.fold == 0 and before.fold is None and self._is_repeated(before):
                    before.fold = 0

    def _split_at(self, first_after: Time, times: Sequence[Time]) -> None:
        fold = 0
        for time in times:
            fold |= time is first_after
            if time.fold is None and self._is_repeated(time):
                time.fold = fold

    def _is_repeated(self, time: Time) -> bool:
        if time.stamp.zone or self.zone is None:
            return False
        first, second = (self.zone.utcoffset(_local(time).replace(fold=fold)) for fold in (0, 1))
        return first is not None and second is not None and first > second

    def _fix(self, time: Time) -> None:
        local, label = _local(time), time.stamp.zone
        zone = None if label else self._zone()
        try:
            if label:
                time.moment = parse_time(self._labelled(local, label))
            elif not self._is_repeated(time):
                time.moment = parse_time(localize(local, zone))
            elif time.fold is None and self.repeated_hour is None:
                raise Question(
                    f"{local:%Y-%m-%d %H:%M} occurs twice in {zone} as daylight saving ends; "
                    "give --repeated-hour first or --repeated-hour second, or add the UTC offset"
                )
            else:
                fold = self.repeated_hour == "second" if time.fold is None else time.fold
                time.moment = parse_time(local.replace(tzinfo=zone, fold=fold))
        except UnreadableInput as error:
            time.error = error

    def _labelled(self, local: datetime, label: str) -> datetime:
        if offset := re.search(r"([-+])(\d\d?):?(\d\d)?$", label):
            ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
            if ahead < DAY:
                return local.replace(tzinfo=timezone(ahead if offset[1] == "+" else -ahead))
        if label in _ABBREVIATIONS:
            return local.replace(tzinfo=timezone(_ABBREVIATIONS[label] * HOUR))
        for fold in (0, 1):
            moment = local.replace(tzinfo=self.zone or UTC, fold=fold)
            if (moment.tzname() or "").lower() == label:
                return moment
        raise Question(f"{label.upper()} is not the time of {self.zone or UTC} then; check --tz")


def _first_of_one_shift(clocks: list[timedelta]) -> timedelta | None:
    """The earliest of times that lie within twelve hours, in whatever order the rows are."""
    around = sorted({clock % DAY for clock in clocks})
    gap, first = max((b - a, b) for a, b in pairwise([around[-1] - DAY, *around]))
    # Rows that rise from morning to late evening are one long day, and not a night.
    one_long_day = first != around[0] and clocks == sorted(clocks) and DAY - gap > _SLACK
    if gap <= DAY / 2 or one_long_day:
        return None
    return DAY if first == around[0] and min(clocks) == DAY else first


def _date_later_times(row: Sequence[Time]) -> None:
    for before, time in pairwise(row):
        time.local = time.local or _nearest(_clock(time), _local(before) + DAY / 2 - _SLACK)


def _nearest(clock: timedelta, to: datetime) -> datetime:
    """The moment within twelve hours of `to` at which the clock shows this."""
    return to + (midnight(to.date()) + clock - to + DAY / 2) % DAY - DAY / 2


def _clock(time: Time) -> timedelta:
    return time.stamp.clock or timedelta()


def _local(time: Time) -> datetime:
    assert time.local is not None
    return time.local
