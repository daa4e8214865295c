"""Whether, and when, one patient left the site for good. Times are UTC milliseconds."""

from typing import Literal, NamedTuple

from streams.tracking.course import Course
from streams.tracking.path import Path, Stay, Transport
from streams.tracking.site import bound_for_site, is_site, on_site, stays_on_site


class Evacuation(NamedTuple):
    state: Literal["remaining", "left", "dead"]
    """`dead` is for whoever did not leave alive."""
    seen: bool
    """Whether the record shows them on the site, or leaving it."""
    left_at: int | None = None
    """None unless it is exact."""
    left_by: int | None = None
    """The first exact time at which they are known to be gone."""
    about: int | None = None
    """The best guess at the time of leaving, by which the category is chosen."""


def evacuation(course: Course) -> Evacuation:
    path, died = course.path, course.deceased_at
    stays = living_stays(course)
    there = stays_on_site(path)[: len(stays)]
    last = max((index for index, found in enumerate(there) if found), default=-1)
    origin, later = stays[last] if last >= 0 else None, stays[last + 1 :]
    transport = _leaving(path, origin)
    seen = bool(origin or transport)
    if died is None and (on_site(path) or (path.transport and bound_for_site(path.transport))):
        return Evacuation("remaining", seen)
    # Sent to another place of the site and next heard of outside it, they left from there.
    by_way_of_site = transport is not None and _sent_to_site(transport)
    carried_off = transport is not None and not (transport.of_a_body or by_way_of_site)
    if died is not None and not (later or carried_off or path.status == "released"):
        return Evacuation("dead", seen)
    time, exact = None, False
    if transport and not by_way_of_site:
        time, exact = transport.left_at, transport.left_exact
    elif origin and not transport:
        time, exact = origin.left_at, origin.left_exact
    if exact:
        return Evacuation("left", seen, time, time, time)
    known = [(at, sure) for stay in later for at, sure in _ends(stay) if at is not None]
    left_by = next((at for at, sure in known if sure), None)
    if time is None:
        time = known[0][0] if known else path.since
    return Evacuation("left", seen, None, left_by, time)


def living_stays(course: Course) -> list[Stay]:
    """Without those to which only the body came."""
    stays, died = course.path.stays, course.deceased_at
    for index, stay in enumerate(stays):
        if died is not None and stay.arrived_at is not None and stay.arrived_at > died:
            return stays[:index]
    return stays


def _leaving(path: Path, origin: Stay | None) -> Transport | None:
    """A record that opens with a departure from no named place is taken to begin on the site."""
    return next((each for each in reversed(path.transports) if each.origin is origin), None)


def _sent_to_site(transport: Transport) -> bool:
    spot = transport.destination
    return spot is not None and bool(is_site(spot.name, spot.kind))


def _ends(stay: Stay) -> tuple[tuple[int | None, bool], ...]:
    return (stay.arrived_at, stay.arrived_exact), (stay.left_at, stay.left_exact)
