"""Whether the site is clear, and the findings on leaving it and the scene."""

import math
from collections import Counter
from typing import NamedTuple

from streams.analytics.report.evidence import Evidence, Row
from streams.analytics.report.measured import NO_ZERO, Measured, when
from streams.analytics.report.words import listing, some

_NOBODY = "Nobody was recorded on the site: at a place of kind scene, treatment or transfer."


class Headline(NamedTuple):
    settled: bool
    claim: str
    detail: str


def headline(evidence: Evidence) -> Headline | None:
    """What the report says first. None where there is no site to speak of."""
    rows = evidence.journeys
    lost = [row for row in rows if row["site"] == "left" and row["unaccounted"]]
    missing = f"No arrival is on record for {_names(lost)}." if lost else ""
    if remaining := _remaining(rows):
        claim = (
            f"The site is not clear: {some(len(remaining), 'patient remains', 'patients remain')}."
        )
        return Headline(False, claim, f"{_whereabouts(remaining)} {missing}".strip())
    if not any(row["site_seen"] for row in rows):
        return None
    if lost:
        count = some(len(lost), "patient is", "patients are")
        return Headline(False, f"{count} not accounted for after leaving the site.", missing)
    if not any(row["site"] == "left" for row in rows):
        return Headline(True, "No survivor was recorded.", "")
    return Headline(True, "The site is clear.", "No survivor on record remains there.")


def evacuated(evidence: Evidence, *, reds: bool) -> Measured:
    who = "red patient" if reds else "patient"
    rows = [r for r in evidence.journeys if r["site"] != "dead"]
    own = [r for r in rows if r["site_category"] == "red"] if reds else rows
    if not _remaining(rows) and not any(row["site_seen"] for row in evidence.journeys):
        return Measured(None, _NOBODY)
    if not own:
        return Measured(None, f"No living {who} was recorded on the site.")
    if evidence.scattered:
        return NO_ZERO
    if remaining := _remaining(own):
        sentence = (
            f"The record ends with {len(remaining):,} of {some(len(own), who)} not evacuated: "
            f"{_names(remaining)}."
        )
        return Measured(evidence.elapsed, sentence + _black(remaining), unfinished=True)
    return _gone(evidence, own, who, "site", reds=reds)


def scene_cleared(evidence: Evidence, *, reds: bool) -> Measured:
    who = "red patient" if reds else "survivor"
    if not any(row["scene"] for row in evidence.journeys):
        return Measured(None, "Nobody was recorded at a place of kind scene.")
    rows = [r for r in evidence.journeys if r["scene"] in ("left", "remaining")]
    if not (own := [r for r in rows if r["scene_category"] == "red"] if reds else rows):
        return Measured(None, f"No {who} was recorded at a place of kind scene.")
    if evidence.scattered:
        return NO_ZERO
    if there := [row for row in own if row["scene"] == "remaining"]:
        sentence = (
            f"The record ends with {len(there):,} of {some(len(own), who)} still at the scene."
        )
        return Measured(evidence.elapsed, sentence + _black(there), unfinished=True)
    found = _gone(evidence, own, who, "scene", reds=reds)
    if found.value is not None and "treatment" in evidence.place_kinds:
        said = f"{found.sentence} Moving to a treatment area counts as leaving."
        return found._replace(sentence=said)
    return found


def _gone(evidence: Evidence, own: list[Row], who: str, place: str, *, reds: bool) -> Measured:
    """When `own`, who have all left, did so. It is the end only if nobody is outstanding."""
    column = "evacuated_at" if place == "site" else "cleared_at"
    times = [row[column] for row in own if row[column]]
    if not times:
        return Measured(None, f"No {who} has an exact time of leaving the {place}.")
    # Someone who was never triaged may be red.
    others = [r for r in evidence.outstanding if not reds or r["triage"] in ("red", None)]
    remaining, lost = _remaining(others), [row for row in others if row["site"] == "left"]
    untimed = [row["evacuated_by"] for row in own if not row[column]]
    latest = when(evidence, max(times))
    if others or untimed:
        sentence = f"{some(len(times), who)} had left the {place} by {latest}."
    else:
        subject = f"The only {who}" if len(own) == 1 else f"The last of {some(len(own), who)}"
        sentence = f"{subject} left the {place} at {latest}."
    if untimed:
        sentence += f" For {len(untimed):,} more, the time of leaving is not known."
    if remaining:
        which = ", red or not triaged," if reds and not all(r["triage"] for r in remaining) else ""
        verb = "remains" if len(remaining) == 1 else "remain"
        sentence += f" But the site is not clear: {_names(remaining)}{which} {verb}."
    if lost:
        sentence += f" No arrival is on record for {_names(lost)}."
    value = evidence.after(max(times))
    worst = max([value, *(evidence.after(by) if by else math.inf for by in untimed)])
    return Measured(value, sentence, pending=bool(others), floor=bool(remaining), bounds=(worst,))


def _remaining(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["site"] == "remaining"]


def _names(rows: list[Row]) -> str:
    return listing(row["patient"] for row in rows)


def _whereabouts(remaining: list[Row]) -> str:
    counts = Counter(map(_where, remaining))
    parts = (f"{count:,} {where}" for where, count in counts.most_common())
    return f"When the record ends: {listing(parts, 12)}."


def _where(row: Row) -> str:
    if row["status"] == "unlocated":
        return "never located"
    return f"at {row['place']}" if row["place"] else f"on the way to {row['bound_for']}"


def _black(rows: list[Row]) -> str:
    if not (count := sum(row["triage"] == "black" for row in rows)):
        return ""
    tagged = some(count, "is", "are")
    return f" Of these, {tagged} tagged black with no death on record, which would settle it."
