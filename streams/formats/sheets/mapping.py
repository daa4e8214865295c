"""A mapping: which events each row of a list makes. Recognised lists get one too."""

from collections.abc import Iterator
from dataclasses import dataclass, field

VERSION = 1
PARTS = (
    "before_comma",
    "after_comma",
    "before_slash",
    "after_slash",
    "words",
    "first_word",
    "time",
    "date",
    "age",
    "sex",
    "without_sex",
    "ticked",
)
OF_A_PATIENT = ("location", "triage", "care", "identity")
KINDS = (*OF_A_PATIENT, "retraction", "incident")
NO_FACILITY = "MRN"
"""The issuer of record numbers where none is known."""
TIME_FIELDS = ("at", "eta", "reported_at", "started_at")

Constant = str | int | float | bool


@dataclass(frozen=True, eq=False)
class Cell:
    """A value that comes from the row. docs/mapping.md describes each key."""

    column: str
    join: tuple[str, ...] = ()
    lookup: str | None = None
    part: str | None = None
    among: tuple[str, ...] = ()
    values: dict[str, Constant] = field(default_factory=dict)
    default: Constant | None = None
    unit: str | None = None
    scale: str | None = None
    issuer: str | None = None
    label: str | None = None
    split: str | None = None
    date: str | None = None
    estimated: bool = False
    once: bool = False

    def columns(self) -> tuple[str, ...]:
        return self.column, *self.join, *([self.date] if self.date else [])


Value = Cell | Constant


@dataclass(eq=False)
class Rule:
    """One event of each row."""

    kind: str
    fields: dict[str, list[Value]]
    """By dotted name, such as `vitals.pulse`."""
    when: list[Cell] = field(default_factory=list)
    """If given, the event is made where any of these has a value."""
    unless: list[Cell] = field(default_factory=list)
    each: str | None = None
    """A column whose cells list several things, each of which makes an event."""
    always: bool = False

    def cells(self) -> Iterator[tuple[str, Cell]]:
        for name, values in self.fields.items():
            yield from ((name, value) for value in values if isinstance(value, Cell))
        yield from (("when", cell) for cell in self.when)
        yield from (("unless", cell) for cell in self.unless)


@dataclass(frozen=True)
class Lookup:
    """Another list, whose row is found by a key."""

    key: str
    match: str | None = None
    file: str | None = None
    sheet: str | None = None


@dataclass
class Mapping:
    rules: list[Rule]
    shared: dict[str, list[Value]] = field(default_factory=dict)
    """Fields of every event, unless it gives its own."""
    lookups: dict[str, Lookup] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    """By the names in `SETTINGS`."""
    ignore: tuple[str, ...] = ()
    """Columns that do not make a row a patient, such as a running number."""
    name: str = "the mapping"

    def fields(self, rule: Rule) -> dict[str, list[Value]]:
        about_nobody = rule.kind in ("incident", "retraction")
        shared = {n: v for n, v in self.shared.items() if n != "patient" or not about_nobody}
        return shared | rule.fields

    def cells(self) -> Iterator[tuple[str, str, Cell]]:
        """Each with its place in the mapping and its field."""
        for name, cell in Rule("", self.shared).cells():
            yield name, name, cell
        for number, rule in enumerate(self.rules, 1):
            for name, cell in rule.cells():
                yield f"event {number}, {name}", name, cell

    def columns(self, lookup: str | None = None) -> set[str]:
        """Those that it needs of the list itself, or of one that is looked up."""
        cells = (cell for _, _, cell in self.cells() if cell.lookup == lookup)
        columns = {column for cell in cells for column in cell.columns()}
        if lookup:
            return columns | {self.lookups[lookup].match or self.lookups[lookup].key}
        return columns | {each.key for each in self.lookups.values()}


SETTINGS = (
    "files",
    "sheet",
    "encoding",
    "language",
    "timezone",
    "at",
    "scale",
    "date_order",
    "repeated_hour",
)
SHARED = ("incident", "source", "patient", "ref", "reported_at")
CHOICES = {
    "language": ("en", "de", "fr", "cs"),
    "date_order": ("dmy", "mdy", "ymd"),
    "repeated_hour": ("first", "second"),
}
