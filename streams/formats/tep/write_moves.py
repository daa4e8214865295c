"""The encounter and its transfers. The first stay is the encounter; each move is a transfer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from streams.formats.tep.draft import Draft
from streams.formats.tep.node import Node, coded, group, leaf
from streams.formats.tep.places import category_of, location_node
from streams.formats.tep.read_moves import PLANNED, encounter_place
from streams.formats.tep.render import fits
from streams.formats.tep.snapshot import Snapshot
from streams.formats.tep.vocabulary import OURS
from streams.tracking.path import Path, Stay, Transport


@dataclass
class _Transfer:
    to: str | None
    left_at: int | None = None
    eta: int | None = None
    arrived_at: int | None = None


def encounter_node(draft: Draft, records: list[Node]) -> Node:
    path = draft.patient.course.path
    first = _first_stay(path)
    place = first.place if first else None
    original = next(
        (each for each in reversed(draft.originals) if _is_at(draft, each, place)), None
    )
    given = original.encounter if original else group("patientEncounter")
    began = draft.began if first is None or first.arrived_at is None else first.arrived_at
    kind = category_of(first.place_kind if first else None)
    return group(
        "patientEncounter",
        leaf("encounterID", given.value("encounterID") or f"{draft.incident}/{draft.patient.name}"),
        draft.time("encounterDateTime", began),
        _sound(given, "locationCategory", "ValueKey")
        or coded("locationCategory", f"{OURS}:place-kind", kind),
        _sound(given, "encounterLocation", "Location") or location_node("encounterLocation", place),
        *records,
        *(_transfer_node(draft, transfer) for transfer in (*_transfers(path), *_planned(draft))),
    )


def was_there(draft: Draft, original: Snapshot) -> bool:
    """Whether the original's encounter is still on the patient's path."""
    return any(_is_at(draft, original, stay.place) for stay in draft.patient.stays)


def _is_at(draft: Draft, original: Snapshot, place: str | None) -> bool:
    here, key = encounter_place(original, draft.gazetteer), draft.gazetteer.key
    return (here and key(here.name)) == (place and key(place))


def _sound(parent: Node, name: str, type_name: str) -> Node | None:
    return node if (node := parent.one(name)) and fits(node, type_name) else None


def _first_stay(path: Path) -> Stay | None:
    """None for a patient who was first seen on the way, or never anywhere."""
    under_way = path.transports and path.transports[0].origin is None
    return path.stays[0] if path.stays and not under_way else None


def _transfers(path: Path) -> list[_Transfer]:
    leaving: dict[int, list[Transport]] = {}
    for transport in path.transports:
        leaving.setdefault(id(transport.origin), []).append(transport)
    transfers = list(map(_departure, leaving.get(id(None), ())))
    reached = {id(each.reached): each for each in path.transports if each.reached}
    before = None
    for stay in path.stays:
        by = reached.get(id(stay))
        if by and not by.ended_elsewhere:
            transfers[-1] = replace(transfers[-1], to=stay.place, arrived_at=stay.arrived_at)
        elif stay is not _first_stay(path) and not _only_changes_area(before, stay):
            transfers.append(_Transfer(stay.place, arrived_at=stay.arrived_at))
        transfers += map(_departure, leaving.get(id(stay), ()))
        before = stay
    return transfers


def _only_changes_area(before: Stay | None, stay: Stay) -> bool:
    return before is not None and before.spot is stay.spot and before.left_at == stay.arrived_at


def _departure(transport: Transport) -> _Transfer:
    destination = transport.destination.name if transport.destination else None
    return _Transfer(destination, transport.left_at, transport.eta)


def _planned(draft: Draft) -> Iterator[_Transfer]:
    """A transfer that was announced during the present stay, and has not begun."""
    path = draft.patient.course.path
    since = draft.began if path.since is None else path.since
    plans = [f for f in draft.facts if PLANNED in f.body.get("extra", ()) and f.time >= since]
    if plans and path.status in ("at_place", "unlocated"):
        yield _Transfer(plans[-1].body["extra"][PLANNED])


def _transfer_node(draft: Draft, transfer: _Transfer) -> Node:
    original = draft.locations.get(draft.gazetteer.key(transfer.to or ""))
    return group(
        "patientTransfer",
        draft.time("destinationETA", transfer.eta),
        group("destination", *(original or location_node("destination", transfer.to)).children),
        draft.time("actualArrivalDateTime", transfer.arrived_at),
        draft.time("actualDepartureTime", transfer.left_at),
    )
