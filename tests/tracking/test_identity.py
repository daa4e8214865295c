"""Links, unlinks, reassignments and the flags about identity."""

import pytest

from streams.errors import Ambiguous, NotFound
from tests.support.events import arrived, entry, fix, folded, identity, incident, retraction, triage


def people(*events):
    return [list(row.identifiers) for row in folded(*events).sorted_rows()]


def flags(*events):
    return {name: row.flags for name, row in folded(*events).rows.items()}


def red(*identifiers):
    return [triage(each, "10:00", "red") for each in identifiers]


def test_identifiers_are_text_equal_apart_from_case_and_outer_spaces():
    assert people(*red("007", "7", "NA", " na ", "H | x1", "h|X1")) == [
        ["007"],
        ["7"],
        ["NA"],
        ["H|x1"],
    ]


def test_links_are_transitive_and_the_least_tag_names_the_patient():
    links = identity("A|1", "10:05", also=["T-9"]), identity("T-9", "10:06", also=["T-10"])
    assert people(*links) == [["T-10", "T-9", "A|1"]]
    assert flags(*links) == {"T-10": ("several_tags",)}


@pytest.mark.parametrize("blank", ["unknown", "0", "N/A", "H|000", "H|Unknown", "?", "-"])
def test_placeholders_never_join(blank):
    assert people(identity("A", "10:00", also=[blank]), identity("B", "10:00", also=[blank])) == [
        ["A"],
        ["B"],
    ]
    assert people(identity(blank, "10:00", also=["A"]), identity(blank, "10:00", also=["B"])) == [
        ["A"],
        ["B"],
    ]
    assert list(flags(*red(blank)).values()) == [("no_identifier",)]


def test_tag_issuers_make_one_series_of_several_names():
    events = red("T1", "PLS|T1", "TriageTag|t1")
    assert set(flags(*events).values()) == {("possible_duplicate",)}
    settled = [*events, incident(tag_issuers=["pls", "TriageTag"])]
    assert flags(*settled) == {"T1": ()}
    assert len(folded(*settled).find("PLS|t1").course.triages) == 1


def test_apart_outlasts_a_snapshot_that_is_sent_again():
    snapshots = [identity("A", at, also=["B", "C"], source="x") for at in ("10:05", "10:30")]
    unlink = identity("B", "10:10", apart=["A"])
    assert people(*red("A", "B", "C"), *snapshots, unlink) == [["A"], ["B"], ["C"]]
    assert people(*snapshots, unlink, retraction(unlink, "11:00")) == [["A", "B", "C"]]


def test_apart_that_a_chain_of_links_defeats_is_a_conflict():
    chain = identity("A", "10:00", also=["H|1"]), identity("B", "10:00", also=["H|1"])
    assert "identity_conflict" in flags(*chain, identity("A", "10:10", apart=["B"]))["A"]


def test_reassign_moves_one_sources_past_and_future_and_its_links():
    move = identity("42", "10:10", reassign={"source": "clinic", "to": "42b"})
    events = [
        arrived("42", "10:00", "Scene", source="medic"),
        identity("H|7", "10:01", also=["42"], source="clinic"),
        arrived("42", "10:20", "Clinic", source="clinic"),
        fix("42", "10:21", 1, 2, source="clinic"),
    ]
    rows = folded(*events, move).rows
    assert (rows["42"].place, rows["42"].lat, rows["42"].identifiers) == ("Scene", None, ("42",))
    assert (rows["42b"].place, rows["42b"].lat) == ("Clinic", 1)
    assert rows["42b"].identifiers == ("42b", "H|7")
    back = identity("42b", "10:30", reassign={"source": "clinic", "to": "42"})
    for undone in (back, retraction(move, "10:30")):
        assert folded(*events, move, undone).rows == folded(*events).rows


def test_the_same_name_and_birth_date_is_flagged_and_never_merged():
    one = identity("A", "10:00", family_name="Müller", given_name="Jo", birth_date="1980-03-21")
    two = one | {"patient": "B", "family_name": "MULLER"}
    assert flags(one, two) == {"A": ("possible_duplicate",), "B": ("possible_duplicate",)}
    assert flags(one, two | {"birth_date": "1980-03-22"}) == {"A": (), "B": ()}
    assert flags(one, two, identity("A", "10:05", apart=["B"])) == {"A": (), "B": ()}


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ({"sex": "female"}, {"sex": "male"}, True),
        ({"sex": "female"}, {"sex": "unknown"}, False),
        ({"birth_date": "1980-03-21"}, {"birth_date": "1981-03-21"}, True),
        ({"birth_date": "1980-03-21"}, {"birth_date": "1980"}, False),
    ],
)
def test_two_sexes_or_birth_dates_conflict(one, other, conflict):
    row = folded(identity("A", "10:00", **one), identity("A", "10:01", **other)).rows["A"]
    assert row.flags == (("identity_conflict",) if conflict else ())
    assert row.as_dict().items() >= (other if conflict else one).items()


def test_a_record_number_finds_its_patient_unless_two_issuers_have_it():
    tracker = folded(identity("A", "10:00", also=["H|880011", "H|5"]), *red("K|5"))
    assert tracker.find("880011").name == tracker.find(" h|880011").name == "A"
    with pytest.raises(Ambiguous, match=r"H\|5, K\|5"):
        tracker.find("5")
    with pytest.raises(NotFound):
        tracker.find("6")


def test_a_crowd_that_shares_a_number_is_not_one_patient():
    links = [identity(f"T-{n}", "10:00", also=["H|4711"]) for n in range(500)]
    pair = identity("A", "10:00", also=["H|1"])
    tracker = folded(*links[:-1], pair)
    assert sorted(len(row.identifiers) for row in tracker.rows.values()) == [2, 500]

    tracker.apply([entry(links[-1])])
    assert tracker.rows == folded(pair, *reversed(links)).rows
    assert len(tracker.rows) == 501
    assert tracker.rows["A"].identifiers == ("A", "H|1")
    flagged = {name for name, row in tracker.rows.items() if "too_many_identifiers" in row.flags}
    assert flagged == {f"T-{n}" for n in range(500)}

    tracker.apply([entry(retraction(links[-1], "10:05"))])
    assert tracker.rows == folded(*links[:-1], pair).rows


@pytest.mark.parametrize("filler", ["H|999999999", "H|999-99-9999", "N.N.", "H|ohne", "TBC"])
def test_what_stands_in_for_a_number_joins_nobody(filler):
    assert people(*(identity(tag, "10:00", also=[filler]) for tag in "AB")) == [["A"], ["B"]]
    assert people(*(identity(filler, "10:00", also=[tag]) for tag in "AB")) == [["A"], ["B"]]
    assert list(flags(*red(filler)).values()) == [("no_identifier",)]


@pytest.mark.parametrize("tag", ["999999", "PLS|999999"])
def test_a_tag_may_be_all_nines(tag):
    link = identity("H|1", "10:00", also=[tag])
    assert people(incident(tag_issuers=["PLS"]), link) == [["999999", "H|1"]]
