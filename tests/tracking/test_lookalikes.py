"""One comparison of names and one of tags, behind duplicates, searches and the lookup."""

from datetime import date
from itertools import product
from random import Random
from string import ascii_uppercase

import pytest

from streams.events.provisional import provisional_number
from streams.tracking import Tracker
from streams.tracking.family import Enquiry, candidates
from streams.tracking.lookup import look_up
from streams.tracking.search import search
from tests.support.events import arrived, entry, folded, identity, incident, retraction, triage


def named(tag, name, at="10:00", **fields):
    family, _, given = name.partition("/")
    fields = {"birth_date": "1980-03-21"} | fields
    return identity(tag, at, family_name=family, given_name=given, **fields)


def tagged(*tags):
    return [triage(tag, "10:00", "red") for tag in tags]


def flagged(*events):
    return {name for name, row in folded(*events).rows.items() if "possible_duplicate" in row.flags}


def found(tracker, text):
    return [row.patient for row in search(tracker.sorted_rows(), text)]


def enquired(tracker, **enquiry):
    offered = candidates(tracker.sorted_rows(), Enquiry(**enquiry), date(2026, 5, 2))
    return [(each.row.patient, *each.reasons) for each in offered]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Müller/Jörg", "Mueller/Joerg"),
        ("Muller/Jorg", "MUELLER/JOERG"),
        ("Mu\u0308ller/Eva", "Mueller/Eva"),
        ("Dvořák/Jiří", "Dvorak/Jiri"),
        ("Strauß/Eva", "Strauss/Eva"),
        ("Sørensen/Åse", "Soerensen/Aase"),
        ("Sørensen/Łukasz", "Sorensen/Lukasz"),
        ("Đorđević/Ana", "Djordjevic/Ana"),
        ("Yılmaz/İpek", "Yilmaz/Ipek"),
        ("Иванова/Наталья", "Ivanova/Natalia"),
        ("Шевченко/Юрий", "Schewtschenko/Juri"),
        ("Шевченко/Михаил", "Ševčenko/Michail"),
        ("Сергеев/Евгений", "Sergeyev/Yevgeny"),
        ("Петров/Александр", "Petroff/Alexander"),
        ("Παπαδόπουλος/Γιώργος", "Papadopoulos/Giorgos"),
        ("Meyer/Stephan", "Maier/Stefan"),
        ("De Camp/Ann", "DeCamp/Ann"),
        ("van der Berg/Eva", "Vanderberg/Eva"),
        ("O’Brien/Anne-Marie", "OBrien/Annemarie"),
        ("Müller-Lang/Eva", "Lang Mueller/Eva"),
        ("Brandt/Ida", "Ida/Brandt"),
        ("Brandt/Ida", "Ida Brandt"),
        ("De Camp/Ann", "Ann DeCamp"),
    ],
)
def test_one_name_written_in_two_ways(one, other):
    assert flagged(named("A", one), named("B", other)) == {"A", "B"}
    assert flagged(named("A", one), named("B", other, birth_date="1980-03-22")) == set()
    for written, asked in (one, other), (other, one):
        tracker = folded(named("A", written), named("B", "Okafor/Ngozi"))
        assert found(tracker, asked.replace("/", ", ")) == ["A"]
        assert enquired(tracker, name=asked) == [("A", "name")]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Brandt/Ida Marie", "Brandt/Ida"),
        ("García López/Ana", "Garcia/Ana"),
        ("von Berg/Eva", "Berg/Eva"),
        ("Nováková/Jana", "Novak/Jana"),
        ("Petersen/Eva", "Peterson/Eva"),
        ("Brandt", "BRANDT"),
        ("Doe/Samuel", "Doe/Samuel"),
    ],
)
def test_a_shorter_or_misheard_name_with_the_same_birth_date_is_flagged(one, other):
    assert flagged(named("A", one), named("B", other)) == {"A", "B"}


@pytest.mark.parametrize(
    "twins",
    "Michael,Michel;Jan,Jana;Daniel,Daniela;Mario,Maria;Anna Maria,Anna Sophie;Jean-Paul,Jean-Luc;"
    "Emma,Jemma;Tim,Tom;伟,薇;Baby Boy,Baby Girl;Twin A,Twin B;Unknown,Unknown".split(";"),
)
def test_twins_are_two_people(twins):
    assert not flagged(*(named(f"T-{n}", f"Berg/{g}") for n, g in enumerate(twins.split(","))))


def test_an_earlier_name_is_found_and_flagged_and_a_corrected_one_only_found():
    events = named("A", "Lehmann/Ida"), named("A", "Brandt/Ida", "10:05"), named("B", "Lehmann/Ida")
    assert flagged(*events) == {"A", "B"}
    assert found(folded(*events), "Lehmann") == ["A", "B"]
    assert enquired(folded(*events), name="Ida Lehman") == [
        ("B", "name"),
        ("A", "other_name"),
    ]
    mend = identity("A", "10:10", family_name="Brandt", corrects="family_name")
    assert flagged(*events, mend) == set()
    assert found(folded(*events, mend), "Lehmann") == ["A", "B"]
    assert found(folded(*events, retraction(events[0], "10:10")), "Lehmann") == ["B"]


def test_a_stand_in_answers_only_an_enquiry_for_it():
    tracker = folded(named("A", "Doe/John", sex="male"))
    assert enquired(tracker, name="John Doe") == [("A", "other_name")]
    assert enquired(tracker, name="John Smith") == enquired(tracker, name="John") == []
    assert enquired(tracker, name="John Smith", sex="male") == [("A", "sex")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((born, "A") for born in ("1980-03-21", "21.03.1980", "21. 3. 1980", "3/21/1980", "1980")),
        ("Müll", "A"),
        ("müller 21.3.1980", "A"),
        ("st. anna", "A"),
        ("t01", "A"),
        ("T 17", "A"),
        ("Joe", ""),
        ("Michel", ""),
        ("22.03.1980", ""),
        ("T18", ""),
        ("李", ""),
    ],
)
def test_search(text, expected):
    events = named("T-017", "Mueller/John Michael Elias"), arrived("T-017", "10:00", "St Anna")
    assert found(folded(*events), text) == ["T-017"] * len(expected)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        *(
            ("T-017", each)
            for each in "T017;T17;t 17;T-O17;T-0I7;T-0l7;T-0L7;Т-017;T_017.".split(";")
        ),
        ("T-017", "PLS|T17"),
        ("007", "7"),
        ("L-17", "L17"),
        ("CO-017", "C0-O17"),
        ("ＡＢ１２", "АВ-12"),
        ("H|123-456", "H|123456"),
        ("1-01", "1.1"),
        ("provisional|7K2M-0X41", "7k2mox41"),
    ],
)
def test_one_tag_written_in_two_ways_is_flagged_and_never_merged(one, other):
    assert flagged(*tagged(one, other)) == {one, other}
    assert flagged(*tagged(one, other), identity(one, "10:05", apart=[other])) == set()
    for written, asked in (one, other), (other, one):
        tracker = folded(*tagged(written))
        assert found(tracker, asked) == [written]
        assert enquired(tracker, code=asked) == [(written, "tag")]
        answer = look_up(tracker, asked)
        assert not answer.known
        assert [(each.patient, each.why) for each in answer.similar] == [(written, "same")]


def test_a_search_heeds_the_issuer_that_it_names():
    tracker = folded(*tagged("H|017", "K|17", "provisional|7K2M-0X41"))
    assert found(tracker, "17") == ["H|017", "K|17"]
    assert found(tracker, "h|17") == ["H|017"]
    assert enquired(tracker, code="h|17") == enquired(tracker, code="H 17") == [("H|017", "tag")]
    assert found(tracker, "provisional|7K2") == ["provisional|7K2M-0X41"]
    assert found(tracker, "Al") == []


@pytest.mark.parametrize(
    "run",
    [
        [f"T-{n:03}" for n in range(1, 1200)],
        [str(n) for n in range(1, 300)],
        [f"{a}-{b}" for a, b in product(range(1, 25), repeat=2)],
        [f"{letter}-{n}" for letter in ascii_uppercase for n in range(1, 25)],
        [f"{letter}{n}" for letter in ascii_uppercase for n in range(1, 25)],
        [f"{n}{letter}" for letter in "ABCDEFGHJKL" for n in range(1, 25)],
        [f"{letter}{n}" for letter in "АБВГДПР" for n in range(1, 5)],
        [f"{n:04X}" for n in range(1, 600)],
        list(ascii_uppercase),
        ["provisional|AC00-0017", "provisional|AC00-017", "provisional|AC-17"],
        [provisional_number(n) for n in range(300)],
        ["H|999999", "K|999999"],
    ],
    ids=lambda run: run[-1],
)
def test_a_run_of_tags_raises_no_flag(run):
    assert flagged(*tagged(*run)) == set()


def test_flags_do_not_depend_on_the_order_of_arrival():
    random = Random(11)
    tags = ["1-11", "11-1", "111", "T17", "T-017", "provisional|T17", "A", "B", "C"]
    crowd = tagged(*(f"H{n}|111" for n in range(33)))
    names = ["Berg/Anna", "Berg/Anna Maria", "Berg/Anna Sophie", "Anna/Berg", "Doe/Jane"]
    for _ in range(40):
        events = [named(random.choice(tags), random.choice(names), f"10:0{n}") for n in range(8)]
        events += [
            identity(t, "10:20", apart=[random.choice(tags)]) for t in random.sample(tags, 4)
        ]
        events += crowd[: random.choice([0, 31, 32, 33])]
        events += [retraction(each, "11:00") for each in random.sample(events, 4)]
        random.shuffle(events)
        tracker = Tracker()
        for event in events:
            tracker.apply([entry(event)])
        assert tracker.rows == folded(*events).rows


def test_one_more_patient_touches_few_however_many_are_alike():
    tracker = folded(*(named(f"T-{n}", "Berg/Eva") for n in range(300)))
    assert len(tracker.apply([entry(named("T-300", "Berg/Eva"))]).touched) == 1
    assert len(tracker.apply([entry(named("T-301", "Lang/Ute"))]).touched) == 1


def test_a_patient_is_named_by_a_real_number_and_flagged_without_one():
    number = provisional_number(1)
    assert folded(*tagged(number)).rows[number].flags == ("no_identifier",)
    two = identity(number, "10:05", also=[provisional_number(2)])
    assert [row.flags for row in folded(two).rows.values()] == [("no_identifier",)]
    for real in "T-1", "Zentrum|5":
        (row,) = folded(identity(number, "10:05", also=[real])).rows.values()
        assert (row.identifiers, row.flags) == ((real, number), ())


def similar(tracker, text):
    return [each.identifier for each in look_up(tracker, text).similar]


def test_the_lookup_knows_what_an_event_would_reach():
    link = identity("T-017", "10:00", also=["H|880011"])
    gone = triage("T-5", "10:00", "red")
    tracker = folded(incident(tag_issuers=["PLS"]), link, gone, retraction(gone, "10:01"))
    for text, identifier in (" t-017 ", "T-017"), ("pls|T-017", "T-017"), ("h|880011", "H|880011"):
        answer = look_up(tracker, text)
        assert (answer.known, answer.identifier, answer.patient) == (True, identifier, "T-017")
        assert (answer.row, answer.similar) == (tracker.rows["T-017"], [])
    assert not look_up(tracker, "T-5").known
    assert not look_up(tracker, "880011").known and similar(tracker, "880011") == ["H|880011"]
    for text in "", "?", "no tag", "Kind ohne Karte", "H|999999":
        assert look_up(tracker, text).placeholder
    assert not look_up(tracker, "NA").placeholder


def test_the_lookup_offers_slips_the_likeliest_first():
    tracker = folded(*tagged("T-017", "1-11", provisional_number(1)))
    for slip in "T-071", "T-018", "T-0177", "T-07", "R-017", "017", "T71", "T18", "T-O18":
        assert similar(tracker, slip) == ["T-017"], slip
    assert similar(tracker, "T-028") == similar(tracker, "T-170") == []
    assert similar(tracker, "1-12") == ["1-11"]
    assert similar(tracker, provisional_number(1)[:-1]) == [provisional_number(1)]
    run = folded(*tagged("T71", *(f"T-{n:03}" for n in range(1, 60))))
    assert similar(run, "T-071") == ["T71", "T-017", "T-001", "T-011", "T-021"]
