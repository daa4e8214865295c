"""Words where the time of a move belongs, and the ways of writing that someone died."""

import pytest

from streams.formats.sheets.words import known_disposition

HEAD = "Tag,Triage,Time,Location,Destination,Departed,Arrived\n"
DAY = {"at": "2026-05-02"}


def read(desk, departed, arrived=""):
    receipt = desk.load(f"{HEAD}E1,red,10:05,Scene,Mercy,{departed},{arrived}\n", **DAY)
    said = " ".join([*receipt.warnings, *map(str, receipt.rejects)])
    row = desk.rows()["E1"]
    return (row.status, row.place), said


@pytest.mark.parametrize(
    "words",
    [
        "trapped",
        "still on scene",
        "wartet",
        "cancelled",
        "čeká",
        "waiting since 10:20",
        "ETA 10:40",
    ],
)
def test_words_make_no_departure(desk, words):
    where, said = read(desk, words)
    assert where == ("at_place", "Scene")
    assert f"Departed: {words!r} is no time and no yes, so no departure is recorded" in said


@pytest.mark.parametrize("words", ["did not arrive", "TBC", "en route", "a bit later"])
def test_words_make_no_arrival(desk, words):
    where, said = read(desk, "10:20", words)
    assert where == ("in_transit", None) and "so no arrival is recorded" in said


def test_words_in_both_columns_make_neither(desk):
    assert read(desk, "waiting", "TBC")[0] == ("at_place", "Scene")


@pytest.mark.parametrize("yes", ["x", "✓", "✅", "ja", "left", "done", "en route", "ca. 10:20"])
def test_a_yes_makes_the_move(desk, yes):
    assert read(desk, yes)[0] == ("in_transit", None)


@pytest.mark.parametrize("typed", ["10:1O", "ca. 10:1O"])
def test_a_mistyped_time_is_borrowed_and_quoted_as_written(desk, typed):
    where, said = read(desk, typed)
    assert where == ("in_transit", None)
    assert f"{typed!r} is not a date or time, so the move is recorded with a borrowed time" in said


def test_an_arrival_shows_that_the_patient_left(desk):
    where, said = read(desk, "forgot", "10:40")
    assert where == ("at_place", "Mercy") and "no departure" not in said


def test_words_for_the_time_of_the_whole_row_still_place_the_patient(desk):
    desk.load(f"{HEAD}E1,red,morning,Scene,,,\nE2,red,10:05,Scene,,,\n", **DAY)
    assert desk.rows()["E1"].place == "Scene"


def test_a_hospital_does_not_have_who_did_not_arrive(desk):
    desk.load("Tag,Triage,Arrived\nE1,red,did not arrive\nE2,red,10:40\n", place="Mercy", **DAY)
    assert [row.place for _, row in sorted(desk.rows().items())] == [None, "Mercy"]


@pytest.mark.parametrize(
    "text",
    [
        "auf Transport verstorben",
        "während des Transports verstorben",
        "unterwegs gestorben",
        "vor Ort verstorben",
        "décédé pendant le transport",
        "morte dans l'ambulance",
        "během převozu zemřel",
        "cestou zemřela",
        "transported, died en route",
    ],
)
def test_a_death_is_read_wherever_the_word_stands(text):
    assert known_disposition(text) == "deceased"


@pytest.mark.parametrize(
    "text", ["nicht verstorben", "Mutter verstorben", "auf Transport verstorben?", "auf Transport"]
)
def test_what_is_denied_doubted_or_said_of_another_is_no_death(text):
    assert known_disposition(text) is None
