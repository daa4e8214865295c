"""Where the picture that command had differed from what was so."""

from dataclasses import dataclass

from streams.analytics.comparison import Mistake, Pairing, mistakes
from streams.tracking import Row, Settings


@dataclass(frozen=True, slots=True)
class Misjudged:
    patient: str
    """The name on command's board, or the true one of a patient who was not on it."""
    mistakes: tuple[Mistake, ...]
    actual: Row | None


def misjudged(known: list[Row], actual: list[Row], settings: Settings) -> list[Misjudged]:
    """Compare the two replays at one moment. `settings` are today's, with every alias."""
    pairing = Pairing(settings)
    pairing.happen(actual)
    pairing.report(known)
    return [
        Misjudged(name, found, truth)
        for truth in (*actual, None)
        for name, found in mistakes(
            pairing.shown(truth.patient if truth else None), truth, settings
        ).items()
    ]
