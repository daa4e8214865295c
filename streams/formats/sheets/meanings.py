"""What a user may say that a column means, in place of what its heading suggests."""

import re
from collections.abc import Mapping as Named

import orjson

from streams.errors import UnreadableInput
from streams.formats.sheets.mapfile import suggestion
from streams.formats.sheets.table import Table
from streams.formats.sheets.words import shown

IGNORED = "ignored"
MEANINGS = {
    IGNORED: "Not read",
    "tag": "Tag number",
    "record": "Hospital record number",
    "also": "Further numbers of the same person",
    "serial": "Row number",
    "name": "Name (family name, given name)",
    "family_name": "Family name",
    "given_name": "Given name",
    "sex": "Sex",
    "sex_box": "Box for one sex",
    "born": "Date of birth or age",
    "age_and_sex": "Age and sex",
    "triage": "Triage category",
    "triage_box": "Box for one triage category",
    "triage_time": "Time of triage",
    "reference": "Model answer for triage",
    "date": "Date",
    "time": "Time",
    "place": "Place",
    "area": "Area or ward",
    "arrived": "Time of arrival here",
    "holding": "Time at the holding area",
    "loading": "Time at the loading area",
    "origin": "Place of departure",
    "departed": "Time of departure",
    "destination": "Destination",
    "vehicle": "Vehicle",
    "carrier": "Means of transport",
    "eta": "Expected time of arrival",
    "reached": "Time of arrival at the destination",
    "confirmed": "Arrival confirmed",
    "admit_area": "Ward at the destination",
    "movement": "Arrived or departed",
    "progress": "Progress of the transport",
    "disposition": "Outcome",
    "disposed": "Time of the outcome",
    "discharged": "Discharged",
    "died": "Died",
    "complaint": "Injury or complaint",
    "procedures": "Procedures",
    "medications": "Medications",
    "allergies": "Allergies",
    "need": "Box for a special need",
    "contaminated": "Contaminated",
    "contacts": "Next of kin",
    "marks": "Distinguishing marks",
    "family_code": "Family code",
    "note": "Note",
    "detail": "Note, with the column's heading",
    "pulse": "Pulse",
    "pressure": "Blood pressure (120/80)",
    "systolic": "Systolic pressure",
    "diastolic": "Diastolic pressure",
    "respiration": "Respiratory rate",
    "spo2": "Oxygen saturation",
    "gcs": "Glasgow Coma Scale",
    "temperature": "Temperature",
    "weight": "Weight",
    "pain": "Pain score",
    "lat": "Latitude",
    "lon": "Longitude",
    "source": "Reported by",
    "incident": "Incident",
}
"""From a key, which never changes, to its label."""

_NUMBERED = re.compile(r"#([1-9]\d{0,4})", re.ASCII)


def chosen_meanings(choices: Named[str, str]) -> dict[str, str]:
    """The choice `columns`: a JSON object from a heading, or `#3`, to a meaning."""
    try:
        given = orjson.loads(choices.get("columns") or "{}")
    except orjson.JSONDecodeError:
        given = None
    if not isinstance(given, dict) or not all(isinstance(each, str) for each in given.values()):
        raise UnreadableInput('must be JSON such as {"Band": "tag"}', field="columns")
    for meaning in given.values():
        if meaning not in MEANINGS:
            reason = f"{shown(meaning)} is not a meaning; {suggestion(meaning, MEANINGS)}"
            raise UnreadableInput(reason, field="columns")
    return given


def meanings_in(table: Table, chosen: Named[str, str]) -> dict[str, str]:
    """Those for this table's columns, by its own headings."""
    found = ((_index(table, column), meaning) for column, meaning in chosen.items())
    return {table.headings[index]: meaning for index, meaning in found if index is not None}


def check_columns(tables: list[Table], chosen: Named[str, str]) -> None:
    for column in chosen:
        if all(_index(table, column) is None for table in tables):
            known = [heading for table in tables for heading in table.headings]
            reason = f"there is no column {shown(column)}; {suggestion(column, known)}"
            raise UnreadableInput(reason, field="columns")


def _index(table: Table, column: str) -> int | None:
    if column in table.headings or not (number := _NUMBERED.fullmatch(column)):
        return table.index(column)
    return int(number[1]) - 1 if int(number[1]) <= len(table.headings) else None
