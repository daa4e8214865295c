"""Whom a typed number may mean."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response, Security

from streams import limits
from streams.errors import NotFound
from streams.events.provisional import is_provisional
from streams.tracking import Row, Tracker
from streams.tracking.lookup import Lookup, Similar, look_up
from streams.web import redaction
from streams.web.access import ROLES, Caller, IncidentInPath, Rule
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT

router = APIRouter(prefix=INCIDENT, tags=["lookup"])

# A sender may ask too, since most numbers are typed in the field.
Typist = Annotated[Caller, Security(Rule(*ROLES, patients=True), scopes=ROLES)]


@router.get("/lookup", response_model=Lookup)
def look_up_identifier(
    caller: Typist,
    incident: IncidentInPath,
    identifier: Annotated[
        str, Query(max_length=limits.IDENTIFIER_LENGTH, description="As it was typed or scanned.")
    ],
) -> Response:
    """Whether a number is known, and which known ones it is like. It may precede the first event.

    A viewer is told only of the identifiers that they are shown. A sender is told only of tags and
    provisional numbers, and gets no rows.
    """
    try:
        live = caller.live()
    except NotFound:
        return Json(look_up(Tracker(), identifier))
    with live.tracker() as tracker:
        if caller.personal:
            return Json(look_up(tracker, identifier))
        if caller.role == "viewer":
            return Json(_for_a_viewer(tracker, identifier))
        return Json(_for_a_sender(tracker, identifier))


def _for_a_viewer(tracker: Tracker, text: str) -> Lookup:
    found = look_up(tracker, text, lambda row: redaction.row(row).identifiers)
    similar = [replace(each, row=each.row and redaction.row(each.row)) for each in found.similar]
    return replace(found, row=found.row and redaction.row(found.row), similar=similar)


def _for_a_sender(tracker: Tracker, text: str) -> Lookup:
    """Each number stands for its patient, whose name would tell what it is linked to."""
    found = look_up(tracker, text, _carried)
    similar = [Similar(each.identifier, each.identifier, each.why, None) for each in found.similar]
    patient = found.identifier if found.known else None
    return replace(found, patient=patient, row=None, similar=similar)


def _carried(row: Row) -> list[str]:
    """The numbers that anyone beside the patient can read."""
    return [each for each in row.identifiers if "|" not in each or is_provisional(each)]
