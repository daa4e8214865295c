"""An operator's changes to an incident's settings and places, each as one event."""

from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from streams.errors import NotFound, UnreadableInput
from streams.events import Event
from streams.events.entry import CLOCK_TOLERANCE
from streams.events.names import place_key
from streams.events.times import from_millis, to_millis, zone_named
from streams.formats.reading import ReadOptions
from streams.hub.action import Action, Refused, once
from streams.tracking import Tracker
from streams.tracking.near_places import places_like
from streams.tracking.places import Spot
from streams.tracking.site import SITE_KINDS

_LISTED = 10


@dataclass
class Setup(Action):
    """Each method returns the id of the event that it recorded; retracting that undoes it."""

    warnings: list[str] = field(default_factory=list)
    """What the steps did that the operator may not expect."""

    @once
    def change(self, /, *, clear: Sequence[str] = (), tz: str | None = None, **values: Any) -> str:
        """Set fields of the `incident` event. `tz` serves times with no offset."""
        _not_both(clear, values | (values.get("thresholds") or {}))
        return self._record(self._step(tz, clear=list(clear), **values))

    @once
    def place(
        self,
        /,
        name: str,
        *,
        rename: str | None = None,
        clear: Sequence[str] = (),
        drop_aliases: Sequence[str] = (),
        **values: Any,
    ) -> str:
        """Declare a place or change it. `values` are fields of `Place`."""
        values = {key: value for key, value in values.items() if value not in (None, (), [], {})}
        _not_both(clear, values | {"coordinates": values.get("lat", values.get("lon"))})
        change: dict[str, Any] = {}
        with self._tracker() as tracker:
            if rename is not None or clear or drop_aliases:
                spot = _existing(tracker, name)
                name = _lasting_name(tracker, spot)
                self._check_clearing(spot, clear, drop_aliases)
                if rename is not None:
                    _check_renaming(tracker, spot, rename)
                change = {"rename": rename, "clear": clear, "drop_aliases": drop_aliases}
            elif not tracker.places.find(name) and (like := places_like(name, tracker.places)):
                self.warnings.append(
                    f"{name!r} is a new place, spelt much like {_quoted(like)}. If they are one, "
                    "merge them."
                )
            elif tracker.settings.place_key(name) != place_key(name):
                name = tracker.settings.first_name(name)
            self._check_aliases(tracker, name, values.get("aliases", ()))
            event = self._step(
                places=[{"name": name, **values}] if values or not change else [],
                place_changes=[{"place": name, **change}] if change else [],
            )
        return self._record(event)

    @once
    def merge(self, name: str, into: str) -> str:
        """Say that a place is another, which keeps its name and values and takes those it lacks."""
        with self._tracker() as tracker:
            spot, target = _existing(tracker, name), _existing(tracker, into)
            if spot is target:
                raise Refused(f"{name!r} and {into!r} are one place already")
            name, into = _lasting_name(tracker, spot), _lasting_name(tracker, target)
            # A kind that only reports state is a value too, though the settings do not hold it.
            kind = target.kind or spot.kind
            unsettled = spot.kind != target.kind and not (target.declared and target.declared.kind)
            event = self._step(
                places=[{"name": into, "kind": kind}] if unsettled else [],
                place_changes=[{"place": name, "merge_into": into}],
            )
            if spot.kind not in (None, kind):
                self.warnings.append(
                    f"{spot.name!r} was of the kind {spot.kind}; {target.name!r} stays {kind}."
                )
        return self._record(event)

    @once
    def remove(self, name: str) -> str:
        """Take a place out of the settings. Whoever was reported there stays there."""
        with self._tracker() as tracker:
            spot = _existing(tracker, name)
            if not spot.declared:
                raise Refused(
                    f"{spot.name!r} is not in the settings; it is listed because reports name it. "
                    "Merge it into the place that they mean, or retract them"
                )
            # Earlier names, and aliases in use, still say which reports mean one place.
            kept = {place_key(each) for each, _ in spot.mentions} | {*tracker.settings.bound_names}
            unused = [alias for alias in spot.declared.aliases if place_key(alias) not in kept]
            change = {"place": _lasting_name(tracker, spot), "remove": True, "drop_aliases": unused}
            event = self._step(place_changes=[change])
            if spot.mentions:
                rows = tracker.rows.values()
                self.warnings.append(
                    f"{spot.name!r} stays listed, without its settings, because reports name it "
                    f"(patients there: {sum(row.place == spot.name for row in rows)}, on the way: "
                    f"{sum(row.destination == spot.name for row in rows)}). Nobody was moved."
                )
        return self._record(event)

    @once
    def close(self) -> str:
        """Stop the alerts. Late reports are still stored."""
        with self._tracker() as tracker:
            if tracker.settings.closed_at and tracker.settings.closed_at <= self.hub.now():
                raise Refused(f"{self.incident!r} is closed already")
            living = (row for row in tracker.rows.values() if not row.deceased)
            left = Counter(_UNFINISHED.get(row.place_kind or row.status) for row in living)
            if counts := [f"{left[state]} {state}" for state in _STATES if left[state]]:
                self.warnings.append(f"no alert will be raised for {', '.join(counts)}.")
            event = self._step(closed=True)
        return self._record(event)

    @once
    def reopen(self) -> str:
        with self._tracker() as tracker:
            if tracker.settings.closed_at is None:
                raise Refused(f"{self.incident!r} is not closed")
            event = self._step(closed=False)
        return self._record(event)

    def _tracker(self) -> AbstractContextManager[Tracker]:
        return self.hub.follow(self.incident).tracker()

    def _step(self, tz: str | None = None, **fields: Any) -> Event:
        """Dated after all settings that stand, so that it takes effect whatever their clocks."""
        now = to_millis(self.hub.now())
        with self._tracker() as tracker:
            at = max([now, *(entry.time + 1 for entry in tracker.settings_entries())])
            # The same step at the same time would be the same fact, which may be retracted.
            taken = {entry.at for entry in tracker.ledger.of_kind("incident")}
        while at in taken:
            at += 1
        said = {
            "kind": "incident",
            "at": from_millis(at),
            "stated_at": from_millis(now) if at > now else None,
            # Or it would count as coming from a wrong clock, and be ordered at its delivery.
            "reported_at": from_millis(at) if at - now > CLOCK_TOLERANCE else None,
            "source": self.by,
            "ref": self.key,
            "reason": self.reason,
        }
        options = ReadOptions(incident=self.incident, zone=zone_named(tz) if tz else None)
        return self.hub.reading(options).event(said | fields)

    def _check_clearing(self, spot: Spot, clear: Sequence[str], aliases: Sequence[str]) -> None:
        place = spot.declared
        values = place and {
            "kind": place.kind,
            "capacity": place.capacity,
            "coordinates": place.lon if place.lat is None else place.lat,
        }
        for name in clear:
            if not values or values.get(name) is None:
                raise Refused(f"the settings give {spot.name!r} no {name}")
        known = place.aliases if place else ()
        for alias in aliases:
            if place_key(alias) == place_key(spot.name):
                raise Refused(f"{alias!r} is the place's own name; rename it instead")
            if place_key(alias) not in map(place_key, known):
                has = f"its aliases: {_quoted(known)}" if known else "it has none"
                raise NotFound(f"{alias!r} is not an alias of {spot.name!r}; {has}")
            if any(place_key(name) == place_key(alias) for name, _ in spot.mentions):
                self.warnings.append(f"reports name {alias!r}, which is a place of its own now.")
        if "kind" in clear and any(kind for _, kind in spot.mentions):
            self.warnings.append(f"reports state a kind for {spot.name!r}, which applies now.")

    def _check_aliases(self, tracker: Tracker, name: str, aliases: Sequence[str]) -> None:
        for alias in aliases:
            other = tracker.places.find(alias)
            if other is None or other is tracker.places.find(name):
                continue
            if place_key(alias) == place_key(other.name):
                self.warnings.append(f"{other.name!r} was a place of its own, and is this one now.")
            elif other.declared and place_key(alias) in tracker.settings.bound_names:
                raise Refused(
                    f"{alias!r} is an earlier name of {other.name!r}; drop it there first"
                )
            elif other.declared:
                self.warnings.append(
                    f"{alias!r} is an alias of {other.name!r} too, so it serves neither. Drop it "
                    "from one of them."
                )


_STATES = ("on the site", "in transit", "never located")
_UNFINISHED = {
    **dict.fromkeys(SITE_KINDS, "on the site"),
    "in_transit": "in transit",
    "unlocated": "never located",
}


def _existing(tracker: Tracker, name: str) -> Spot:
    if spot := tracker.places.find(name):
        return spot
    if like := places_like(name, tracker.places):
        raise NotFound(f"there is no place {name!r}; did you mean {_quoted(like, ' or ')}?")
    known = sorted(spot.name for spot in tracker.places)
    raise NotFound(f"there is no place {name!r}; the places: {_quoted(known) or 'none yet'}")


def _lasting_name(tracker: Tracker, spot: Spot) -> str:
    """Under this name a step keeps its effect when an earlier rename is undone."""
    return tracker.settings.first_name(spot.name)


def _check_renaming(tracker: Tracker, spot: Spot, name: str) -> None:
    if not name.strip():
        raise UnreadableInput("is empty; give the new name", field="rename")
    if name.strip() == spot.name:
        raise Refused(f"{spot.name!r} has that name already")
    if (other := tracker.places.find(name)) and other is not spot:
        raise Refused(
            f"{name!r} names another place. If the two are one, merge {spot.name!r} into "
            f"{other.name!r} (--merge-into)"
        )


def _not_both(clear: Sequence[str], values: dict[str, Any]) -> None:
    for name in clear:
        if values.get(name) is not None:
            raise UnreadableInput("is both given and cleared", field=name)


def _quoted(names: Sequence[str], separator: str = ", ") -> str:
    return separator.join(map(repr, names[:_LISTED])) + (", ..." if names[_LISTED:] else "")
