"""A dataset without names, numbers or free text. A column that is not listed here is dropped."""

import hmac
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import itemgetter
from typing import Any

from streams.events.names import fold_case, split_identifier
from streams.events.vitals import POSSIBLE
from streams.formats.tables.dataset import Called, Dataset, Record, Table

# Closed lists of words, times and measurements.
_KEPT = frozenset(
    "incident status triage category disposition deceased sex flags place_kind contaminated kind "
    "movement reference retracted time_estimated open diverted number minutes capacity patients "
    "at reported_at since eta triage_since arrived_at left_at died_at".split()
).union(POSSIBLE)
_PLACES = ("place", "last_place", "origin", "destination", "reached")
# Words of the operation, which somebody may yet have typed a person into.
_LABELS = (*_PLACES, "area", "vehicle", "scale", "level")
_LEVEL_LENGTH = 24
_COORDINATES = re.compile(r"\d\.\d{3,}\D+\d{1,3}\.\d{3}")
_WORD = re.compile(r"\w+")


def deidentified(dataset: Dataset, key: bytes, warn: Callable[[str], None]) -> Dataset:
    """`dataset` needs every table that is to be written, so that labels are judged by all uses."""
    rules = _Rules(dataset, key)
    tables = {name: rules.applied(name, table) for name, table in dataset.tables.items()}
    if rare := rules.rare_places():
        warn(
            f"undeclared places that only one patient has are kept by name ({len(rare):,}, such as "
            f"{rare[0]!r}); check that none is a home address"
        )
    return replace(dataset, tables=tables, deidentified=True, called={})


class _Rules:
    def __init__(self, dataset: Dataset, key: bytes) -> None:
        self._key, self._incident = key, dataset.incident
        self._declared = {place.name for place in dataset.settings.places}
        self._users: dict[str, set[str]] = {}
        self._places = {row["place"] for row in dataset.tables["places"].rows}
        for table in dataset.tables.values():
            labelled = [name for name in _LABELS if name in table.columns]
            for row in table.rows if "patient" in table.columns else ():
                for label in filter(None, map(row.get, labelled)):
                    self._users.setdefault(label, set()).add(row["patient"])
        words = {
            row["patient"]: set(_own_words(row, dataset.called.get(row["patient"])))
            for row in dataset.tables["patients"].rows
        }
        self._plain = self._declared | {
            label
            for label, users in self._users.items()
            if not _COORDINATES.search(label) and not all(_names(label, words[u]) for u in users)
        }
        self._changes: dict[str, Callable[[Any], object]] = {
            "patient": lambda name: self._pseudonym("P", name),
            "source": lambda name: self._pseudonym("S", name),
            "sources": lambda names: sorted(self._pseudonym("S", name) for name in names),
            "age": lambda years: float(min(years // 10 * 10, 90)),
            **dict.fromkeys(("lat", "lon"), lambda degrees: round(degrees, 2)),
            **dict.fromkeys(_LABELS, self._label),
            **dict.fromkeys(("scale", "level"), self._level),
        }

    def applied(self, name: str, table: Table) -> Table:
        columns = tuple(each for each in table.columns if each in _KEPT or each in self._changes)
        rows = [
            {column: self._value(column, row[column]) for column in columns} for row in table.rows
        ]
        # The order of tags, or of names, would give the pseudonyms away.
        rows.sort(key=itemgetter("place" if name == "places" else "patient"))
        return Table(columns, rows)

    def rare_places(self) -> list[str]:
        kept = (self._places & self._plain) - self._declared
        return sorted(place for place in kept if len(self._users[place]) == 1)

    def _value(self, column: str, value: object) -> object:
        return value if value is None or column in _KEPT else self._changes[column](value)

    def _label(self, label: str) -> str:
        return label if label in self._plain else self._pseudonym("X", label)

    def _level(self, level: str) -> str:
        return self._label(level) if len(level) <= _LEVEL_LENGTH else self._pseudonym("X", level)

    def _pseudonym(self, kind: str, name: str) -> str:
        said = "\0".join((kind, self._incident, fold_case(name))).encode()
        return f"{kind}-{hmac.digest(self._key, said, 'sha256').hex()[:16]}"


def _own_words(patient: Record, called: Called | None) -> Iterator[str]:
    """What would point to this patient. A short number would also match Tent 1."""
    identifiers, names = called or ((), ())
    values = [split_identifier(each)[1] for each in (*patient["identifiers"], *identifiers)]
    yield from (_spaced(value) for value in values if len(value) > 3 or not value.isdigit())
    for name in filter(None, (patient["family_name"], patient["given_name"], *names)):
        yield from (_spaced(word) for word in _WORD.findall(name) if len(word) > 1)


def _names(label: str, words: set[str]) -> bool:
    spaced = _spaced(label)
    return any(word in spaced for word in words if word.strip())


def _spaced(text: str) -> str:
    return f" {' '.join(_WORD.findall(fold_case(text)))} "
