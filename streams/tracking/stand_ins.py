"""What is entered where a name or a birth date is required and none is known."""

import re
from enum import Enum
from functools import lru_cache

from streams.tracking.name_keys import words_of


class Worth(Enum):
    REAL = "real"
    DOUBTFUL = "doubtful"
    """May be real, as Doe is for Samuel Doe. It is shown while nothing better is known."""
    NONE = "none"
    """A stand-in, or not given."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The words below are English, German, French, Czech and Italian, without accents.
_UNKNOWN = _words(
    "unknown unknwn unkown unkn unk ukn unidentified unident unid unnamed noname nameless "
    "anonymous none undefined tbd tbc pending nn fnu lnu unbekannt unbekannte unbekannter "
    "unbekanntes unbek unbk unidentifiziert anonym namenlos inconnu inconnue anonyme nezname "
    "neznamo nezjisteno neuvedeno neidentifikovany neidentifikovana anonymni bezejmenny "
    "sconosciuto sconosciuta ignoto ignota anonimo anonima desconocido desconocida "
    "neizvestnyy neizvestnaya nevidomiy nevidoma"
)
_UNKNOWN_PHRASE = re.compile(
    r"\b(?:no (?:(?:first|last|given|family) )?name|no id|not (?:known|given|available|identified)"
    r"|(?:sur|first |last |given |family )?name unknown|nomen nescio|ohne namen?|kein name"
    r"|keine angaben?|nicht (?:bekannt|identifiziert)|name unbekannt|sans (?:nom|identite)"
    r"|non (?:identifiee?|renseignee?|connue?|identificat[oa]|not[oa])|nom inconnu"
    r"|bez jmena|senza nome)\b|^(?:n n|n a|k a)\b(?! [a-z]{3})"
)
# Text with such signs is no usual stand-in, and is shown as it came.
_NOT_UNDERSTOOD = re.compile(r"[=+@$%{}|\\\u2600-\u27bf\U0001f000-\U0001faff]|^-\d")
# Either `not available` and `keine Angabe`, or somebody's initials.
_INITIALS = re.compile(r"[NK]\. ?A\.?")
# With these a hospital begins a series, and any word may follow: Trauma Denver.
_SERIES = _words(
    "trauma polytrauma disaster mci mascal casualty emergency majax incident manv notfall "
    "katastrophe schockraum catastrophe urgence sinus hpz katastrofa emergenza maxiemergenza"
)
# Stand-ins by themselves, and names beside a real one.
_ALSO_NAMES = _words(
    "doe mustermann musterfrau neznamy neznama patient patientin patiente pacient pacientka "
    "paziente victim victime anon temp missing null nil x xy"
)
_PEOPLE = _words(
    "male female man woman boy girl baby child adult infant newborn twin person mr mrs ms "
    "mann frau herr junge madchen kind mannlich weiblich maennlich weiblich mannliche weibliche "
    "saugling homme femme garcon fille enfant bebe monsieur madame mme masculin feminin "
    "muz dite chlapec divka osoba novorozenec uomo maschio femmina bambino bambina neonato"
)
_NEVER_NAMES = _words(
    "female infant newborn mannlich maennlich weiblich saugling masculin feminin novorozenec"
)
_CODES = _words(
    "alpha alfa beta gamma delta echo foxtrot golf hotel kilo november quebec tango uniform "
    "whiskey whisky xray yankee epsilon theta omega"
)
_CODES_AND_NAMES = _words(
    "bravo charlie india juliet lima mike oscar papa romeo sierra victor zulu"
)
# They count people, or describe them, after a word that shows the name to be a stand-in.
_LABELS = _words(
    "bravo charlie papa zulu one two three four five six seven eight nine ten eins zwei drei "
    "red yellow green blue black white rot gelb grun rouge jaune vert zena donna "
    "ca approx about aged age years yo jahre ans let no nr na nan test "
    "name firstname lastname surname vorname nachname nom prenom jmeno prijmeni nome cognome"
)
_USUAL_GIVEN = {
    "doe": _words("john jane jon johnny janie"),
    "mustermann": _words("max erika"),
    "musterfrau": _words("erika maria"),
}
_WHOLE = {_words(name) for name in ("jane roe", "joe bloggs", "john unknown", "jane unknown")}
_DOUBTED = _ALSO_NAMES | _PEOPLE | {"na", "nan", "test"}
_SELDOM_FAMILIES = _PEOPLE | _CODES | {"test", "y"}
_SUSPECT = _UNKNOWN | _SERIES | _DOUBTED | _CODES | {"roe", "bloggs"}
# Letters that are typed to fill a field, or to sort a record last.
_FILLING = re.compile(f"^(?:(x)x+|z{{2,}}({'|'.join(sorted(_SUSPECT))})|(z)zz+)$")

# No one who was born before is alive. Research data is shifted by centuries, so the end is late.
_YEARS = range(1905, 2300)
_DEFAULT_DATES = _words("2099-01-01 2099-12-31")
# The day on which computers begin to count, in any zone, and the date that is quickest to type.
_LIKELY_DEFAULTS = _words("1970-01-01 1969-12-31 1911-11-11")


def is_stand_in_name(family: str | None, given: str | None) -> bool:
    """True for John Doe, `Trauma, Alpha` and their like: a name of which no part is real."""
    return bool(family or given) and worth_of_name(family, given) == (Worth.NONE, Worth.NONE)


def is_stand_in_birth_date(text: str) -> bool:
    """True for a date that is nobody's, such as 1900-01-01, whichever name comes with it."""
    return text in _DEFAULT_DATES or (text[:4].isdecimal() and int(text[:4]) not in _YEARS)


def worth_of_birth_date(text: str, *, nameless: bool, guessed: bool) -> Worth:
    """`nameless` if it comes with a stand-in name; `guessed` if something else casts doubt."""
    if is_stand_in_birth_date(text):
        return Worth.NONE
    if nameless and (text.endswith("-01-01") or text in _LIKELY_DEFAULTS):
        return Worth.NONE
    if (nameless or guessed) and (text[4:] in ("", "-01", "-01-01") or is_likely_default(text)):
        return Worth.DOUBTFUL
    return Worth.REAL


def is_likely_default(birth_date: str) -> bool:
    return birth_date in _LIKELY_DEFAULTS


@lru_cache(maxsize=1 << 16)
def worth_of_name(family: str | None, given: str | None) -> tuple[Worth, Worth]:
    """Of the family name and of the given name, each in the light of the other."""
    last, first = _read(family), _read(given)
    every = last + first
    if any(_UNKNOWN_PHRASE.fullmatch(" ".join(each)) for each in (every, first + last)):
        return Worth.NONE, Worth.NONE
    if _SUSPECT.isdisjoint(every) and not any(map(str.isdecimal, every)):
        return Worth.REAL if last else Worth.NONE, Worth.REAL if first else Worth.NONE
    if _is_whole_stand_in(last, first):
        return Worth.NONE, Worth.NONE
    of_last, of_first = _worth(last), _worth(first)
    # Beside `Unknown`, the other half may be a code word that is not listed here.
    if last and of_last is Worth.NONE and of_first is Worth.REAL:
        of_first = Worth.DOUBTFUL
    if _lead(first) in _SERIES and of_last is Worth.REAL:
        of_last = Worth.DOUBTFUL
    return of_last, of_first


def _read(name: str | None) -> tuple[str, ...]:
    if name and _NOT_UNDERSTOOD.search(name):
        return (name,)
    if name and _INITIALS.fullmatch(name):
        return ("na",)
    text = _UNKNOWN_PHRASE.sub("unknown", " ".join(words_of(name or "")))
    return tuple(_FILLING.sub(_filling, word) for word in text.split())


def _filling(found: re.Match[str]) -> str:
    return found[2] or "unknown"


def _is_whole_stand_in(last: tuple[str, ...], first: tuple[str, ...]) -> bool:
    every = last + first
    words = set(every)
    if _lead(last) in _SERIES or words in _WHOLE:
        return True
    if len(every) > 1 and (
        words <= _PEOPLE | {"m", "f"}
        or words <= {"na", "nan"}
        or (words <= _CODES | _CODES_AND_NAMES and words & _CODES)
    ):
        return True
    usual = [_USUAL_GIVEN[word] for word in words & _USUAL_GIVEN.keys()]
    if usual:
        return all(_says_nothing(word) for word in words.difference(*usual))
    if not any(map(_is_telling, every)) or _is_code(every):
        return False
    if not words.isdisjoint(_UNKNOWN | _SERIES):
        words -= _CODES_AND_NAMES
    # The family name Green stays, though the given name is unknown.
    if last and not any(_is_telling(word) or word in _SELDOM_FAMILIES for word in last):
        return _lead(first) in _SERIES and all(map(_says_nothing, words))
    if _lead(last) in _UNKNOWN:
        words = set(first) - _CODES_AND_NAMES
    return all(map(_says_nothing, words)) or (_lead(last) in _UNKNOWN and _lead(first) in _UNKNOWN)


def _worth(name: tuple[str, ...]) -> Worth:
    """Of one half of a name that is no stand-in as a whole."""
    lead = _lead(name)
    if not name or lead in _UNKNOWN or lead in _SERIES or not _NEVER_NAMES.isdisjoint(name):
        return Worth.NONE
    if all(map(str.isdecimal, name)):
        return Worth.NONE
    if _is_code(name):
        return Worth.DOUBTFUL
    if all(word in _DOUBTED or len(word) == 1 for word in name) and not _DOUBTED.isdisjoint(name):
        is_label = len(name) > 1 and not _PEOPLE.isdisjoint(name)
        return Worth.NONE if is_label else Worth.DOUBTFUL
    return Worth.REAL


def _is_code(name: tuple[str, ...]) -> bool:
    """Such as P12, which may be the pseudonym by which a study knows someone."""
    letters = [word for word in name if not word.isdecimal()]
    return 0 < len(letters) < len(name) and all(len(word) == 1 and word != "x" for word in letters)


def _lead(name: tuple[str, ...]) -> str | None:
    """The first word that says more than sex or age."""
    return next((word for word in name if word not in _PEOPLE and not word.isdecimal()), None)


def _is_telling(word: str) -> bool:
    return word in _UNKNOWN or word in _SERIES or word in _ALSO_NAMES or word.isdecimal()


def _says_nothing(word: str) -> bool:
    is_letter = len(word) == 1 and word.isascii()
    return is_letter or _is_telling(word) or word in _PEOPLE or word in _CODES or word in _LABELS
