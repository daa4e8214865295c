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


def misjudged(
    known: list[Row], actual: list[Row], settings: Settings, then: Settings | None = None
) -> list[Misjudged]:
    """Compare the two replays at one moment. `settings` are today's, and `then` that moment's."""
    pairing, found = Pairing(settings), []
    pairing.happen(actual)
    pairing.report(known)
    for truth in *actual, None:
        shown = pairing.shown(truth.patient if truth else None)
        wrong = mistakes(shown, truth, settings, then or settings)
        found += [Misjudged(name, what, truth) for name, what in wrong.items()]
    return found
