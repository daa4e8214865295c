"""Rows with no tag and no record number."""

import datetime
import random

import pytest

from streams.events.provisional import is_provisional
from tests.sheets.support import SAVED, cells_of, delimited, xlsx

DAY = "Log 2026-05-09\n"
TOP = "Tag,Name,Age,Triage,Time,Destination,Departure\n"
ROWS = [
    "A1,Al Abel,30,yellow,10:00,,",
    "no tag,,,red,10:01,,",
    "no tag,,,red,10:01,,",
    ",Ida Brandt,,green,10:02,,",
    "?,,8,red,10:01,,",
    ",John Doe,,yellow,10:05,,",
    ",John Doe,,green,10:05,,",
    "ohne,,,black,,,",
]
LIST = DAY + TOP + "\n".join(ROWS)


def categories(rows):
    return {name: row.triage for name, row in rows.items()}


def unnumbered(rows):
    return sorted(str(row.triage) for name, row in rows.items() if is_provisional(name))


@pytest.mark.parametrize(
    "word",
    ["", "no tag", "?", "-", "ohne", "sans", "bez čísla", "0", "XXX", "walk-in", "child / no tag"],
)
def test_each_row_is_a_patient_of_its_own_with_a_warning(desk, word):
    receipt = desk.load(f"{DAY}Tag,Triage,Time\n{word},red,10:01\n{word},green,10:09\n")
    rows = desk.rows()
    assert (receipt.rejected, unnumbered(rows)) == (0, ["green", "red"])
    assert sorted(each.split()[-1] for each in receipt.warnings) == list(rows)


def test_a_filler_for_a_record_number_is_none(desk):
    rows = desk.take(DAY + "MRN,Triage,Time\n999999,red,10:01\n999999,green,10:09", issuer="H")
    assert unnumbered(rows) == ["green", "red"]


def test_the_numbers_outlast_sorting_saving_and_more_rows(desk):
    first = categories(desk.take(LIST))
    assert len(first) == len(ROWS)
    for seed, save in enumerate(SAVED.values()):
        rows = random.Random(seed).sample(ROWS, len(ROWS))
        assert categories(desk.take(save(cells_of(DAY + TOP + "\n".join(rows))))) == first
    longer = categories(desk.take(LIST.replace(TOP, TOP + ",,,red,10:01,,\n,,40,red,9:55,,\n")))
    assert (len(longer), first.items() <= longer.items()) == (len(ROWS) + 2, True)


def test_the_numbers_outlast_a_spreadsheet_s_own_dates_and_numbers(desk):
    top = ["Tag", "DOB", "Triage", "Time"]
    first = desk.take(delimited([top, ["", "21.03.1980", "1", "09.05.2026 10:01"]]))
    typed = ["", datetime.date(1980, 3, 21), 1.0, datetime.datetime(2026, 5, 9, 10, 1)]
    assert desk.take(xlsx([top, typed])).keys() == first.keys()
    for born in "21 Mar 1980", "29301":
        assert (
            desk.take(delimited([top, ["", born, "1", "2026-05-09 10:01"]])).keys() == first.keys()
        )


def test_the_numbers_outlast_what_is_filled_in_later(desk):
    first = desk.take(LIST)
    later = LIST.replace("Brandt,,green,10:02,,", "Brandt,44,green,10:02,South,10:50")
    later = later.replace("red,10:01,,\n,Ida", "red,10:01,North,10:20\n,Ida")
    desk.take(later)
    rows = desk.take(later.replace("no tag,,,red,10:01,,", "no tag,,,red,10:01,East,10:30"))
    assert rows.keys() == first.keys()
    bound = sorted((row.destination, row.triage) for row in rows.values() if row.destination)
    assert bound == [("East", "red"), ("North", "red"), ("South", "green")]


def test_the_numbers_outlast_answers_and_a_corrected_day(desk):
    text = "Tag,Triage,Time\nno tag,Delayed,10:01"
    desk.load(text, at="2026-05-09")
    assert len(desk.take(text, at="2026-05-08", scale="start")) == 1


@pytest.mark.parametrize(
    ("other", "options"),
    [
        (DAY + "Tag,Sex,Triage,Time\n,m,red,10:02", {}),
        (DAY + "Tag,Sex,Triage,Time\n,f,red,10:01", {}),
        (DAY + "Tag,Sex,Triage,Time\n,m,green,10:01", {}),
        ("Log 2026-05-10\nTag,Sex,Triage,Time\n,m,red,10:01", {}),
        (DAY + "Tag,Sex,Triage,Time\n,m,red,10:01", {"source": "Tent 2"}),
    ],
)
def test_another_list_s_row_is_another_person(desk, other, options):
    desk.take(DAY + "Tag,Sex,Triage,Time\n,m,red,10:01")
    assert len(desk.take(other, **options)) == 2


def test_equal_rows_in_two_lists_of_a_file_are_two_people(desk):
    rows = desk.take(DAY + "Tag,Triage,Time,,Tag,Triage,Time\nno tag,red,10:01,,no tag,red,10:01")
    assert unnumbered(rows) == ["red", "red"]


@pytest.mark.parametrize(
    "line",
    [
        ",,,,,,",
        ",Total,,3,,,",
        ",Patients,,3,,,",
        ",,,red,5,,",
        ",5,,red,,,",
        ",,,2 red / 1 green,,,",
        ",,34.5,,,,",
        ",End of list,,,,,",
        ",Tent 2,,,,,",
        ",Red,,,,,",
        "0,0,0,0,0,0,0",
        ",,,,10:30,,",
        ",,,,,South,12:00",
        "\n,Dr. Meier,,,,,",
    ],
)
def test_what_is_no_person_becomes_no_patient(desk, line):
    desk.load(f"{DAY}{TOP}A1,Al Abel,30,red,10:00,North,10:20\n{line}")
    assert list(desk.rows()) == ["A1"]


def test_a_row_that_may_continue_the_one_above_is_rejected_with_the_remedy(desk):
    text = f"{DAY}{TOP}A1,Al Abel,30,red,10:00,North,10:20\n,,,,,South,12:00"
    (complaint,) = desk.complaints(text)
    assert "write `no tag`" in complaint
    assert desk.take(text.replace("\n,,", "\ndito,,"))["A1"].destination == "South"


def test_ditto_marks_continue_a_person_but_not_a_family(desk):
    rows = desk.take(
        DAY + "Tag,Last name,First name,Triage,Time\nno tag,Brandt,Ida,green,10:00\n"
        "dito,dito,dito,red,10:20\ndito,dito,Max,yellow,10:21\nno tag,,,red,10:30\n"
        "dito,,,green,10:31"
    )
    assert unnumbered(rows) == ["green", "red", "red", "yellow"]


def test_a_merged_name_continues_a_person(desk):
    rows = [["Tag", "Name", "Triage", "Time"], ["", "Ida Brandt", "green", "2026-05-09 10:00"]]
    data = xlsx([*rows, ["", "", "red", "10:20"]], lambda book: book.active.merge_cells("B2:B3"))
    assert unnumbered(desk.take(data)) == ["red"]


def test_a_transport_log_keeps_those_without_a_tag(desk):
    rows = desk.take(DAY + "Tag,Destination,Departure\nA1,North,10:00\n,North,10:05")
    assert [row.destination for row in rows.values()] == ["North", "North"]


def test_names_alone_keep_their_numbers_and_namesakes_are_two(desk):
    lines = ["Jan Novak,red,10:01", "Jan Novak,green,10:09", ",yellow,10:10", "Jane Doe,red,10:11"]
    for some in lines[:1], lines, lines[::-1]:
        rows = desk.take(DAY + "Name,Triage,Time\n" + "\n".join(some))
    assert (rows["list|Jan Novak"].triage, len(rows)) == ("red", 4)
    assert unnumbered(rows) == ["green", "red", "yellow"]


def test_a_log_of_movements_by_name_follows_one_person(desk):
    rows = desk.take(
        DAY + "Name,Movement,Place,Time\nAl Abel,in,Tent,10:00\nAl Abel,out,Tent,10:20"
    )
    assert [row.status for row in rows.values()] == ["in_transit"]


def test_categories_alone_are_a_list(desk):
    rows = desk.take(DAY + "Triage,Sex,Time\nred,m,10:00\nred,m,10:00\ngreen,,\nTotal,,3")
    assert unnumbered(rows) == ["green", "red", "red"]


@pytest.mark.parametrize(
    "text", ["Triage,Hospital,Count\nred,North,3", "Colour,Location,Note\nred,Tent,blankets"]
)
def test_a_summary_or_a_stock_list_is_none(desk, text):
    assert "no known format" in desk.complaints(DAY + text)[0]


def test_a_mapping_with_no_patient(desk, tmp_path):
    (mapping := tmp_path / "m.toml").write_text(
        '[[event]]\nkind = "triage"\ncategory = { column = "c" }\nat = { column = "t" }\n'
        '[[event]]\nkind = "location"\nmovement = "arrived"\nplace = "ED"\nat = { column = "t" }\n'
    )
    for _ in range(2):
        rows = desk.take(DAY + "c,t\nred,10:00\nred,10:00\ngreen,10:01", mapping=mapping)
    assert unnumbered(rows) == ["green", "red", "red"]
    assert {row.place for row in rows.values()} == {"ED"}


def test_one_event_with_no_patient_among_others_is_a_mistake(desk, tmp_path):
    (mapping := tmp_path / "m.toml").write_text(
        '[[event]]\nkind = "identity"\npatient = { column = "c" }\n[[event]]\nkind = "care"\n'
    )
    assert "event 2, patient: is missing" in desk.complaints("c,t\n1,2", mapping=mapping)[0]
