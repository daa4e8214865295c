"""A lane for each patient: stays as bars, transports as lines and triages as shapes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from markupsafe import Markup

from streams.analytics.report.curves import minutes_after
from streams.analytics.report.evidence import Evidence, Row
from streams.analytics.report.svg import SHAPES, WIDTH, Axis, element, extent, picture, shape
from streams.analytics.report.words import category_name, shorten

# Two blocks fill a printed page, and each has its own axis.
PER_BLOCK = 35

_ROW, _HEAD, _LETTER = 14, 18, 4.7
_ORDER = {name: rank for rank, name in enumerate(SHAPES)}


@dataclass(frozen=True)
class _Lane:
    journey: Row
    label: str
    stays: list[Row]
    transports: list[Row]
    triages: list[Row]
    zero: datetime
    handed_over: bool

    def moments(self) -> Iterator[float]:
        for row in *self.stays, *self.transports, *self.triages:
            for column in "arrived_at", "left_at", "died_at", "at":
                if row.get(column):
                    yield minutes_after(self.zero, row[column])


def lanes(evidence: Evidence) -> list[Markup]:
    """Most urgent first. Scattered patients each start at their own first event."""
    details = [evidence.by_patient(name) for name in ("stays", "transports", "triages")]
    common = None if evidence.scattered else evidence.zero
    if common is None and not evidence.scattered and evidence.journeys:
        common = evidence.journeys[0]["seen_at"]
    everyone = []
    for journey in sorted(evidence.journeys, key=lambda row: _ORDER[row["triage"] or "none"]):
        tag = journey["patient"]
        stays, transports, triages = (each.get(tag, []) for each in details)
        label = f"{shorten(tag, 22)}  {evidence.names.get(tag, '')}".rstrip()
        label = shorten(label, 38) + (" †" if journey["deceased"] else "")
        first = next((stay["arrived_at"] for stay in stays[:1]), None) or journey["seen_at"]
        zero, handed_over = common or first, tag in evidence.handed_over
        everyone.append(_Lane(journey, label, stays, transports, triages, zero, handed_over))
    left = 30 + 5.6 * max((len(lane.label) for lane in everyone), default=0)
    low, high = extent(moment for lane in everyone for moment in lane.moments())
    axis = Axis(low, high, left, WIDTH - 16, common, evidence.zone)
    return [_block(everyone[i : i + PER_BLOCK], axis) for i in range(0, len(everyone), PER_BLOCK)]


def _block(block: list[_Lane], axis: Axis) -> Markup:
    height = _HEAD + _ROW * len(block) + 2
    parts = [*axis.grid(_HEAD - 3, height, 10)]
    for index, lane in enumerate(block):
        title = element("title", "", f"{lane.label}: {category_name(lane.journey['triage'])}")
        where = f"translate(0 {_HEAD + _ROW * index + _ROW // 2})"
        parts.append(element("g", "lane", title, *_lane(lane, axis), transform=where))
    return picture(f"Paths of {block[0].label} to {block[-1].label}", WIDTH, height, parts)


def _lane(lane: _Lane, axis: Axis) -> Iterator[Markup]:
    def x(moment: datetime) -> float:
        return axis.x(minutes_after(lane.zero, moment))

    yield shape(lane.journey["triage"], 6, 0, 9)
    yield element("text", "tag", lane.label, x=15, y=3.4)
    for transport in lane.transports:
        start = x(transport["left_at"])
        if ended := transport["arrived_at"] or transport["died_at"]:
            yield element("path", "ride", d=f"M{start:.1f} 0H{x(ended):.1f}")
        elif not (lane.handed_over and transport is lane.transports[-1]):
            end = min(start + 22, WIDTH - 8)
            yield element("path", "ride unconfirmed", d=f"M{start:.1f} 0H{end:.1f}")
            yield element("text", "tag strong", "?", x=end + 2, y=3.4)
        if transport["died_at"]:
            note = element("title", "", "died on the way")
            yield element("text", "strong halo", "†", note, x=x(transport["died_at"]), y=4)
    marks = [x(triage["at"]) for triage in lane.triages]
    for stay in lane.stays:
        yield from _stay(stay, x, axis.right, marks)
    if lane.journey["status"] == "unlocated":
        at = max(marks, default=axis.left)
        fits = at < axis.right - 70
        style = "tag strong" if fits else "tag strong end"
        yield element("text", style, "never located", x=at + (9 if fits else -9), y=3.4)
    for triage, at in zip(lane.triages, marks, strict=True):
        yield shape(triage["category"], at, 0, 9)


def _stay(
    stay: Row, x: Callable[[datetime], float], right: float, marks: list[float]
) -> Iterator[Markup]:
    """One with a single known end is a stub there. An open one runs on to an arrow's point."""
    arrived, left = stay["arrived_at"], stay["left_at"]
    start = x(arrived) if arrived else x(left) - 4
    end = right if stay["open"] else x(left) if left else start + 4
    style = f"stay {stay['place_kind'] or 'unknown'}-place"
    if stay["time_estimated"] or not arrived or not (left or stay["open"]):
        style += " unsure"
    point = "l4 5-4 5" if stay["open"] else "v10"
    outline = f"M{start:.1f} -5H{max(end, start + 1.5):.1f}{point}H{start:.1f}Z"
    yield element("path", style, element("title", "", stay["place"]), d=outline)
    # The name goes in the widest part that no triage covers.
    edges = [start - 4, *(mark for mark in marks if start - 4 < mark < end), end + 4]
    room, text_at = max((b - a - 14, a + 7) for a, b in pairwise(edges))
    if (letters := int(room / _LETTER)) >= min(len(stay["place"]), 9):
        yield element("text", "where", shorten(stay["place"], letters), x=text_at, y=3)
