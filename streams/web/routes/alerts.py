"""What needs attention."""

from fastapi import APIRouter, Response

from streams import tracking
from streams.tracking import Alert
from streams.web.access import IncidentInPath, Viewer
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT, When

router = APIRouter(prefix=INCIDENT, tags=["patients"])


@router.get("/alerts", response_model=list[Alert])
def list_alerts(caller: Viewer, incident: IncidentInPath, when: When) -> Response:
    """What needs attention, most pressing first."""
    live, (at, known_at) = caller.live(), when.read(caller)
    rows = caller.rows(live.rows(at, known_at))
    return Json(tracking.alerts(rows, live.settings(known_at), at or known_at or caller.hub.now()))
