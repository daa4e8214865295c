"""What a token may post. What it may not goes to the rejects, where an operator sees it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from streams.events import Event, Identity, Incident, Load, Retraction
from streams.events.entry import is_id
from streams.events.names import fold_case
from streams.formats.reading import Item, Message, Notice, Problem, Reading
from streams.web.tokens import Token

# Operators may post any kind. A kind that is not named here is refused to senders.
_OF_A_SENDER = frozenset({"location", "triage", "care", "identity", "retraction"})


class Permit:
    """Sifts one input."""

    def __init__(self, token: Token | None) -> None:
        self._token = token
        self.refused = 0

    def sift(self, items: Iterable[Item], reading: Reading) -> Iterator[Item]:
        for item in items:
            if isinstance(item, Problem):
                # The path decides the incident, whatever the unreadable text claims.
                yield replace(item, incident=None)
            elif isinstance(item, Message) and self._token:
                yield from self._message(item, self._token, reading)
            else:
                yield item

    def _message(self, message: Message, token: Token, reading: Reading) -> Iterator[Item]:
        judged = [(event, _objection(event, token, reading)) for event in message.events]
        allowed = [event for event, objection in judged if not objection]
        if allowed:
            yield replace(message, events=allowed)
        # A partner's document names its incident, places and loads in passing, which is no fault.
        objections = {
            objection: bool(allowed) and isinstance(event, Incident | Load)
            for event, objection in judged
            if objection
        }
        for objection, in_passing in objections.items():
            if in_passing:
                yield Notice(message.where, f"{objection}; the rest was stored")
            else:
                self.refused += 1
                yield Problem(message.where, objection, message.raw)


def _objection(event: Event, token: Token, reading: Reading) -> str | None:
    if token.incident not in (None, event.incident):
        return f"this token is limited to the incident {token.incident!r}"
    if token.role == "sender":
        return _beyond_a_sender(event, token)
    if token.incident and isinstance(event, Incident):
        # An alias draws in whatever others send under that name.
        held = reading.incidents.settings(event.incident).aliases
        if set(map(fold_case, event.aliases)) - set(map(fold_case, held)):
            return "a token that is limited to an incident cannot give it aliases"
    return None


def _beyond_a_sender(event: Event, token: Token) -> str | None:
    match event:
        case Incident():
            return "a sender cannot change the incident's settings"
        case _ if event.kind not in _OF_A_SENDER:
            return f"a sender cannot post events of the kind {event.kind}"
        case _ if event.replaces:
            return "a sender retracts by ref; `replaces` would hide other sources' copies too"
        case Identity() if event.corrects:
            return "a sender cannot overrule what others said of a person"
        case Identity() if event.reassign or event.apart:
            return "a sender cannot unlink or reassign"
        case Retraction() if is_id(event.retracts):
            return "a sender retracts by ref; an id would hide other sources' copies too"
        case Retraction() if event.source not in (token.name, *token.sources):
            own = ", ".join(map(repr, (token.name, *token.sources)))
            return f"this token retracts only the reports of {own}"
    return None
