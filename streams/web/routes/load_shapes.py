"""The shapes of the answers about loads, for the OpenAPI document."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from streams.hub.differences import Difference
from streams.hub.leftovers import Correction, DroppedNumber
from streams.hub.newcomers import Newcomer
from streams.hub.undoing import Aftermath
from streams.journal import Reject
from streams.web import shapes
from streams.web.shapes import Shape


def reject_note(reject: Reject) -> dict[str, Any]:
    return {"where": reject.where, "field": reject.field, "reason": reject.reason}


@dataclass(kw_only=True)
class Replaced(Aftermath):
    differences: list[Difference]


@dataclass(kw_only=True)
class Undone(Aftermath):
    id: str
    """Retracting it brings the load back."""


class LoadReceipt(shapes.Receipt):
    """All that it counts is durable."""

    load: str | None
    """The id by which to undo or replace it. Null if it is no load, or held no event."""
    replaced: Replaced | None = None
    """Given with `replace`."""


class ListedReject(shapes.Reject):
    remedy: Literal["mended", "replaced", "undone"] | None
    load: str | None
    """The load that mended it, that replaced its load, or that was undone."""
    load_name: str | None


class Load(Shape):
    load: str
    name: str | None
    at: datetime
    by: str | None
    events: int
    """How many it holds, whether or not they were new."""
    undone: bool
    """True for one that was replaced, too."""
    replaced_by: str | None
    undone_by: list[str]
    """The retractions that hide it. Retracting them brings it back."""


class Column(Shape):
    column: str
    example: str
    read_as: str
    meaning: str | None
    """Null where a mapping settles it."""
    samples: list[str]


class FoundList(Shape):
    sheet: str | None
    form: str
    rows: int
    columns: list[Column]


class EarlierEdition(Shape):
    load: str
    name: str | None
    at: datetime
    contradicted: bool
    differences: list[Difference]
    """The first 1,000, the gravest first."""
    differing: int
    others: list[str]
    """Further standing editions that the file contradicts."""
    corrections: list[Correction]
    """Mends and retractions of the reports that a replacement would change or drop."""
    numbers: list[DroppedNumber]
    """Provisional numbers that it would drop, and on which links or other entries hang."""


class Preview(Shape):
    format: str | None
    events: int
    kinds: dict[str, int]
    patients: int
    first_at: datetime | None
    last_at: datetime | None
    needs_day: bool
    """True if nothing in a list dates its times, and `at` is not given."""
    other_incidents: list[str]
    """What the file calls its incident, if that is not this one."""
    lists: list[FoundList]
    meanings: dict[str, str]
    """What `columns` may say that a column means, each with a label."""
    new: list[Newcomer] | None
    """The first 1,000, the doubtful first. Null for a sender."""
    newcomers: int | None
    edition: EarlierEdition | None
    """What it looks like a new edition of, or the load in `replace`. Null for a sender."""
    rejected: int
    rejects: list[shapes.RejectNote]
    warned: int
    warnings: list[str]
