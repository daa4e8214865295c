"""When two identifiers, or two place names, are the same."""

import re
import unicodedata
from collections.abc import Set
from functools import lru_cache

from anyascii import anyascii

# What people and systems enter when they have no number. `NA` is left out: it is a real tag.
_PLACEHOLDERS = frozenset(
    "unknown unk unidentified none null nil n/a n.a. n.a #n/a nan tbd pending temp undefined "
    "unbekannt keine k.a. inconnu inconnue sconosciuto neznámý neznámá neznamy nezjištěno "
    "tbc missing n.n. n.n ohne kein fehlt sans aucun aucune néant bez není žádný chybí".split()
) | {"not known", "not available", "not applicable", "no id", "no tag", "notag", "untagged"}

# In English, German, French, Czech and Italian, without accents and with single spaces.
_NUMBER = (
    "(?:(?:triage|patient|patienten|record|sichtungs|id) ?)?"
    "(?:tags?|tagged|number|no|nr|num|id|identifier|mrn|card|band|wristband|label|barcode"
    "|(?:verletzten)?(?:anhange)?karte|nummer|anhanger|armband|kennung|vak|pak"
    "|numero|etiquette|fiche|bracelet|identifiant|carte"
    "|cisl[oa]|kart[auy]|stit(?:ek|ku)|visack[auy]|naram(?:ek|ku)|oznaceni"
    "|cartellino|braccialetto|scheda|codice)"
)
_WITHOUT = (
    "no|not|non|without(?: a)?|w o|missing|lost|unknown|needs(?: a)?|awaiting"
    "|kein|keine|keinen|ohne|sans|pas d|pas de|pas encore d|pas encore de|aucun|aucune"
    "|bez|nema|zadn[aey]|chybi|neni|senza|nessun|nessuna"
)
_ABSENT = (
    "missing|lost|unknown|pending|none|unreadable|illegible|to follow"
    "|fehlt|folgt|verloren|unbekannt|unleserlich"
    "|inconnue?|manquante?|perdue?|illisible|chybi|neznam[aey]|ztracen[ao]?|mancante"
)
_NOTHING_YET = (
    "none|unknown|notag|untagged|unnumbered|unassigned|unregistered|unidentified|walk ?in"
    "|not(?: yet)? (?:tagged|assigned|issued|given|registered|known)|not yet|self presente[dr]"
    "|keine|keiner|unbekannt|nicht (?:vorhanden|bekannt|vergeben|registriert)|selbsteinweiser"
    "|aucune?|inconnue?|pas encore|non (?:attribue|identifie|renseigne|etiquete)e?"
    "|neznam[aeoy]|zadn[aey]|neni|neuvedeno|neprideleno|neoznacen[aoy]?|nessuno"
)
_NO_NUMBER = (
    "(?:(?:noch|zatim|still|has) )?"
    f"(?:(?:{_WITHOUT}) {_NUMBER}|{_NUMBER} (?:{_ABSENT})|{_NOTHING_YET})"
    "(?: (?:yet|given|issued|assigned|available|vorhanden))?"
)
_ONLY_NO_NUMBER = re.compile(f"{_NO_NUMBER}(?: {_NO_NUMBER})?")
_SAYS_NO_NUMBER = re.compile(rf"\b{_NO_NUMBER}\b|^(?:new|neu|nouveau|novy|later|spater|lost)$")
_END_OF_A_REAL_NUMBER = frozenset("12345678")
_NINES = re.compile(r"(?:9[-./ ]?){6,}")
# What word processors and spreadsheets put in place of what was typed.
_AS_TYPED = str.maketrans("’‘´`ʼ–—‐‑", "'''''----")
# Between digits punctuation tells numbers apart, and before one a dash may be a minus.
_PUNCTUATION = re.compile(r"""(?P<kept>(?<=\d)[-.,;:'"()]+(?=\d)|-(?=\d))|[-.,;:'"()·„“”«»]""")


def fold_case(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text.casefold())


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def place_key(name: str) -> str:
    """Equal for names that differ only in case, spacing and punctuation, except within numbers."""
    unspaced = fold_case("".join(name.split()).translate(_AS_TYPED))
    return _PUNCTUATION.sub(r"\g<kept>", unspaced) or unspaced


def split_identifier(identifier: str) -> tuple[str | None, str]:
    """The issuer (None for a triage tag) and the value."""
    issuer, bar, value = identifier.partition("|")
    return (issuer.strip() or None, value.strip()) if bar else (None, issuer.strip())


def spell_identifier(identifier: str, tag_issuers: Set[str] = frozenset()) -> str:
    """Trim an identifier, and drop its issuer if that is one of the (case-folded) tag issuers."""
    if "|" not in identifier:
        return identifier.strip()
    issuer, value = split_identifier(identifier)
    if issuer is None or (fold_case(issuer) in tag_issuers and "|" not in value):
        return value
    return f"{issuer}|{value}"


def identifier_key(identifier: str, tag_issuers: Set[str] = frozenset()) -> str:
    """Equal for two spellings of one identifier."""
    return fold_case(spell_identifier(identifier, tag_issuers))


@lru_cache(maxsize=1 << 16)
def is_placeholder(identifier: str) -> bool:
    """True for `unknown`, `0`, `no tag` and their like, under any issuer."""
    value = fold_case(split_identifier(identifier)[1])
    if value in _PLACEHOLDERS or not value.strip('0-–—?._/*" ') or _crossed_out(value):
        return True
    return not value[-1].isdigit() and _ONLY_NO_NUMBER.fullmatch(_wording(value)) is not None


def means_no_number(text: str) -> bool:
    """For what a person wrote in place of a tag: a placeholder, or a remark that there is none.

    It takes more than `is_placeholder`, such as `child, no tag`. `Unknown 2` tells one person
    from another, and so is a number.
    """
    if is_placeholder(text):
        return True
    wording = _wording(split_identifier(text)[1])
    if not (said := _SAYS_NO_NUMBER.search(wording)) or any(map(str.isdigit, wording)):
        return False
    # One more letter or two, as in `Unknown B`, count people too.
    return said[0] == wording or len(wording) - len(said[0]) > len(" AB")


def is_filler(value: str) -> bool:
    """What a desk types where a number is required and none is known."""
    return _NINES.fullmatch(value) is not None


def names_nobody(identifier: str, tag_issuers: Set[str] = frozenset()) -> bool:
    """A placeholder, or a filler for a record number. A tag series may well reach 999999."""
    if identifier[-1:] in _END_OF_A_REAL_NUMBER:  # the fold asks for every event
        return False
    issuer, value = split_identifier(spell_identifier(identifier, tag_issuers))
    return is_placeholder(identifier) or (issuer is not None and is_filler(value))


def _crossed_out(value: str) -> bool:
    return value.startswith("xxx") and not value.strip("x- ")


@lru_cache(maxsize=4096)
def _wording(text: str) -> str:
    return " ".join(re.findall("[a-z0-9]+", anyascii(text).lower()))
