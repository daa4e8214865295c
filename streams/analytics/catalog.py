"""The named queries: one file each in queries/, which explains itself in its first lines."""

import re
from dataclasses import dataclass
from importlib.resources import files

# In the order in which an evaluator asks.
_NAMES = (
    *("overview", "evacuation", "milestones", "clearance", "dwell", "transport"),
    *("time-to-hospital", "occupancy", "hospitals", "flows", "retriage", "triage-accuracy"),
    *("inversions", "completeness", "lag", "awareness"),
)


@dataclass(frozen=True, slots=True)
class Query:
    name: str
    summary: str
    formula: str
    zero: str
    """What its minutes count from."""
    counts: str
    """What its n counts."""
    filters: str
    """Which category and which time the filters look at."""
    sql: str
    basis_sql: str
    """Gives `incident`, `n`, and a count for each reason to leave something out."""


def _text(name: str) -> str:
    return files(__package__).joinpath("queries", f"{name}.sql").read_text("utf-8")


def _load(name: str, filters: str) -> Query:
    header, body = _text(name).split("\n\n", 1)
    lines = re.sub(r"\n--   ", " ", header).splitlines()
    said = dict(line.removeprefix("-- ").split(": ", 1) for line in lines)
    shared, result, basis = re.split(r"^-- (?:Result|Basis)\n", body, flags=re.MULTILINE)
    prelude = f"{filters.rstrip()},\n{shared.removeprefix('WITH')}"
    return Query(
        name,
        summary=said["Summary"],
        formula=said["Formula"],
        zero=said["Zero time"],
        counts=said["n"],
        filters=said["Filters"],
        sql=prelude + result,
        basis_sql=prelude + basis,
    )


QUERIES: dict[str, Query] = {name: _load(name, _text("_filters")) for name in _NAMES}
