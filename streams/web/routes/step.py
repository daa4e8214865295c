"""What the body of every operator's step has."""

from typing import TypeVar

from pydantic import BaseModel, ConfigDict

from streams.events.fields import Name, Text
from streams.hub.action import Action
from streams.web.access import Caller

A = TypeVar("A", bound=Action)


class Step(BaseModel):
    model_config = ConfigDict(
        extra="forbid", str_strip_whitespace=True, use_attribute_docstrings=True
    )

    by: Name | None = None
    """Who does it. With a token, the token's name is recorded too."""
    reason: Text | None = None
    """Why, for the history."""
    key: Name | None = None
    """Any text that is unique to this step. A retry with the same key stores nothing more."""

    def made_by(self, caller: Caller, action: type[A]) -> A:
        by = self.by or caller.name
        if caller.token and by != caller.name:
            by = f"{by} ({caller.name})"
        return action(caller.hub, caller.live().name, by, self.reason, self.key)
