"""Whom a typed number may mean."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response

from streams import limits
from streams.errors import NotFound
from streams.tracking import Tracker
from streams.tracking.lookup import Lookup, look_up
from streams.web import redaction
from streams.web.access import IncidentInPath, Viewer
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT

router = APIRouter(prefix=INCIDENT, tags=["lookup"])


@router.get("/lookup", response_model=Lookup)
def look_up_identifier(
    caller: Viewer,
    incident: IncidentInPath,
    identifier: Annotated[
        str, Query(max_length=limits.IDENTIFIER_LENGTH, description="As it was typed or scanned.")
    ],
) -> Response:
    """Whether a number is known, and which known ones it is like. It may precede the first event.

    A viewer is told only of the identifiers that they are shown.
    """
    try:
        live = caller.live()
    except NotFound:
        return Json(look_up(Tracker(), identifier))
    with live.tracker() as tracker:
        if caller.personal:
            return Json(look_up(tracker, identifier))
        return Json(_for_a_viewer(tracker, identifier))


def _for_a_viewer(tracker: Tracker, text: str) -> Lookup:
    found = look_up(tracker, text, lambda row: redaction.row(row).identifiers)
    similar = [replace(each, row=each.row and redaction.row(each.row)) for each in found.similar]
    return replace(found, row=found.row and redaction.row(found.row), similar=similar)
