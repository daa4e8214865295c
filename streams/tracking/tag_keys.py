"""The one comparison of tags and record numbers. What it finds alike is never merged."""

import re
from functools import lru_cache

from anyascii import anyascii

from streams.events.names import split_identifier

_CACHED = 1 << 17

# Cyrillic and Greek letters that pass for Latin ones, or for a digit.
_AS_LATIN = str.maketrans(
    "АВЕКМНОРСТУХІЈЅЗавекмнорстухіјѕзΑΒΕΖΗΙΚΜΝΟΡΤΥΧαβεζηικμνορτυχ",
    "ABEKMHOPCTYXIJS3abekmhopctyxijs3ABEZHIKMNOPTYXabezhikmnoptyx",
)
# The rest of those alphabets is kept, or the series Б and В would be one.
_TO_TRANSLITERATE = re.compile("[^\0-\x7f\u0370-\u052f]+")
# A capital L, or a small i, passes for 1 only within a number: the series I and L are two.
_ONE = re.compile(r"[Il]|(?<=\d)[Li]|(?<=[\W_])[Li](?=\d)")
_PUNCTUATION = re.compile(r"(?P<within>(?<=\d)[\W_]+(?=\d))|[\W_]+")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


@lru_cache(maxsize=_CACHED)
def tag_keys(identifier: str) -> tuple[frozenset[str], frozenset[str]]:
    """Keys of the value, and looser ones.

    Two values look alike if a key of either is any key of the other. So 1-11 and 11-1 each look
    like 111, and not like each other.
    """
    value = split_identifier(identifier)[1]
    written, misread = unpunctuated(value), with_digits(value)
    keys, looser = {without_zeros(written) or value.casefold()}, set[str]()
    # I3 and O13 each look like 13, and not like each other.
    (keys if misread[:1] == written[:1] else looser).add(without_zeros(misread))
    if "-" in written:
        looser.update(without_zeros(each.replace("-", "")) for each in (written, misread))
    return frozenset(keys - {""}), frozenset(looser - keys)


def same_tag(one: str, other: str) -> bool:
    """Whether the values are equal apart from punctuation, zeros and letters that look alike."""
    (keys, looser), (others, others_looser) = tag_keys(one), tag_keys(other)
    return bool(keys & others or keys & others_looser or looser & others)


def asks_for(typed: str, identifier: str) -> bool:
    """As `same_tag`, for a search: who types an issuer does not mean another's number."""
    if "|" in typed and "|" in identifier:
        issuers = {unpunctuated(each.partition("|")[0]) for each in (typed, identifier)}
        return len(issuers) == 1 and same_tag(typed, identifier)
    return same_tag(typed, identifier)


@lru_cache(maxsize=_CACHED)
def unpunctuated(value: str) -> str:
    """Small letters and digits, with a dash wherever punctuation parts two numbers."""
    return _PUNCTUATION.sub(lambda found: "-" * bool(found["within"]), _latin(value)).casefold()


def with_digits(value: str) -> str:
    """As `unpunctuated`, with digits for the letters that look like them."""
    return unpunctuated(_ONE.sub("1", _latin(value)).replace("O", "0").replace("o", "0"))


def without_zeros(value: str) -> str:
    return _LEADING_ZEROS.sub("", value)


def _latin(value: str) -> str:
    if value.isascii():
        return value
    return _TO_TRANSLITERATE.sub(lambda signs: anyascii(signs[0]), value.translate(_AS_LATIN))
