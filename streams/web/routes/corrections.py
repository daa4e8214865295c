"""Link, unlink, retract and reassign, each recorded with who did it and why."""

from fastapi import APIRouter, Response

from streams.events.fields import Identifier, Name
from streams.hub.corrections import Corrections
from streams.web import shapes
from streams.web.access import IncidentInPath, Operator
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT
from streams.web.routes.step import Step

router = APIRouter(prefix=INCIDENT, tags=["corrections"])


class Pair(Step):
    patient: Identifier
    other: Identifier


class Withdrawal(Step):
    event: Name
    """The event's id, or at least its first eight digits."""


class UnansweredStep(Step):
    step: Name
    """The `key` that the step was sent with. `by` must be the same as it was then."""


class Reassignment(Step):
    patient: Identifier
    """The tag that two people share."""
    source: Name
    """The source that means someone else by it."""
    to: Identifier
    """The tag for that person."""


@router.post("/link", response_model=shapes.Recorded)
def link(caller: Operator, incident: IncidentInPath, given: Pair) -> Response:
    """Say that two identifiers are one person. This lifts an earlier unlink."""
    return Json({"id": given.made_by(caller, Corrections).link(given.patient, given.other)})


@router.post("/unlink", response_model=shapes.Recorded)
def unlink(caller: Operator, incident: IncidentInPath, given: Pair) -> Response:
    """Say that two identifiers are two people, even if an agency sends its link again."""
    return Json({"id": given.made_by(caller, Corrections).unlink(given.patient, given.other)})


@router.post("/retract", response_model=shapes.Recorded)
def retract(caller: Operator, incident: IncidentInPath, given: Withdrawal) -> Response:
    """Take back an event and its copies, or a retraction."""
    return Json({"id": given.made_by(caller, Corrections).retract(given.event)})


@router.post("/withdraw", response_model=shapes.Recorded)
def withdraw(caller: Operator, incident: IncidentInPath, given: UnansweredStep) -> Response:
    """Take back a step whose answer was lost, whether or not it was stored."""
    return Json({"id": given.made_by(caller, Corrections).withdraw(given.step)})


@router.post("/reassign", response_model=shapes.Recorded)
def reassign(caller: Operator, incident: IncidentInPath, given: Reassignment) -> Response:
    """Move one source's events under a tag, past and future, to a new tag."""
    return Json(
        {"id": given.made_by(caller, Corrections).reassign(given.patient, given.source, given.to)}
    )
