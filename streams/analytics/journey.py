"""What the analyses need to know of one patient, read off the fold, so that SQL only aggregates.

Times are UTC milliseconds. One that is estimated or from a wrong clock is None.
"""

from bisect import bisect_right
from typing import Any, get_args

from streams.analytics.evacuation import evacuation, living_stays
from streams.events.fields import Category
from streams.events.provisional import is_provisional
from streams.events.times import MINUTE
from streams.tracking import Patient, Row
from streams.tracking.facts import Fact, instants
from streams.tracking.path import Stay, Transport
from streams.tracking.site import SITE_KINDS

Record = dict[str, Any]

# Most urgent first. `other` has no rank.
_RANK = {category: rank for rank, category in enumerate(get_args(Category)) if category != "other"}
_DOUBTFUL = frozenset({"no_identifier", "identity_conflict", "possible_duplicate"})


class Journey:
    def __init__(self, patient: Patient) -> None:
        self._patient, self._course, self._stays = patient, patient.course, patient.stays
        self._assessments = [f for f in self._course.triages if "reference" not in f.body]
        self._held = _standing(self._assessments)
        self._answers = _standing([f for f in self._course.triages if "reference" in f.body])
        self._leaving = {id(each.origin): each for each in patient.transports}
        self._living = living_stays(self._course)
        # Such a death often has no time of its own, and borrows that of the departure.
        self._died_on_the_way = any(each.died_at is not None for each in patient.transports)

    def summary(self, row: Row, facts: list[Fact]) -> Record:
        counted = [f for f in facts if f.counts and "reference" not in f.body]
        observed = [f for f in counted if f.body["kind"] != "identity"]
        exact = [fact.time for fact in observed if fact.exact]
        fix = self._patient.last_fix()
        provisional = all(map(is_provisional, row.identifiers))
        return {
            "seen_at": min((f.time for f in observed or facts), default=fix and fix.time),
            "first_at": min(exact, default=None),
            "last_at": max(exact, default=None),
            "recorded": bool(observed or fix),
            "identified": _DOUBTFUL.isdisjoint(row.flags) and not provisional,
            "provisional": provisional,
            "named": bool(row.family_name or row.given_name),
            "concluded": row.disposition not in (None, "pending_ongoing"),
            "times_exact": all(f.exact for f in observed if _places_or_sorts(f)),
            **self._triage(),
            **self._scene(),
            **self._evacuation(row),
            **self._death(),
            **self._departure(),
            **self._carriage(),
            **self._hospital(),
        }

    def stays(self) -> list[Record]:
        following: list[Stay | None] = [*self._stays[1:], None]
        return list(map(self._stay, self._stays, following))

    def transports(self) -> list[Record]:
        return list(map(self._transport, self._patient.transports))

    def triages(self) -> list[Record]:
        before = {now: then for then, now in zip(self._held, self._held[1:], strict=False)}
        return [_assessment(fact, before.get(fact)) for fact in self._assessments]

    def _category_at(self, time: int | None) -> str | None:
        """A first triage whose time is a guess counts from the start."""
        if not self._held:
            return None
        index = 0 if time is None else bisect_right(self._held, time, key=lambda f: f.time)
        if not index and time is not None and self._held[0].exact:
            return None
        return _category(self._held[max(index - 1, 0)])

    def _triage(self) -> Record:
        first = self._held[0] if self._held else None
        due = [f for f in self._answers if first and f.time <= first.time] or self._answers[:1]
        given = _category(first) if first else None
        answer = _category(due[-1]) if due else None
        latest = (self._held or self._assessments)[-1].body if self._assessments else {}
        return {
            "scale": latest.get("scale"),
            "level": latest.get("level"),
            "first_triage": given,
            "first_triage_at": first.time if first and first.exact else None,
            "model_answer": answer,
            "verdict": _compare(answer, given, ("over", "correct", "under")),
        }

    def _scene(self) -> Record:
        last = next((stay for stay in reversed(self._stays) if stay.place_kind == "scene"), None)
        if last is None:
            return {}
        if self._died_during(last):
            return {"scene": "dead", "scene_category": self._course.triage}
        if last.open:
            return {"scene": "remaining", "scene_category": self._course.triage}
        return {
            "scene": "left",
            "scene_category": self._category_on_leaving(last),
            "cleared_at": _left(last),
        }

    def _evacuation(self, row: Row) -> Record:
        found = evacuation(self._course)
        category: str | None = row.triage
        if found.state == "left":
            category = self._category_at(found.about)
            if not found.seen:  # who is first seen elsewhere is triaged after arriving
                category = category or self._category_at(None)
        # A department's own records end at its door, and nobody in them is expected anywhere.
        handed_over = (
            row.status == "in_transit"
            and not (row.deceased or row.destination)
            and row.disposition in ("admitted", "transferred")
        )
        placeless = row.status in ("unlocated", "in_transit")
        return {
            "site": found.state,
            "site_seen": found.seen,
            "site_category": category,
            "evacuated_at": found.left_at,
            "evacuated_by": found.left_by,
            "handed_over": handed_over,
            "unaccounted": placeless and not (row.deceased or handed_over),
        }

    def _death(self) -> Record:
        """Stays and transports are numbered from 1, as in the views."""
        record: Record = {"stays_after_death": len(self._stays) - len(self._living)}
        for number, transport in enumerate(self._patient.transports, 1):
            if transport.died_at is not None:
                origins = (n for n, stay in enumerate(self._stays, 1) if stay is transport.origin)
                record["died_on_the_way_at"] = transport.died_at
                record["died_in_transport"], record["died_after_stay"] = number, next(origins, 0)
        return record

    def _departure(self) -> Record:
        """Alive from the scene; with no scene on record, the first departure."""
        stays, transports = self._stays, self._patient.transports
        at_scene = [stay.place_kind == "scene" for stay in stays] + [False]
        if any(at_scene):
            stay = stays[at_scene.index(False, at_scene.index(True)) - 1]
            if stay.open or self._died_during(stay):
                return {}
            time, category = _left(stay), self._category_on_leaving(stay)
        elif transports and self._is_rescue(first := transports[0]):
            time = first.left_at if first.left_exact else None
            category = self._category_at(first.left_at)
        else:
            return {}
        return {"departed": True, "departed_at": time, "departure_category": category}

    def _carriage(self) -> Record:
        """The first departure in a named vehicle."""
        first = next((each for each in self._patient.transports if each.vehicle), None)
        if first is None or not self._is_rescue(first):
            return {}
        return {
            "carried": True,
            "carried_at": first.left_at if first.left_exact else None,
            "carried_category": self._category_at(first.left_at),
        }

    def _is_rescue(self, transport: Transport) -> bool:
        """False for the dead, and for the onward journey of one who had reached a hospital."""
        died, origin = self._course.deceased_at, transport.origin
        if died is not None and died <= transport.left_at and transport.died_at is None:
            return False
        return not (origin and _in_hospital(origin) and not self._began_at(origin))

    def _began_at(self, stay: Stay) -> bool:
        """Whether the record opens with leaving it, as when a hospital is evacuated."""
        return stay is self._stays[0] and stay.arrived_at is None and id(stay) in self._leaving

    def _hospital(self) -> Record:
        stay = next((s for s in self._living if _in_hospital(s) and not self._began_at(s)), None)
        if stay is None:
            return {}
        carried = any(each.reached is stay for each in self._patient.transports)
        return {
            "hospital": stay.place,
            "hospital_at": _arrived(stay),
            # Who walks in is triaged after arriving.
            "hospital_category": self._category_at(stay.arrived_at) or self._category_at(None),
            "self_presented": stay is self._stays[0]
            and not carried
            and stay.arrived_at is not None,
        }

    def _died_during(self, stay: Stay) -> bool:
        died, end = self._course.deceased_at, self._latest_end(stay)
        if died is None or end is None:
            return died is not None
        return died < end or (died == end and not self._died_on_the_way)

    def _category_on_leaving(self, stay: Stay) -> str | None:
        return self._category_at(self._latest_end(stay))

    def _latest_end(self, stay: Stay) -> int | None:
        """When a stay ended, or where nobody said so, when the patient left the next place."""
        if stay.open or stay.left_at is not None:
            return stay.left_at
        index = next(i for i, each in enumerate(self._stays) if each is stay)
        return next((s.left_at for s in self._stays[index:] if s.left_at is not None), None)

    def _stay(self, stay: Stay, following: Stay | None) -> Record:
        transport = self._leaving.get(id(stay))
        spot = following.spot if following else transport and transport.destination
        if spot is stay.spot:
            spot = None
        kind = (following.place_kind if following else spot.kind) if spot else None
        return {
            "place": stay.place,
            "place_kind": stay.place_kind,
            "area": stay.area,
            "arrived_at": stay.arrived_at,
            "left_at": stay.left_at,
            "minutes": stay.minutes,
            "open": stay.open,
            "time_estimated": (stay.arrived_at, stay.left_at) != (_arrived(stay), _left(stay)),
            "next_place": spot.name if spot else None,
            "next_kind": kind,
            "next_reached": bool(spot and following),
            "transferred": _in_hospital(stay) and kind == "hospital",
            **self._occupation(stay),
        }

    def _occupation(self, stay: Stay) -> Record:
        """As in the capacity alert, the dead take up no room outside a morgue."""
        start, end, died = _arrived(stay), _left(stay), self._course.deceased_at
        if start is None or (end is None and not stay.open):
            return {}
        if died is not None and stay.place_kind != "morgue":
            end = max(start, died if end is None else min(died, end))
        return {"occupied_from": start, "occupied_until": end}

    def _transport(self, transport: Transport) -> Record:
        reached, destination = transport.reached, transport.destination
        end = reached.place_kind if reached else destination and destination.kind
        return {
            "origin": transport.origin.place if transport.origin else None,
            "destination": destination.name if destination else None,
            "reached": reached.place if reached else None,
            "vehicle": transport.vehicle,
            "left_at": transport.left_at,
            "eta": transport.eta,
            "arrived_at": transport.arrived_at,
            "minutes": transport.minutes,
            "diverted": transport.diverted,
            "left_exact": transport.left_exact,
            "time_estimated": not transport.left_exact
            or bool(reached and not reached.arrived_exact),
            "category": self._category_at(transport.left_at),
            "on_site": transport.vehicle is None and end in SITE_KINDS,
        }


def _standing(triages: list[Fact]) -> list[Fact]:
    """Of each instant, the triage that set the category. The fold puts it last."""
    return [together[-1] for together in instants(f for f in triages if "category" in f.body)]


def _assessment(fact: Fact, previous: Fact | None) -> Record:
    before = _category(previous) if previous else None
    timed = previous is not None and previous.exact and fact.exact
    return {
        "id": fact.id,
        "at": fact.time,
        **{name: fact.body.get(name) for name in ("category", "scale", "level")},
        "sources": fact.sources,
        "time_estimated": not fact.exact,
        "previous": before,
        "direction": _compare(before, fact.body.get("category"), ("up", "same", "down")),
        "minutes_since": (fact.time - previous.time) / MINUTE if previous and timed else None,
    }


def _compare(base: str | None, given: str | None, words: tuple[str, str, str]) -> str | None:
    """The word for `given` being more, as or less urgent than `base`."""
    if base not in _RANK or given not in _RANK:
        return None
    more, same, less = words
    return same if given == base else more if _RANK[given] < _RANK[base] else less


def _category(fact: Fact) -> str:
    category: str = fact.body["category"]
    return category


def _places_or_sorts(fact: Fact) -> bool:
    return fact.body["kind"] != "care" or "disposition" in fact.body


def _in_hospital(stay: Stay) -> bool:
    return stay.place_kind == "hospital"


def _arrived(stay: Stay) -> int | None:
    return stay.arrived_at if stay.arrived_exact else None


def _left(stay: Stay) -> int | None:
    return stay.left_at if stay.left_exact else None
