"""Everything that the report shows, read from the same queries and views that users have."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from operator import itemgetter
from typing import Any

from streams.analytics.catalog import QUERIES
from streams.analytics.service import Analytics
from streams.analytics.session import Result
from streams.events.times import zone_or_utc
from streams.hub import Hub
from streams.hub.rejects import list_rejects

Row = dict[str, Any]

_DETAILS = {
    "incident": "SELECT * FROM incidents",
    "journeys": "SELECT * FROM journeys INNER JOIN"
    " (SELECT patient, place, destination AS bound_for, since, disposition FROM patients) AS rows"
    " USING patient ORDER BY seen_at, patient",
    "stays": "SELECT patient, place, place_kind, arrived_at, left_at, open, time_estimated,"
    " next_place, dead_on_arrival FROM stays ORDER BY patient, number",
    "transports": "SELECT patient, destination, left_at, arrived_at, died_at"
    " FROM transports ORDER BY patient, number",
    "triages": "SELECT patient, at, category FROM triages WHERE category IS NOT NULL"
    " AND category IS DISTINCT FROM previous ORDER BY patient, number",
    "routes": "SELECT origin, coalesce(reached, destination) AS target, count() AS transports,"
    " uniqExact(vehicle) AS vehicles, count(minutes) AS n, max(minutes) AS max_minutes,"
    " quantileExactInclusive(0.5)(minutes) AS median_minutes,"
    " countIf(reached IS NULL AND died_at IS NULL) AS unconfirmed, count(died_at) AS died"
    " FROM transports GROUP BY origin, target ORDER BY origin, transports DESC, target",
    "flags": "SELECT arrayJoin(flags) AS flag, arraySort(groupArray(patient)) AS patients"
    " FROM patients GROUP BY flag ORDER BY flag",
    "facts": "SELECT countIf(NOT retracted) AS standing, countIf(retracted) AS withdrawn,"
    " countIf(time_estimated AND NOT retracted) AS estimated FROM events"
    " WHERE patient IS NOT NULL AND kind NOT IN ('retraction', 'acknowledgement')",
    "acknowledged": "SELECT alert, count() AS times FROM events WHERE kind = 'acknowledgement'"
    " GROUP BY alert ORDER BY alert",
    "lag": "SELECT countIf(reported_at IS NOT NULL) AS stamped, count() AS total FROM events"
    " WHERE kind IN ('location', 'triage') AND NOT retracted AND NOT reference"
    " AND ifNull(movement != 'position', true)",
}
_NAMES = "SELECT patient, family_name, given_name FROM patients"
_ONE_INCIDENT = timedelta(days=7)


@dataclass(frozen=True)
class Evidence:
    incident: Row
    results: dict[str, Result]
    details: dict[str, list[Row]]
    names: dict[str, str]
    """Empty unless names were asked for."""
    rejects: int
    zone: tzinfo

    def __getitem__(self, query: str) -> list[Row]:
        return self.results[query].rows

    def one(self, query: str, **match: object) -> Row:
        """The first row with these values, else an empty one."""
        return next((row for row in self[query] if match.items() <= row.items()), {})

    @property
    def journeys(self) -> list[Row]:
        return self.details["journeys"]

    @property
    def zero(self) -> datetime | None:
        zero: datetime | None = self.incident["zero_at"]
        return zero

    @property
    def scattered(self) -> bool:
        """Whether patients came over weeks or years, so that minutes after T0 say nothing."""
        firsts = [row["seen_at"] for row in self.journeys]
        tenth = len(firsts) // 10
        return bool(firsts) and firsts[-1 - tenth] - firsts[tenth] > _ONE_INCIDENT

    @property
    def elapsed(self) -> float:
        """Minutes from T0 to the end of the record."""
        last = self.one("overview")["last_event_at"]
        return self.after(last) if last else 0

    def after(self, moment: datetime) -> float:
        """Minutes after T0, which exists as soon as any time is exact."""
        return (moment - (self.zero or moment)).total_seconds() / 60

    @cached_property
    def outstanding(self) -> list[Row]:
        """The living who remain on the site or are unaccounted for."""
        return [row for row in self.journeys if row["site"] == "remaining" or row["unaccounted"]]

    @cached_property
    def place_kinds(self) -> set[str | None]:
        return {row["place_kind"] for row in self.details["stays"]}

    @cached_property
    def handed_over(self) -> dict[str, str]:
        """The disposition of each whose record ends at a door: in transit, but not missing."""
        rows = sorted(self.journeys, key=itemgetter("patient"))
        return {row["patient"]: row["disposition"] for row in rows if row["handed_over"]}

    @property
    def awareness(self) -> float | None:
        """The share of patient-minutes that were right; None if no report says when it came."""
        rows = self["awareness"]
        if not rows or not self.details["lag"][0]["stamped"]:
            return None
        ends = [row["at"] for row in rows[1:]] + [rows[-1]["at"] + timedelta(minutes=1)]
        spans = [
            (row, (end - row["at"]).total_seconds()) for row, end in zip(rows, ends, strict=True)
        ]
        whole = sum(row["patients"] * lasted for row, lasted in spans)
        return sum(row["correct"] * lasted for row, lasted in spans) / whole if whole else None

    def by_patient(self, detail: str) -> dict[str, list[Row]]:
        grouped: dict[str, list[Row]] = {}
        for row in self.details[detail]:
            grouped.setdefault(row["patient"], []).append(row)
        return grouped


def gather(
    hub: Hub, analytics: Analytics, incident: str, zone: str | None, names: bool
) -> Evidence:
    def select(sql: str) -> list[Row]:
        return analytics.sql(sql, [incident]).rows

    with analytics.steady(incident):
        results = {name: analytics.query(name, [incident]) for name in QUERIES}
        details = {name: select(sql) for name, sql in _DETAILS.items()}
        people = select(_NAMES) if names else []
    about = details["incident"][0]
    zone = zone or about["timezone"]
    return Evidence(
        about,
        results,
        details,
        {
            p["patient"]: ", ".join(filter(None, (p["family_name"], p["given_name"])))
            for p in people
        },
        sum(1 for _ in list_rejects(hub, incident)),
        zone_or_utc(zone),
    )
