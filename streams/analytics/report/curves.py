"""Counts over time: evacuation, clearance, arrivals, occupancy and awareness."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from markupsafe import Markup

from streams.analytics.report.evidence import Evidence, Row
from streams.analytics.report.svg import SHAPES, WIDTH, Axis, element, extent, picture, round_step
from streams.analytics.report.svg import shape as marker
from streams.analytics.report.words import category_name, number

# Minutes after T0, and the value from then on.
Steps = list[tuple[float, float]]

_LEFT, _TOP, _BELOW = 38, 10, 22
_LEGEND = 112


@dataclass(frozen=True)
class Plot:
    axis: Axis
    ceiling: float
    height: float

    def y(self, value: float) -> float:
        return self.height - _BELOW - value / self.ceiling * (self.height - _BELOW - _TOP)

    def frame(self, step: float, label: Callable[[float], str] = number) -> Iterator[Markup]:
        axis = self.axis
        yield from axis.grid(_TOP, self.y(0), self.height - 7)
        for index in range(round(self.ceiling / step) + 1):
            y = self.y(index * step)
            yield element(
                "line", "grid" if index else "base", x1=axis.left, x2=axis.right, y1=y, y2=y
            )
            yield element("text", "tick end", label(index * step), x=axis.left - 8, y=y + 3.5)

    def path(self, steps: Steps) -> str:
        """Steps that share a pixel are drawn as their range, which keeps a long record small."""
        points = [(round(self.axis.x(at) * 2) / 2, self.y(value)) for at, value in steps]
        drawn = [f"M{points[0][0]:g} {points[0][1]:.1f}"]
        for x, together in groupby(points, key=lambda point: point[0]):
            ys = [y for _, y in together]
            turns = (min(ys), max(ys), ys[-1]) if len(ys) > 2 else ys
            drawn.append(f"H{x:g}" + "".join(f"V{y:.1f}" for y in turns))
        return "".join(drawn) + f"H{self.axis.right:g}"

    def area(self, steps: Steps) -> Iterator[Markup]:
        line = self.path(steps)
        yield element("path", "area", d=f"{line}V{self.y(0):.1f}H{self.axis.x(steps[0][0]):.1f}Z")
        yield element("path", "line", d=line)


def minutes_after(zero: datetime, moment: datetime) -> float:
    return (moment - zero).total_seconds() / 60


def evacuation(evidence: Evidence) -> Markup | None:
    """Survivors who have not left the site for good yet."""
    rows = [r for r in evidence.journeys if r["site"] == "remaining" or r["evacuated_at"]]
    label = "Patients yet to leave the site"
    return _by_category(evidence, rows, "site_category", "evacuated_at", label, falling=True)


def clearance(evidence: Evidence) -> Markup | None:
    """Survivors who have not left the scene yet."""
    rows = [r for r in evidence.journeys if r["scene"] == "remaining" or r["cleared_at"]]
    label = "Patients yet to leave the scene"
    return _by_category(evidence, rows, "scene_category", "cleared_at", label, falling=True)


def arrivals(evidence: Evidence) -> Markup | None:
    rows = [row for row in evidence.journeys if row["hospital_at"]]
    label = "Patients who have reached a hospital"
    return _by_category(evidence, rows, "hospital_category", "hospital_at", label, falling=False)


def occupancy(evidence: Evidence) -> list[tuple[str, int, int | None, Markup]]:
    """For each place, in the order of first use: its name, peak, capacity and chart."""
    rows = [row for row in evidence["occupancy"] if row["minutes"] is not None]
    places = [list(each) for _, each in groupby(rows, key=lambda row: row["place"])]
    width = WIDTH if len(places) == 1 else WIDTH / 2 - 10
    axis = _axis(evidence, (row["minutes"] for row in rows), width - 14)
    charts = []
    for changes in sorted(places, key=lambda changes: changes[0]["minutes"]):
        place, capacity = changes[0]["place"], changes[0]["capacity"]
        peak = max(row["patients"] for row in changes)
        plot, step = _plot(axis, max(peak, capacity or 0), 112, most=3)
        parts = [*plot.frame(step)]
        parts += plot.area([(axis.low, 0), *((row["minutes"], row["patients"]) for row in changes)])
        if capacity is not None:
            y = plot.y(capacity)
            parts.append(element("line", "limit", x1=axis.left, x2=axis.right, y1=y, y2=y))
        chart = picture(f"Patients at {place}: at most {peak}", width, plot.height, parts)
        charts.append((place, peak, capacity, chart))
    return charts


def awareness(evidence: Evidence) -> Markup | None:
    rows = [row for row in evidence["awareness"] if row["patients"] and row["minutes"] is not None]
    if not rows or evidence.awareness is None:
        return None
    plot = Plot(_axis(evidence, (row["minutes"] for row in rows), WIDTH - 14), 100, 150)
    parts = [*plot.frame(25, "{:g}%".format)]
    parts += plot.area([(row["minutes"], row["share"] * 100) for row in rows])
    return picture("Share of patients that command had right", WIDTH, plot.height, parts)


def _axis(evidence: Evidence, minutes: Iterable[float], right: float) -> Axis:
    return Axis(*extent(minutes), _LEFT, right, evidence.zero, evidence.zone)


def _plot(axis: Axis, highest: float, height: float, most: int) -> tuple[Plot, int]:
    step = round_step(highest, most)
    return Plot(axis, max(math.ceil(highest / step), 1) * step, height), step


def _by_category(
    evidence: Evidence, rows: list[Row], category: str, moment: str, label: str, *, falling: bool
) -> Markup | None:
    if not rows or evidence.scattered or (zero := evidence.zero) is None:
        return None
    totals = Counter(row[category] or "none" for row in rows)
    times: dict[str, list[float]] = {name: [] for name in SHAPES if name in totals}
    for row in rows:
        if row[moment]:
            times[row[category] or "none"].append(minutes_after(zero, row[moment]))
    shown = [at for each in times.values() for at in each]
    if len(shown) < len(rows) and (end := evidence.one("overview")["last_event_at"]):
        shown.append(minutes_after(zero, end))  # someone remains, to the end of the record
    axis = _axis(evidence, shown, WIDTH - _LEGEND - 24)
    plot, step = _plot(axis, max(totals.values()), 200 if len(rows) > 5 else 130, most=5)
    lines, keys = [], []
    for index, (name, moments) in enumerate(times.items()):
        start, change = (totals[name], -1) if falling else (0, 1)
        steps: Steps = [(axis.low, start)]
        steps += [(at, start + change * count) for count, at in enumerate(sorted(moments), 1)]
        lines.append(element("path", f"line {name}", d=plot.path(steps)))
        for at, value in dict.fromkeys((steps[0], steps[len(steps) // 2], steps[-1])):
            keys.append(marker(name, axis.x(at), plot.y(value), 11))
        keys += _key(name, WIDTH - _LEGEND - 12, _TOP + 8 + 19 * index)
    return picture(label, WIDTH, plot.height, [*plot.frame(step), *reversed(lines), *keys])


def _key(name: str, x: float, y: float) -> Iterator[Markup]:
    yield element("path", f"line {name}", d=f"M{x} {y}h34")
    yield marker(name, x + 17, y, 11)
    yield element(
        "text", "label", category_name(None if name == "none" else name), x=x + 40, y=y + 4
    )
