"""A patient in one line: what `patients`, the feed and the board show."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from pydantic.json_schema import SkipJsonSchema

from streams.events.fields import Category, Disposition, PlaceKind, Sex
from streams.tracking.path import Status


@dataclass(slots=True)
class Row:
    """Never changed once made. None means unknown."""

    patient: str
    identifiers: tuple[str, ...]
    status: Status
    place: str | None
    area: str | None
    destination: str | None
    vehicle: str | None
    triage: Category | None
    disposition: Disposition | None
    deceased: bool
    family_name: str | None
    given_name: str | None
    sex: Sex | None
    birth_date: str | None
    flags: tuple[str, ...]
    place_kind: PlaceKind | None
    last_place: str | None
    """Where a patient in transit, or released, was last."""
    since: datetime | None
    """When the present stay, transport or release began."""
    eta: datetime | None
    triage_since: datetime | None
    """Since when the category has been what it is."""
    lat: float | None
    lon: float | None
    age: float | None
    marks: str | None
    family_code: str | None
    contaminated: bool | None
    _other_names: SkipJsonSchema[tuple[str, ...]] = field(default=(), kw_only=True)
    """The underscore keeps it out of JSON: the columns are those of the feed topic's schema."""

    @property
    def other_names(self) -> tuple[str, ...]:
        """The other names that stand in the history, for searching."""
        return self._other_names

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        """The reverse of writing a row as JSON."""
        row = cls(**fields)
        row.identifiers, row.flags = tuple(row.identifiers), tuple(row.flags)
        row._other_names = tuple(row._other_names)
        for name in ("since", "eta", "triage_since"):
            if fields[name] is not None:
                setattr(row, name, datetime.fromisoformat(fields[name]))
        return row


COLUMNS = tuple(name for name in Row.__dataclass_fields__ if not name.startswith("_"))
