"""A figure with its sentence, and how far what is missing could move it."""

from datetime import datetime
from typing import Literal, NamedTuple

from streams.analytics.report.evidence import Evidence
from streams.analytics.report.words import minutes

Verdict = Literal["met", "missed", "open", "measured", "unmeasured"]


class Measured(NamedTuple):
    value: float | None
    """In the target's unit. None if it cannot be measured; then the sentence says why."""
    sentence: str
    unfinished: bool = False
    """True if it has not happened yet, so that `value` is only what has passed so far."""
    pending: bool = False
    """True if a living patient whom it concerns is still on the site, or unaccounted for."""
    floor: bool = False
    """True if `value` is only the least that it can turn out to be."""
    bounds: tuple[float, ...] = ()
    """What it would be if the missing times and arrivals were at their extremes."""

    def verdict(self, limit: float | None, *, at_least: bool) -> Verdict:
        """Never one that what is missing could overturn."""
        if self.value is None:
            return "unmeasured"
        unsettled = self.unfinished or self.pending
        if limit is None:
            return "open" if unsettled else "measured"
        # Rounding only removes the error of binary fractions: 7 of 100 meets a target of 7%.
        values = [round(each, 9) for each in (self.value, *self.bounds)]
        passed = [each >= limit if at_least else each <= limit for each in values]
        if not any(passed):
            return "missed"
        return "met" if all(passed) and not unsettled else "open"


NO_ZERO = Measured(None, "The patients came over more than a week, so there is no common start.")


def when(evidence: Evidence, moment: datetime) -> str:
    """Such as `10:20, 20 min after T0`."""
    local, zero, after = moment.astimezone(evidence.zone), evidence.zero, evidence.after(moment)
    same_day = zero and local.date() == zero.astimezone(evidence.zone).date()
    clock = f"{local:%H:%M}" if same_day else f"{local:%Y-%m-%d %H:%M}"
    return f"{clock}, {minutes(abs(after))} {'before' if after < 0 else 'after'} T0"
