"""Finding patients in a list of rows. It reads nothing but the rows, so redact them first."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from streams.events.provisional import ISSUER, is_provisional
from streams.tracking.name_keys import is_within, plain, spelt_out, words_of
from streams.tracking.row import Row
from streams.tracking.settings import Settings
from streams.tracking.tag_keys import asks_for, unpunctuated

NOT_TRIAGED = "none"

_DATE = re.compile(r"(?<![\w./-])(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4})(?![\w./-])")
_PUNCTUATION = re.compile(r"(?<!\d)[^\w\s]|[^\w\s](?!\d)")


def search(rows: Iterable[Row], text: str) -> list[Row]:
    """Rows that hold every word of `text`: as part of a value, or as a name or tag written anew."""
    parts = _DATE.sub(r"\1.\2.\3", text).replace(",", " ").split()
    words = [_Word(word) for word in dict.fromkeys(parts)]
    whole = [_Word(text)] if len(parts) > 1 else []
    return [
        row
        for row in rows
        if all(word.is_in(row) for word in words) or any(each.names(row) for each in whole)
    ]


def select(
    rows: Iterable[Row],
    settings: Settings,
    *,
    places: Collection[str] = (),
    statuses: Collection[str] = (),
    categories: Collection[str] = (),
) -> list[Row]:
    """Rows that have one of the values of each filter that is given. A place goes by any name."""
    keys = set(map(settings.place_key, places))
    return [
        row
        for row in rows
        if (not keys or (row.place is not None and settings.place_key(row.place) in keys))
        and (not statuses or row.status in statuses)
        and (not categories or (row.triage or NOT_TRIAGED) in categories)
    ]


class _Word:
    def __init__(self, text: str) -> None:
        self._text = text
        self._words = words_of(text)
        forms = {plain(text), spelt_out(text), _PUNCTUATION.sub("", plain(text))}
        if date := _DATE.fullmatch(text):
            one, other, year = date.groups()
            forms |= {f"{year}-{other:0>2}-{one:0>2}", f"{year}-{one:0>2}-{other:0>2}"}
        self._forms = {form.removeprefix(f"{ISSUER}|") for form in forms} - {""}

    def is_in(self, row: Row) -> bool:
        return any(map(_searchable(*_values(row)).__contains__, self._forms)) or self.names(row)

    def names(self, row: Row) -> bool:
        """Whether it is one of the patient's names or numbers, however it is written."""
        names = " ".join(filter(None, (row.given_name, row.family_name, *row.other_names)))
        return is_within(self._words, names) or any(
            asks_for(self._text, identifier) for identifier in row.identifiers
        )


def _values(row: Row) -> tuple[tuple[str, ...], tuple[str | None, ...], tuple[str | None, ...]]:
    names = row.family_name, row.given_name, *row.other_names
    whereabouts = row.place, row.area, row.destination, row.vehicle
    return row.identifiers, names, (row.family_code, row.marks, row.birth_date, *whereabouts)


@lru_cache(maxsize=1 << 16)
def _searchable(
    identifiers: tuple[str, ...], names: tuple[str | None, ...], others: tuple[str | None, ...]
) -> str:
    # Or a search for Al would find everyone with a provisional number.
    numbers = (each.partition("|")[2] if is_provisional(each) else each for each in identifiers)
    values = [value for value in (*numbers, *names, *others) if value]
    forms = [form(value) for value in values for form in (plain, spelt_out)]
    forms += [_PUNCTUATION.sub("", form) for form in forms]
    forms += ["".join(words_of(part)) for name in names if name for part in name.split(",")]
    forms += [unpunctuated(identifier.rpartition("|")[2]) for identifier in identifiers]
    return " ".join(dict.fromkeys(forms))
