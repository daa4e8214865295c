"""The places in an incident's settings, as declarations and changes leave them.

A place's key is that of its first name, and stays when it is renamed. Other names reach it in two
ways. A rename or a merge *binds* a name to it. An alias only *claims* one: a claim that two places
make serves neither, and a declared place that is claimed keeps its values apart, so that it comes
back whole when the alias is dropped.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from streams.events.entry import Body
from streams.events.names import place_key

Values = dict[str, Any]

_CLEARED = {"kind": ("kind",), "capacity": ("capacity",), "coordinates": ("lat", "lon")}


class Declarations:
    """Takes declarations and changes in order. None of them fails, whatever came before it."""

    def __init__(self) -> None:
        self._places: dict[str, Values] = {}
        self._removed: dict[str, Values] = {}
        """Only their names, which still say which reports mean one place."""
        self._bound: dict[str, str] = {}
        self._claims: dict[str, set[str]] = {}

    def take(self, body: Body) -> None:
        """What an `incident` event says of places."""
        for place in body.get("places", ()):
            self._declare(place)
        for change in body.get("place_changes", ()):
            self._change(change)

    def shown(self, name: str) -> str:
        """The name that this place has so far."""
        return str(self._places.get(self._resolve(name), {}).get("name", name))

    def result(self) -> tuple[list[Values], list[Values], dict[str, str]]:
        """The places, those removed, and from the key of each bound name to its place's key."""
        places, absorbed_by = self._places.copy(), dict[str, str]()

        def last(key: str) -> str:
            while key in absorbed_by:
                key = absorbed_by[key]
            return key

        # A place whose name is another's alias is that other place.
        for key in self._places if self._claims else ():
            if (claimant := self._claimant(key)) and (claimant := last(claimant)) != key:
                merged = places.pop(key).copy()
                _update(merged, places[claimant])
                places[claimant], absorbed_by[key] = merged, claimant
        bound = {name: last(key) for name, key in self._bound.items()}
        return list(places.values()), list(self._removed.values()), bound

    def _declare(self, place: Body) -> None:
        name, aliases = place["name"], place.get("aliases", ())
        key = self._revive(name) if self._removed else self._key(name)
        known = self._places.setdefault(key, {})
        if known and self._bound and place_key(known["name"]) != place_key(name):
            place = place | {"name": known["name"]}
        _update(known, place)
        for alias in aliases:
            if self._removed:
                self._take_from_removed(alias, key)
            self._claims.setdefault(place_key(alias), set()).add(key)

    def _change(self, change: Body) -> None:
        dropped = set(map(place_key, change.get("drop_aliases", ())))
        if "remove" not in change and (dropped or "clear" in change):
            self._clear(self._resolve(change["place"]), change.get("clear", ()), dropped)
        if "merge_into" in change:
            self._merge(self._declared(change["place"]), self._declared(change["merge_into"]))
        if "rename" in change:
            self._rename(self._declared(change["place"]), change["rename"])
        if "remove" in change and (key := self._resolve(change["place"])) in self._places:
            self._remove(key)
            self._drop(self._removed, key, dropped)

    def _key(self, name: str) -> str:
        key = place_key(name)
        return self._bound.get(key, key)

    def _claimant(self, key: str) -> str | None:
        """The one other place that has this place's name as an alias."""
        name = place_key(self._places[key]["name"])
        others = self._claims[name] - {key} if name in self._claims else ()
        return next(iter(others)) if len(others) == 1 else None

    def _resolve(self, name: str) -> str:
        """The key of the place that a report under this name means."""
        key = self._key(name)
        if key in self._places:
            return self._absorber(key)
        meant = set() if key in self._removed else {*map(self._absorber, self._claims.get(key, ()))}
        return meant.pop() if len(meant) == 1 else key

    def _absorber(self, key: str) -> str:
        """The end of a chain of claims. Of places that claim each other, the last declared."""
        chain = [key]
        while claimant := self._claimant(chain[-1]):
            if claimant in chain:
                return max(chain[chain.index(claimant) :], key=list(self._places).index)
            chain.append(claimant)
        return chain[-1]

    def _absorbed(self, key: str) -> list[str]:
        """The declared places that are this one through its aliases, nearest first."""
        found = [key]
        for each in found:
            for other in dict.fromkeys(map(self._key, self._places[each]["aliases"])):
                if other in self._places and other not in found and self._claimant(other) == each:
                    found.append(other)
        return found[1:]

    def _declared(self, name: str) -> str:
        """As `_resolve`. A place that only reports mention is declared by being changed."""
        key = self._resolve(name)
        if key in self._removed:
            self._places[key] = self._removed.pop(key)
        elif key not in self._places:
            self._declare({"name": name})
        return self._absorber(key)

    def _clear(self, key: str, fields: Iterable[str], dropped: set[str]) -> None:
        if key not in self._places:
            return
        for each in key, *self._absorbed(key):
            for field in fields:
                for name in _CLEARED.get(field, ()):
                    self._places[each].pop(name, None)
            self._drop(self._places, each, dropped)

    def _drop(self, shelf: dict[str, Values], key: str, names: set[str]) -> None:
        place = shelf[key]
        shown = place_key(place["name"])
        _without(place, names)
        for name in names:
            self._claims.get(name, set()).discard(key)
            if name != shown and self._bound.get(name) == key:
                del self._bound[name]
        if key in names and key != shown:  # its first name is free now, and takes that key along
            shelf[shown] = shelf.pop(key)
            self._redirect(place, key, shown)

    def _rename(self, key: str, name: str) -> None:
        wanted = place_key(name)
        self._take_from_removed(name, key)
        # Commands refuse a name that is in use, but two sites may give one name to two places.
        other = self._resolve(name)
        if other != key and other in self._places:
            key = self._merge(key, other)
        if self._key(name) in self._absorbed(key):
            self._gather(key)
        place = self._places[key]
        earlier, place["name"] = place["name"], name
        _update(place, {"aliases": [earlier]})
        _without(place, {wanted})
        self._bound[place_key(earlier)] = key
        self._bind(wanted, key)

    def _bind(self, name: str, key: str) -> None:
        """Give a name to one place, and take it from any that have it as an alias."""
        self._bound[name] = key
        for claimant in self._claims.pop(name, ()):
            _without(self._places[claimant], {name})

    def _merge(self, key: str, into: str) -> str:
        """Return the key of the place that both are now."""
        key, into = self._absorber(key), self._absorber(into)
        if key != into:
            for each in *self._absorbed(into), key, *self._absorbed(key):
                self._join(self._places, each, into)
        return into

    def _gather(self, key: str) -> None:
        for each in self._absorbed(key):
            self._join(self._places, each, key)

    def _join(self, shelf: dict[str, Values], key: str, into: str) -> None:
        """`into` keeps its values, and takes those that it lacks."""
        place, target = shelf.pop(key), self._places[into]
        names = {place_key(n): n for n in (*target["aliases"], place["name"], *place["aliases"])}
        names.pop(place_key(target["name"]), None)
        merged = place.copy()
        _update(merged, target)
        target |= merged | {"aliases": tuple(names.values())}
        self._redirect(place, key, into)
        self._bound[place_key(place["name"])] = into

    def _redirect(self, place: Values, key: str, to: str) -> None:
        for name in _names(place):
            if self._bound.get(name) == key:
                self._bound[name] = to
            if key in self._claims.get(name, ()):
                self._claims[name] = self._claims[name] - {key} | {to}

    def _remove(self, key: str) -> None:
        names = (n for each in (key, *self._absorbed(key)) for n in _names(self._places[each]))
        own = {name for name in names if self._resolve(name) == key}
        self._gather(key)
        place = self._places.pop(key)
        for name in _names(place):
            self._claims.get(name, set()).discard(key)
        aliases = tuple(alias for alias in place["aliases"] if place_key(alias) in own)
        self._removed[key] = {"name": place["name"], "aliases": aliases, "extra": None}
        for name in _names(self._removed[key]):
            self._bind(name, key)

    def _revive(self, name: str) -> str:
        """Its own name brings a removed place back. One of its other names makes a new place."""
        key = self._key(name)
        if key in self._removed:
            if place_key(self._removed[key]["name"]) == place_key(name):
                self._places[key] = self._removed.pop(key)
            else:
                self._drop(self._removed, key, {place_key(name)})
        return self._key(name)

    def _take_from_removed(self, name: str, into: str) -> None:
        if (key := self._key(name)) in self._removed:
            if place_key(self._removed[key]["name"]) == place_key(name):
                self._join(self._removed, key, into)
            else:
                self._drop(self._removed, key, {place_key(name)})


def _names(place: Values) -> Iterator[str]:
    return map(place_key, (place["name"], *place["aliases"]))


def _without(place: Values, names: set[str]) -> None:
    place["aliases"] = tuple(alias for alias in place["aliases"] if place_key(alias) not in names)


def _update(known: Values, update: Values) -> None:
    aliases = tuple(dict.fromkeys([*known.get("aliases", ()), *update.get("aliases", ())]))
    extra = (known.get("extra") or {}) | (update.get("extra") or {})
    known |= update | {"aliases": aliases, "extra": extra or None}
