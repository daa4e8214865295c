"""The figures as plain sentences, each held against its target."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median

from streams.analytics.report.evidence import Evidence, Row
from streams.analytics.report.leaving import evacuated, scene_cleared
from streams.analytics.report.measured import NO_ZERO, Measured, Verdict, when
from streams.analytics.report.targets import TARGETS, Targets
from streams.analytics.report.words import listing, minutes, percent, some


@dataclass(frozen=True)
class Finding:
    name: str
    title: str
    sentence: str
    figure: str | None
    target: str | None
    verdict: Verdict


def findings(evidence: Evidence, targets: Targets) -> list[Finding]:
    return [_judge(name, _MEASURES[name](evidence), targets) for name in TARGETS]


def _judge(name: str, measured: Measured, targets: Targets) -> Finding:
    about, limit, value = TARGETS[name], targets[name], measured.value
    spell = minutes if about.unit == "min" else lambda number: percent(number / 100)
    target = None
    if limit is not None:
        target = f"{'at least' if about.at_least else 'at most'} {spell(limit)}"
        target += "" if name in targets.given else " (default)"
    if value is None:
        return Finding(name, about.title, measured.sentence, None, target, "unmeasured")
    if value < 0 and not measured.unfinished:
        sentence = f"{measured.sentence} That is before T0, so the start or a date is wrong."
        return Finding(name, about.title, sentence, None, target, "unmeasured")
    figure = (
        "not yet" if measured.unfinished else "≥\N{NO-BREAK SPACE}" * measured.floor + spell(value)
    )
    verdict = measured.verdict(limit, at_least=about.at_least)
    return Finding(name, about.title, measured.sentence, figure, target, verdict)


def _milestone(evidence: Evidence, name: str, happened: str, missing: str) -> Measured:
    row = evidence.one("milestones", milestone=name, declared=False)
    if row["minutes"] is None:
        return Measured(None, missing)
    if evidence.scattered:
        return NO_ZERO
    return Measured(row["minutes"], f"{happened} at {when(evidence, row['at'])}.")


def _first_triage(evidence: Evidence) -> Measured:
    missing = "No triage has an exact time."
    if not any(row["first_triage"] for row in evidence.journeys):
        missing = "No triage was recorded."
    return _milestone(evidence, "first_triage", "Triage began", missing)


def _triage_complete(evidence: Evidence) -> Measured:
    last = evidence.one("milestones", milestone="last_triage", declared=False)
    if last["minutes"] is None:
        return _first_triage(evidence)
    if evidence.scattered:
        return NO_ZERO
    if last["pending"]:
        sentence = (
            f"{some(last['n'], 'patient')} had been triaged by {when(evidence, last['at'])}. "
            f"{some(last['pending'], 'living patient was', 'living patients were')} never triaged."
        )
        return Measured(evidence.elapsed, sentence, unfinished=True)
    sentence = f"The last patient was first triaged at {when(evidence, last['at'])}."
    triaged = [row for row in evidence.journeys if row["first_triage"]]
    timed = [row for row in triaged if row["first_triage_at"]]
    if max(timed, key=lambda row: row["first_triage_at"])["self_presented"]:
        sentence += " That patient was first seen at a hospital."
    if untimed := len(triaged) - len(timed):
        sentence += f" That leaves out {some(untimed, 'first triage')} with no exact time."
    return Measured(last["minutes"], sentence, bounds=(math.inf,) if untimed else ())


def _first_transport(evidence: Evidence) -> Measured:
    missing = "No departure has both a vehicle and an exact time."
    return _milestone(evidence, "first_transport", "The first vehicle left with a patient", missing)


def _red_to_hospital(evidence: Evidence) -> Measured:
    row, rows = evidence.one("time-to-hospital", category="red"), evidence.journeys
    if not any(each["hospital"] for each in rows) and not row.get("died_on_the_way"):
        return Measured(None, "Nobody was recorded at a place of kind hospital.")
    rest = ""
    if row.get("pending"):
        rest += f" No arrival is on record for {some(row['pending'], 'living red patient')}."
    if row.get("died_on_the_way"):
        rest += f" {some(row['died_on_the_way'], 'red patient')} died on the way."
    if not row.get("n"):
        return Measured(None, f"No red patient has an exact hospital arrival.{rest}")
    if evidence.scattered:
        return NO_ZERO
    if unsorted := evidence.one("time-to-hospital", category=None).get("pending", 0):
        rest += (
            f" {some(unsorted, 'patient has', 'patients have')} neither a triage nor an arrival."
        )
    reds = [each["hospital_at"] for each in rows if each["hospital_category"] == "red"]
    times = [evidence.after(at) for at in reds if at]
    if untimed := len(reds) - len(times):
        rest += f" That leaves out {some(untimed, 'arrival')} with no exact time."
    middle = minutes(row["median_minutes"])
    sentence = f"One red patient reached a hospital, after {middle}."
    if row["n"] > 1:
        sentence = (
            f"{row['n']:,} red patients reached a hospital after a median of {middle}; "
            f"the slowest of these took {minutes(row['max_minutes'])}."
        )
    waiting = sum(each["site"] == "remaining" and each["triage"] == "red" for each in rows)
    earliest = [evidence.elapsed] * waiting + [0] * (untimed + max(row["pending"] - waiting, 0))
    bounds = median(times + earliest), median(times + [math.inf] * len(earliest))
    pending = bool(row["pending"] or unsorted)
    return Measured(row["median_minutes"], sentence + rest, pending=pending, bounds=bounds)


def _share(share: float | None, sentence: str, missing: str) -> Measured:
    return Measured(None, missing) if share is None else Measured(share * 100, sentence)


def _accuracy(evidence: Evidence, rate: str, sentence: Callable[[Row], str], why: str) -> Measured:
    row = evidence.one("triage-accuracy")
    missing = why if row["compared"] else "No patient has both a triage and a model answer."
    return _share(row[rate], sentence(row), missing)


def _triage_correct(evidence: Evidence) -> Measured:
    def sentence(row: Row) -> str:
        return (
            f"{row['correct']:,} of {some(row['compared'], 'first triage')} matched the model "
            f"answer; {row['over']:,} ranked the patient higher and {row['under']:,} lower."
        )

    return _accuracy(evidence, "correct_rate", sentence, "")


def _under_triage(evidence: Evidence) -> Measured:
    def sentence(row: Row) -> str:
        called = some(row["c"] + row["d"], "patient")
        said = f"Of {called} not called red, the model answer was red for {row['c'] or 'none'}."
        if others := row["under"] - row["c"]:
            said += f" Below red, {some(others, 'patient was', 'patients were')} ranked too low."
        return said

    return _accuracy(evidence, "undertriage_2x2", sentence, "Everyone was called red.")


def _over_triage(evidence: Evidence) -> Measured:
    def sentence(row: Row) -> str:
        called = some(row["a"] + row["b"], "patient")
        return f"Of {called} called red, the model answer differed for {row['b'] or 'none'}."

    return _accuracy(evidence, "overtriage_2x2", sentence, "Nobody was called red.")


def _inversions(evidence: Evidence) -> Measured:
    row, moved = evidence.one("inversions", stage="transport"), "was carried off"
    if not row["pairs"]:
        row, moved = evidence.one("inversions", stage="departure"), "left"
    if row["pairs"] and evidence.scattered:
        return NO_ZERO
    sentence = (
        f"In {row['inversions']:,} of {some(row['pairs'], 'pair')} of patients of different "
        f"urgency, the less urgent one {moved} first."
    )
    missing = "No two patients of different urgency have an exact departure from the scene."
    return _share(row["rate"], sentence, missing)


def _hospital_load(evidence: Evidence) -> Measured:
    rows = [row for row in evidence["hospitals"] if row["capacity"] is not None]
    full = [row for row in rows if row["patients"] > row["capacity"]]
    sentence = "No hospital has more arrivals on record than its capacity."
    if full:
        named = (f"{r['hospital']} ({r['patients']:,} for {r['capacity']:,})" for r in full)
        sentence = f"More patients than places went to {listing(named)}."
        if in_turn := [r["hospital"] for r in full if 0 < (r["peak"] or 0) <= r["capacity"]]:
            sentence += f" At {listing(in_turn)}, the record never shows too many at once."
    if any(row["load"] is None for row in full):  # a capacity of 0, of which there is no share
        return Measured(float("inf"), sentence)
    highest = max((row["load"] for row in rows if row["load"] is not None), default=None)
    if highest is None:
        return Measured(None, "No hospital has a declared capacity.")
    # Whoever has no arrival yet may go to any of them, or be there unreported.
    pending = len(evidence.outstanding)
    if pending and not full:
        sentence += f" {some(pending, 'patient is', 'patients are')} still to be received"
        inbound = [f"{r['inbound']:,} to {r['hospital']}" for r in rows if r["inbound"]]
        sentence += f"; sent so far: {listing(inbound)}." if inbound else "."
    return Measured(100 * highest, sentence, pending=bool(pending))


def _confirmed_arrivals(evidence: Evidence) -> Measured:
    row, rows = evidence.one("completeness", measure="confirmed_arrival"), evidence.journeys
    died = evidence.one("overview")["died_on_the_way"]
    if not row["total"]:
        why = "Everyone who left died on the way." if died else "No departure was recorded."
        return Measured(None, why)
    sentence = (
        f"{row['complete']:,} of {some(row['total'], 'departure')} ended in a recorded arrival."
    )
    handed_over = evidence.handed_over
    moving = [each for each in rows if each["status"] == "in_transit"]
    aimed = evidence.one("completeness", measure="destination")["complete"]
    # A department's own records end at its door, and nobody in them was expected anywhere.
    if handed_over and not (aimed or row["complete"]) and all(m["concluded"] for m in moving):
        return Measured(None, "All who left have a final disposition, and none a destination.")
    if died:
        sentence += f" That leaves out {some(died, 'patient')} who died on the way."
    if lost := [each["patient"] for each in moving if each["unaccounted"]]:
        sentence += f" Still in transit when the record ends: {listing(lost)}."
    if handed_over:
        sentence += f" Admitted or transferred, to no named destination: {listing(handed_over)}."
    remaining = sum(each["site"] == "remaining" for each in rows)
    if remaining and row["complete"] == row["total"]:
        sentence += f" {some(remaining, 'patient is', 'patients are')} not evacuated."
    return Measured(100 * row["share"], sentence, pending=bool(lost or remaining))


def _lag(evidence: Evidence) -> Measured:
    rows = [row for row in evidence["lag"] if row["n"]]
    if not rows:
        return Measured(None, "No report says when it was received.")
    row = max(rows, key=lambda row: row["median_minutes"])
    return Measured(
        row["median_minutes"],
        f"The slowest to report was {row['source'] or 'an unnamed source'}, with a median of "
        f"{minutes(row['median_minutes'])} over {some(row['n'], 'report')}. "
        f"The slowest single report took {minutes(max(each['max_minutes'] for each in rows))}.",
    )


def _awareness(evidence: Evidence) -> Measured:
    share, stamps = evidence.awareness, evidence.details["lag"][0]
    sentence = (
        f"Command had whereabouts and category right for {percent(share)} of patient-minutes."
    )
    if unstamped := stamps["total"] - stamps["stamped"]:
        sentence += f" It counts {some(unstamped, 'report')} with no time of receipt as prompt."
    missing = "No patient has exact times throughout."
    return _share(share, sentence, missing if stamps["stamped"] else _lag(evidence).sentence)


_MEASURES: dict[str, Callable[[Evidence], Measured]] = {
    "site-cleared": partial(evacuated, reds=False),
    "red-evacuated": partial(evacuated, reds=True),
    "first-triage": _first_triage,
    "triage-complete": _triage_complete,
    "first-transport": _first_transport,
    "red-cleared": partial(scene_cleared, reds=True),
    "scene-cleared": partial(scene_cleared, reds=False),
    "red-to-hospital": _red_to_hospital,
    "triage-correct": _triage_correct,
    "under-triage": _under_triage,
    "over-triage": _over_triage,
    "inversions": _inversions,
    "hospital-load": _hospital_load,
    "confirmed-arrivals": _confirmed_arrivals,
    "lag": _lag,
    "awareness": _awareness,
}
