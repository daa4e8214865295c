"""Patients with no number, tags of nines, and exports of what was mended."""

import json

import pytest

from streams.events.provisional import is_provisional
from streams.formats.fhir import codes
from streams.formats.reading import ReadOptions
from tests.fhir.support import CZECH, SWISS, Incident, guide, observation, one
from tests.support.events import INCIDENT, identity, incident
from tests.tep.messages import record_events, rows

AT = "2026-05-02T10:00:00Z"


def bundle(*resources):
    entries = [{"resource": each} for each in resources]
    return {"resourceType": "Bundle", "type": "collection", "entry": entries}


def visit(name, subject, **fields):
    where = [{"location": {"display": "ED"}, "period": {"start": AT}}]
    said = {"id": name, "status": "in-progress", "subject": subject, "location": where}
    return {"resourceType": "Encounter", **said, **fields}


@pytest.mark.parametrize(
    "subject",
    [
        {"identifier": {"system": "urn:x:tags", "value": "no tag"}},
        {"identifier": {"system": "urn:x:records", "value": "999999"}},
        {"reference": "Patient/unknown"},
        {"display": "Unknown man"},
    ],
)
def test_each_encounter_with_nobody_in_particular_is_one_patient(subject):
    pulse = observation("8867-4", subject=subject, encounter={"reference": "Encounter/a"})
    pulse |= {"effectiveDateTime": AT, "valueQuantity": {"value": 80, "code": "/min"}}
    data = bundle(pulse, visit("a", subject), visit("b", subject))
    read = Incident(data, data, name="a7")
    assert [(is_provisional(name), row.place) for name, row in read.tracker.rows.items()] == [
        (True, "ED")
    ] * 2
    assert not read.problems
    assert all(map(read.warned, read.tracker.rows))


def test_a_visit_s_number_holds_its_editions_together():
    number = {"type": {"coding": [{"system": codes.ID_TYPE, "code": "VN"}]}, "value": "V1"}
    first = visit("a", {"display": "Unknown man"}, identifier=[number])
    read = Incident(bundle(first), bundle(first | {"status": "finished"}), name="a7")
    assert len(read.tracker.rows) == 1


def test_two_patients_who_are_described_alike_are_two():
    data = bundle(*[{"resourceType": "Patient", "gender": "male"}] * 2)
    assert len(Incident(data, data, name="a7", at=AT).tracker.rows) == 2


def test_a_tag_of_nines_under_its_issuer_is_a_tag(hub):
    record_events(hub, [incident(tag_issuers=["urn:x:tags"]), identity("999999", "09:00", age=4)])
    number = {"system": "urn:x:tags", "value": "999999"}
    data = json.dumps({"resourceType": "Patient", "identifier": [number], "gender": "male"})
    assert hub.ingest(data.encode(), ReadOptions(incident=INCIDENT, at=AT)).warnings == []
    assert {name: row.sex for name, row in rows(hub).items()} == {"999999": "male"}


def test_the_incident_s_start_dates_nothing_in_silence(hub):
    record_events(hub, [incident(started_at=AT)])
    data = json.dumps({"resourceType": "Patient", "identifier": [{"value": "1"}]})
    (warning,) = hub.ingest(data.encode(), ReadOptions(incident=INCIDENT)).warnings
    assert "start on 2026-05-02; if not, give --at" in warning


@pytest.mark.parametrize(("name", "profile"), [(SWISS[1], "ch-ems"), (CZECH[0], "cz-ems")])
def test_what_was_cleared_leaves_the_report_that_came_in(name, profile):
    read = Incident(guide(name))
    before, fields = read.patient, ["family_name", "given_name", "sex", "birth_date"]
    assert all(before[each] for each in fields)
    read.send(identity(before["patient"], "2026-12-01T10:00Z", corrects=fields))
    document = read.document(profile)
    assert "text" not in one(document, "Patient")
    assert not any("does not claim" in remark for remark in read.remarks)
    assert [Incident(document).patient[each] for each in fields] == [None] * 4


def test_a_stand_in_name_that_came_in_goes_out_as_temporary():
    data = json.loads(guide(SWISS[1]))
    one(data, "Patient")["name"] = [{"family": "Doe", "given": ["John"]}]
    (name,) = one(Incident(data).document("ch-ems"), "Patient")["name"]
    assert name["use"] == "temp"
