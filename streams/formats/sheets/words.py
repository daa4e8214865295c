"""What people type into cells, apart from times and triage categories."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import get_args

from streams.errors import UnreadableInput
from streams.events.fields import Disposition, PlaceKind
from streams.events.names import without_accents


class Question(UnreadableInput):
    """A value with two meanings. The message names the option that settles it."""


def plain(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    # One sign can stand for capitals, as ℃ does, so case is folded after it is spelt out.
    return without_accents(unicodedata.normalize("NFKD", text).casefold())


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """Equal for spellings that differ in case, accents, spaces and punctuation."""
    bare = re.sub(r"[\W_]+", "", plain(text))
    return re.sub(r"(?<=[aou])e", "", bare) or text.strip()  # ü is also typed as ue


def vocabulary(**spellings: str) -> dict[str, str]:
    """From the key of each comma-separated spelling to the name that it stands under."""
    return {key(word): name for name, words in spellings.items() for word in words.split(",")}


def shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


_NOTHING = re.compile(
    r"[-–—?./_*\s]*|n/a|n\.a\.?|k\. ?a\.?|nan|null|#(n/a|nv|value!|wert!|ref!|div/0!|name\?)", re.I
)
_UNKNOWN = "unknown, unk, unidentified, not known, unbekannt, unbek, inconnu, inconnue, neznámý, \
neznámá, neznámé, nezjištěno"
_NAMELESS = vocabulary(unknown=_UNKNOWN + ", N.N., no name, anonym, anonymous, non identifié")
_NONE = vocabulary(
    none=f"{_UNKNOWN}, no, none, not yet, TBD, pending, missing, lost, no tag, untagged, "
    "not tagged, nein, kein, keine, keiner, ohne, fehlt, offen, noch nicht, ohne Karte, "
    "keine Karte, non, sans, aucun, aucune, néant, en attente, bez, není, žádný, žádné, chybí"
)
_SUMS = vocabulary(
    sum="count, all, patients, casualties, victims, average, mean, alle, Patienten, Verletzte, "
    "Durchschnitt, Mittelwert, victimes, moyenne, pacienti, pacientů, průměr"
)
_DITTO = re.compile(
    r"""[-–\s]*(?:["“”„″〃]|''|//|\|\|)[-–\s]*|(?:ditt?o|dtt?o|idem|s\. ?o|same as above)\.?""",
    re.I,
)
_SEXES = vocabulary(
    female="f, w, ž, female, woman, girl, weiblich, weibl, Frau, femme, féminin, žena, ženské, ♀",
    male="m, h, male, man, boy, männlich, männl, Mann, homme, masculin, muž, mužské, ♂",
    other="d, x, o, other, divers, diverse, non-binary, autre, jiné",
    unknown="u, " + _UNKNOWN,
)
_ANSWERS = vocabulary(
    yes="yes, y, true, 1, 1.0, x, ja, j, wahr, oui, o, vrai, ano, a, pravda, ✓, ✔, ☑, ☒",
    no="no, n, false, 0, 0.0, nein, falsch, non, faux, ne, nepravda, ☐",
)
_MOVEMENTS = vocabulary(
    arrived="arrived, arrival, arrive, in, Ankunft, angekommen, eingetroffen, Eingang, Zugang, "
    "arrivée, arrivé, entrée, příjezd, příchod, příjem",
    departed="departed, departure, depart, left, out, Abfahrt, abgefahren, Abtransport, Ausgang, "
    "Abgang, départ, parti, odjezd, odchod, odsun",
    position="position, GPS, poloha",
)
_DISPOSITIONS = {key(name): name for name in get_args(Disposition)} | vocabulary(
    discharged="discharge, DC, home, sent home, released, entlassen, Entlassung, nach Hause, "
    "sortie, sorti, domicile, retour à domicile, RAD, propuštěn, propuštěna, domů",
    admitted="admit, admission, inpatient, surgery, aufgenommen, Aufnahme, stationär, admis, "
    "admise, hospitalisé, hospitalisée, hospitalisation, přijat, přijata, hospitalizace, "
    "hospitalizován, hospitalizována",
    transferred="transfer, verlegt, Verlegung, transféré, transférée, transfert, přeložen, "
    "přeložena, překlad",
    deceased="dead, died, death, expired, morgue, DOA, verstorben, tot, Exitus, décédé, décédée, "
    "décès, DCD, zemřel, zemřela, mrtvý, mrtvá, úmrtí",
    refused_care="refused, AMA, left against medical advice, verweigert, Transportverweigerung, "
    "refus, refus de soins, odmítl, odmítla, revers",
    treated_and_released="ambulant, ambulant versorgt, laissé sur place, ošetřen na místě",
    treated_and_transported="transported, abtransportiert, transportiert, évacué, évacuée, "
    "odsunut, odsunuta",
    pending_ongoing="pending, ongoing, waiting, in treatment, wartend, in Behandlung, en cours, "
    "en attente, čeká",
)
_PROGRESS = vocabulary(
    not_left="on scene, at scene, scene, on site, awaiting transport, waiting for transport, "
    "ready for transport, triaged, vor Ort, gesichtet, transportbereit, wartet, wartet auf "
    "Transport, sur place, en attente d'évacuation, na místě, čeká na odsun",
    under_way="en route, enroute, in transit, transporting, unterwegs, im Transport, "
    "auf Transport, Transport, en cours d'évacuation, en transit, na cestě",
    delivered="at hospital, in hospital, at destination, arrived at hospital, delivered, "
    "handed over, im Krankenhaus, in Klinik, in der Klinik, im KH, übergeben, "
    "à l'hôpital, v nemocnici, předán",
)
_DEATH = vocabulary(
    died="dead, died, death, deceased, expired, verstorben, gestorben, verstarb, tot, Tod, Exitus, "
    "décédé, décédée, décès, DCD, mort, morte, zemřel, zemřela, umřel, umřela, mrtvý, mrtvá, "
    "úmrtí, smrt, exitoval, exitovala"
)
# Only these may stand beside a word for death. With others it may be a relative's, or denied.
_WHERE_AND_WHEN = frozenset(
    map(
        key,
        "patient pt en route enroute in on at during the way to transit transport transported "
        "transfer transferred ambulance helicopter hospital scene arrival before while being "
        "Patientin auf im in am an bei beim während vor nach dem der des den ins zum zur ist "
        "Transports Transportes Abtransport transportiert verlegt Verlegung Fahrt Weg Flug "
        "unterwegs RTW KTW NAW RTH Rettungswagen Hubschrauber Klinik Krankenhaus KH Ort Ankunft "
        "Einsatzstelle pendant durant lors au cours du de dans le la l d à vers sur est avant "
        "place transfert trajet chemin évacuation évacué évacuée hôpital VSAV arrivée "
        "během při v ve na za do před cestou cestě cesty transportu převozu převozem odsunu "
        "sanitce vrtulníku nemocnice nemocnici místě příjezdem pacientka pacient".split(),
    )
)
_DONE = vocabulary(
    yes="ok, okay, done, confirmed, gone, erledigt, erfolgt, bestätigt, weg, fait, confirmé, "
    "confirmée, partie, hotovo, potvrzeno, odjel, odjela, ✅, √, ✔️, ☑️, +"
)
_NOT_DONE = re.compile(
    r"\b(?:not?|never|eta|due|till|until|since|nicht|kein\w*|seit|pas|non|depuis|neodjel\w*)\b|"
    r"\b(?:plan|geplant|prevu|a?wait|expect|request|pending|cancel|delay|trapped|wart|erwart|"
    r"vorauss|storn|abgesagt|abbestellt|eingeklemmt|annul|attend|attente|zrus|ceka|ocekav)"
)
_PLACE_KINDS = {key(kind): kind for kind in get_args(PlaceKind)}

UNITS: dict[str, Callable[[float], float]] = {
    "celsius": lambda value: value,
    "fahrenheit": lambda value: (value - 32) / 1.8,
    "kg": lambda value: value,
    "g": lambda value: value / 1000,
    "lb": lambda value: value * 0.45359237,
    "mg/dl": lambda value: value,
    "mmol/l": lambda value: value * 18.016,
    "mmhg": lambda value: value,
    "kpa": lambda value: value * 7.50062,
    "years": lambda value: value,
    "months": lambda value: value / 12,
    "weeks": lambda value: value * 7 / 365.25,
    "days": lambda value: value / 365.25,
}
_TYPED_UNITS = {unit: unit for unit in UNITS} | {
    spelling: unit
    for unit, spellings in {
        "celsius": "c °c",
        "fahrenheit": "f °f",
        "lb": "lbs",
        "years": "y yo y/o yr yrs year j jahr jahre a an ans let rok roky r",
        "months": "mo mos mon month monat monate mois mes mesic mesice mesicu",
        "weeks": "wk wks week woche wochen semaine semaines tyden tydny tydnu",
        "days": "d day tag tage jour jours den dny dnu",
        "": "% bpm /min min /10 /15 °",
    }.items()
    for spelling in spellings.split()
}
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d{1,2})?) ?(.*)", re.ASCII)
_ROUGHLY = re.compile(
    r"^(?:(?:approx\w*|about|around|est\w*|circa|ca|cca|etwa|gegen|vers|env\w*|asi)(?![a-z])|~)"
    r"\.? ?"
)
_PLANNED = re.compile(
    r"\?|\b(?:pend|plan|geplant|prevu|await|wait|expect|request|no\b|not\b|nicht|non\b|ne\b)"
)
_AGE_RANGE = re.compile(r"(\d{1,3}) ?[-–] ?(\d{1,3})\b(.*)")


def is_nothing(text: str) -> bool:
    """True for a dash, `n/a` and their like."""
    return _NOTHING.fullmatch(text) is not None


def name(text: str) -> str | None:
    """None for `unknown`, and for `unknown male` and its like."""
    first, *more = re.split(r"[\s,]+", text)
    described = key(first) in _NAMELESS and more and all(key(each) in _SEXES for each in more)
    return None if described or key(text) in _NAMELESS else text


def is_none(text: str) -> bool:
    """True for what people write where there is no tag, vehicle or destination."""
    return key(text) in _NONE


def is_sum(text: str) -> bool:
    """True for a word that stands beside a count of patients."""
    return key(text) in _SUMS


def is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(text) is not None


def sex_and_rest(text: str) -> tuple[str, str]:
    """`M` and `45` from `45/M`, `M 45` or `45M`."""
    for word in reversed([*re.finditer(r"[^\W\d]+", text)]):
        if _SEXES.get(key(word[0])) in ("female", "male"):
            return word[0], (text[: word.start()] + text[word.end() :]).strip(" /,;-")
    return "", text.strip(" /,;-")


def answer(text: str) -> bool | None:
    said = _ANSWERS.get(key(text))
    return None if said is None else said == "yes"


def yes_or_no(text: str) -> bool:
    if (said := answer(text)) is None:
        raise UnreadableInput(f"{shown(text)} is neither yes nor no")
    return said


def sex(text: str) -> str:
    return _one_of(_SEXES, text)


def movement(text: str) -> str:
    return _one_of(_MOVEMENTS, text)


def known_movement(text: str) -> bool:
    return key(text) in _MOVEMENTS


def progress(text: str) -> str | None:
    """How far a status says that the patient has got: `not_left`, `under_way` or `delivered`."""
    return _PROGRESS.get(key(text))


def place_kind(text: str) -> str:
    return _one_of(_PLACE_KINDS, text)


def known_disposition(text: str) -> str | None:
    """By the whole text, or by its start in `transferred to Mercy`, unless that is only a plan."""
    if _tells_of_death(text):
        return "deceased"
    if (whole := _DISPOSITIONS.get(key(text))) or _PLANNED.search(plain(text)):
        return whole
    start = re.split(r"[\s,(:/]+", text[:100])
    starts = (_DISPOSITIONS.get(key("".join(start[:length]))) for length in (3, 2, 1))
    return next(filter(None, starts), None)


def _tells_of_death(text: str) -> bool:
    """Wherever the word stands, as in `auf Transport verstorben`."""
    said = set(map(key, re.findall(r"\w+", plain(text))))
    rest = said - _DEATH.keys()
    return "?" not in text and rest != said and rest <= _WHERE_AND_WHEN


def tells_of_no_move(text: str, movement: str) -> bool:
    """Of a cell in place of a time: true unless it is a yes, or a time that was mistyped."""
    if _NOT_DONE.search(plain(text)):
        return True
    if re.search(r"\d", text):
        return False
    first = re.split(r"[\s,;:(]+", text)[0]
    stages = ("under_way", "delivered") if movement == "departed" else ("delivered",)
    carried = movement == "departed" and known_disposition(text) == "treated_and_transported"
    # `a` is yes in Czech, and `in` an arrival, but neither is where a sentence begins with it.
    return not carried and not any(
        answer(each)
        or key(each) in _DONE
        or _MOVEMENTS.get(key(each)) == movement
        or progress(each) in stages
        for each in (text, *([first] if key(first) not in ("a", "o", "in", "out", "left") else []))
    )


def disposition(text: str) -> str:
    if key(text) in ("d", "m"):
        raise Question(f"{shown(text)} may or may not mean dead; give its `values` with --map")
    return known_disposition(text) or "other"


def _one_of(words: dict[str, str], text: str) -> str:
    if (word := words.get(key(text))) is None:
        raise UnreadableInput(
            f"{shown(text)} is not one of {', '.join(dict.fromkeys(words.values()))}"
        )
    return word


def number(text: str, unit: str | None = None) -> float:
    """In Tagtrail's unit. One typed into the cell overrules that of the column."""
    match = _NUMBER.fullmatch(plain(text).replace("−", "-"))
    typed = _TYPED_UNITS.get(match[2].replace(" ", "").rstrip(".")) if match and match[2] else ""
    if match is None or typed is None:
        raise UnreadableInput(f"{shown(text)} is not a number")
    value = float(match[1].replace(",", "."))
    converted = UNITS[unit](value) if (unit := typed or unit) else value
    return value if converted == value else round(converted, 2)


def without_doubt(text: str) -> str:
    """In lower case, less the `ca.` or `?` with which people mark a guess."""
    return _ROUGHLY.sub("", plain(text)).rstrip("? ")


def age(text: str, unit: str | None = None) -> tuple[float, bool]:
    """Years, and whether they are a guess."""
    bare = without_doubt(text).rstrip("?+ ")
    if decade := re.fullmatch(r"([1-9])0(?:'?s|er)", bare):
        bare = f"{decade[1]}5"
    if span := _AGE_RANGE.fullmatch(bare):
        bare = f"{(int(span[1]) + int(span[2])) / 2}{span[3]}"
    try:
        years = number(bare, unit)
    except UnreadableInput:
        years = -1
    if not 0 <= years <= 150:
        raise UnreadableInput(f"{shown(text)} is not an age")
    return years, bare != plain(text)
