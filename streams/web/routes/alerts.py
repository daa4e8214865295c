"""What needs attention, and acknowledging it."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response

from streams.events.fields import Identifier, Name
from streams.hub.alerts import Acknowledging, alerts_of
from streams.tracking import Alert
from streams.web import shapes
from streams.web.access import Caller, IncidentInPath, Operator, Viewer
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT, Times
from streams.web.routes.step import Step

router = APIRouter(prefix=INCIDENT, tags=["patients"])


class AlertSelection(Times):
    all: bool = False
    """Acknowledged alerts too."""
    acknowledged: bool = False
    """Only acknowledged alerts."""


class Acknowledgement(Step):
    alert: Name
    """Such as `overdue`."""
    patient: Identifier | None = None
    place: Name | None = None
    """For `over_capacity`."""
    cause: Name | None = None
    """The `cause` of the alert that the user saw. If it has changed since, the step is refused."""
    at: str | None = None
    """When it was acknowledged, if not just now. ISO 8601."""


@router.get("/alerts", response_model=list[Alert])
def list_alerts(
    caller: Viewer, incident: IncidentInPath, given: Annotated[AlertSelection, Query()]
) -> Response:
    """What needs attention, gravest first. For a viewer, `cause` and `reason` are null."""
    found = alerts_for(caller, *given.read(caller), acknowledged=given.all or given.acknowledged)
    return Json([alert for alert in found if alert.acknowledged_at or not given.acknowledged])


@router.post("/acknowledge", response_model=shapes.Recorded)
def acknowledge(caller: Operator, incident: IncidentInPath, given: Acknowledgement) -> Response:
    """Take an alert off the list, until its cause changes."""
    step, at = given.made_by(caller, Acknowledging), caller.moment(given.at, "at")
    event_id = step.acknowledge(given.alert, given.patient, given.place, cause=given.cause, at=at)
    return Json({"id": event_id})


def alerts_for(
    caller: Caller, at: datetime | None, known_at: datetime | None, *, acknowledged: bool = False
) -> list[Alert]:
    """As this caller may see them. Even a digest would let a viewer try out birth dates."""
    found = alerts_of(caller.live(), caller.hub.now(), at, known_at, acknowledged=acknowledged)
    if caller.personal:
        return found
    return [replace(alert, cause=None, acknowledgement=None, reason=None) for alert in found]
