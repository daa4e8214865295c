"""What an evaluator can set a target for."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from streams.errors import UnreadableInput


class Target(NamedTuple):
    title: str
    unit: Literal["min", "%"]
    default: float | None = None
    at_least: bool = False


# A title names what is measured. It stands above an unfinished figure too, so it claims nothing.
TARGETS = {
    "site-cleared": Target("Time to evacuate the site", "min"),
    "red-evacuated": Target("Time to evacuate the red patients", "min"),
    "first-triage": Target("First triage", "min"),
    "triage-complete": Target("Time to triage the patients", "min"),
    "first-transport": Target("First vehicle leaves with a patient", "min", 15),
    "red-cleared": Target("Time to move red patients off the scene", "min"),
    "scene-cleared": Target("Time to move survivors off the scene", "min"),
    "red-to-hospital": Target("Median time to hospital, red", "min"),
    "triage-correct": Target("First triages that were right", "%", at_least=True),
    "under-triage": Target("Under-triage: reds among those not called red", "%", 5),
    "over-triage": Target("Over-triage: others among those called red", "%", 35),
    "inversions": Target("Pairs carried in the wrong order", "%"),
    "hospital-load": Target("Highest load of a hospital", "%", 100),
    "confirmed-arrivals": Target("Departures with a confirmed arrival", "%", 100, at_least=True),
    "lag": Target("Median lag of the slowest agency", "min"),
    "awareness": Target("Patient-minutes that command had right", "%", at_least=True),
}


class Targets:
    """The defaults, overridden by what the evaluator gave. `none` takes a target away."""

    def __init__(self, given: Mapping[str, object] | None = None) -> None:
        self.given = dict(_read(name, value) for name, value in (given or {}).items())

    def __getitem__(self, name: str) -> float | None:
        return self.given.get(name, TARGETS[name].default)


def _read(given: str, value: object) -> tuple[str, float | None]:
    name = given.strip().lower().replace("_", "-")
    if name not in TARGETS:
        raise UnreadableInput(f"there is no target {given!r}; choose from {', '.join(TARGETS)}")
    text, unit = str(value).strip().lower(), TARGETS[name].unit
    if text == "none":
        return name, None
    try:
        number = float(text.removesuffix(unit))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        kind = "minutes" if unit == "min" else "per cent"
        raise UnreadableInput(f"{str(value)[:40]!r} is not a number of {kind}", field=name)
    return name, number
