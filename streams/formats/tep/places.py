"""A TEP location is a shape, an address or a code, and has no name. Here it gets one."""

import math
import re
from dataclasses import dataclass

from streams.events.fields import PlaceKind
from streams.events.parts import Place
from streams.formats.tep.node import Node, coded, group, leaf
from streams.formats.tep.snapshot import clipped
from streams.formats.tep.vocabulary import OURS, UNKNOWN, is_unknown, letters
from streams.tracking import Settings

# How near a point must be to a known place, or to the incident's own location, to be there.
NEAR_METRES = 150

Point = tuple[float, float]

_IN_DEGREES = re.compile(r"^$|(?<!\d)(?:4326|4979|4258|4269)$|CRS:?84$|WGS.?84", re.IGNORECASE)
_LONGITUDE_FIRST = re.compile(r"CRS:?84$", re.IGNORECASE)
_COORDINATES = re.compile(r"(-?\d+\.\d{5}), (-?\d+\.\d{5})")
_CATEGORIES: dict[PlaceKind, str] = {
    "scene": "Scene, Incident Scene",
    "treatment": "Intermediate Care, Intermediate Care Facility, Treatment, Treatment Area, "
    "Triage, Triage Area, Casualty Collection Point, CCP, Field Hospital",
    "transfer": "Transfer Point, Transfer, Airport, APOE, APOD, PRA, Patient Reception Area, "
    "Staging, Staging Area",
    "hospital": "Hospital, Emergency Department, Emergency Room, ED, ER, Trauma Center, ICU",
    "shelter": "Shelter, Evacuation Center",
    "morgue": "Morgue, Mortuary",
    "other": "Other",
}
_KINDS = {letters(word): kind for kind, words in _CATEGORIES.items() for word in words.split(",")}


@dataclass(frozen=True, slots=True)
class Whereabouts:
    name: str
    point: Point | None = None


def kind_of(category: str | None) -> PlaceKind | None:
    return _KINDS.get(letters(category or ""))


def category_of(kind: PlaceKind | None) -> str:
    return _CATEGORIES[kind].partition(",")[0] if kind else UNKNOWN


class Gazetteer:
    """An incident's known places, by name, alias and position."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def key(self, name: str) -> str:
        """Equal for all names of one place."""
        return self.settings.place_key(name)

    def known(self, name: str) -> Place | None:
        return self.settings.place(name)

    def read(self, location: Node, scene: Node | None = None) -> Whereabouts | None:
        """None if it names no place. Points near `scene` are one place, though each differs."""
        if shape := location.one("EDXLGeoLocation"):
            return self._at_shape(shape, scene)
        names = _names(location)
        if not names or is_unknown(names[0]):
            return None
        name = clipped(names[0]) or ""
        # The fold resolves the name that we would choose anyway, so that one stays as it is.
        other = None if self.known(name) else next(filter(None, map(self.known, names)), None)
        return Whereabouts(self.settings.first_name(other.name) if other else name)

    def _at_shape(self, shape: Node, scene: Node | None) -> Whereabouts | None:
        if (point := _centre(shape)) is None:
            written = clipped(" ".join(shape.words()), 80)
            return Whereabouts(written) if written else None
        if known := self._nearest(point):
            return Whereabouts(known, point)
        centre = _centre(scene.part("EDXLGeoLocation")) if scene else None
        if centre and _metres(point, centre) <= NEAR_METRES:
            return Whereabouts(self._nearest(centre) or f"Scene {_spelt(centre)}", point)
        return Whereabouts(_spelt(point), point)

    def _nearest(self, point: Point) -> str | None:
        near = [
            (metres, self.settings.first_name(place.name))
            for place in self.settings.places
            if place.lat is not None and place.lon is not None
            if (metres := _metres(point, (place.lat, place.lon))) <= NEAR_METRES
        ]
        return min(near)[1] if near else None


def location_node(name: str, place: str | None) -> Node:
    if found := _COORDINATES.fullmatch(place or ""):
        point = group("Point", leaf("pos", f"{found[1]} {found[2]}"))
        point.attributes["srsname"] = "urn:ogc:def:crs:EPSG::4326"
        return group(name, group("EDXLGeoLocation", point))
    code = coded("GeoCode", f"{OURS}:place", place or UNKNOWN)
    return group(name, group("EDXLGeoPoliticalLocation", code))


def address_line(address: Node) -> str:
    """The whole address on one line."""
    parts = [
        *address.texts("FreeTextAddress/AddressLine"),
        *(
            " ".join(address.part(name).words())
            for name in ("Thoroughfare", "Locality", "AdministrativeArea", "PostCode", "Country")
        ),
    ]
    return ", ".join(filter(None, parts))


def _names(location: Node) -> list[str]:
    """What the place may be called, the name to use first."""
    political = location.one("EDXLGeoPoliticalLocation") or location
    if code := political.one("GeoCode"):
        return code.codes()
    if not (address := political.one("Address")):
        return location.words()
    lines = address.texts("FreeTextAddress/AddressLine")
    street, town = (" ".join(address.part(name).words()) for name in ("Thoroughfare", "Locality"))
    postal = ", ".join(filter(None, (street, town)))
    whole = address_line(address)
    if not lines:
        return [name for name in (postal, whole, street) if name]
    # A first line such as `Emergency Department` or `1 Main Street` is found in many towns.
    vague = lines[0][0].isdigit() or kind_of(lines[0]) is not None
    name = (", ".join(lines) if len(lines) > 1 else whole) if vague else lines[0]
    others = *lines, lines[0].partition(",")[0], ", ".join(lines), whole, postal, street
    return [name, *filter(None, others)]


def _centre(shape: Node) -> Point | None:
    """None unless it is in degrees, and on the globe."""
    srs = next((n.attributes["srsname"] for n in shape.walk() if "srsname" in n.attributes), "")
    pairs: list[Point] = []
    for node in shape.walk():
        if node.key in ("pos", "poslist", "lowercorner", "uppercorner"):
            try:
                numbers = [float(word) for word in node.text.replace(",", " ").split()]
            except ValueError:
                return None
            flat = node.key == "poslist" and node.attributes.get("srsdimension") != "3"
            step = 2 if flat else 3
            pairs += zip(numbers[::step], numbers[1::step], strict=False)
    if not pairs or not _IN_DEGREES.search(srs):
        return None
    corners = list(dict.fromkeys(pairs))
    first, second = (round(sum(axis) / len(corners), 7) for axis in zip(*corners, strict=True))
    lat, lon = (second, first) if _LONGITUDE_FIRST.search(srs) else (first, second)
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None


def _spelt(point: Point) -> str:
    return f"{point[0]:.5f}, {point[1]:.5f}"


def _metres(one: Point, other: Point) -> float:
    """Close enough over the short distances that matter here."""
    east = ((one[1] - other[1] + 180) % 360 - 180) * math.cos(math.radians(one[0]))
    return math.hypot(one[0] - other[0], east) * 111_195
