"""Tables and forms after a death on the way, a missing tag and corrections."""

import csv

import pytest

from streams.events.provisional import provisional_number
from tests.support.events import (
    arrived,
    care,
    departed,
    entry,
    event,
    identity,
    incident,
    iso,
    triage,
)

KINDS = {"Tent": "treatment", "Staging": "transfer", "H1": "hospital", "Riverside": "hospital"}
SET_UP = incident(places=[{"name": name, "kind": kind} for name, kind in KINDS.items()])
DIED = [
    SET_UP,
    triage("D", "10:00", "red"),
    arrived("D", "10:00", "Tent"),
    departed("D", "10:20", "Tent", destination="H1", vehicle="RTW 1"),
    care("D", "10:30", disposition="deceased"),
]
BODY = arrived("D", "10:45", "H1", area="ED")


def written(site, *arguments):
    return site.run("export", "--output", "-", "--as", *arguments).stdout


def records(text, first):
    rows = list(csv.reader(text.splitlines()))
    top = next(index for index, row in enumerate(rows) if row[0] == first)
    return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :]]


@pytest.mark.parametrize("more", [[], [BODY]], ids=["in transit", "the body arrives"])
def test_tables_and_forms_say_died_on_the_way(embedded, more):
    embedded.send(*DIED, *more)
    for options in (), ("--deidentify",):
        (row,) = records(written(embedded, "csv", "--table", "transports", *options), "incident")
        assert row["died_at"] == iso("10:30")
    (row,) = records(written(embedded, "hics-254"), "Field Tag Number")
    assert row["Disposition/Time"] == "M 2026-05-02 10:30 (died on the way)"
    (row,) = records(written(embedded, "hics-255"), "Patient Name")
    columns = "Accepting Hospital or Location", "Arrival Confirmed", "Admit Location"
    assert [row[each] for each in columns] == ["H1", "No (died on the way)", ""]
    assert row["Expired (time)"] == "2026-05-02 10:30"


@pytest.mark.parametrize(
    "form", [["csv", "--table", "transports"], ["hics-254"], ["hics-255"]], ids=" ".join
)
def test_a_death_on_the_way_is_read_back(embedded, elsewhere, form):
    embedded.send(*DIED)
    elsewhere.run("ingest", "-", input=written(embedded, *form))
    found = elsewhere.json("patient", "D")
    assert found["deceased"] and found["place"] != "H1"
    assert iso("10:30") in [e["at"] for e in found["events"] if e.get("disposition") == "deceased"]


def test_a_facilitys_form_follows_its_patients_through_staging(embedded):
    embedded.send(
        SET_UP,
        arrived("A", "09:30", "Riverside"),
        arrived("A", "10:00", "Staging"),
        departed("A", "10:20", "Staging", destination="H1", vehicle="Bus"),
        arrived("A", "10:40", "H1"),
        identity("A", "2026-05-14T09:00:00Z", family_name="Late"),
    )
    form = written(embedded, "hics-255", "--place", "Riverside")
    (row,) = records(form, "Patient Name")
    assert (row["Accepting Hospital or Location"], row["Arrival Confirmed"]) == ("H1", "Yes")
    assert row["Transfer Initiated (Time/Transport Co./ #)"] == "2026-05-02 10:20 / Bus"
    assert "From: 2026-05-02 09:30  To: 2026-05-02 10:40" in form


def test_provisional_numbers_old_names_and_reasons_do_not_outlast_deidentifying(embedded):
    number = provisional_number("walk-in")
    value = number.split("|")[1]
    named = identity(number, "10:01", family_name="Zawadzki")
    wrong = triage(number, "10:02", "green")
    embedded.send(
        arrived(number, "10:00", "Home of Zawadzki", area=f"Bed of {value}"),
        named,
        identity(number, "10:30", corrects=["family_name"], reason="said Brandvold"),
        wrong,
        triage(number, "10:02", "red", replaces=[entry(wrong).id], extra={"reason": "Okafor"}),
        event("acknowledgement", "10:40", alert="waiting", patient=number, cause="c", reason="Ida"),
    )
    (row,) = records(written(embedded, "hics-254"), "Field Tag Number")
    assert (row["Field Tag Number"], row["Medical Record Number"]) == ("", number)
    secrets = value, "Zawadzki", "Brandvold", "Okafor", "Ida", entry(wrong).id[:20]
    tables = (("csv", "--table", name) for name in ("patients", "stays", "events", "places"))
    for form in ("xes",), ("hics-254",), ("hics-255",), *tables:
        text = written(embedded, *form, "--deidentify")
        assert [each for each in secrets if each in text] == [], form
