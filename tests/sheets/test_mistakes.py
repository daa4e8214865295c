"""Issuers, borrowed days, and values that were once misread."""

import re
from pathlib import Path

import pytest

from streams.errors import UnreadableInput
from streams.events import Entry, parse_event
from streams.formats.sheets import words
from streams.formats.sheets.mapfile import parse_mapping
from tests.sheets.support import unzipped, xlsx, zipped

DAY = "Log 2026-05-09\n"
CENSUS = DAY + "MRN,Triage,Time\n1001,red,10:00"


def set_up(desk, **settings):
    event = {"kind": "incident", "incident": "a7", "at": "2026-05-21T08:00Z", **settings}
    desk.hub.record([parse_event(event)])


def test_the_issuer_is_apart_from_the_place(desk):
    desk.take(CENSUS, place="Ward", issuer="Riverside")
    desk.take(CENSUS.replace("10:00", "10:30"), place="Staging", issuer="Riverside")
    rows = desk.take(CENSUS, place="Ward", issuer="Mercy")
    assert {name: row.place for name, row in rows.items()} == {
        "Mercy|1001": "Ward",
        "Riverside|1001": "Staging",
    }


def test_the_issuer_serves_a_mapping_that_names_no_facility(desk, tmp_path):
    (mapping := tmp_path / "m.toml").write_text(
        'patient = { column = "MRN", issuer = "MRN" }\n'
        '[[event]]\nkind = "triage"\ncategory = { column = "Triage" }\nat = { column = "Time" }'
    )
    assert list(desk.take(CENSUS, mapping=mapping, issuer="Mercy")) == ["Mercy|1001"]


def test_record_numbers_of_no_known_facility_are_warned_of(desk):
    assert "give --issuer" in desk.load(CENSUS).warnings[0]
    assert desk.load(CENSUS, issuer="Mercy").warnings == []


def test_a_day_from_the_incident_s_start_is_named(desk):
    set_up(desk, started_at="2026-05-21T08:00Z")
    (warning,) = desk.load("Tag,Triage,Time\n1,red,10:05").warnings
    assert "put on 2026-05-21" in warning
    assert "--at" in warning
    assert desk.load("Tag,Triage,Time\n1,red,10:05", at="2026-05-09").warnings == []


def test_a_title_that_shows_today_is_warned_of(desk):
    def change(book):
        book.active["B1"] = "=TODAY()"

    data = xlsx([["2026-05-21"], ["Tag", "Triage", "Time"], ["1", "red", "10:05"]], change)
    saved = {name: re.sub(rb"<v ?/>|<v></v>", b"<v>1</v>", x) for name, x in unzipped(data).items()}
    assert "row 1: has a formula for today" in desk.load(zipped(saved)).warnings[0]


def test_an_open_question_says_that_the_rest_of_its_row_is_stored(desk):
    (complaint,) = desk.complaints(DAY + "Tag,Triage,Time\n1,Delayed,10:00")
    assert "--scale" in complaint
    assert complaint.endswith("the rest of the row is stored")


@pytest.mark.parametrize("kind", ["scene", "treatment", "transfer", "shelter", "morgue", "Morgue"])
def test_every_kind_of_place(kind):
    assert words.place_kind(kind) == kind.lower()


@pytest.mark.parametrize(
    ("cell", "celsius"), [("38.5℃", 38.5), ("38.5 °C", 38.5), ("101.3 ℉", 38.5)]
)
def test_a_temperature_with_its_unit_in_one_sign(desk, cell, celsius):
    desk.take(f"{DAY}Tag,Temp,Time\n1,{cell},10:00")
    assert desk.facts("1", "care")[0]["vitals"] == {"temperature": celsius}


def test_a_heading_with_its_unit_in_one_sign(desk):
    desk.take(f"{DAY}Tag,Temp (℉),Time\n1,101.3,10:00")
    assert desk.facts("1", "care")[0]["vitals"] == {"temperature": 38.5}


def test_a_tag_of_nines_under_its_issuer(desk):
    set_up(desk, tag_issuers=["TagCo"])
    text = DAY + "Tag,MRN,Triage,Time\nTagCo|999999,,red,10:00\nTagCo|9999999,5,green,10:00"
    rows = desk.take(text, issuer="H")
    assert [row.identifiers for row in rows.values()] == [("999999",), ("9999999", "H|5")]


def test_all_missing_fields_of_a_mapping_are_named_in_one_order():
    with pytest.raises(UnreadableInput, match="retracts: is missing"):
        parse_mapping('[[event]]\nkind = "retraction"')
    with pytest.raises(UnreadableInput, match="event 1, movement: is missing"):
        parse_mapping('[[event]]\nkind = "location"')


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", ["김민준", "이서연", "박지훈"]),
        ("gbk", ["王伟", "张秀英", "李娜"]),
        ("cp932", ["佐藤花子", "スズキ", "高橋"]),
        ("cp950", ["陳怡君", "林志明", "黃雅婷"]),
        ("cp1251", ["ПЕТРОВ", "Иванов", "Анна"]),
        ("mac-roman", ["Hélène", "Bérénice", "Désirée Noël"]),
    ],
)
def test_an_east_asian_code_page_is_told_from_others(desk, encoding, names):
    text = DAY + "Tag,Name,Time\n" + "\n".join(f"{n},{x},10:00" for n, x in enumerate(names, 1))
    assert [row.family_name for row in desk.take(text.encode(encoding)).values()] == names


def test_a_hospital_in_the_row_keeps_its_record_numbers_apart(desk):
    for hospital in "North", "South":
        rows = desk.take(f"{DAY}MRN,Hospital,Arrived\n1001,{hospital},10:00")
    assert [row.place for row in rows.values()] == ["North", "South"]


def test_such_a_row_from_the_first_release_is_not_doubled(desk):
    text = f"{DAY}MRN,Hospital,Arrived\n1001,North,10:00"
    desk.take(text, source="list")
    assert list(desk.take(text)) == ["MRN|1001"]


def test_a_temperature_that_was_kept_as_text_and_retracted_stays_so(desk):
    stored = {"kind": "care", "incident": "a7", "at": "2026-05-09T08:00Z", "source": "list"}
    stored |= {"patient": "1", "vitals": {"pulse": 80, "as_text": {"temperature": "38.5℃"}}}
    gone = {"kind": "retraction", "incident": "a7", "at": "2026-05-09T09:00Z"}
    gone["retracts"] = Entry.of(parse_event(stored)).id
    desk.hub.record([parse_event(stored), parse_event(gone)])
    desk.take(f"{DAY}Tag,Pulse,Temp,Time\n1,80,38.5℃,10:00")
    events = desk.hub.incident().patient("1")["events"]
    assert [each["retracted"] for each in events if each["kind"] == "care"] == [True]


def test_an_xls_keeps_zeros_that_are_only_formatting(desk):
    rows = desk.take(Path(__file__).with_name("padded.xls").read_bytes(), at="2026-05-09T10:00")
    assert {tag: row.triage for tag, row in rows.items()} == {"0007": "red", "7": "green"}
