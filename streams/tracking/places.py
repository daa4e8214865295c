"""The places of an incident: one name and one kind for each, however agencies spell it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import get_args

from streams.events.entry import Body
from streams.events.fields import PlaceKind
from streams.events.names import place_key
from streams.events.parts import Place
from streams.tracking.settings import Settings

# A name as it was spelt, and the kind that was stated with it.
Wording = tuple[str, PlaceKind | None]

_KINDS: tuple[PlaceKind, ...] = get_args(PlaceKind)


@dataclass(slots=True, eq=False)
class Spot:
    """A place. All stays there share this object, so a better name reaches them all."""

    key: str
    name: str
    kind: PlaceKind | None = None
    declared: Place | None = None
    mentions: dict[Wording, "Mention"] = field(default_factory=dict)
    removed: Place | None = None
    """Its names, if it was declared and then removed."""


@dataclass(slots=True, eq=False)
class Mention:
    """One spelling and kind of a spot, and the patients whose standing events use it."""

    spot: Spot
    patients: set[object] = field(default_factory=set)


class PlaceBook:
    def __init__(self, settings: Settings) -> None:
        self._aliases: dict[str, str] = {}
        self._spots: dict[str, Spot] = {}
        self._by_spelling: dict[str, Spot] = {}
        self._unsettled: set[Spot] = set()
        self._redeclared: set[Spot] = set()
        self.declare(settings)

    def __iter__(self) -> Iterator[Spot]:
        """The places that are declared or in use."""
        return (spot for spot in self._spots.values() if spot.declared or spot.mentions)

    def spot(self, name: str) -> Spot:
        if (spot := self._by_spelling.get(name)) is None:
            key = place_key(name)
            key = self._aliases.get(key, key)
            spot = self._by_spelling[name] = self._spots.setdefault(key, Spot(key, name))
        return spot

    def find(self, name: str) -> Spot | None:
        """The place of this name, if it is declared or in use."""
        key = place_key(name)
        spot = self._spots.get(self._aliases.get(key, key))
        return spot if spot and (spot.declared or spot.mentions) else None

    def declare(self, settings: Settings) -> set[object]:
        """Take in settings. Return the patients to refold: those with a name that has moved."""
        moved = self._take_aliases(settings.place_aliases())
        declared = {self.spot(place.name): place for place in settings.places}
        removed = {self.spot(place.name): place for place in settings.removed_places}
        for spot in self._spots.values():
            before = _shown(spot)
            spot.declared, spot.removed = declared.get(spot), removed.get(spot)
            if before != _shown(spot):
                self._redeclared.add(spot)
        return moved

    def _take_aliases(self, aliases: dict[str, str]) -> set[object]:
        before, self._aliases = self._aliases, aliases
        patients: set[object] = set()
        if before == aliases:
            return patients
        changed = {key for key, _ in before.items() ^ aliases.items()}
        moved = {name for name in self._by_spelling if place_key(name) in changed}
        for spot in {self._by_spelling.pop(name) for name in moved}:
            patients.update(
                *(m.patients for (name, _), m in spot.mentions.items() if name in moved)
            )
        return patients

    def mention(self, patient: object, location: Body, mentions: list[Mention]) -> None:
        """Note the places in a patient's location event, and add to `mentions` those new to it."""
        if (place := place_in(location)) is not None:
            self._mention(patient, (place, location.get("place_kind")), mentions)
        if "destination" in location:
            self._mention(
                patient, (location["destination"], location.get("destination_kind")), mentions
            )

    def _mention(self, patient: object, wording: Wording, mentions: list[Mention]) -> None:
        spot = self.spot(wording[0])
        if (mention := spot.mentions.get(wording)) is None:
            mention = spot.mentions[wording] = Mention(spot)
        if patient not in mention.patients:
            if not mention.patients:
                self._unsettled.add(spot)
            mention.patients.add(patient)
            mentions.append(mention)

    def forget(self, patient: object, mentions: list[Mention]) -> None:
        for mention in mentions:
            mention.patients.discard(patient)
            if not mention.patients:
                self._unsettled.add(mention.spot)

    def settle(self) -> set[object]:
        """Choose names and kinds anew where needed. Return the patients who see a difference."""
        affected: set[object] = set()
        if not (self._unsettled or self._redeclared):
            return affected
        for spot in self._unsettled | self._redeclared:
            spot.mentions = {key: each for key, each in spot.mentions.items() if each.patients}
            chosen = _name(spot), _kind(spot)
            if chosen != (spot.name, spot.kind) or spot in self._redeclared:
                spot.name, spot.kind = chosen
                affected.update(*(mention.patients for mention in spot.mentions.values()))
        self._discard({s for s in self._redeclared if not (s.declared or s.removed or s.mentions)})
        self._unsettled.clear()
        self._redeclared.clear()
        return affected

    def _discard(self, unused: set[Spot]) -> None:
        """Or the name that an undone step gave them would linger."""
        if unused:
            self._spots = {key: s for key, s in self._spots.items() if s not in unused}
            self._by_spelling = {n: s for n, s in self._by_spelling.items() if s not in unused}


def place_in(location: Body) -> str | None:
    """The place that a location event names. An arrival may give coordinates alone."""
    if "place" not in location and location["movement"] == "arrived":
        return f"{location['lat']:.5f}, {location['lon']:.5f}"
    return location.get("place")


def _shown(spot: Spot) -> object:
    if place := spot.declared:
        return place.name, place.kind, place.lat, place.lon
    return spot.removed and spot.removed.name


def _name(spot: Spot) -> str:
    if named := spot.declared or spot.removed:
        return named.name
    spellings = (" ".join(name.split()) for name, _ in spot.mentions)
    # Mixed case and spaces suggest the spelling that somebody took care over.
    return min(
        spellings,
        key=lambda name: (name.islower() or name.isupper(), -name.count(" "), name),
        default=spot.name,
    )


def _kind(spot: Spot) -> PlaceKind | None:
    if spot.declared and spot.declared.kind:
        return spot.declared.kind
    stated = {kind for _, kind in spot.mentions}
    by_name = spot.key if spot.key in _KINDS else None
    return next((kind for kind in _KINDS if kind in stated), by_name)
