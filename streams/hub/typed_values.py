"""A correction's values as people type them, read as a list's cells are."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from streams.errors import UnreadableInput
from streams.formats.sheets import words
from streams.formats.sheets.stamps import Calendar
from streams.formats.sheets.values import birth_date, written_birth

_WORDS: dict[str, Callable[[str], object]] = {
    "sex": words.sex,
    "contaminated": words.yes_or_no,
    "place_kind": words.place_kind,
}


def read_typed(values: Mapping[str, Any] | None, today: date) -> dict[str, Any]:
    """What cannot be read stays as it is, for the event's own check to refuse."""
    read = dict(values or {})
    for name, value in read.items():
        if not isinstance(value, str) or not (text := value.strip()):
            continue
        if name == "birth_date":
            read[name] = _birth_date(text, today)
        elif name in _WORDS:
            with suppress(UnreadableInput):
                read[name] = _WORDS[name](text)
    return read


def _birth_date(text: str, today: date) -> str:
    # Typed digits alone are a year or a slip, never a spreadsheet's serial number.
    if text.isdigit() or not (written := written_birth(text)):
        return text
    calendar = Calendar(near=today)
    if written.dotted:
        calendar.learn([written])
    try:
        return birth_date(text, calendar)
    except words.Question:
        either = " or ".join(birth_date(text, Calendar(order, today)) for order in ("dmy", "mdy"))
        reason = f"{text} can be day/month or month/day; write {either}"
    except UnreadableInput as error:
        reason = error.reason
    raise UnreadableInput(reason, field="birth_date")
