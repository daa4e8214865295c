"""What people do to a list that no form provides for."""

import datetime

import pytest
from openpyxl.styles import Font

from streams.formats.sheets.headings import role_of
from tests.sheets.support import WARD_LIST, ods, unzipped, xlsx, zipped

DAY = "Log 2026-05-09\n"
TAG = "Liste 09.05.2026\n"


def categories(rows):
    return {tag: row.triage for tag, row in rows.items()}


def path_of(desk, tag):
    moves = sorted(desk.facts(tag, "location"), key=lambda each: each["at"])
    return [(desk.local(each["at"])[5:], each["movement"], each.get("place")) for each in moves]


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Cas No.", "tag"),
        ("What is the tag number?", "tag"),
        ("Pt Name", "name"),
        ("Receiving Hosp.", "destination"),
        ("Destination Facility", "destination"),
        ("Cílové ZZ", "destination"),
        ("Vecteur d'évacuation", "carrier"),
        ("Eingang BHP", "arrived"),
        ("Heure d'entrée PMA", "arrived"),
        ("Heure de sortie PMA", "departed"),
        ("Time Left CCS", "departed"),
        ("Ankunft KH", "reached"),
        ("Estimated arrival", "eta"),
        ("Rok nar.", "born"),
        ("Number of patients", None),
        ("Ambulance arrival", None),
        ("Contact name", None),
        ("Triage officer", None),
        ("Time of birth", None),
    ],
)
def test_a_heading_is_composed_only_of_what_is_known(heading, role):
    assert role_of(heading) == role


def test_an_aid_post_is_named_by_its_headings(desk):
    desk.take(
        "12 mars 2026\nN° SINUS;Heure d'entrée PMA;Hôpital d'accueil;Heure de sortie PMA\n"
        "F1;14h05;CHU;15h"
    )
    assert path_of(desk, "F1") == [
        ("03-12 14:05", "arrived", "PMA"),
        ("03-12 15:00", "departed", "PMA"),
    ]


def test_a_handover_to_the_aid_post_is_no_transport(desk):
    text = TAG + "Číslo karty;Čas předání;Cílové ZZ;Čas odsunu\n1;10:05;;"
    assert desk.take(text, place="Stan")["1"].place == "Stan"


@pytest.mark.parametrize("cell", ["45/M", "M 45", "45M", "45 yo male"])
def test_age_and_sex_in_one_column(desk, cell):
    row = desk.take(f"{DAY}Tag,Age/Sex,Time\n1,{cell},10:00")["1"]
    assert (row.age, row.sex) == (45, "male")


@pytest.mark.parametrize(
    "headings",
    [
        "Pat.-Nr.;rot;gelb;grün;m;w;Uhrzeit",
        "Pat.-Nr.;SK I;SK II;SK III;männlich;weiblich;Uhrzeit",
        "Pat.-Nr.;Sichtungskategorie;;;Geschlecht;;Uhrzeit\n;I;II;III;m;w;",
    ],
)
def test_boxes_to_tick(desk, headings):
    rows = f"{TAG}{headings}\n1;x;;;x;;10:00\n2;;;X;;1;10:01\n3;;;;;;10:02\n4;x;x;;;;10:03"
    (complaint,) = desk.complaints(rows)
    assert "is not a category" in complaint
    assert [(row.triage, row.sex) for row in desk.rows().values()] == [
        ("red", "male"),
        ("green", "female"),
        (None, None),
        (None, None),
    ]


@pytest.mark.parametrize("cell", ["I/II", "I-II", "SK I/II", "I./II.", "I+II", "I-V"])
def test_two_numerals_are_not_a_third(desk, cell):
    (complaint,) = desk.complaints(f"{TAG}Pat.-Nr.;SK;Uhrzeit\n1;{cell};10:00")
    assert cell in complaint
    assert categories(desk.rows()) == {"1": None}


def test_letters_for_colours(desk):
    text = DAY + "Tag,Triage,Time\n1,R,10:00\n2,Y,10:00\n3,G,10:00\n4,B,10:00"
    (complaint,) = desk.complaints(text)
    assert "--scale" in complaint
    assert list(categories(desk.rows()).values()) == ["red", "yellow", "green", None]
    assert desk.take(text, scale="start")["4"].triage == "black"


def test_g_is_not_green_on_a_german_list(desk):
    (complaint,) = desk.complaints(TAG + "Pat.-Nr.;SK;Uhrzeit\n1;G;10:00\n2;B;10:00")
    assert "'G'" in complaint
    assert categories(desk.rows()) == {"1": None, "2": "uninjured"}


def test_a_category_that_was_changed_within_its_cell(desk):
    rows = desk.take(TAG + "Pat.-Nr.;SK;Uhrzeit\n1;SK I -> SK III;10:00")
    first, second = desk.facts("1", "triage")
    assert (first["category"], first.get("time_estimated")) == ("red", None)
    assert (rows["1"].triage, second["time_estimated"]) == ("green", True)


@pytest.mark.parametrize("mark", ['""""', "〃", '-"-', "dito", "dto."])
def test_ditto_marks(desk, mark):
    below = f"\n2,{mark},{mark}\n3,{mark},{mark}"
    rows = desk.take(f"{DAY}Tag,Hospital,Departed\n1,North,10:00{below}")
    assert (rows["3"].destination, desk.local(rows["3"].since)) == ("North", "2026-05-09 10:00")


def test_section_titles_and_counts_are_no_patients(desk):
    receipt = desk.load(
        TAG + "Pat.-Nr.;Name;SK;Uhrzeit\nZelt 1\n1;A;1;10:00\nRot\n2;B;2;10:02\n3\nNA\nUNK 2\n"
        "Anzahl rot;;1\nSK II;1"
    )
    assert set(desk.rows()) == {"1", "2", "3", "NA", "UNK 2"}
    assert (receipt.rejected, receipt.warned) == (0, 4)


def test_the_tags_of_a_bus_in_one_cell(desk):
    (complaint,) = desk.complaints(
        DAY + 'Tag,Name,Hospital,Departed\n"11, 12 + 13",,North,10:00\n14-16,,North,10:00\n'
        '"17, 18",Doe,North,10:00'
    )
    assert "several tags" in complaint
    assert {tag: row.destination for tag, row in desk.rows().items()} == dict.fromkeys(
        ("11", "12", "13", "14-16"), "North"
    )


@pytest.mark.parametrize("word", ["no tag", "ohne", "Walk-in", "sans"])
def test_those_without_a_tag_are_not_one_patient(desk, word):
    rows = desk.take(f"{DAY}Tag,MRN,Time\n{word},1,10:00\n{word},2,10:00")
    assert list(rows) == ["MRN|1", "MRN|2"]


@pytest.mark.parametrize("number", ['"880,011"', "880.011", "880 011"])
def test_a_record_number_that_a_spreadsheet_has_grouped(desk, number):
    assert "MRN|880011" in desk.take(WARD_LIST.replace("5001", number))["012"].identifiers


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Tag,Name,Time\n1,Doe,10:00\n1,Roe,10:01", "another name in line 3"),
        ("No.,Triage,Time\n1,red,10:00\n2,red,10:01", "only counts the rows"),
        ("Tag,Triage,Seen by\n1,red,Al", "not read: Seen by"),
    ],
)
def test_what_may_be_misread_is_warned_of(desk, text, warning):
    assert warning in "".join(desk.load(DAY + text).warnings)


def test_yes_and_no_where_a_time_was_asked_for(desk):
    rows = desk.take(
        DAY + "Tag,Time,Hospital,Transported,Arrived\n"
        "1,10:00,North,No,No\n2,10:00,North,x,not yet\n3,10:00,North,Yes,Yes"
    )
    assert [row.status for row in rows.values()] == ["unlocated", "in_transit", "at_place"]


def test_none_is_no_destination(desk):
    assert desk.take(DAY + "Tag,Triage,Time,Hospital\n1,red,10:00,TBD")["1"].status == "unlocated"


def test_a_status_says_who_has_left(desk):
    rows = desk.take(
        DAY + "Tag,Triage,Time,Status,Hospital\n1,red,10:00,On scene,North\n"
        "2,red,10:00,En route,North\n3,red,10:00,At hospital,North\n4,black,10:00,Deceased,"
    )
    assert [row.status for row in rows.values()][:3] == ["unlocated", "in_transit", "at_place"]
    assert rows["4"].deceased


def test_an_onward_transfer_in_the_same_row(desk):
    desk.take(
        TAG + "Pat.-Nr.;Ziel;Abfahrt;Ankunft;Weiterverlegung nach;Abfahrt;Ankunft\n"
        "1;Nord;10:10;10:30;Uni;12:00;12:30"
    )
    assert path_of(desk, "1") == [
        ("05-09 10:10", "departed", None),
        ("05-09 10:30", "arrived", "Nord"),
        ("05-09 12:00", "departed", "Nord"),
        ("05-09 12:30", "arrived", "Uni"),
    ]


@pytest.mark.parametrize("cell", ["ca. 10:15", "~10:15", "10:15?"])
def test_a_rough_time_is_kept_as_estimated(desk, cell):
    desk.take(f"{DAY}Tag,Triage,Time\n1,red,{cell}")
    (triage,) = desk.facts("1", "triage")
    assert (desk.local(triage["at"]), triage["time_estimated"]) == ("2026-05-09 10:15", True)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (("11:50", "12:40", "1:05"), "2026-05-09 13:05"),
        (("11:50 PM", "12:40 AM", "1:05 AM"), "2026-05-10 01:05"),
        (("0.4375", "0.45", "0.5"), "2026-05-09 12:00"),
        (("23.40", "0.25", "0.30"), "2026-05-10 00:30"),
    ],
)
def test_a_column_settles_what_its_times_mean(desk, times, expected):
    rows = desk.take(DAY + "Tag,Triage,Time\n" + "\n".join(f"T{t},red,{t}" for t in times))
    assert desk.local(rows[f"T{times[-1]}"].triage_since) == expected


def test_each_time_with_a_date_of_its_own(desk):
    rows = desk.take(
        "Tag,Location,Arrival date,Arrival time,Discharge date,Discharge time\n"
        "1,ED,2026-05-09,1:00,2026-05-09,23:30\n2,ED,2026-05-09,9:00,2026-05-12,9:30"
    )
    left = [desk.local(row.since) for row in rows.values()]
    assert left == ["2026-05-09 23:30", "2026-05-12 09:30"]


def test_lists_side_by_side_join_nobody(desk):
    rows = desk.take(
        TAG + "Ort: Zelt 1;;;;Ort: Zelt 2\nPat.-Nr.;SK;Uhrzeit;;Pat.-Nr.;SK;Uhrzeit\n"
        "1;1;10:00;;21;3;10:30\n2;2;10:01;;;;"
    )
    assert {tag: (row.triage, row.place) for tag, row in rows.items()} == {
        "1": ("red", "Zelt 1"),
        "2": ("yellow", "Zelt 1"),
        "21": ("green", "Zelt 2"),
    }


def test_lists_one_below_another(desk):
    receipt = desk.load(
        TAG + "Pat.-Nr.;SK;Uhrzeit\n1;1;10:00\n2;2;10:01\n\n"
        "Transporte\nPat.-Nr.;Fahrzeug;Ziel;Abfahrt\n1;RTW 1;Nord;10:30\n\n"
        "Helfer\nNr.;Name;Funktion\n1;Meier;Arzt"
    )
    assert {tag: (r.triage, r.destination, r.family_name) for tag, r in desk.rows().items()} == {
        "1": ("red", "Nord", None),
        "2": ("yellow", None, None),
    }
    assert (receipt.rejected, receipt.warnings[0].split(": ")[1:3]) == (0, ["line 10", "skipped"])


def test_a_list_on_its_side(desk):
    (complaint,) = desk.complaints(DAY + "Tag,1,2,3\nTriage,red,green,pink\nTime,10:00,10:01,10:02")
    assert "column D" in complaint
    assert categories(desk.rows()) == {"1": "red", "2": "green", "3": None}


def test_a_sheet_for_each_category(desk):
    def change(book):
        book.active.title = "SK II"

    data = xlsx([["Pat.-Nr.", "Uhrzeit"], [1, datetime.datetime(2026, 5, 9, 10)]], change)
    assert categories(desk.take(data)) == {"1": "yellow"}


def test_what_a_workbook_shows_beyond_its_text_is_warned_of(desk):
    def change(book):
        book.active["A3"].font = Font(strike=True)
        book.active["C4"] = "=C3"

    data = xlsx([["Tag", "Triage", "Name"], [1, "", "A"], [2, "", "B"], [3]], change)
    empty, struck, formula = desk.load(data, at="2026-05-09T10:00").warnings
    assert "colour of a cell" in empty
    assert "row 3: has text that is struck" in struck
    assert "row 4: has a formula" in formula


def test_a_row_that_is_struck_through_in_an_ods(desk):
    cell = '<table:table-cell table:style-name="s"><text:p>2</text:p></table:table-cell>'
    parts = unzipped(ods([["Tag", "Triage"], ["1", "red"], [cell, "red"]]))
    parts["content.xml"] = parts["content.xml"].replace(
        b"<office:body>",
        b'<s:style xmlns:s="urn:oasis:names:tc:opendocument:xmlns:style:1.0" s:name="s">'
        b'<s:text-properties s:text-line-through-style="solid"/></s:style><office:body>',
    )
    (warning,) = desk.load(zipped(parts), at="2026-05-09T10:00").warnings
    assert "row 3: has text that is struck" in warning
