"""The opening paragraph."""

from collections import Counter
from collections.abc import Iterator

from streams.analytics.report.evidence import Evidence, Row
from streams.analytics.report.words import listing, number, some

_ENDS = (
    *("at a known place", "released", "admitted", "transferred"),
    *("in transit", "never located", "dead"),
)
_STATUS = {"at_place": "at a known place", "in_transit": "in transit", "unlocated": "never located"}


def summary(evidence: Evidence) -> Iterator[str]:
    overview = evidence.one("overview")
    if not overview["patients"]:
        yield "No patient was recorded."
        return
    yield f"{some(overview['patients'], 'patient was', 'patients were')} recorded."
    if arrived := [row["hospital"] for row in evidence.journeys if row["hospital"]]:
        hospitals = len(set(arrived))
        where = arrived[0] if hospitals == 1 else f"one of {hospitals:,} hospitals"
        who = f"Of these, {len(arrived):,}"
        if len(arrived) == overview["patients"]:
            who = "Each" if len(arrived) > 1 else "That patient"
        yield f"{who} reached {where}."
    counts = Counter(map(_end, evidence.journeys))
    ends = (f"{counts[end]:,} {end}" for end in _ENDS if counts[end])
    yield f"The record ends with {listing(ends, len(_ENDS))}."
    if overview["died_on_the_way"]:
        yield f"Of the dead, {overview['died_on_the_way']:,} died on the way."
    if (median := overview["median_stay_minutes"]) is not None:
        yield f"The median stay in one place was {number(median)} minutes."


def _end(row: Row) -> str:
    """Each patient has one, so the counts add up."""
    if row["deceased"]:
        return "dead"
    end: str = row["disposition"] if row["handed_over"] else row["status"]
    return _STATUS.get(end, end)
