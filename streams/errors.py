"""Failures that a user can act on. The doors show their text and never a traceback."""


class TagtrailError(Exception):
    """The message names the place, the cause and, where there is one, the remedy."""


class UnreadableInput(TagtrailError, ValueError):
    """Sending the same bytes again will not help."""

    def __init__(self, reason: str, *, field: str | None = None, where: str | None = None) -> None:
        super().__init__(": ".join(part for part in (where, field, reason) if part))
        self.reason = reason
        self.field = field
        self.where = where


class TooLarge(UnreadableInput):
    """Input past one of the limits in `streams.limits`."""


class NotFound(TagtrailError):
    """No such incident, patient, event or query."""


class Ambiguous(TagtrailError):
    """A name fits several things, and Tagtrail does not guess."""


class Unavailable(TagtrailError):
    """A store cannot be used now. Nothing was acknowledged, and trying again is safe."""


class Refused(TagtrailError):
    """The step would not do what it says. Nothing was recorded."""
