"""When two place names are one, and what is no number."""

import pytest

from streams.events.names import is_placeholder, means_no_number, place_key


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("St. Anna", "St Anna"),
        ("St.-Anna-Spital", "st anna spital"),
        ("St Mary’s", "St. Marys"),
        ("Tent No. 1", "Tent no 1"),
        ("Klinikum (Nord)", "Klinikum, Nord"),
        ("Tent 1.", "Tent 1"),
        ("48.10000, 11.50000", "48.10000,11.50000"),
    ],
)
def test_punctuation_makes_no_other_place(one, other):
    assert place_key(one) == place_key(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Tent 1.1", "Tent 11"),
        ("Ward 1-2", "Ward 12"),
        ("Level -1", "Level 1"),
        ("4.81, 11.5", "48.1, 1.15"),
        ("48.1, -11.5", "48.1, 11.5"),
        ("-48.1, 11.5", "48.1, 11.5"),
        ("St Ana", "St Anna"),
        ("-", "."),
    ],
)
def test_places_that_differ(one, other):
    assert place_key(one) != place_key(other)


@pytest.mark.parametrize(
    "text",
    "no tag;No-Tag;(no tag);none yet;walk-in;walk-in, no tag;not tagged;tag lost;no number yet;—;"
    "ohne Karte;keine Nummer;noch keine;Karte fehlt;ohne Anhängekarte;sans numéro;"
    "pas d’étiquette;bez čísla;bez cisla;nemá kartu;senza numero;H|no MRN".split(";"),
)
def test_unmistakable_ways_to_say_that_there_is_no_number(text):
    assert is_placeholder(text) and means_no_number(text)


@pytest.mark.parametrize("text", ["child, no tag", "Mann ohne Karte", "unknown male", "new"])
def test_a_remark_means_no_number_but_is_no_placeholder(text):
    assert means_no_number(text) and not is_placeholder(text)


@pytest.mark.parametrize(
    "text", ["NA", "NO", "NONO", "X", "T-017", "Unknown 2", "UNK-B", "Unknown B", "walk-in 3", "ID"]
)
def test_real_tags(text):
    assert not means_no_number(text) and not is_placeholder(text)
