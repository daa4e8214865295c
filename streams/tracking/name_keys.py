"""The one comparison of names, behind search, family enquiries and `possible_duplicate`."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from anyascii import anyascii
from jellyfish import metaphone
from rapidfuzz.distance import OSA

_CACHED = 1 << 17
_JOINED = 4

# Chinese, Japanese and Korean signs are kept: in Latin letters, too many would be one.
_TO_TRANSLITERATE = re.compile("[\u0080-\u2e7f]+")
# Greek pairs that letter by letter would not come out as passports write them.
_GREEK_PAIRS = re.compile("ο[υύ]|[αε][υύ]")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
# How languages write one sound, in the order in which they apply. Vowels stay apart, since
# Michael and Michel, or Jan and Jana, may be twins.
_SPELLINGS = [
    (re.compile(spellings), sound)
    for spellings, sound in (
        ("^ye", "e"),
        ("dj", "d"),
        ("[jy]", "i"),
        ("(?<=[aeou])i(?=ev)", ""),
        ("(?<=[aou])e+", ""),
        ("ai", "ei"),
        ("ou", "u"),
        ("tsch|tch", "c"),
        ("sch|sh", "s"),
        ("ch|kh", "c"),
        ("zh", "z"),
        ("ph", "f"),
        ("th|dt", "t"),
        ("ck|c(?![ei])", "k"),
        ("x", "ks"),
        ("w|(?<=[eo])ff$", "v"),
        (r"([a-z])\1+", r"\1"),
        ("(?<=[dt])er$", "r"),
    )
]


@lru_cache(maxsize=_CACHED)
def plain(text: str) -> str:
    """Text in small Latin letters, without accents or surplus spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).casefold()
        text = _GREEK_PAIRS.sub(lambda pair: pair[0][0] + ("u" if pair[0][0] == "ο" else "v"), text)
        text = _TO_TRANSLITERATE.sub(lambda letters: anyascii(letters[0]), text)
    return " ".join(text.lower().split())


def spelt_out(text: str) -> str:
    """As `plain`, with Müller as `mueller`."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).lower().translate(_UMLAUTS)
    return plain(text)


@lru_cache(maxsize=_CACHED)
def words_of(text: str) -> tuple[str, ...]:
    """Plain words and numbers. O'Brien is one word."""
    return tuple(_WORD.findall(re.sub("['`]", "", plain(text))))


@lru_cache(maxsize=_CACHED)
def name_key(word: str) -> str:
    """Equal for transliterations of one plain word, or of several written as one."""
    for spellings, sound in _SPELLINGS:
        word = spellings.sub(sound, word)
    return word


def is_within(words: tuple[str, ...], name: str) -> bool:
    """Whether `name` holds all the plain `words`, in any order, spacing and transliteration."""
    keys, reached = _keys_in(name), {0}
    for at in range(len(words)):
        if at in reached:
            reached.update(end for end, key in _runs(words, at) if key in keys)
    return len(words) in reached and bool(words)


def alike(one: str, other: str) -> bool:
    """Whether two plain words may be one, misheard or mistyped."""
    return _close(one, other) or _close(name_key(one), name_key(other))


@lru_cache(maxsize=_CACHED)
def whole_name_keys(family: str, given: str) -> tuple[frozenset[str], frozenset[str]]:
    """Keys of the whole name, whatever its order and spacing, and of its shorter forms.

    Two names are one if a whole key of either is any key of the other. So Anna Maria is Anna,
    and is not her twin Anna Sophie.
    """
    last, first = words_of(family), words_of(given)
    whole = _in_any_order(last, first)
    shorter: set[str] = set()
    if last and first:
        if sound := _sound_of("".join(last)):
            whole.add(f"{name_key(''.join(first))} {sound}")
        # Half of a double name, the name without its particles, or Novák for Nováková.
        halves = (word for word in (last[0], last[-1]) if len(word) > 3)
        for short_last in {last, *((word.removesuffix("ova"),) for word in halves)}:
            for short_first in {first, first[:1], first[-1:]}:
                shorter |= _in_any_order(short_last, short_first)
    return frozenset(whole), frozenset(shorter - whole)


@lru_cache(maxsize=_CACHED)
def _keys_in(name: str) -> frozenset[str]:
    words = words_of(name)
    return frozenset(key for at in range(len(words)) for _, key in _runs(words, at))


def _runs(words: tuple[str, ...], start: int) -> Iterator[tuple[int, str]]:
    """The end and key of a word alone, and joined to the next ones: `van den Berg`."""
    for end in range(start + 1, min(start + _JOINED, len(words)) + 1):
        yield end, name_key("".join(words[start:end]))


def _in_any_order(last: tuple[str, ...], first: tuple[str, ...]) -> set[str]:
    each = " ".join(sorted(map(name_key, last + first)))
    return {each, name_key("".join(last + first)), name_key("".join(first + last))}


def _sound_of(word: str) -> str | None:
    """The consonants that are heard. None where they are too few to tell names apart."""
    key = name_key(word)
    if len(key) < 5 or not (key.isascii() and key.isalpha()):
        return None
    return sound if len(sound := metaphone(key)) > 2 else None


def _close(one: str, other: str) -> bool:
    longest = max(len(one), len(other))
    slips = 0 if longest < 4 else 1 if longest < 8 else 2
    return OSA.distance(one, other, score_cutoff=slips) <= slips
