"""An incident's settings, folded from its `incident` events."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import cached_property
from itertools import zip_longest
from typing import Any

from streams.events.entry import Body, Entry
from streams.events.fields import Mode
from streams.events.names import fold_case, place_key
from streams.events.parts import Milestone, Place
from streams.events.times import from_millis
from streams.tracking.declarations import Declarations
from streams.tracking.facts import in_order

THRESHOLDS = ("overdue_minutes", "transit_minutes", "waiting_minutes")

_VALUES = frozenset({"name", "timezone", "mode", "started_at", "thresholds", "extra", "clear"})


@dataclass(frozen=True)
class Settings:
    name: str | None = None
    aliases: tuple[str, ...] = ()
    started_at: datetime | None = None
    timezone: str | None = None
    mode: Mode | None = None
    places: tuple[Place, ...] = ()
    tag_issuers: tuple[str, ...] = ()
    milestones: tuple[Milestone, ...] = ()
    overdue_minutes: float = 30
    transit_minutes: float = 60
    waiting_minutes: float = 30
    extra: dict[str, str] = field(default_factory=dict)
    closed_at: datetime | None = None
    """Since when the incident is closed. None while it is open."""
    closed_by: str | None = None
    closed_periods: tuple[tuple[datetime, datetime | None], ...] = ()
    """From each closing to the reopening, if there was one."""
    removed_places: tuple[Place, ...] = ()
    """Only their names, under which reports still mean one place."""
    bound_names: dict[str, str] = field(default_factory=dict)
    """From the key of a name that a place was given or had before, to that place's key."""

    def as_dict(self) -> dict[str, Any]:
        """Plain values, without those that only serve to resolve names."""
        values = {f.name: getattr(self, f.name) for f in fields(self)}
        del values["removed_places"], values["bound_names"]
        return values | {name: list(map(dict, values[name])) for name in ("places", "milestones")}

    def closed(self, at: datetime) -> bool:
        return any(start <= at and (end is None or at < end) for start, end in self.closed_periods)

    def issuer_keys(self) -> frozenset[str]:
        return frozenset(map(fold_case, self.tag_issuers))

    def place_aliases(self) -> dict[str, str]:
        """From a name's key to its place's key, where the two differ."""
        return self._aliases

    def place_key(self, name: str) -> str:
        """Equal for all names of one place, and the same after a rename."""
        return self._aliases.get(key := place_key(name), key)

    def place(self, name: str) -> Place | None:
        """The known place with this name, earlier name or alias."""
        return self._places.get(self.place_key(name))

    def first_name(self, name: str) -> str:
        """The name of this place that no rename changes, nor the undoing of one."""
        key, place = self.place_key(name), self.place(name)
        names = (place.name, *place.aliases) if place else ()
        return next((each for each in names if place_key(each) == key), name)

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """An alias that two places claim serves neither."""
        bound, names = self.bound_names, {place_key(place.name) for place in self.places}
        claims: dict[str, set[str]] = {}
        for place in self.places:
            for alias in map(place_key, place.aliases):
                claims.setdefault(alias, set()).add(place_key(place.name))
        claimed = {
            alias: bound.get(name := places.pop(), name)
            for alias, places in claims.items()
            if len(places) == 1 and alias not in names
        }
        return {name: key for name, key in (claimed | bound).items() if name != key}

    @cached_property
    def _places(self) -> dict[str, Place]:
        return {self.place_key(place.name): place for place in reversed(self.places)}


def fold_settings(standing: Iterable[Entry]) -> Settings:
    """Later values replace earlier ones; lists add up; places merge by name, and then change."""
    values: dict[str, Any] = {"extra": {}}
    lists: dict[str, dict[str, str]] = {"aliases": {}, "tag_issuers": {}}
    declarations = Declarations()
    milestones: dict[tuple[int, str], dict[str, Any]] = {}
    closings: list[Entry] = []
    for entry in in_order(standing):
        body = entry.body
        if not _VALUES.isdisjoint(body):
            _take_values(values, body)
        for name, items in lists.items():
            if name in body:
                items |= {fold_case(item): item for item in body[name]}
        declarations.take(body)
        for milestone in body.get("milestones", ()):
            key = milestone["at"], milestone["name"]
            milestones[key] = milestone | {"at": from_millis(milestone["at"])}
        if "closed" in body:
            closings.append(entry)
    places, removed, bound = declarations.result()
    return Settings(
        **values,
        **_closed(closings),
        aliases=tuple(lists["aliases"].values()),
        tag_issuers=tuple(lists["tag_issuers"].values()),
        places=tuple(Place.model_construct(**place) for place in places),
        removed_places=tuple(Place.model_construct(**place) for place in removed),
        bound_names=bound,
        milestones=tuple(Milestone.model_construct(**milestones[k]) for k in sorted(milestones)),
    )


def taken_at(entry: Entry) -> int:
    """When a step was really taken. It may be dated later, to follow what it changes."""
    return min(entry.time, entry.known_at, int(entry.body.get("stated_at", entry.time)))


def _take_values(values: dict[str, Any], body: Body) -> None:
    for name in body.get("clear", ()):
        values.pop(name, None)
    values |= {name: body[name] for name in ("name", "timezone", "mode") if name in body}
    values |= {
        name: minutes for name, minutes in body.get("thresholds", {}).items() if name in THRESHOLDS
    }
    values["extra"] |= body.get("extra", {})
    if "started_at" in body:
        values["started_at"] = from_millis(body["started_at"])


def _closed(closings: list[Entry]) -> dict[str, Any]:
    """Each step holds from its moment on, and overrules any before it that is dated later."""
    steps: list[Entry] = []
    for entry in closings:
        while steps and taken_at(steps[-1]) > taken_at(entry):
            steps.pop()
        if entry.body["closed"] != (len(steps) % 2 == 1):
            steps.append(entry)
    moments = [from_millis(taken_at(step)) for step in steps]
    periods = {"closed_periods": tuple(zip_longest(moments[::2], moments[1::2]))}
    if len(steps) % 2 == 0:
        return periods
    return periods | {"closed_at": moments[-1], "closed_by": steps[-1].source}
