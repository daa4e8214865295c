"""Input, and the bytes that were kept of it."""

from collections import deque
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from streams.errors import NotFound
from streams.events.times import from_millis
from streams.hub import rejects
from streams.hub.intake import LISTED
from streams.hub.loading import Loaded, Loader
from streams.web import shapes
from streams.web.access import IncidentInPath, Operator, Sender
from streams.web.answers import Json
from streams.web.routes.load_shapes import ListedReject, LoadReceipt, reject_note
from streams.web.routes.parameters import INCIDENT
from streams.web.routes.uploads import ANY_INPUT, BYTES, Upload, take_upload

router = APIRouter(prefix=INCIDENT, tags=["events"])

_SHOWN_BYTES = 64 * 1024
_INERT = {"Content-Security-Policy": "default-src 'none'; sandbox"}
_PICTURES = {
    b"\x89PNG\r\n\x1a\n": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"GIF87a": "image/gif",
    b"GIF89a": "image/gif",
}
_REFUSED = {"model": LoadReceipt | shapes.Failure}


@router.post(
    "/events",
    response_model=LoadReceipt,
    responses={
        403: _REFUSED | {"description": "The token may post none of it."},
        422: _REFUSED | {"description": "All of it was rejected, or an option is wrong."},
    },
    openapi_extra=ANY_INPUT,
)
async def post_events(
    caller: Sender,
    incident: IncidentInPath,
    request: Request,
) -> Response:
    """Store input in any format, and answer once it is durable. Sending it again is harmless.

    A 200 may have rejects too: the rest is stored.
    """
    return await take_upload(_store, caller, request)


def _store(upload: Upload) -> Response:
    caller, given, live = upload.caller, upload.given, not upload.given.backfill
    if upload.is_load:
        with Loader(caller.hub, upload.by, personal=caller.personal) as loader:
            loaded = loader.load(upload.input, replaces=upload.replaces(), key=given.key, live=live)
    else:
        sent = upload.input
        loaded = Loaded(caller.hub.take(sent.read, sent.data, sent.options, live=live))
    receipt = loaded.receipt
    caller.services.metrics.received(receipt)
    status = 200
    if (receipt.rejected or given.replace) and not (receipt.accepted or receipt.duplicates):
        status = 403 if 0 < upload.permit.refused == receipt.rejected else 422
    return Json(_receipt(loaded, caller.incident), status)


def _receipt(loaded: Loaded, incident: str) -> dict[str, Any]:
    receipt = loaded.receipt
    answer = {
        "incident": min(receipt.incidents, default=incident),
        "accepted": receipt.accepted,
        "duplicates": receipt.duplicates,
        "rejected": receipt.rejected,
        "rejects": list(map(reject_note, receipt.rejects)),
        "warnings": receipt.warnings,
        "load": receipt.load,
    }
    if loaded.replaced:
        differences = [each for edition in loaded.editions for each in edition.differences]
        answer["replaced"] = {**vars(loaded.replaced[0]), "differences": differences[:LISTED]}
    return answer


@router.get("/rejects", response_model=list[ListedReject])
def list_rejects(
    caller: Operator,
    incident: IncidentInPath,
    limit: Annotated[int, Query(ge=1, le=1000, description="How many of the newest.")] = 200,
    every: Annotated[
        bool, Query(alias="all", description="Also those that a load has put right.")
    ] = False,
) -> Response:
    """Input that could not be read, and that no later load has put right. Oldest first."""
    newest = deque(rejects.list_rejects(caller.hub, caller.incident, every=every), limit)
    return Json(
        [
            reject_note(reject)
            | {
                "incident": reject.incident,
                "origin": reject.origin,
                "received_at": from_millis(reject.received_at),
                "raw": reject.raw[:_SHOWN_BYTES].decode(errors="replace"),
                "size": len(reject.raw),
                "remedy": remedy and remedy.how,
                "load": remedy and remedy.load,
                # The load may lie in an incident that the token does not reach.
                "load_name": remedy.name if remedy and not caller.limited_to else None,
            }
            for reject, remedy in newest
        ]
    )


@router.get(
    "/events/{event}/message",
    response_class=Response,
    responses={200: {"content": {"text/plain": BYTES, "application/octet-stream": BYTES}}},
)
def get_message(
    caller: Operator,
    incident: IncidentInPath,
    event: Annotated[str, Path(description="The id of an event, or of one of its copies.")],
) -> Response:
    """The input that an event came from: its own line of a list, or its whole message."""
    with caller.live().tracker() as tracker:
        entry = tracker.ledger.get(event.lower())
    if entry is None:
        raise NotFound("no event has that id")
    blob = caller.hub.journal.blob(caller.incident, entry.message) if entry.message else None
    if blob is None:
        raise NotFound("no message was kept for this event; it was made in Tagtrail itself")
    data = blob.line(entry.line)
    try:
        return Response(data.decode(), media_type="text/plain", headers=_INERT)
    except UnicodeDecodeError:
        return _download(data, entry.id)


@router.get(
    "/attachments/{digest}",
    response_class=Response,
    responses={200: {"content": {"image/*": BYTES, "application/octet-stream": BYTES}}},
)
def get_attachment(
    caller: Operator,
    incident: IncidentInPath,
    digest: Annotated[str, Path(pattern="^[0-9a-f]{64}$", description="As the event gives it.")],
) -> Response:
    """A picture whose bytes are PNG, JPEG or GIF is shown. All else is a download."""
    blob = caller.hub.journal.blob(caller.incident, digest)
    if blob is None:
        raise NotFound("no attachment has that digest")
    for signature, media_type in _PICTURES.items():
        if blob.data.startswith(signature):
            return Response(blob.data, media_type=media_type, headers=_INERT)
    return _download(blob.data, digest[:16] + (".pdf" if blob.data.startswith(b"%PDF-") else ""))


def _download(data: bytes, name: str) -> Response:
    headers = _INERT | {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, media_type="application/octet-stream", headers=headers)
