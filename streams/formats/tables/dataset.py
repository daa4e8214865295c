"""The fold's state as rows, which every table format is written from."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

from streams.events.times import millis_or_none, moment_or_none
from streams.formats.tables.columns import COLUMNS
from streams.formats.writing import Writing
from streams.tracking import Patient, Settings
from streams.tracking.history import describe
from streams.tracking.path import Transport
from streams.tracking.places import PlaceBook, place_in

Record = dict[str, Any]
Point = tuple[float, float]


@dataclass
class Table:
    columns: tuple[str, ...]
    rows: list[Record] = field(default_factory=list)


class Called(NamedTuple):
    """What a patient has ever been called, also in reports that were mended or retracted."""

    identifiers: set[str]
    names: set[str]


@dataclass
class Dataset:
    incident: str
    settings: Settings
    zone: tzinfo
    """For the formats whose times have no offset."""
    tables: dict[str, Table]
    at: datetime | None = None
    place: str | None = None
    """If given, only the patients who were there."""
    deidentified: bool = False
    called: dict[str, Called] = field(default_factory=dict)
    """By patient, where the history was read. It is never written."""

    def by_patient(self, table: str) -> dict[str, list[Record]]:
        grouped: dict[str, list[Record]] = {}
        for row in self.tables[table].rows:
            grouped.setdefault(row["patient"], []).append(row)
        return grouped


def tabulate(
    writing: Writing, patients: Iterable[Patient], names: Collection[str], zone: tzinfo
) -> Dataset:
    """The named tables, and always `patients` and `places`."""
    wanted = {"patients", "places", *names}
    tables = {name: Table(columns) for name, columns in COLUMNS.items() if name in wanted}
    book = writing.tracker.places
    reported: dict[str, Point] = {}
    called: dict[str, Called] = {}
    for patient in patients:
        row = {"incident": writing.incident, **patient.row().as_dict()}
        _add(tables["patients"], [row])
        reported.update(_coordinates(patient, book))
        if len(tables) > 2:
            history = describe(writing.tracker, patient, millis_or_none(writing.at))
            called[patient.name] = _ever_called(history["events"])
            own = {name: row[name] for name in ("incident", "patient", "triage")}
            for name, records in _history(history, patient, book).items():
                if name in tables:
                    numbered = enumerate(records, 1)
                    _add(tables[name], (each | own | {"number": n} for n, each in numbered))
    _add(tables["places"], _places(writing, tables["patients"].rows, reported))
    return Dataset(
        writing.incident, writing.tracker.settings, zone, tables, writing.at, called=called
    )


def _add(table: Table, records: Iterable[Record]) -> None:
    table.rows += ({name: record.get(name) for name in table.columns} for record in records)


def _history(history: Record, patient: Patient, book: PlaceBook) -> dict[str, Iterable[Record]]:
    transports = zip(history["transports"], patient.transports, strict=True)
    events = [each for each in history["events"] if not each["redundant"]]
    return {
        "stays": history["stays"],
        "transports": (said | _transport(each) for said, each in transports),
        "triages": history["triages"],
        "events": (_event(each, book) for each in events),
    }


def _transport(transport: Transport) -> Record:
    exact = transport.left_exact and (transport.reached is None or transport.reached.arrived_exact)
    return {"time_estimated": not exact, "died_at": moment_or_none(transport.died_at)}


def _ever_called(events: list[Record]) -> Called:
    numbers = (each for e in events for each in (e.get("patient"), *e.get("also", ())))
    names = (event.get(part) for event in events for part in ("family_name", "given_name"))
    return Called(set(filter(None, numbers)), set(filter(None, names)))


def _event(event: Record, book: PlaceBook) -> Record:
    places = {key: book.spot(event[key]).name for key in ("place", "destination") if key in event}
    return {
        "time_estimated": False,
        "reference": False,
        "procedures": (),
        **event,
        **event.get("vitals", {}),
        **places,
        "medications": [each["name"] for each in event.get("medications", ())],
    }


def _coordinates(patient: Patient, book: PlaceBook) -> Iterator[tuple[str, Point]]:
    """Where the patient's arrivals and departures put their places."""
    if patient.course.last_coordinates:
        for fact in patient.facts(fixes=False):
            if fact.counts and "lat" in fact.body and (place := place_in(fact.body)):
                yield book.spot(place).name, (fact.body["lat"], fact.body["lon"])


def _places(
    writing: Writing, patients: list[Record], reported: dict[str, Point]
) -> Iterator[Record]:
    present = Counter(row["place"] for row in patients)
    for spot in sorted(writing.tracker.places, key=lambda spot: spot.key):
        declared = spot.declared
        lat, lon = reported.get(spot.name, (None, None))
        if declared and declared.lat is not None and declared.lon is not None:
            lat, lon = declared.lat, declared.lon
        yield {
            "incident": writing.incident,
            "place": spot.name,
            "place_kind": spot.kind,
            "capacity": declared.capacity if declared else None,
            "patients": present[spot.name],
            "lat": lat,
            "lon": lon,
        }
