"""From a cell's text to the value of a field."""

import re
from collections.abc import Callable, Set
from datetime import date

from streams.errors import UnreadableInput
from streams.events.names import means_no_number, names_nobody
from streams.events.vitals import POSSIBLE, possible_value
from streams.formats.sheets import words
from streams.formats.sheets.mapping import TIME_FIELDS, Cell, Constant
from streams.formats.sheets.scales import is_category
from streams.formats.sheets.stamps import Calendar, WrittenDate, read_stamp, split_time
from streams.formats.sheets.words import shown

_WORDS: dict[str, Callable[[str], object]] = {
    "sex": words.sex,
    "movement": words.movement,
    "place_kind": words.place_kind,
    "disposition": words.disposition,
    "family_name": words.name,
    "given_name": words.name,
} | dict.fromkeys(("contaminated", "reference", "time_estimated", "age_estimated"), words.yes_or_no)
IDENTIFIERS = ("patient", "also", "apart", "reassign.to")
_YEAR_OR_MONTH = re.compile(r"(?:19|20)\d\d(?:-[01]\d)?")
_AGE_IN_BRACKETS = re.compile(r"(.*\d.*?\d{2,4}) *(?:\((.*)\)|[/,] +(.*))")
_EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?E\+(\d\d)", re.I)
# A spreadsheet groups the digits of a record number. In a tag, the marks may be meant.
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '’])\d{3}(?:\1\d{3})*")
_CAME_ALONE = words.vocabulary(
    none="walk-in, self, self-presenter, self-presented, POV, new, Selbsteinweiser, Selbsteinw, neu"
)
_BETWEEN_TAGS = re.compile(r"\s*[,;+&\n]\s*| (?:and|und|et|a) ")
_COMPASS = re.compile(r"(.*?) ?([NSEW])", re.I)


def part_of(text: str, part: str) -> str:
    """One of two things that share a cell."""
    match part:
        case "words" | "time":
            return split_time(text)[part == "time"]
        case "first_word":
            return re.split(r"[\s/,:(-]|(?<=[A-Za-z])(?=\d)", text, maxsplit=1)[0]
        case "sex" | "without_sex":
            return words.sex_and_rest(text)[part != "sex"]
        case "date" | "age":
            return _birth_and_age(text)[part == "age"]
    side, _, mark = part.partition("_")
    before, _, after = text.partition("," if mark == "comma" else "/")
    return (before if side == "before" else after).strip()


def _birth_and_age(text: str) -> tuple[str, str]:
    if (both := _AGE_IN_BRACKETS.fullmatch(text[:100])) and written_birth(both[1]):
        return both[1], both[2] or both[3] or ""
    return (text, "") if _YEAR_OR_MONTH.fullmatch(text) or written_birth(text) else ("", text)


def written_birth(text: str) -> WrittenDate | None:
    if re.fullmatch(r"[1-9]\d{4}", text):  # a spreadsheet's serial number
        day = date.fromordinal(date(1899, 12, 30).toordinal() + int(text))
        return WrittenDate(day.day, day.month, day.year, "dmy")
    try:
        day_written = read_stamp(text.lstrip("* ")).day
    except UnreadableInput:
        return None
    return day_written if day_written and day_written.year is not None else None


def birth_date(text: str, calendar: Calendar) -> str:
    if _YEAR_OR_MONTH.fullmatch(text):
        return text
    if (written := written_birth(text)) is None:
        raise UnreadableInput(f"{shown(text)} is not a date of birth")
    born = calendar.read(written)
    if (written.year or 0) < 100 and calendar.near and born > calendar.near:
        return f"{born.year - 100}{born.isoformat()[4:]}"
    return born.isoformat()


def identifier(text: str, issuer: str | None, tag_issuers: Set[str] = frozenset()) -> str | None:
    """None for `unknown` and its like, under which strangers would become one patient."""
    if exponent := _EXPONENT.fullmatch(text):
        if len(exponent[2] or "") != int(exponent[3]):
            raise UnreadableInput(
                f"{shown(text)} may have been rounded by a spreadsheet; format the column as text"
            )
        text = exponent[1] + (exponent[2] or "")
    text = re.sub(r"^(\d+)\.0$", r"\1", text)
    if means_no_number(text) or words.is_none(text) or words.key(text) in _CAME_ALONE:
        return None
    if issuer and _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    whole = f"{issuer}|{text}" if issuer and "|" not in text else text
    return None if names_nobody(whole, tag_issuers) else whole


def several_tags(text: str) -> list[str]:
    """Those in `11, 12 + 13`. Empty unless they are plainly of one series."""
    tags = _BETWEEN_TAGS.split(text)
    series = {re.sub(r"\d+$", "#", tag.casefold()) for tag in tags}
    if len(tags) < 2 or len(series) > 1 or not series.pop().endswith("#"):
        return []
    is_number = _GROUPED.fullmatch(text) or re.fullmatch(r"\d+,0+", text)
    return [] if is_number else tags


def vital_sign(sign: str, text: str, unit: str | None) -> float | str:
    """What is impossible, or no number, stays as it was written."""
    try:
        value = possible_value(sign, words.number(text, unit))
    except UnreadableInput:
        return text
    return text if value is None else value


def plain_value(name: str, text: str, cell: Cell) -> object:
    """For a field that needs nothing but its cell."""
    if name in _WORDS:
        return _WORDS[name](text)
    if name in ("lat", "lon"):
        if compass := _COMPASS.fullmatch(text):
            return words.number(compass[1]) * (-1 if compass[2] in "SWsw" else 1)
        return words.number(text)
    if name.removeprefix("vitals.") in POSSIBLE:
        return vital_sign(name.removeprefix("vitals."), text, cell.unit)
    return f"{cell.label}: {text}" if cell.label else text


def check_constant(name: str, value: Constant) -> None:
    """Raise if a value in a mapping can never be right."""
    text = str(value)
    if name in TIME_FIELDS:
        read_stamp(text)
    elif name == "category" and not is_category(text):
        raise UnreadableInput(f"{shown(text)} is not a triage category")
    elif name == "disposition" and not words.known_disposition(text):
        raise UnreadableInput(f"{shown(text)} is not a disposition")
    elif name in IDENTIFIERS:
        identifier(text, None)
    else:
        plain_value(name, text, Cell(""))
