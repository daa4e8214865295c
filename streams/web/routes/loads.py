"""The files and uploads that were loaded, and what one would bring."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response, Security

from streams.formats.sheets.explain import MEANINGS, explain_columns
from streams.hub.editions import Edition
from streams.hub.intake import LISTED
from streams.hub.loads import Loads
from streams.hub.preview import Previewer
from streams.hub.undoing import aftermath, locate
from streams.tracking.loads import load_entries
from streams.tracking.loads import loads as load_rows
from streams.web.access import Caller, IncidentInPath, Operator, Rule
from streams.web.answers import Json
from streams.web.paths import Segment
from streams.web.routes import load_shapes
from streams.web.routes.parameters import INCIDENT
from streams.web.routes.step import Step
from streams.web.routes.uploads import ANY_INPUT, Upload, take_upload

router = APIRouter(prefix=INCIDENT, tags=["loads"])

# As `Sender`, but an operator's preview reads patients, and so is logged.
_UPLOADING = ("sender", "operator", "admin")
Uploader = Annotated[Caller, Security(Rule(*_UPLOADING, patients=True), scopes=_UPLOADING)]


@router.get("/loads", response_model=list[load_shapes.Load])
def list_loads(caller: Operator, incident: IncidentInPath) -> Response:
    """The files and uploads that were loaded, oldest first."""
    with caller.live().tracker() as tracker:
        ledger = tracker.ledger
        undos = {
            load.id: [each.id for each in ledger.retractions_of(load) if not ledger.retracted(each)]
            for load in load_entries(ledger)
        }
        return Json([asdict(row) | {"undone_by": undos[row.load]} for row in load_rows(tracker)])


@router.post("/loads/{load}/undo", response_model=load_shapes.Undone)
def undo_load(
    caller: Operator,
    incident: IncidentInPath,
    load: Annotated[Segment, Path(description="Its id, or at least the first eight digits.")],
    given: Step | None = None,
) -> Response:
    """Hide what one load alone said in this incident. An edition that it replaced comes back."""
    action = (given or Step()).made_by(caller, Loads)
    found = locate(caller.hub, load, action.incident)
    step = action.undo(found.load)
    return Json({"id": step, **vars(aftermath(caller.hub, action.incident, found.load, step))})


@router.post("/preview/events", response_model=load_shapes.Preview, openapi_extra=ANY_INPUT)
async def preview_events(caller: Uploader, incident: IncidentInPath, request: Request) -> Response:
    """Show input as the events route would read it with the same options. Nothing is stored."""
    return await take_upload(_preview, caller, request)


def _preview(upload: Upload) -> Response:
    previewer, personal = Previewer(upload.caller.hub), upload.caller.personal
    preview = previewer.preview(upload.input, upload.replaces(), personal=personal)
    receipt, tally, origin = preview.receipt, preview.tally, upload.input.options.origin
    lists = [
        {
            "sheet": each.table.sheet.name,
            "form": each.form,
            "rows": len(each.table.rows),
            "columns": [column._asdict() for column in explain_columns(each)],
        }
        for each in preview.lists
    ]
    return Json(
        {
            "format": preview.format,
            "events": receipt.accepted,
            "kinds": dict(tally.kinds),
            "patients": preview.patients,
            "first_at": min(tally.patients_span, default=None),
            "last_at": max(tally.patients_span, default=None),
            "needs_day": preview.needs_day,
            "other_incidents": preview.other_incidents,
            "lists": lists,
            "meanings": MEANINGS if lists else {},
            "new": preview.new[:LISTED] if personal else None,
            "newcomers": len(preview.new) if personal else None,
            "edition": next(map(_edition, preview.editions), None),
            "rejected": receipt.rejected,
            "rejects": list(map(load_shapes.reject_note, receipt.rejects)),
            "warned": receipt.warned,
            "warnings": [each.removeprefix(f"{origin}: ") for each in receipt.warnings],
        }
    )


def _edition(edition: Edition) -> dict[str, Any]:
    return {
        "load": edition.load,
        "name": edition.name,
        "at": edition.at,
        "contradicted": edition.contradicted,
        "differences": edition.differences[:LISTED],
        "differing": len(edition.differences),
        "others": edition.others,
        **vars(edition.left),
    }
