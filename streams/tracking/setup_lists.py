"""An incident's places and the changes to its settings, as the doors list them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from streams.events.entry import OF_THE_COPY, Body
from streams.events.times import from_millis
from streams.tracking.declarations import Declarations
from streams.tracking.facts import facts_of
from streams.tracking.near_places import near_spellings
from streams.tracking.row import Row
from streams.tracking.settings import taken_at
from streams.tracking.tracker import Tracker

_ABOUT_THE_EVENT = frozenset(
    {"kind", "at", "reported_at", "reason", "time_estimated", *OF_THE_COPY}
)


def place_rows(tracker: Tracker, rows: Iterable[Row]) -> list[dict[str, Any]]:
    """Every place that is declared or reported, by name. `rows` say who is there."""
    rows = list(rows)
    morgues = {spot.name for spot in tracker.places if spot.kind == "morgue"}
    present: Counter[tuple[str | None, bool]] = Counter()
    inbound: Counter[tuple[str | None, bool]] = Counter()
    for row in rows:
        for counts, place in (present, row.place), (inbound, row.destination):
            takes_room = not row.deceased or place in morgues
            counts[place, takes_room] += 1
    similar = near_spellings(tracker.places)
    return [
        {
            "name": spot.name,
            "kind": spot.kind,
            "aliases": getattr(spot.declared or spot.removed, "aliases", ()),
            **{name: getattr(spot.declared, name, None) for name in ("lat", "lon", "capacity")},
            "declared": spot.declared is not None,
            "present": present[spot.name, True],
            "inbound": inbound[spot.name, True],
            "dead": present[spot.name, False],
            "died_on_the_way": inbound[spot.name, False],
            "patients": len(set().union(*(each.patients for each in spot.mentions.values()))),
            "similar": similar.get(spot.name, ()),
        }
        for spot in sorted(tracker.places, key=lambda spot: spot.name)
    ]


def setup_changes(tracker: Tracker) -> list[dict[str, Any]]:
    """The `incident` events in the order in which they apply, undone ones included."""
    changes, so_far = [], Declarations()
    for fact in facts_of(tracker.ledger.of_kind("incident"), tracker.ledger):
        sets = {k: v for k, v in fact.entry.fields().items() if k not in _ABOUT_THE_EVENT}
        changes.append(
            {
                "id": fact.id,
                "at": from_millis(taken_at(fact.entry)),
                "by": fact.entry.source,
                "reason": fact.body.get("reason"),
                "undone": fact.retracted,
                "sets": sets | _as_named_then(sets, so_far),
            }
        )
        if not fact.retracted:
            so_far.take(fact.body)
    return changes


def _as_named_then(sets: Body, so_far: Declarations) -> Body:
    """A step gives a place's first name, which whoever took it may never have seen."""
    naming = {"places": ("name",), "place_changes": ("place", "merge_into")}
    return {
        field: [
            each | {n: so_far.shown(each[n]) for n in names if n in each} for each in sets[field]
        ]
        for field, names in naming.items()
        if field in sets
    }
