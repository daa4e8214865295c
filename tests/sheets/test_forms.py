"""Forms and plain lists, with no mapping file."""

import json

import pytest

from streams.formats.sheets import headings
from tests.sheets.support import WARD_LIST

PLAIN = {
    "en": "Tag #,Last name,First name,Gender,Priority,Location,Triage time,Hospital,Unit,Time out\n"
    "01,Černý,Ed,male,red,Tent,14 May 2026 10:05 am,North,A 1,10:30 am",
    "de": "Liste vom 14. Mai 2026\n"
    "Pat.-Nr.;Name;Vorname;Geschlecht;SK;Ort;Zeit Sichtung;Ziel;Fahrzeug;Abfahrt\n"
    "01;Černý;Ed;männlich;1;Tent;10.05;North;A 1;10:30 Uhr",
    "fr": "N° SINUS;Nom;Prénom;Sexe;Catégorie;Lieu;Heure du tri;Destination;Vecteur;"
    "Heure de départ\n"
    "01;Černý;Ed;H;UA;Tent;14/05/2026 10h05;North;A 1;10 h 30",
    "cs": "Číslo pacienta;Příjmení;Jméno;Pohlaví;Priorita;Místo;Čas třídění;Nemocnice;Vozidlo;"
    "Čas odjezdu\n"
    "01;Černý;Ed;muž;II.a;Tent;14. 5. 2026 10:05;North;A 1;10:30",
}


@pytest.mark.parametrize("language", PLAIN)
def test_plain_lists_in_four_languages(desk, language):
    row = desk.take(PLAIN[language].encode("cp1250" if language == "cs" else "utf-8"))["01"]
    assert (row.family_name, row.given_name, row.sex, row.triage) == ("Černý", "Ed", "male", "red")
    assert (row.last_place, row.destination, row.vehicle) == ("Tent", "North", "A 1")
    assert desk.local(row.triage_since) == "2026-05-14 10:05"
    assert desk.local(row.since) == "2026-05-14 10:30"


def test_no_heading_has_two_roles():
    for role, spellings in headings._HEADINGS.items():
        for heading in filter(None, spellings.replace("|", ",").split(",")):
            assert headings.role_of(heading.strip()) == role, heading


def test_hics_255(desk):
    rows = desk.take(
        "HICS 255\nFacility,Old Town\nOperational Period,2026-03-01 20:00 to 2026-03-02 04:00\n"
        "Patient Name,Medical Record #,Evacuation Triage Category,Mode of Transport,Disposition,"
        "Accepting Hospital or Location,Time hospital contacted & report given,"
        "Transfer Initiated (Time/Transport Co./ #),Arrival Confirmed,Admit Location,"
        "Expired (time)\n"
        "A,1,Immediate,CCT,Transfer,North,2300,0010 / Acme 4,Yes,ICU,\n"
        "B,2,Delayed,BLS,Transfer,North,2300,2330 / Acme 5,No,,\n"
        "C,3,Delayed,BLS,,North,2300,,,,\n"
        "D,4,Minor,Car,Discharge,,,,,,No\n"
        "E,5,Immediate,,,,,,,,2215\n"
    )
    a, b, c, d, e = (rows[f"Old Town|{number}"] for number in range(1, 6))
    assert (a.place, a.area, desk.local(a.since)) == ("North", "ICU", "2026-03-02 00:10")
    assert (b.status, b.destination, b.vehicle, b.triage) == (
        "in_transit",
        "North",
        "Acme 5",
        "yellow",
    )
    assert (c.place, d.status, d.deceased, e.deceased) == ("Old Town", "released", False, True)


def test_hics_254_as_winlink_has_it(desk):
    rows = desk.take(
        "HICS 254,,Date: 2026-03-01\n"
        "Field Tag Number,Triage Category,Location,Disposition,Disposition Time\n"
        "1,Delayed,X-ray,D,1410\n2,Immediate,CT,T,1420\n3,Immediate,,S,1430",
        place="North",
    )
    assert [row.status for row in rows.values()] == ["released", "in_transit", "at_place"]
    assert (desk.local(rows["1"].since), rows["3"].place) == ("2026-03-01 14:10", "North")


@pytest.mark.parametrize(
    ("cell", "disposition", "status"),
    [
        ("D0015", "discharged", "released"),
        ("D-0015", "discharged", "released"),
        ("D home / 00:15", "discharged", "released"),
        ("Discharged home 12:15 AM", "discharged", "released"),
        ("A ICU 0015", "admitted", "at_place"),
        ("T North 0015", "transferred", "in_transit"),
        ("discharge planned 0015", "other", "at_place"),
    ],
)
def test_dispositions_as_people_write_them(desk, cell, disposition, status):
    row = desk.take(WARD_LIST.replace("D 0040", cell))["12"]
    assert (row.disposition, row.status) == (disposition, status)
    assert desk.local(desk.facts("12", "care")[-1]["at"]) == "2026-08-21 00:15"


def test_evacuation_form(desk):
    rows = desk.take(
        "Evacuation 2026-03-01\nMR #,Unit,Room or Bed #,Transportation Assistance Level,At Holding,"
        "At Loading,Left Facility,Arrived Dest.,Receiving Facility,Transport Agency,"
        "Unit/Vehicle #\n"
        "1,3 West,12,1,2310,2340,2355,0025,North,Acme,7\n2,ICU,1,3,2320,,,,North,,",
        place="Old Town",
    )
    moves = desk.facts("Old Town|1", "location")
    assert {each.get("area") for each in moves} == {"3 West", "Holding", "Loading", None}
    assert (rows["Old Town|1"].place, rows["Old Town|1"].triage) == ("North", None)
    assert desk.local(rows["Old Town|1"].since) == "2026-03-02 00:25"
    assert (rows["Old Town|2"].place, rows["Old Town|2"].area) == ("Old Town", "Holding")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Identification;Start;End;Current Triage Group\n"
            "P1;2026-03-01 10:00;2026-03-01 10:01;II",
            {"triage": "yellow"},
        ),
        (
            "Identifikation;Start;Ende;Aktuelle Triagegruppe\nP1;2026-03-01 10:00;;I",
            {"triage": "red"},
        ),
        (
            "Nummer;Nachname;Vorname;Geburtsdatum;Geschlecht;NACA;Diagnose;Fachrichtung;Ziel;"
            "Fahrzeugtyp;Spital\n"
            "P1;Muster;Eva;03.04.61;W;IV;Sturz;Unfall;;RTW;AKH",
            {"triage": None, "birth_date": "1961-04-03", "destination": "AKH"},
        ),
        (
            "First Name,Last Name,Date of Birth,Age,Gender,Weight,Patient Condition,ID,"
            "Chief Complaint\n"
            "Eve,Doe,,6 mo,Female,15,Yellow,P1,Burn",
            {"triage": "yellow", "age": 0.5, "given_name": "Eve"},
        ),
        (
            "Pat.-Nr.;SK;Name;Verletzung;Transportmittel;Transportziel;Status\n"
            "P1;SK2;;;;;entlassen",
            {"status": "released"},
        ),
        ("Tag,Triage,Re-triage\nP1,red,green", {"triage": "green"}),
        ("Tag,Triage,Model answer\nP1,green,red", {"triage": "green"}),
        (
            "Tag,Event,Place,Time\nP1,arrived,Tent,9:00\nP1,departed,Tent,9:10",
            {"status": "in_transit"},
        ),
        ("Tag,Destination,Departure\nP1,North,", {"status": "unlocated"}),
        ("Tag,Destination,Departure,Arrival\nP1,North,9:00,9:20", {"place": "North"}),
        ("Tag;Nr.;SK\n01.03.2026;P1;2", {"triage": "yellow"}),
        ("Patient,,Transport\nTag,Name,Destination\nP1,Doe,North", {"destination": "North"}),
        ("Tag,Age,Time\n,(years),(hh:mm)\nP1,4,9:00\nTotal,1,", {"age": 4}),
        ('Tag,Triage\n="P1",red\nTag,Triage\nPrepared by: N. N.', {"triage": "red"}),
        ("| Tag | Triage |\n|---|---|\n| P1 | red |", {"triage": "red"}),
    ],
)
def test_other_forms_and_layouts(desk, text, expected):
    rows = desk.take(text, at="2026-03-01T10:30")
    assert list(rows) == ["P1"]
    assert {name: getattr(rows["P1"], name) for name in expected} == expected


def test_vital_signs_with_units(desk):
    desk.take("Tag,Time,BP,Temp (°F),Pulse,GCS\n1,2026-03-01 10:00,120/80,98.6,88 bpm,lots")
    assert desk.facts("1", "care")[0]["vitals"] == {
        "systolic": 120,
        "diastolic": 80,
        "temperature": 37,
        "pulse": 88,
        "as_text": {"gcs": "lots"},
    }


def test_a_form_repeated_under_another_head(desk):
    second = (
        WARD_LIST.replace("Resus", "Minors").replace("B-3", "B-4").split("012,")[0]
        + "C-1,,,,,Minor,,"
    )
    rows = desk.take(f"{WARD_LIST}\n{second}")
    assert {tag: row.place for tag, row in rows.items()} == {
        "012": "Resus",
        "12": None,
        "B-3": "Resus",
        "C-1": "Minors",
    }


@pytest.mark.parametrize("times", [(None, None), ("2026-08-21T01:00", "2026-08-21T02:00")])
def test_the_same_list_sent_again_longer(desk, times):
    before = desk.take(WARD_LIST, at=times[0])
    history = {tag: desk.facts(tag) for tag in before}
    after = desk.take(WARD_LIST + "B-4,,,M,30,Minor,X-ray 0110,\n", at=times[1])
    assert {tag: after[tag] for tag in before} == before
    assert {tag: desk.facts(tag) for tag in before} == history
    assert (after["12"].status, after["B-4"].status) == ("released", "at_place")


def test_a_row_that_is_filled_in_later(desk):
    desk.take(WARD_LIST, at="2026-08-21T01:00")
    later = WARD_LIST.replace("Delayed,,", "Minor,X-ray 0030; Cast 0115,D 0140")
    row = desk.take(later, at="2026-08-21T02:00")["B-3"]
    assert (row.status, row.flags) == ("released", ())
    assert [each["kind"] for each in desk.facts("B-3")].count("location") == 1
    assert row.triage == "green"


def test_a_cell_corrected_in_a_timed_row_is_flagged(desk):
    log = "Tag,Triage,Destination,Departure\n1,red,North,2026-03-01 10:00\n2,red,North,10:05\n"
    assert [row.flags for row in desk.take(log).values()] == [(), ()]
    rows = desk.take(log.replace("1,red,North", "1,red,South").replace("2,red", "2,green"))
    assert (rows["1"].flags, rows["2"].flags) == (("place_conflict",), ("triage_conflict",))


def test_a_bad_cell_costs_only_itself(desk):
    receipt = desk.load(
        "Tag,Sex,Triage,Destination,Departure\n"
        "1,F,purple,North,2026-03-01 10:00\n2,Q,red,North,25:61\n"
        '3,F,"green,,\n4,M,red,North, Wing B,10:10\n5,M,green,,'
    )
    assert [(each.where, each.field, each.partly_stored) for each in receipt.rejects] == [
        ("line 2", "Triage", True),
        ("line 3", "Departure", True),
        ("line 5", None, False),
    ]
    assert "has more cells than there are headings" in receipt.rejects[-1].reason
    rows = desk.rows()
    assert {tag: (row.triage, row.destination) for tag, row in rows.items()} == {
        "1": (None, "North"),
        "2": ("red", "North"),
        "3": ("green", None),
        "5": ("green", None),
    }
    assert desk.facts("2", "location")[0]["time_estimated"]


def test_rows_are_kept_with_the_columns_that_are_not_read(desk):
    receipt = desk.load("Tag,Triage,Shoe size\n1,red,41", at="2026-03-01T10:30")
    assert "Shoe size" in receipt.warnings[0]
    entry = next(each for each in next(desk.hub.journal.read("incident")) if each.kind != "load")
    kept = desk.hub.journal.blob("incident", entry.message).line(entry.line)
    assert json.loads(kept) == {"Tag": "1", "Triage": "red", "Shoe size": "41"}


def test_a_list_without_tags(desk):
    rows = desk.take("Lfd. Nr.;Name;SK\n1;unbekannt;1\n2;unbekannt;2\n3;;", at="2026-03-01T10:30")
    assert [row.triage for row in rows.values()] == ["red", "yellow"]


def test_a_nameless_list_joins_the_only_incident_and_never_picks_one(desk):
    nameless = "Tag,Triage,Time\n1,red,2026-03-01 10:00"
    desk.load(WARD_LIST)
    assert desk.load(nameless).incidents == {"Harbour"}
    desk.load(nameless, incident="other")
    assert "--incident" in desk.complaints(nameless)[0]


@pytest.mark.parametrize(
    "data",
    [
        bytes(range(256)) * 9,
        b"Dear all,\nthanks.\n",
        b"a,b\n1,2\n",
        b"PK\x03\x04x",
        b"\xd0\xcf\x11\xe0x",
    ],
)
def test_what_is_no_list_gets_one_rejection(desk, data):
    receipt = desk.load(data)
    assert (receipt.accepted, receipt.rejected, receipt.rejects[0].raw) == (0, 1, data)
