"""The reference lists and records give their stated results, however they are saved."""

import json
from collections import Counter
from statistics import median

import pytest

from tests.sheets.support import SAVED, cells_of
from tests.support import ROOT, shared

saved = pytest.mark.parametrize("way", ["as it is", *SAVED])


def sample(name, way, separator=",", encoding="utf-8-sig"):
    data = shared("sheets", name).read_bytes()
    return SAVED[way](cells_of(data.decode(encoding), separator)) if way in SAVED else data


@saved
def test_hics_254(desk, way):
    rows = desk.take(sample("hics-254.csv", way), tz="America/Chicago")
    assert {tag: (row.triage, row.place, row.disposition) for tag, row in rows.items()} == {
        "007": ("red", "Emergency Department", "admitted"),
        "7": ("green", None, "discharged"),
        "NA": ("yellow", "Emergency Department", None),
        "T-19": ("black", "Emergency Department", "deceased"),
    }
    assert desk.local(desk.facts("007", "care")[-1]["at"]) == "2026-05-14 23:10"
    assert desk.local(rows["7"].since) == "2026-05-15 00:15"
    assert (rows["NA"].family_name, rows["007"].birth_date) == (None, "1980-03-21")
    flagged = {tag: row.flags for tag, row in rows.items() if row.flags}
    assert flagged == dict.fromkeys(("007", "7"), ("possible_duplicate",))
    assert desk.load(sample("hics-254.csv", "as it is"), tz="America/Chicago").accepted == 0


def test_a_record_number_finds_its_patient(embedded):
    embedded.run("ingest", shared("sheets", "hics-254.csv"), "--tz", "America/Chicago")
    assert embedded.json("patient", "880012")["patient"] == "7"


@saved
def test_transport_log(desk, way):
    rows = desk.take(sample("transport-log.csv", way), tz="America/Chicago")
    assert {
        t: (r.triage, r.destination, r.vehicle, desk.local(r.since)) for t, r in rows.items()
    } == {
        "A100": ("red", "Mercy General", "M-12", "2026-05-14 23:48"),
        "A101": ("yellow", "Mercy General", "M-14", "2026-05-14 23:55"),
        "A102": ("green", "St. Luke's", "Bus 2", "2026-05-15 00:10"),
        "A103": ("green", "St. Luke's", "Bus 2", "2026-05-15 00:10"),
    }


@saved
def test_patientenuebersicht(desk, way):
    rows = desk.take(sample("patientenuebersicht.csv", way, ";", "cp1252"))
    assert {tag: (row.triage, row.destination) for tag, row in rows.items()} == {
        "0001": ("red", "Klinikum Süd"),
        "0002": ("yellow", "Klinikum Süd"),
        "0003": ("green", None),
        "0004": ("uninjured", None),
        "0005": (None, None),
        "0006": ("blue", None),
    }
    assert rows["0001"].family_name == "Müstermann"
    assert desk.local(rows["0002"].since) == "2026-05-02 10:40"


@saved
def test_ivena(desk, way):
    data = sample("ivena-manv.csv", way, ";")
    (complaint,) = desk.complaints(data)
    assert "--at" in complaint
    rows = desk.take(data, at="2026-05-02T10:30")
    assert {tag: (row.triage, row.place, row.lat) for tag, row in rows.items()} == {
        "0001": ("red", "PA Nord", 52.3941),
        "0002": ("green", "PA Süd", 52.3938),
    }
    assert all(fact["time_estimated"] for fact in desk.facts("0001"))
    assert desk.facts("0002", "care")[0]["note"] == "=1+1"


def test_real_records_give_the_independent_figures(embedded, desk):
    folder = shared("data", "mimic-iv-ed-demo")
    truth = {
        k: v["value"]
        for k, v in json.loads((folder / "truth.json").read_text()).items()
        if k != "conventions"
    }
    embedded.run("ingest", folder, "--map", ROOT / "examples" / "mimic")
    with desk.hub.incident("mimic").tracker() as tracker:
        patients = list(tracker.patients.values())
        minutes = [stay.minutes for each in patients for stay in each.stays]
        events = [fact.body for each in patients for fact in each.facts()]
    assert len(patients) == len(minutes) == truth["stays"]
    assert median(minutes) == truth["median_length_of_stay_min"]
    triages = [each for each in events if each["kind"] == "triage"]
    levels = Counter(each["level"] for each in triages) + Counter(missing=222 - len(triages))
    assert levels == truth["stays_per_acuity"]
    assert all(each["scale"] == "esi" and each["time_estimated"] for each in triages)
    assert sum(each["source"] == "vitalsign" for each in events) == truth["vitalsign_rows"]
    as_text = [each.get("vitals", {}).get("as_text", {}) for each in events]
    assert [each["diastolic"] for each in as_text if "diastolic" in each] == ["879"]
    assert "36.5" in [each.get("temperature") for each in as_text]
    assert 37.17 in [
        each["vitals"].get("temperature") for each in desk.facts("37887480") if "vitals" in each
    ]
