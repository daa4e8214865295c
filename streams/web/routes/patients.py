"""Where the patients are: now, at a moment, and as it changes."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Path, Query, Response
from pydantic import Field

from streams.errors import Ambiguous, NotFound
from streams.events.fields import ANY_CASE, MANY, Category
from streams.events.names import identifier_key
from streams.tracking import Row
from streams.tracking.path import Status
from streams.tracking.search import search, select
from streams.web import redaction, shapes
from streams.web.access import Caller, IncidentInPath, Viewer
from streams.web.answers import Json
from streams.web.channel import NOWHERE, Cursor
from streams.web.feed import MEDIA_TYPE, Feed
from streams.web.paths import Segment
from streams.web.routes.parameters import INCIDENT, Times, When

router = APIRouter(prefix=INCIDENT, tags=["patients"])


class Selection(Times):
    search: str | None = Field(default=None, max_length=1000)
    """Words in an identifier, any name, birth date, marks, place or vehicle."""
    place: Annotated[list[str], MANY] = Field(default_factory=list)
    """Only those who are at one of these places, by any of its names."""
    status: Annotated[list[Annotated[Status, ANY_CASE]], MANY] = Field(default_factory=list)
    """Only those with one of these statuses."""
    triage: Annotated[list[Annotated[Category | Literal["none"], ANY_CASE]], MANY] = Field(
        default_factory=list
    )
    """Only those of one of these categories; `none` for the untriaged."""


@router.get("/patients", response_model=list[Row])
def list_patients(
    caller: Viewer, incident: IncidentInPath, given: Annotated[Selection, Query()]
) -> Response:
    """A row for each patient. For a viewer, personal and clinical fields are null."""
    rows = caller.rows(caller.live().rows(*given.read(caller)))
    if given.place or given.status or given.triage:
        settings = caller.hub.settings(caller.incident)
        rows = select(
            rows, settings, places=given.place, statuses=given.status, categories=given.triage
        )
    return Json(search(rows, given.search) if given.search else rows)


@router.get("/patients/{id:path}", response_model=shapes.PatientDetail)
def get_patient(
    caller: Viewer,
    incident: IncidentInPath,
    id: Annotated[Segment, Path(description="Any of the patient's identifiers.")],
    when: When,
) -> Response:
    """One patient's row, stays, transports, triages and events."""
    if caller.personal:
        return Json(caller.live().patient(id, *when.read(caller)))
    return Json(_for_a_viewer(caller, id, when))


def _for_a_viewer(caller: Caller, identifier: str, when: Times) -> dict[str, Any]:
    """An identifier that a viewer is not shown gets the same answer as one that nobody has."""
    live, moments = caller.live(), when.read(caller)
    unknown = NotFound(f"no patient has the identifier {identifier!r}")
    try:
        found = redaction.patient(live.patient(identifier, *moments))
    except (NotFound, Ambiguous):
        raise unknown from None
    issuers = live.settings().issuer_keys()
    keys = [identifier_key(shown, issuers) for shown in found["identifiers"]]
    if identifier_key(identifier, issuers) not in (*keys, *(k.split("|", 1)[-1] for k in keys)):
        raise unknown
    return found


@router.get(
    "/feed",
    response_class=Feed,
    status_code=200,
    responses={
        200: {
            "description": "Events named `snapshot`, `change` and `heartbeat`. The schema is that "
            "of the first two's data.",
            "model": shapes.FeedMessage,
            "content": {MEDIA_TYPE: {}},
        }
    },
)
async def follow_feed(
    caller: Viewer,
    incident: IncidentInPath,
    last_event_id: Annotated[str | None, Header(description="Resume after this position.")] = None,
    after: Annotated[
        str | None, Query(description="The same, for a client that cannot set the header.")
    ] = None,
    epoch: Annotated[
        str | None, Query(description="Of the last message; if it is past, a snapshot follows.")
    ] = None,
) -> Response:
    """Server-sent events: a snapshot, then changes. It may be opened before the first event."""
    position = (last_event_id or after or "").strip()
    known = position.isdecimal() and len(position) < 20
    return Feed(
        caller.services.feeds,
        caller.incident,
        Cursor(int(position), epoch or None) if known else NOWHERE,
        personal=caller.personal,
        token_id=caller.token.id if caller.token else None,
    )
