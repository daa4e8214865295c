"""What a viewer may see. These are allow-lists: a new field is hidden until it is named here."""

from collections.abc import Iterable, Mapping, Set
from datetime import datetime
from typing import Any

from streams.tracking import Row, Settings
from streams.tracking.row import COLUMNS

_ROW = frozenset(
    "patient status place place_kind area last_place destination vehicle since eta triage "
    "triage_since deceased flags lat lon".split()
)
_STAY = frozenset("place place_kind area arrived_at left_at minutes open time_estimated".split())
_TRANSPORT = frozenset(
    "origin destination reached vehicle left_at eta arrived_at minutes diverted died_at".split()
)
_TRIAGE = frozenset("id at category sources time_estimated".split())
_EVENT = frozenset(
    "id kind at reported_at time_estimated retracted retracted_by replaced_by redundant source "
    "sources movement place place_kind area destination destination_kind eta vehicle lat lon "
    "category".split()
)
_SETTINGS = frozenset(
    "name aliases started_at timezone mode tag_issuers overdue_minutes transit_minutes "
    "waiting_minutes closed_at closed_periods".split()
)
_PLACE = frozenset("name kind aliases lat lon capacity".split())
_MILESTONE = frozenset("name at".split())
# The analyses that only count and time, and their columns that may hold text.
QUERIES = frozenset(
    "overview milestones clearance dwell transport time-to-hospital occupancy hospitals flows "
    "retriage triage-accuracy inversions completeness lag awareness "
    "evacuation".split()
)
_LABELS = frozenset(
    "incident category from_category to_category direction milestone measure unit stage source "
    "place place_kind area hospital origin origin_kind destination destination_kind vehicle".split()
)


def row(full: Row) -> Row:
    return Row(**_row(full.as_dict()))


def patient(full: Mapping[str, Any]) -> dict[str, Any]:
    """From what `LiveIncident.patient` returns."""
    shown = (
        {**_only(event, _EVENT), "copies": ()}
        for event in full["events"]
        if event["kind"] == "location" or ("category" in event and "reference" not in event)
    )
    return _row(full) | {
        "listed": full["listed"],
        "lookalikes": [],
        "stays": [_only(stay, _STAY) for stay in full["stays"]],
        "transports": [_only(transport, _TRANSPORT) for transport in full["transports"]],
        "triages": [_blanked(triage, _TRIAGE) for triage in full["triages"]],
        "events": list(shown),
    }


def settings(full: Settings, *, personal: bool) -> dict[str, Any]:
    """Plain values. Notes and extra values are free text, which may name anybody."""
    values = full.as_dict()
    if personal:
        return values
    return _blanked(values, _SETTINGS) | {
        "places": [_blanked(place, _PLACE) for place in values["places"]],
        "milestones": [_blanked(milestone, _MILESTONE) for milestone in values["milestones"]],
        "extra": {},
    }


def figures(result: Mapping[str, Any]) -> dict[str, Any]:
    """One row of an analysis."""
    return {
        name: value if name in _LABELS or isinstance(value, int | float | datetime) else None
        for name, value in result.items()
    }


def _identifiers(every: Iterable[str]) -> tuple[str, ...]:
    """The one that names the patient, and their tags. A record number leads to a name."""
    name, *others = every
    return name, *(other for other in others if "|" not in other)


def _row(fields: Mapping[str, Any]) -> dict[str, Any]:
    kept = {name: fields[name] if name in _ROW else None for name in COLUMNS}
    return kept | {"identifiers": _identifiers(fields["identifiers"])}


def _only(fields: Mapping[str, Any], allowed: Set[str]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name in allowed}


def _blanked(fields: Mapping[str, Any], allowed: Set[str]) -> dict[str, Any]:
    return {name: value if name in allowed else None for name, value in fields.items()}
