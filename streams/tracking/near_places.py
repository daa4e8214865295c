"""Which places may be one place, spelt in two ways. They are only ever offered for merging."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from streams.events.fields import PlaceKind
from streams.events.names import without_accents
from streams.tracking.places import Spot

MOST = 5

_WORD = re.compile(r"[^\W\d_]+|\d+")
_IN_A_SERIES = re.compile(r".|\d+|[ivx]+")
_JOINED = re.compile(r"(?<=[a-z])(?=[A-Z])")
_UMLAUT = re.compile(r"(?<=[aou])e")
_DIRECTION = re.compile(r"nor[dt]|south|sud|east|est|ost|sever|jih|vychod|zapad|ober|unter")
# Each line's words mean its first, once case and accents are gone.
_SAME = {
    word: line.split()[0]
    for line in (
        "st saint sankt sainte ste san santa sv svaty svata svate",
        "mt mount",
        "hospital hosp",
        "krankenhaus kh",
        "university univ uni",
        "strasse str",
        "general gen",
        "center centre ctr",
        "medical med",
        "1 i one eins",
        "2 ii two zwei",
        "3 iii three drei",
        "4 iv four vier",
        "5 five funf",
        "6 vi six sechs",
        "7 vii seven sieben",
        "8 viii eight acht",
        "9 ix nine neun",
    )
    for word in line.split()
}
_HOSPITAL = frozenset(
    "hospital clinic klinik klinikum krankenhaus spital hopital clinique ospedale nemocnice".split()
)

# A place's shown name, its other names and its kind.
_Place = tuple[str, tuple[str, ...], PlaceKind | None]


@dataclass(frozen=True, slots=True)
class _Spelling:
    place: str
    kind: PlaceKind | None
    words: tuple[str, ...]

    @property
    def text(self) -> str:
        return "".join(self.words)

    @property
    def series(self) -> tuple[str, ...]:
        """The numbers and letters that tell the places of a series apart."""
        return tuple(filter(_IN_A_SERIES.fullmatch, self.words))


def near_spellings(spots: Iterable[Spot]) -> dict[str, tuple[str, ...]]:
    """From a place's name to the names of those that may be the same, nearest first."""
    return _near(frozenset(map(_described, spots)))


def places_like(name: str, spots: Iterable[Spot]) -> list[str]:
    """The places that someone who types this unknown name may mean, nearest first."""
    typed = _Spelling(name, None, _words(name))
    scores = {
        (-fuzz.ratio(typed.text, each.text), each.place)
        for each in _spellings(map(_described, spots))
        if _alike(typed, each)
    }
    return list(dict.fromkeys(place for _, place in sorted(scores)))[:MOST]


def _described(spot: Spot) -> _Place:
    named = spot.declared or spot.removed
    return spot.name, named.aliases if named else (), spot.kind


def _spellings(places: Iterable[_Place]) -> Iterator[_Spelling]:
    for name, aliases, kind in places:
        for words in filter(None, set(map(_words, (name, *aliases)))):
            yield _Spelling(name, kind, words)


# Screens ask often, and places seldom change.
@lru_cache(maxsize=16)
def _near(places: frozenset[_Place]) -> dict[str, tuple[str, ...]]:
    found: dict[str, set[tuple[int, str]]] = {}
    for one, other in _candidates(list(_spellings(places))):
        if one.place != other.place and _alike(one, other):
            slips = OSA.distance(one.text, other.text)
            found.setdefault(one.place, set()).add((slips, other.place))
            found.setdefault(other.place, set()).add((slips, one.place))
    return {
        name: tuple(dict.fromkeys(other for _, other in sorted(others)))[:MOST]
        for name, others in found.items()
    }


def _candidates(spellings: list[_Spelling]) -> Iterator[tuple[_Spelling, _Spelling]]:
    by_series: dict[object, list[_Spelling]] = {}
    by_words: dict[object, list[_Spelling]] = {}
    for each in spellings:
        by_series.setdefault(each.series, []).append(each)
        by_words.setdefault((each.series, frozenset(each.words) - _HOSPITAL), []).append(each)
    for group in by_words.values():
        yield from combinations(group, 2)
    for group in by_series.values():
        texts = [each.text for each in group]
        while texts:
            one, text = group.pop(), texts.pop()
            close = process.extract(text, texts, scorer=OSA.distance, score_cutoff=2, limit=None)
            yield from ((one, group[index]) for _, _, index in close)


def _alike(one: _Spelling, other: _Spelling) -> bool:
    if one.series != other.series or not one.words:
        return False
    if one.text == other.text or sorted(one.words) == sorted(other.words):
        return True
    fewer, more = sorted((one, other), key=lambda each: len(each.words))
    if len(fewer.words) == len(more.words):
        pairs = zip(one.words, other.words, strict=True)
        return OSA.distance(one.text, other.text) <= 2 and all(_slip(*pair) for pair in pairs)
    if set(fewer.words) == set(more.words) - _HOSPITAL:
        return fewer.kind in (None, "hospital", "other")  # not the scene that it is named after
    return OSA.distance(one.text, other.text) == 1 and len(fewer.text) >= 5


def _slip(one: str, other: str) -> bool:
    """Whether two words differ by no more than a typing error. `ICU` and `NICU` differ by more."""
    slips, length = OSA.distance(one, other), max(len(one), len(other))
    if slips == 1:
        return length >= 6 or (length >= 4 and (one[0] == other[0] or one[:2] == other[1::-1]))
    return not slips or (length >= 9 and _DIRECTION.findall(one) == _DIRECTION.findall(other))


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    letters = without_accents(_JOINED.sub(" ", name).casefold())
    plain = "".join(c for c in letters if c not in "'’`")
    words = (_UMLAUT.sub("", word).lstrip("0") or "0" for word in _WORD.findall(plain))
    return tuple(_SAME.get(word, word) for word in words if word != "the")
