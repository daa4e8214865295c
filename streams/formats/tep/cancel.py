"""A Cancel retracts by ref, so whatever another message also said still stands."""

from collections.abc import Iterator

from streams.errors import UnreadableInput
from streams.events import Event
from streams.events.names import fold_case
from streams.formats.reading import Reading
from streams.formats.tep.envelope import MESSAGE, REFERENCE, Content, Envelope
from streams.formats.tep.read_message import Payload, Routing
from streams.formats.tep.snapshot import clipped

_REASON = "cancelled by its sender"


def cancellation(
    envelope: Envelope, contents: list[Content], routing: Routing, reading: Reading
) -> list[Event]:
    """It names its target by reference, else by repeating the message, else by its own ID."""
    payloads = [Payload(c.node, routing, reading) for c in contents if c.node.key == MESSAGE]
    if contents and not payloads and not any(content.is_file for content in contents):
        return []  # it cancels somebody else's kind of message
    sender = clipped(routing.sender)
    named = list(_referenced(envelope))
    targets: list[tuple[str, str | None, str | None]] = []
    if named or not payloads:
        incidents = [p.incident for p in payloads] or [reading.incident(*routing.incidents)]
        numbers = named or [routing.number or ""]
        targets += [(each, sender, n) for each in dict.fromkeys(incidents) for n in numbers]
    else:
        for payload in payloads:
            # The message may have come bare, under the name of its own system.
            for source in (payload.source, clipped(payload.snapshot.sender())):
                targets.append((payload.incident, source, payload.snapshot.ref(source)))
    if not all(ref for _, _, ref in targets):
        raise UnreadableInput("the Cancel names no message", where=f"line {envelope.root.line}")
    retraction = {"kind": "retraction", "at": routing.sent_at, "reason": _REASON}
    return [
        reading.event(
            retraction | {"incident": incident, "source": source, "retracts": clipped(ref)}
        )
        for incident, source, ref in dict.fromkeys(targets)
    ] + [
        event
        for payload in payloads
        for event in payload.native_events
        if event.kind in ("retraction", "load")
    ]


def _referenced(envelope: Envelope) -> Iterator[str]:
    for reference in envelope.references():
        number, *rest = (part.strip() for part in reference.rsplit(",", 2))
        if rest and fold_case(rest[0]) != fold_case(envelope.sender or ""):
            reason = f"names a message of {rest[0][:80]!r}; only its own sender can cancel it"
            raise UnreadableInput(reason, field=REFERENCE, where=f"line {envelope.root.line}")
        yield number
