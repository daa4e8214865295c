"""An export of messages, read in another incident, gives the picture as it was mended."""

import pytest

from streams.events import Entry, parse_event
from tests.support.events import INCIDENT, arrived, identity, incident, triage

LIST = "Log 2026-05-02\nTag,Name,Triage,Time\nno tag,,red,10:01\n,Brandt,green,10:02\n"
SHOWN = "patient", "place", "triage", "family_name", "given_name", "sex", "birth_date"


@pytest.mark.parametrize("form", ["tep", "fhir", "ch-ems", "cz-ems"])
def test_mended_values_and_provisional_numbers_travel(site, tmp_path, form):
    wrong = triage("A", "10:05", "red")
    rename = {"place": "Tnet", "rename": "Tent"}
    site.send(
        incident(timezone="UTC"),
        arrived("A", "10:00", "Tnet"),
        wrong,
        triage("A", "10:05", "green", replaces=[Entry.of(parse_event(wrong)).id]),
        identity("A", "10:06", family_name="Abel", given_name="Al", sex="male"),
        identity("A", "10:30", sex="female", corrects=["sex", "given_name"]),
        identity("B", "10:07", family_name="Doe", given_name="John", birth_date="1900-01-01"),
        triage("no tag", "10:08", "yellow", source="ED"),
        incident(at="2026-05-02T11:00Z", place_changes=[rename]),
    )
    site.run("ingest", "-", "--place", "Tnet", input=LIST)
    site.run("ingest", "-", input="Tag,Triage,Time\nA,black,2026-05-02 12:00\nC,red,12:01")
    site.run("undo", site.json("loads")[-1]["load"])

    def picture(name):
        rows = site.json("patients", "--incident", name)
        return [[row[column] for column in SHOWN] for row in rows]

    before = picture(INCIDENT)
    assert (len(before), before[0]) == (5, ["A", "Tent", "green", "Abel", None, "female", None])
    site.run("export", "--as", form, "--output", tmp_path / "out")
    site.run("ingest", tmp_path / "out", "--incident", "other")
    assert picture("other") == before
