"""Incidents, their settings and their places."""

from fastapi import APIRouter, Response

from streams.tracking.setup_lists import place_rows
from streams.web import shapes
from streams.web.access import IncidentInPath, Observer, SignedIn
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT, When

router = APIRouter(tags=["incidents"])

_SUMMARY = ("name", "mode", "started_at", "timezone", "aliases", "closed_at")


@router.get("/api/incidents", response_model=list[shapes.IncidentSummary])
def list_incidents(caller: Observer) -> Response:
    """The incidents that the caller reaches."""
    directory = caller.hub.directory()
    return Json(
        [
            {"incident": name, "position": head.position}
            | {field: getattr(directory.settings(name), field) for field in _SUMMARY}
            for name, head in sorted(directory.heads.items())
            if caller.reaches(name)
        ]
    )


@router.get(INCIDENT, response_model=shapes.IncidentDetail)
def get_incident(caller: SignedIn, incident: IncidentInPath, when: When) -> Response:
    """An incident's settings. A sender gets them too, to name places and to know an exercise."""
    live, (_, known_at) = caller.live(), when.read(caller)
    settings = live.settings(known_at) if known_at else caller.hub.settings(live.name)
    head = caller.hub.journal.head(live.name)
    shown = caller.settings(settings)
    if caller.role == "sender":
        shown["milestones"] = []
    return Json({"incident": live.name, "position": head.position if head else 0, **shown})


@router.get(INCIDENT + "/places", response_model=list[shapes.PlaceLoad])
def list_places(caller: Observer, incident: IncidentInPath, when: When) -> Response:
    """Every place that is declared or reported, with how many are there and on their way."""
    live = caller.live()
    rows = live.rows(*when.read(caller))
    with live.tracker() as tracker:
        return Json(place_rows(tracker, rows))
