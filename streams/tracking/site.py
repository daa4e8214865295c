"""Who is on the site: at the scene, at a treatment or transfer place, or between them.

A place's kind decides. Where nobody gave one, its name does, and failing that the way there: a
place that a patient was sent or driven to is taken to be off the site, as is all that follows it.
"""

import re
from functools import lru_cache

from streams.events.fields import PlaceKind
from streams.events.names import without_accents
from streams.tracking.path import Path, Stay, Transport

SITE_KINDS = frozenset({"scene", "treatment", "transfer"})

# English, German, French and Czech, without case or accents. German words may end a compound.
_SITE_WORDS = re.compile(
    r"\b(scene|site|tent|triage|treatment|staging|loading|collection|casualty clearing|sector"
    r"|wreck|ccp|ccs|amp|decon\w*|dekon\w*|bhp|pma|tente|chantier|stan|shromazdiste)(?![a-z])"
    r"|zelt(?![a-z])|ablage|sichtung|behandlungsplatz|sammelstelle|ladezone|halteplatz"
    r"|(einsatz|unfall|schadens?)(stelle|ort|platz|gebiet)"
)
_OFF_SITE_WORDS = re.compile(
    r"\b(infirmary|medical cent(er|re)|trauma cent(er|re)|ward|ed|icu|zna|kh|chu|st|saint|sankt"
    r"|h ?\d+|morgue|mortuary|shelter|home)\b"
    r"|spital|hopital|clini[cq]|klinik|krankenhaus|notaufnahme|nemocnice"
)


def on_site(path: Path) -> bool:
    """Whether the patient is on the site now. Whoever was never located is taken to be."""
    if path.status in ("unlocated", "released"):
        return path.status == "unlocated"
    stays = stays_on_site(path)
    was_there = not stays or stays[-1]
    return was_there and (path.transport is None or bound_for_site(path.transport))


def stays_on_site(path: Path) -> list[bool]:
    """For each of the path's stays, whether it was on the site."""
    sent_to = {id(each.reached) for each in path.transports if each.destination or each.vehicle}
    found: list[bool] = []
    for stay in path.stays:
        known = _stay_is_on_site(stay)
        was_there = not found or found[-1]
        found.append(was_there and id(stay) not in sent_to if known is None else known)
    return found


def bound_for_site(transport: Transport) -> bool:
    """Whether a transport leads to a place on the site. One with no destination does not."""
    if transport.reached:
        return bool(_stay_is_on_site(transport.reached))
    spot = transport.destination
    return spot is not None and bool(is_site(spot.name, spot.kind))


def is_site(place: str, kind: PlaceKind | None) -> bool | None:
    """Whether a place is on the site. None if it has no kind, and its name does not tell."""
    return kind in SITE_KINDS if kind else _by_name(place)


def _stay_is_on_site(stay: Stay) -> bool | None:
    return is_site(stay.place, stay.place_kind)


@lru_cache(maxsize=4096)
def _by_name(place: str) -> bool | None:
    name = without_accents(place.casefold())
    on, off = bool(_SITE_WORDS.search(name)), bool(_OFF_SITE_WORDS.search(name))
    return None if on == off else on
