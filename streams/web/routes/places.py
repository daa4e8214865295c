"""Changes to an incident's settings and places, and closing it. Each is one step to undo."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Response

from streams.events.fields import (
    MANY,
    Latitude,
    Longitude,
    Mode,
    Name,
    Names,
    PlaceField,
    PlaceKind,
    SettingsField,
    TextMap,
)
from streams.events.names import fold_case
from streams.events.parts import Thresholds
from streams.hub.setup import Setup
from streams.tracking.setup_lists import setup_changes
from streams.web import shapes
from streams.web.access import IncidentInPath, Operator
from streams.web.answers import Json
from streams.web.routes.parameters import INCIDENT
from streams.web.routes.step import Step

router = APIRouter(prefix=INCIDENT, tags=["places"])


class SettingsChange(Step):
    name: Name | None = None
    mode: Mode | None = None
    timezone: Name | None = None
    started_at: Name | None = None
    """ISO 8601."""
    tz: Name | None = None
    """Zone of a time with no offset; else the incident's."""
    aliases: Names = ()
    tag_issuers: Names = ()
    thresholds: Thresholds | None = None
    clear: Annotated[tuple[SettingsField, ...], MANY] = ()
    """The settings that go back to their defaults."""


class OfPlace(Step):
    place: Name
    """By its name, an earlier name or an alias."""


class PlaceValues(OfPlace):
    rename: Name | None = None
    kind: PlaceKind | None = None
    capacity: int | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    aliases: Names = ()
    """These add to those that it has."""
    extra: TextMap | None = None
    clear: Annotated[tuple[PlaceField, ...], MANY] = ()
    drop_aliases: Names = ()


class Renaming(OfPlace):
    to: Name


class Merging(OfPlace):
    into: Name


class Changed(shapes.Recorded):
    warnings: list[str]
    """What the step did that the caller may not expect."""


class SetupChange(shapes.Shape):
    id: str
    """Retracting it undoes the change."""
    at: datetime
    by: str | None
    reason: str | None
    undone: bool
    sets: dict[str, Any]
    """The fields of its `incident` event, with places under the names that they had then."""


@router.post("/settings", response_model=Changed)
def change_settings(caller: Operator, incident: IncidentInPath, given: SettingsChange) -> Response:
    """Change the settings that are given, and clear those that are named."""
    setup = given.made_by(caller, Setup)
    held = caller.hub.settings(setup.incident).aliases
    # An alias draws in whatever others send under that name.
    if caller.limited_to and set(map(fold_case, given.aliases)) - set(map(fold_case, held)):
        raise HTTPException(403, "a token that is limited to an incident cannot give it aliases")
    if (values := _own(given)).keys() <= {"tz"}:
        raise HTTPException(422, "give a setting to change or to clear")
    return _changed(setup, setup.change(**values))


@router.post("/places", response_model=Changed)
def change_place(caller: Operator, incident: IncidentInPath, given: PlaceValues) -> Response:
    """Add a place, or change what is given."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.place(given.place, **_own(given)))


@router.post("/places/rename", response_model=Changed)
def rename_place(caller: Operator, incident: IncidentInPath, given: Renaming) -> Response:
    """Show a place under a new name. Reports under its earlier names still mean it."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.place(given.place, rename=given.to))


@router.post("/places/merge", response_model=Changed)
def merge_place(caller: Operator, incident: IncidentInPath, given: Merging) -> Response:
    """Say that a place is another, which keeps its name and values and takes those it lacks."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.merge(given.place, given.into))


@router.post("/places/remove", response_model=Changed)
def remove_place(caller: Operator, incident: IncidentInPath, given: OfPlace) -> Response:
    """Take a place out of the settings. Whoever was reported there stays there."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.remove(given.place))


@router.post("/close", response_model=Changed)
def close_incident(caller: Operator, incident: IncidentInPath, given: Step) -> Response:
    """Stop the incident's alerts. Late reports are still stored."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.close())


@router.post("/reopen", response_model=Changed)
def reopen_incident(caller: Operator, incident: IncidentInPath, given: Step) -> Response:
    """Raise alerts again."""
    setup = given.made_by(caller, Setup)
    return _changed(setup, setup.reopen())


@router.get("/settings/changes", response_model=list[SetupChange])
def list_setup_changes(caller: Operator, incident: IncidentInPath) -> Response:
    """The changes to settings and places in the order in which they apply, undone ones too."""
    with caller.live().tracker() as tracker:
        return Json(setup_changes(tracker))


def _own(given: Step) -> dict[str, Any]:
    return given.model_dump(exclude=set(OfPlace.model_fields), exclude_defaults=True)


def _changed(setup: Setup, event_id: str) -> Response:
    return Json({"id": event_id, "warnings": setup.warnings})
