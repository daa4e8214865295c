"""Stand-in names and dates are no facts, and corrections void what they mend."""

from itertools import permutations

import pytest

from streams.tracking import Tracker
from streams.tracking.search import search
from streams.tracking.stand_ins import is_stand_in_birth_date, is_stand_in_name
from tests.support.events import entry, folded, identity, retraction

IDA = {"family_name": "Brandt", "given_name": "Ida", "sex": "female", "birth_date": "1984-03-02"}
JANE = {"family_name": "Doe", "given_name": "Jane", "sex": "unknown", "birth_date": "1900-01-01"}


def names(text):
    """`family/given`, with semicolons between them."""
    return [[part.strip() or None for part in name.split("/")] for name in text.split(";")]


def said(*accounts):
    return [identity("A", f"10:{n:02}", **fields) for n, fields in enumerate(accounts)]


def person(*events):
    """The same however the events arrive, one by one or together."""
    row = folded(*events).rows["A"]
    for order in permutations(events):
        tracker = Tracker()
        for event in order:
            tracker.apply([entry(event)])
        assert tracker.rows["A"] == row
    return row


def shown(row):
    return {name: getattr(row, name) for name in IDA}


STAND_INS = names(
    "Doe/John; DOE/JANE; Doe/Baby; Doe/Baby Boy; John/Doe; John Doe/; Doe/; Doe/J.; Doe/John 3;"
    "Doe2/Jane; Doe/Alpha; Doe/Trauma 12; Roe/Jane; Unknown/; /Unknown; Unknown/Unknown;"
    "Unknown/Male; Male/Unknown; Unknown Male/; Unknown female, red jacket/; Unidentified/Person;"
    "UNK/UNK; Unknown/Charlie; Unknown/Blue 7; Trauma/Alpha; Alpha/Trauma; Trauma Alpha/;"
    "Trauma/Denver; ZZTRAUMA/Zebra; Disaster/12; MCI/17; MCI-17/; MANV 17/; MANV/Rot 3; Patient/4;"
    "Casualty/One; Foxtrot/Whisky; Male/Adult; Female/; Baby/Girl; No Name/; NONAME/NONAME;"
    "Not known/Not known; FNU/LNU; NA/NA; N.N./; N./N.; NN/; ?/?; -/; 4711/; Test/Patient;"
    "Unbekannt/Unbekannt; Unbekannt/männlich ca. 40; Unbekannte Person/; Unbekannter/Mann;"
    "Mustermann/Max; Mustermann/Erika; Musterfrau/; Notfall/Patient 3; k.A./k.A.; Name unbekannt/;"
    "Inconnu/; Inconnue/Femme; Inconnu(e)/; X/; X/X; XXX/XXX; X/Monsieur; Madame X/;"
    "No/Name; Name/No; Not/Known; Nomen/Nescio; Y/X; Inconnu/Prénom;"
    "Non identifié/; Sans nom/; Senza nome/; Bez jména/; Ohne Namen/;"
    "Neznámý/Muž; Neznámý muž/; Neznámá/Žena; Neznámý/Neznámý; NEZNAMY/; Nezjištěno/; Neznámé/dítě;"
    "Sconosciuto/Uomo; Ignoto/Ignoto; Ignota/Donna; Неизвестный/; Unknown/N.A.; Anonymous/"
)
REAL = names(
    "Doe/Samuel; Male/Peter; Na/Kim; Na/; Li/Na; Mann/Thomas; Mann/Donna; Child/Julia; X/Malcolm;"
    "Null/Christopher; Kabila/Patient; Lima/Victor; Bravo/Charlie; Diallo/Alpha; Roe/Ann; Green/;"
    "Doering/John; Smith/John; Novák/Jan; Neznámý/Petr; Mustermann/Holger; Ng/K. A.; Kind/Eva;"
    "=1+1/; -2/; 😀/;"
    "Traumann/Eva; Unkel/Max; Doe/Victor; Black/Rouge; 李/伟; Chan/Man; Golf/Anna; Doe-Smith/Jane"
)


@pytest.mark.parametrize(("family", "given"), STAND_INS)
def test_a_stand_in_name_hides_nothing_and_can_be_searched(family, given):
    assert is_stand_in_name(family, given)
    stand_in = {"family_name": family, "given_name": given}
    assert shown(person(*said(IDA, stand_in))) == shown(person(*said(stand_in, IDA))) == IDA
    alone = person(*said(stand_in))
    assert (alone.family_name, alone.given_name) == (None, None)
    assert search([alone], family or given) == [alone]


@pytest.mark.parametrize(("family", "given"), REAL)
def test_real_people_keep_their_names(family, given):
    assert not is_stand_in_name(family, given)
    name = {"family_name": family, "given_name": given}
    for accounts in [name], [name, JANE], [JANE, name], *([[IDA, name]] if given else []):
        row = person(*said(*accounts))
        assert (row.family_name, row.given_name) == (family, given)


@pytest.mark.parametrize(
    ("family", "given", "alone"),
    [
        ("Brandt", "Unknown", ("Brandt", None)),
        ("Brandt", "Baby Girl", ("Brandt", None)),
        ("Brandt", "N.N.", ("Brandt", None)),
        ("Unbekannt", "Ida", (None, "Ida")),
        ("Unknown", "Zebra", (None, "Zebra")),
        ("Doe", "Ida", ("Doe", "Ida")),
        ("X", "Ida", ("X", "Ida")),
        ("Male", None, ("Male", None)),
        ("P12", None, ("P12", None)),
        ("Test", None, ("Test", None)),
    ],
)
def test_half_a_name(family, given, alone):
    half = {"family_name": family, "given_name": given}
    row = person(*said(half))
    assert (row.family_name, row.given_name) == alone
    assert shown(person(*said(IDA, half))) == shown(person(*said(half, IDA))) == IDA


@pytest.mark.parametrize(
    "born", "1900-01-01 1901-01-01 1900 1899-12-30 1850-01-01 0001-01-01 9999-12-31".split()
)
def test_a_date_that_is_nobodys(born):
    assert is_stand_in_birth_date(born)
    default = IDA | {"birth_date": born, "age": 126}
    assert person(*said(default)).birth_date is None
    for accounts in permutations([IDA, default]):
        row = person(*said(*accounts))
        assert (shown(row), row.age, row.flags) == (IDA, None, ())


@pytest.mark.parametrize("born", ["1970-01-01", "1985-01-01", "1969-12-31"])
def test_a_default_date_is_a_stand_in_beside_a_stand_in_name(born):
    assert not is_stand_in_birth_date(born)
    doe, real = JANE | {"birth_date": born, "source": "desk"}, IDA | {"birth_date": born}
    assert person(*said(doe)).birth_date is None
    assert person(*said(real, doe)).birth_date == person(*said(doe, real)).birth_date == born
    assert person(*said(IDA, real)).flags == ("identity_conflict",)
    named_later = real | {"source": "desk"}
    name, date = (
        JANE | {"birth_date": None, "source": "desk"},
        {"birth_date": born, "source": "desk"},
    )
    for accounts in (
        [doe, IDA],
        [IDA, doe],
        [IDA, doe, named_later],
        [IDA, name, date],
        [name, date, IDA],
    ):
        row = person(*said(*accounts))
        assert (shown(row), row.flags) == (IDA, ())
    # Given by itself, it may be the first thing that was found out.
    assert person(*said(name, date)).birth_date == born


def test_the_unidentified_are_not_each_others_duplicates():
    for born in "1900-01-01", "1970-01-01", "1990-05-05":
        tracker = folded(*(identity(tag, "10:00", **JANE | {"birth_date": born}) for tag in "ABC"))
        assert [row.flags for row in tracker.rows.values()] == [(), (), ()]


@pytest.mark.parametrize(("family", "given"), names("Male/; Unknown/Ida; Doe/Ida"))
def test_a_default_date_beside_half_a_name_is_no_conflict_and_no_likeness(family, given):
    desk = {"family_name": family, "given_name": given, "birth_date": "1970-01-01"}
    for accounts in permutations([IDA, desk]):
        row = person(*said(*accounts))
        assert (shown(row), row.flags) == (IDA, ())
    tracker = folded(*(identity(tag, "10:00", **desk) for tag in "AB"))
    assert [row.flags for row in tracker.rows.values()] == [(), ()]


def test_a_placeholder_hides_no_marks_or_family_code():
    row = person(
        *said({"marks": "scar", "family_code": "F7"}, {"marks": "n/a", "family_code": "?"})
    )
    assert (row.marks, row.family_code) == ("scar", "F7")


def test_other_names_are_those_that_stand_and_are_not_shown():
    events = said(IDA | {"family_name": "Lehmann"}, JANE, IDA, {"given_name": "IDA"})
    assert person(*events).other_names == ("Lehmann, Ida", "Doe, Jane")
    assert folded(*events, retraction(events[0], "11:00")).rows["A"].other_names == ("Doe, Jane",)


MENDED = [
    ("sex", "male", "female", "other"),
    ("birth_date", "1948-03-02", "1984-03-02", "1990-07-07"),
    ("family_name", "Brand", "Brandt", "Lehmann"),
    ("marks", "scar", "tattoo", "glasses"),
    ("age", 14, 41, 50),
]


@pytest.mark.parametrize(("field", "wrong", "right", "new"), MENDED)
def test_a_correction_outlasts_a_report_that_is_sent_again(field, wrong, right, new):
    report, mend = {field: wrong, "source": "desk"}, {field: right, "corrects": field}
    row = person(*said(report, mend, report))
    assert (getattr(row, field), row.flags) == (right, ())
    row = person(*said(report, {"corrects": field}, report))
    assert (getattr(row, field), row.flags) == (None, ())
    row = person(*said(report, mend, report | {field: new}))
    assert getattr(row, field) == new
    assert row.flags == (("identity_conflict",) if field in ("sex", "birth_date") else ())


def test_a_correction_settles_a_conflict_until_it_is_retracted():
    events = said({"sex": "male"}, {"sex": "female"}, {"sex": "male", "corrects": "sex"})
    assert folded(*events[:2]).find("A").person.conflicts == {"sex": ("male", "female")}
    assert (person(*events).sex, person(*events).flags) == ("male", ())
    assert person(*events, retraction(events[2], "11:00")).flags == ("identity_conflict",)


def test_an_overruled_value_from_a_new_source_is_a_conflict_and_hides_nothing():
    mend = {"sex": "female", "corrects": "sex"}
    row = person(*said({"sex": "male", "source": "medic"}, mend, {"sex": "male", "source": "ward"}))
    assert (row.sex, row.flags) == ("female", ("identity_conflict",))


def test_a_correction_overrules_every_copy_and_its_own_instant():
    copies = [identity("A", "10:00", sex="male", source=source) for source in "xy"]
    for source in "xy":
        again = identity("A", "10:30", sex="male", source=source)
        mend = identity("A", "10:00", sex="unknown", corrects="sex", source=source)
        row = person(*copies, mend, again)
        assert (row.sex, row.flags) == ("unknown", ())


def test_a_corrected_list_is_replaced():
    report = {"allergies": ["latex", "nuts"], "contacts": [{"name": "Bo", "phone": "1"}]}
    mend = {"allergies": ["nuts"], "corrects": ["allergies", "contacts"]}
    events = said(report, mend, report | {"allergies": ["latex", "iodine"]})
    assert folded(*events).find("A").person.details == {"allergies": ["nuts", "iodine"]}


def test_an_operator_can_say_that_jane_doe_is_her_name():
    mend = JANE | {"corrects": ["family_name", "given_name"]}
    row = person(*said(IDA, mend, JANE))
    assert (row.family_name, row.given_name, row.other_names) == ("Doe", "Jane", ("Brandt, Ida",))
