"""A whole simulated exercise."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from random import Random

from streams.events import Event, parse_event
from streams.simulator.agencies import Agencies
from streams.simulator.mistakes import Mistakes
from streams.simulator.people import casualty
from streams.simulator.region import Region, region_for
from streams.simulator.response import Response
from streams.simulator.truth import Casualty

START = datetime(2026, 5, 2, 8, 0, tzinfo=UTC)

_MILESTONES = (
    (5, "First team on scene"),
    (8, "Major incident declared"),
    (13, "Hospitals alerted"),
)


@dataclass(frozen=True)
class Simulation:
    events: list[Event]
    """In the order of delivery, each with its `reported_at`."""
    truth: list[Casualty]
    region: Region
    start: datetime


def simulate(
    patients: int = 60,
    seed: int = 1,
    incident: str = "demo",
    start: datetime | None = None,
    *,
    timezone: str = "Europe/Berlin",
    progress: Callable[[int], None] = lambda done: None,
    mistakes: bool = False,
) -> Simulation:
    """The same arguments always give the same events.

    With `mistakes` the truth is the same, and people also get things wrong and put them right.
    """
    random, start = Random(seed), start or START
    region = region_for(patients, random)
    width = max(3, len(str(patients)))
    truth = [casualty(number + 1, width, random) for number in range(patients)]
    Response(region, start, random).run(truth)
    agencies = Agencies(incident, random)
    events = _command_post(incident, region, start, timezone)
    people = Mistakes(incident, Random(f"mistakes {seed}")) if mistakes else None
    for each in truth:
        reports = list(agencies.reports(each))
        events += people.about(each, reports) if people else reports
        progress(each.number)
    if people:
        events = people.in_lists(truth, events)
        events += people.of_command([station.name for station in region.stations], start)
    events.sort(key=lambda event: event.reported_at or event.at)
    return Simulation(events, truth, region, start)


def _command_post(incident: str, region: Region, start: datetime, timezone: str) -> list[Event]:
    def said(at: datetime, **fields: object) -> Event:
        common = {"kind": "incident", "incident": incident, "source": "Command post"}
        return parse_event({**common, "at": at, "reported_at": at, **fields})

    places = [
        {name: getattr(station, name) for name in ("name", "kind", "lat", "lon", "capacity")}
        | {"aliases": [station.code]}
        for station in region.stations
    ]
    settings = {"name": "Coach crash on the A7", "mode": "exercise", "timezone": timezone}
    events = [said(start, started_at=start, places=places, **settings)]
    for minutes, name in _MILESTONES:
        at = start + timedelta(minutes=minutes)
        events.append(said(at, milestones=[{"name": name, "at": at}]))
    return events
