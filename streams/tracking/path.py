"""Where one patient has been: stays, transports and status."""

from dataclasses import dataclass, field
from typing import Literal

from streams.events.fields import PlaceKind
from streams.events.names import place_key
from streams.events.times import MINUTE
from streams.tracking.facts import Fact
from streams.tracking.places import PlaceBook, Spot, place_in

Status = Literal["unlocated", "at_place", "in_transit", "released"]


@dataclass(slots=True)
class Stay:
    """Time at one place and area. Times are UTC milliseconds, and None where unknown."""

    spot: Spot
    area: str | None = None
    stated_kind: PlaceKind | None = None
    arrived_at: int | None = None
    arrived_exact: bool = False
    left_at: int | None = None
    left_exact: bool = False
    open: bool = False

    @property
    def place(self) -> str:
        return self.spot.name

    @property
    def place_kind(self) -> PlaceKind | None:
        declared = self.spot.declared
        return (declared.kind if declared else None) or self.stated_kind or self.spot.kind

    @property
    def minutes(self) -> float | None:
        """None unless both ends are known, and neither is estimated."""
        if self.arrived_exact and self.left_exact:
            return _minutes(self.arrived_at, self.left_at)
        return None


@dataclass(slots=True)
class Transport:
    """From a departure to the next arrival. Times are as in `Stay`."""

    origin: Stay | None
    left_at: int
    left_exact: bool
    destination: Spot | None = None
    vehicle: str | None = None
    eta: int | None = None
    reached: Stay | None = None
    dead_since: int | None = None
    """When the patient died, if that was before the stay that this transport reached had ended."""

    @property
    def of_a_body(self) -> bool:
        """Whether the patient was dead when it began."""
        if self.dead_since == self.left_at and self.destination:
            return self.destination.kind == "morgue"
        return self.dead_since is not None and self.dead_since < self.left_at

    @property
    def died_at(self) -> int | None:
        """When the patient died on the way."""
        if self.dead_since is None or self.of_a_body:
            return None
        arrived_at = self.arrived_at
        return self.dead_since if arrived_at is None or self.dead_since < arrived_at else None

    @property
    def arrived_at(self) -> int | None:
        return self.reached.arrived_at if self.reached else None

    @property
    def ended_elsewhere(self) -> bool:
        return self.reached is not None and self.destination not in (None, self.reached.spot)

    @property
    def diverted(self) -> bool:
        """A death explains why a patient came to another place, and so does not divert them."""
        if self.reached is None or not self.ended_elsewhere:
            return False
        in_a_morgue = self.dead_since is not None and self.reached.place_kind == "morgue"
        return self.died_at is None and not in_a_morgue

    @property
    def minutes(self) -> float | None:
        if self.left_exact and self.reached and self.reached.arrived_exact:
            return _minutes(self.left_at, self.arrived_at)
        return None


def _minutes(start: int | None, end: int | None) -> float | None:
    return None if start is None or end is None else (end - start) / MINUTE


@dataclass(slots=True)
class Path:
    """Takes one patient's movements and releases, in order."""

    book: PlaceBook
    status: Status = "unlocated"
    since: int | None = None
    stays: list[Stay] = field(default_factory=list)
    transports: list[Transport] = field(default_factory=list)
    out_of_order: bool = False
    _ended_elsewhere: tuple[Transport, ...] = ()
    _dead_since: int | None = None
    _ever_arrived: bool = False
    _ever_released: bool = False

    @property
    def stay(self) -> Stay | None:
        """The open stay."""
        return self.stays[-1] if self.status == "at_place" else None

    @property
    def transport(self) -> Transport | None:
        """The transport under way."""
        return self.transports[-1] if self.status == "in_transit" else None

    @property
    def diverted(self) -> bool:
        return bool(self._ended_elsewhere) and any(t.diverted for t in self._ended_elsewhere)

    def arrive(self, fact: Fact) -> None:
        body, current = fact.body, self.stay
        spot, area = self.book.spot(place_in(body) or ""), body.get("area")
        if current and current.spot is spot and _same_area(area, current.area):
            current.stated_kind = current.stated_kind or body.get("place_kind")
            return
        stay = Stay(spot, area, body.get("place_kind"), fact.time, fact.exact, open=True)
        if transport := self.transport:
            transport.reached = stay
            transport.vehicle = transport.vehicle or body.get("vehicle")
            if transport.ended_elsewhere:
                self._ended_elsewhere += (transport,)
        self.out_of_order |= self._ever_released and not self._ever_arrived
        self._ever_arrived = True
        self._end_stay(fact)
        self.stays.append(stay)
        self.status, self.since = "at_place", fact.time

    def depart(self, fact: Fact) -> None:
        body = fact.body
        spot = self.book.spot(body["place"]) if "place" in body else None
        destination = self.book.spot(body["destination"]) if "destination" in body else None
        if self._tells_of_last_move(spot, destination):
            self._amend_last_move(fact)
            return
        last = self.stays[-1] if self.stays else None
        if spot is None or (last and last.spot is spot):
            origin = last
            self._end_stay(fact)
            if transport := self.transport:
                _update(transport, fact, destination)
                return
        else:
            self._end_stay(None)
            origin = Stay(spot, body.get("area"), left_at=fact.time, left_exact=fact.exact)
            self.stays.append(origin)
        if origin and spot:
            origin.stated_kind = origin.stated_kind or body.get("place_kind")
        if self.status == "released" and destination is None:
            return
        self.transports.append(
            Transport(origin, fact.time, fact.exact, dead_since=self._dead_since)
        )
        _update(self.transports[-1], fact, destination)
        self.status, self.since = "in_transit", fact.time

    def release(self, fact: Fact) -> None:
        if self.status == "released":
            return
        transport = self.transport
        if transport and not (transport.destination or transport.vehicle):
            self.transports.pop()  # they walked out; nobody carried them anywhere
        self._end_stay(fact)
        self._ever_released = True
        self.status, self.since = "released", fact.time

    def die(self, fact: Fact) -> None:
        """The dead keep their place, or stay in transit until the body has one."""
        self._dead_since = fact.time
        last = self.transports[-1] if self.transports else None
        if last and (last is self.transport or (self.stay and last.reached is self.stay)):
            last.dead_since = fact.time

    def _end_stay(self, fact: Fact | None) -> None:
        if stay := self.stay:
            stay.open = False
            if fact:
                stay.left_at, stay.left_exact = fact.time, fact.exact

    def _tells_of_last_move(self, spot: Spot | None, destination: Spot | None) -> bool:
        """Whether a departure is the one that brought the patient here, stamped too late."""
        if self.status != "at_place" or len(self.stays) < 2:
            return False
        before, here = self.stays[-2:]
        return before.spot is spot and here.spot is destination and spot is not destination

    def _amend_last_move(self, fact: Fact) -> None:
        if self.transports and self.transports[-1].reached is self.stay:
            self.transports[-1].vehicle = fact.body.get("vehicle") or self.transports[-1].vehicle


def _same_area(reported: str | None, current: str | None) -> bool:
    return reported is None or (current is not None and place_key(reported) == place_key(current))


def _update(transport: Transport, fact: Fact, destination: Spot | None) -> None:
    if destination is not None and destination is not transport.destination:
        if transport.destination is not None:
            transport.eta = None  # it was for the other place
        transport.destination = destination
    transport.vehicle = fact.body.get("vehicle", transport.vehicle)
    if "eta" in fact.body:
        # A clock that runs ahead shifts the ETA as well.
        transport.eta = fact.body["eta"] - (fact.entry.at - fact.time)
