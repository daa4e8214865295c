"""Whether a list's times fit its incident. A wrong day or a wrong file shows here first."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from streams.events.entry import CLOCK_TOLERANCE
from streams.events.times import zone_or_utc
from streams.hub.contents import Contents
from streams.hub.hub import Hub

_TOLERANCE = timedelta(milliseconds=CLOCK_TOLERANCE)
_LONG = timedelta(days=7)


def doubts_about_times(hub: Hub, contents: Contents) -> Iterator[str]:
    """None for an incident with no start, such as a set of records with shifted dates."""
    times: dict[str, list[float]] = {}
    for incident, _, _, at in contents.reports() if contents.is_list else ():
        times.setdefault(incident, []).append(at)
    for incident, some in times.items():
        settings = hub.directory(recent=True).settings(incident)
        if (start := settings.started_at) is None:
            continue
        zone = zone_or_utc(settings.timezone)
        first, last = (datetime.fromtimestamp(at, zone) for at in (min(some), max(some)))
        begins = f"it begins on {first:%F %H:%M}"
        began = f"the start of {incident} on {start.astimezone(zone):%F %H:%M}"
        ask = "is it the right file, day and time zone?"
        if first < start - _TOLERANCE:
            yield f"{begins}, before {began}; {ask}"
        elif first > start + _LONG:
            yield f"{begins}, over a week after {began}; {ask}"
        if last > hub.now() + _TOLERANCE:
            yield f"it ends in the future, on {last:%F %H:%M}; {ask}"
