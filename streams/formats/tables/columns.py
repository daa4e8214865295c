"""The tables and their columns, named as in the analytics views."""

from typing import Literal

from streams.events.vitals import POSSIBLE

Type = Literal["text", "texts", "time", "number", "count", "flag"]

_TYPES: dict[Type, str] = {
    "texts": "identifiers flags sources medications procedures",
    "time": "at since eta triage_since arrived_at left_at reported_at died_at",
    "number": " ".join(["lat lon age minutes", *POSSIBLE]),
    "count": "number capacity patients",
    "flag": "deceased contaminated open diverted time_estimated retracted reference",
}
_TYPE_OF = {name: type_ for type_, names in _TYPES.items() for name in names.split()}

_COLUMNS = {
    "patients": "incident patient identifiers status place area destination vehicle triage "
    "disposition deceased family_name given_name sex birth_date flags place_kind last_place since "
    "eta triage_since lat lon age marks family_code contaminated",
    "stays": "incident patient place area arrived_at left_at minutes place_kind open "
    "time_estimated number triage",
    "transports": "incident patient origin destination reached vehicle left_at eta arrived_at "
    "minutes diverted time_estimated number triage died_at",
    "triages": "incident patient id at category scale level sources time_estimated number",
    "events": "incident patient id kind at reported_at source sources retracted time_estimated "
    "ref movement place area destination vehicle lat lon category scale level reference "
    f"disposition {' '.join(POSSIBLE)} complaint medications procedures note",
    "places": "incident place place_kind capacity patients lat lon",
}
COLUMNS = {table: tuple(names.split()) for table, names in _COLUMNS.items()}


def type_of(column: str) -> Type:
    return _TYPE_OF.get(column, "text")
