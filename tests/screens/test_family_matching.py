from datetime import date

import pytest

from streams.tracking.family import Enquiry, candidates
from tests.support.events import folded, identity, triage


def search(people, **enquiry):
    tracker = folded(*(identity(tag, "10:00", **fields) for tag, fields in people.items()))
    found = candidates(tracker.sorted_rows(), Enquiry(**enquiry), date(2026, 5, 2))
    return [(each.row.patient, *each.reasons) for each in found]


@pytest.mark.parametrize(
    ("asked", "given", "family", "reason"),
    [
        ("jiri DVORAK", "Jiří", "Dvořák", "name"),
        ("Dvořák, Jiří", "Jiri", "Dvorak", "name"),
        ("lukasz sorensen", "Łukasz", "Sørensen", "name"),
        ("obrien", "Ann", "O’Brien", "name"),
        ("Strauss", "Eva", "Strauß", "name"),
        ("Иванова", "Анна", "Иванова", "name"),
        ("Mueller", "Eva", "Müller", "name"),
        ("Maier", "Eva", "Meyer", "name"),
        ("Stefan Schmitt", "Stephan", "Schmidt", "name"),
        ("Jhon Smtih", "John", "Smith", "similar_name"),
        ("Alex Novak", "Alexandra", "Nowak", "similar_name"),
        ("Vandenberg", "Eva", "van den Berg", "name"),
        ("van den Berg", "Eva", "Vandenberg", "name"),
        ("Bill Okafor", "William", "Okafor", "part_of_name"),
        ("Li", "Wei", "Lu", None),
        ("Schneider", "Eva", "Schmidt", None),
        ("van Dijk", "Eva", "van den Berg", None),
        ("unknown", "Unknown", "Unknown", None),
    ],
)
def test_names(asked, given, family, reason):
    found = search({"A": {"given_name": given, "family_name": family}}, name=asked)
    assert found == ([("A", reason)] if reason else [])


def test_a_tag_leads_to_the_whole_family():
    people = {
        "T-042": {"family_code": "F 7"},
        "STA|9": {"family_code": "f-7"},
        "T-0421": {"age": 3},
    }
    assert search(people, code="t042") == [
        ("T-042", "tag", "family_code"),
        ("STA|9", "family_code"),
    ]
    assert search(people, code="F7") == [("T-042", "family_code"), ("STA|9", "family_code")]
    assert search(people, code="9")[0] == ("STA|9", "tag", "family_code")


def test_a_description_finds_the_unidentified_whom_nothing_rules_out():
    people = {
        "fits": {"sex": "female", "age": 35, "marks": "Blinddarmnarbe, Brille"},
        "vague": {"sex": "female"},
        "born": {"birth_date": "1995"},
        "man": {"sex": "male", "age": 30},
        "child": {"sex": "female", "age": 8},
        "named": {"sex": "female", "age": 30, "family_name": "Rossi"},
        "blank": {"sex": "unknown"},
    }
    assert search(people, name="Eva Berg", sex="female", age=30, marks="eine Narbe") == [
        ("fits", "marks", "age", "sex"),
        ("born", "age"),
        ("vague", "sex"),
    ]


def test_marks_find_someone_who_was_given_the_wrong_name():
    people = {"A": {"family_name": "Rossi", "marks": "swallow tattoo"}}
    assert search(people, name="Berg", marks="tattoo of a swallow") == [("A", "marks")]


def test_a_name_is_found_though_the_description_differs_and_then_ranks_lower():
    people = {"A": {"family_name": "Berg", "age": 70}, "B": {"family_name": "Berg"}}
    assert search(people, name="Berg", age=30) == [("B", "name"), ("A", "name")]


def test_an_empty_enquiry_finds_nobody():
    rows = folded(triage("A", "10:00", "red")).sorted_rows()
    assert candidates(rows, Enquiry(name=" ", code="-"), date(2026, 5, 2)) == []


def test_of_two_spellings_of_one_name_the_asked_one_comes_first():
    people = {"A": {"family_name": "Meyer"}, "B": {"family_name": "Maier"}}
    assert search(people, name="Maier") == [("B", "name"), ("A", "name")]
