"""Input in the body of a request, as the routes that store and preview it take it."""

import asyncio
from collections.abc import Callable, Iterable

from fastapi import HTTPException, Request, Response

from streams.errors import Refused
from streams.formats.reading import Item, Reading
from streams.hub.contents import File, Input, holds_a_list
from streams.hub.undoing import Located, locate
from streams.web.access import Caller, elsewhere
from streams.web.forms import files_in
from streams.web.routes.input_options import InputOptions, read_options
from streams.web.sending import Permit

BYTES = {"schema": {"type": "string", "format": "binary"}}
ANY_INPUT = {
    "requestBody": {
        "description": "JSON, JSON Lines, Avro, TEP, FHIR, HL7 v2 or a sheet, gzipped or not. "
        "The content decides, and Content-Type is ignored.",
        "content": {"application/json": {"schema": {}}, "application/octet-stream": BYTES},
    },
    "parameters": InputOptions.documented(),
}

_ENCODINGS = ("", "identity", "gzip", "x-gzip")


class Upload:
    def __init__(self, caller: Caller, given: InputOptions, content_type: str, body: bytes) -> None:
        self.caller, self.given, self.permit = caller, given, Permit(caller.token)
        files = [File(*each) for each in files_in(content_type, body)]
        name = given.filename or ", ".join(file.name for file in files if file.name)
        self.input = Input(files, read_options(caller, given), name[:200] or None, self._sift)

    @property
    def is_load(self) -> bool:
        given, sent = self.given, self.input
        if given.load or given.backfill or given.replace or sent.name:
            return True
        return any(f.name is not None or holds_a_list(f.data, sent.options) for f in sent.files)

    @property
    def by(self) -> str:
        by, name = self.given.by or self.caller.name, self.caller.name
        return f"{by[:200]} ({name})" if self.caller.token and by != name else by

    def replaces(self) -> Located | None:
        if not self.given.replace:
            return None
        found = locate(self.caller.hub, self.given.replace, self.caller.incident)
        if len(found.incidents) > 1:
            raise Refused(
                f"load {found.load} reached other incidents too; undo it here, and add the file"
            )
        return found

    def _sift(self, items: Iterable[Item], reading: Reading) -> Iterable[Item]:
        if not self.caller.reaches(reading.incident()):  # its name has become another's alias
            raise elsewhere(self.caller)
        return self.permit.sift(items, reading)


async def take_upload(
    answer: Callable[[Upload], Response], caller: Caller, request: Request
) -> Response:
    """Check the options, await the body, and work on it off the event loop."""
    given = InputOptions.of(request)
    if given.replace and not caller.personal:
        raise HTTPException(403, f"replacing needs the role operator; yours is {caller.role}")
    if request.headers.get("content-encoding", "").lower() not in _ENCODINGS:
        raise HTTPException(415, "of the content encodings, only gzip is read")
    sent = request.headers.get("content-type", ""), await request.body()
    return await asyncio.get_running_loop().run_in_executor(
        caller.services.writing, lambda: answer(Upload(caller, given, *sent))
    )
