"""Mend, link, unlink, retract, restore and reassign, each recorded with who did it and why."""

from typing import Any, Self

from fastapi import APIRouter, Response
from pydantic import Field, model_validator

from streams.events.fields import Identifier, Name, Names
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


class Link(Pair):
    new: bool = False
    """True if nobody is meant to have `other` yet. It is refused if someone has."""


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


class Mending(Step):
    patient: Identifier | None = None
    """Whose details to mend. Give this or `event`."""
    event: Name | None = None
    """The move, triage or care to mend: its id, or at least the first eight digits."""
    values: dict[Name, Any] = Field(default_factory=dict)
    """The right values, by field. A vital sign is a field of its own, and a list is given whole."""
    clear: Names = ()
    """The fields to leave empty."""
    repeats: Names = ()
    """The ids of other reports that are wrong in the same way as `event`."""
    remove: bool = False
    """True if `event` never happened."""
    was: dict[Name, Any] = Field(default_factory=dict)
    """The details of `patient` as you saw them. If one has changed since, nothing is recorded."""

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if (self.patient is None) == (self.event is None):
            raise ValueError("give either patient or event")
        if self.event is None and (self.repeats or self.remove):
            raise ValueError("repeats and remove go with event")
        if self.patient is None and self.was:
            raise ValueError("was goes with patient")
        if self.remove and (self.values or self.clear):
            raise ValueError("remove goes without values and clear")
        return self

    def take(self, corrections: Corrections) -> str:
        if self.patient is not None:
            return corrections.mend_person(self.patient, self.values, self.clear, was=self.was)
        if self.remove:
            return corrections.remove(self.event or "", repeats=self.repeats)
        return corrections.mend(self.event or "", self.values, self.clear, repeats=self.repeats)


@router.post("/mend", response_model=shapes.Recorded)
def mend(caller: Operator, incident: IncidentInPath, given: Mending) -> Response:
    """Put right, or clear, a person's details or what one event says."""
    return Json({"id": given.take(given.made_by(caller, Corrections))})


@router.post("/link", response_model=shapes.Recorded)
def link(caller: Operator, incident: IncidentInPath, given: Link) -> Response:
    """Say that two identifiers are one person. This lifts an earlier unlink."""
    corrections = given.made_by(caller, Corrections)
    return Json({"id": corrections.link(given.patient, given.other, new=given.new)})


@router.post("/unlink", response_model=shapes.Recorded)
def unlink(caller: Operator, incident: IncidentInPath, given: Pair) -> Response:
    """Say that two identifiers are two people, even if an agency sends its link again."""
    return Json({"id": given.made_by(caller, Corrections).unlink(given.patient, given.other)})


@router.post("/retract", response_model=shapes.Recorded)
def retract(caller: Operator, incident: IncidentInPath, given: Withdrawal) -> Response:
    """Take back an event and its copies, or a retraction."""
    return Json({"id": given.made_by(caller, Corrections).retract(given.event)})


@router.post("/restore", response_model=shapes.Recorded)
def restore(caller: Operator, incident: IncidentInPath, given: Withdrawal) -> Response:
    """Bring an event back, however many retractions and mends hide it."""
    return Json({"id": given.made_by(caller, Corrections).restore(given.event)})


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
