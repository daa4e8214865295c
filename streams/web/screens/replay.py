"""The replay screen's timeline and frames."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from streams.analytics.comparison import REVIEW_AFTER, last_change
from streams.events.times import from_millis, to_millis
from streams.tracking import Alert, Row
from streams.web.access import Caller, IncidentInPath, Viewer
from streams.web.answers import Json
from streams.web.routes.alerts import alerts_for
from streams.web.routes.parameters import INCIDENT
from streams.web.screens.hindsight import Misjudged, misjudged

router = APIRouter(prefix=INCIDENT, tags=["screens"])

Clock = Annotated[
    Literal["happened", "known"],
    Query(description="What had happened by a moment, or what had been reported by it."),
]


@dataclass
class Course:
    start: datetime
    end: datetime
    moments: list[int]
    """When the board changed, in UTC milliseconds."""
    changes: list[int]
    """How many patients changed at each of these."""
    settings: dict[str, Any]


@dataclass
class Frame:
    version: str
    snapshot: bool
    """True if `changed` is every row."""
    changed: list[Row]
    removed: list[str]
    settings: dict[str, Any]
    alerts: list[Alert]
    wrong: list[Misjudged]
    """By the clock `known`: where this board differs from what had happened."""


@router.get("/replay", response_model=Course)
def replay_course(caller: Viewer, incident: IncidentInPath, clock: Clock = "happened") -> Response:
    """The span of a replay, and each moment at which its board changes."""
    live = caller.live()
    with live.tracker() as tracker:
        settings = tracker.settings
        steps = live.timeline(known=clock == "known").steps()
        changes = {step.time: len(step.changed) + len(step.removed) for step in steps}
        end = last_change(live.timeline().steps())
    if end is not None:
        # Unless everything was typed in afterwards, which would leave nothing to play.
        changes = {t: n for t, n in changes.items() if t <= end + REVIEW_AFTER} or changes
    marked = filter(None, (settings.started_at, *(each.at for each in settings.milestones)))
    times = [*changes, *map(to_millis, marked)] or [to_millis(caller.hub.now())]
    first, last = from_millis(min(times)), from_millis(max(times))
    return Json(Course(first, last, [*changes], [*changes.values()], caller.settings(settings)))


@router.get("/replay/frame", response_model=Frame)
def replay_frame(
    caller: Viewer,
    incident: IncidentInPath,
    at: Annotated[str | None, Query(description="The moment to show; else now.")] = None,
    clock: Clock = "happened",
    held: Annotated[
        str | None, Query(alias="from", description="The moment whose rows the client has.")
    ] = None,
    version: Annotated[str | None, Query(description="That frame's version.")] = None,
) -> Response:
    """The board at a moment, as its difference from an earlier or later frame of that clock."""
    live, known = caller.live(), clock == "known"
    moment = caller.moment(at, "at") or caller.hub.now()
    held_moment = caller.moment(held, "from")
    with live.tracker() as tracker:
        # Named first: if a late report slips in below, the next frame is whole again.
        current = f"{live.epoch}-{live.position}-{clock}"
        timeline = live.timeline(known=known)
        rows = timeline.rows_at(to_millis(moment))
        continues = held_moment is not None and version == current
        before = timeline.rows_at(to_millis(held_moment)) if held_moment and continues else []
        settings = live.settings(moment if known else None)
        wrong = misjudged(rows, live.rows(moment), tracker.settings, settings) if known else []
        alerts = alerts_for(
            caller, None if known else moment, moment if known else None, acknowledged=True
        )
    had, names = {row.patient: row for row in before}, {row.patient for row in rows}
    return Json(
        Frame(
            version=current,
            snapshot=not continues,
            changed=caller.rows(row for row in rows if had.get(row.patient) is not row),
            removed=[name for name in had if name not in names],
            settings=caller.settings(settings),
            alerts=alerts,
            wrong=[_as_shown(finding, caller) for finding in wrong],
        )
    )


def _as_shown(finding: Misjudged, caller: Caller) -> Misjudged:
    actual = caller.rows([finding.actual])[0] if finding.actual else None
    return Misjudged(finding.patient, finding.mistakes, actual)
