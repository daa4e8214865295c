"""One step by an operator: one event, with who took it and why, stored once however often sent."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from streams.errors import Refused
from streams.events import Event, parse_event
from streams.events.entry import Entry
from streams.hub.hub import Hub

__all__ = ["Action", "Refused", "once"]


@dataclass
class Action:
    hub: Hub
    incident: str
    by: str
    reason: str | None = None
    key: str | None = None
    """The caller's own name for this step. It becomes the event's `ref`."""

    def _event(self, kind: str, **fields: Any) -> Event:
        said = {"incident": self.incident, "at": self.hub.now(), "source": self.by, "ref": self.key}
        if kind in _WITH_A_REASON:
            said["reason"] = self.reason
        elif self.reason:
            fields["extra"] = (fields.get("extra") or {}) | {"reason": self.reason}
        return parse_event({"kind": kind, **said, **fields})

    def _record(self, event: Event) -> str:
        """Return the event's id. Retracting that undoes the step."""
        event_id = Entry.of(event).id
        self.hub.record([event])
        return event_id


_WITH_A_REASON = frozenset({"identity", "retraction", "incident", "acknowledgement"})

A = TypeVar("A", bound=Action)
P = ParamSpec("P")


def once(step: Callable[Concatenate[A, P], str]) -> Callable[Concatenate[A, P], str]:
    """A step that was taken under the same key is answered with its id, and not taken again."""

    @wraps(step)
    def take(action: A, /, *arguments: P.args, **named: P.kwargs) -> str:
        # Held throughout, so that a retry which overtakes its first try waits for it.
        with action.hub.follow(action.incident).tracker() as tracker:
            if action.key and (taken := tracker.ledger.under_ref(action.by, action.key)):
                return min(entry.id for entry in taken)
            return step(action, *arguments, **named)

    return take
