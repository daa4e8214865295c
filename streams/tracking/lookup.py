"""Whom a typed number may mean, before it makes a new patient."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from string import ascii_lowercase, digits
from typing import Literal

from rapidfuzz.distance import OSA

from streams.events.names import (
    fold_case,
    means_no_number,
    names_nobody,
    spell_identifier,
    split_identifier,
)
from streams.tracking.row import Row
from streams.tracking.tag_keys import same_tag, tag_keys, unpunctuated, with_digits, without_zeros
from streams.tracking.tracker import Tracker, name_order

LISTED = 5
# Nobody types a longer number, and its slips would take long to try.
_LONGEST_TYPED = 40


@dataclass(frozen=True)
class Similar:
    patient: str
    identifier: str
    """The one of theirs that is like the typed one."""
    why: Literal["same", "slip"]
    """`same` but for issuer, punctuation, zeros and letters that look alike; or one slip away."""
    row: Row | None


@dataclass(frozen=True)
class Lookup:
    identifier: str
    """As the patient has it if it is known, else as it would be stored."""
    known: bool
    """True if an event under it would reach a listed patient."""
    placeholder: bool
    """True if it says that there is no number, so that a provisional one is needed."""
    patient: str | None
    row: Row | None
    similar: list[Similar]
    """Other patients who may be meant, the likeliest first."""


def look_up(
    tracker: Tracker, text: str, visible: Callable[[Row], Iterable[str]] = lambda r: r.identifiers
) -> Lookup:
    """Its cost does not grow with the incident. Only the `visible` identifiers are compared."""
    issuers = tracker.settings.issuer_keys()
    typed = spell_identifier(text, issuers)
    if names_nobody(typed, issuers):
        return Lookup(typed, False, True, None, None, [])
    keys, looser = tag_keys(typed)
    slips = (key for value in _readings(typed) for key in _keys_of_slips(value))
    known: Row | None = None
    ranked = []
    for row in _rows_with(tracker, {*keys, *looser, *slips}):
        for identifier in visible(row):
            if fold_case(identifier) == fold_case(typed):
                known, text = row, identifier
            elif (rank := _rank(typed, identifier)) is not None:
                ranked.append((rank, name_order(identifier), identifier, row))
    if known is None and means_no_number(typed):
        return Lookup(typed, False, True, None, None, [])
    similar: dict[str, Similar] = {}
    for rank, _, identifier, row in sorted(ranked, key=lambda each: each[:2]):
        if row is not known and row.patient not in similar:
            similar[row.patient] = Similar(row.patient, identifier, "slip" if rank else "same", row)
    listed = list(similar.values())[:LISTED]
    if known is None:
        return Lookup(typed, False, False, None, None, listed)
    return Lookup(text, True, False, known.patient, known, listed)


def _rows_with(tracker: Tracker, keys: set[str]) -> list[Row]:
    names = {patient.name for key in keys for patient in tracker.numbered(key)}
    return [tracker.rows[name] for name in names if name in tracker.rows]


def _keys_of_slips(value: str) -> Iterator[str]:
    """Of all that differs by one sign left out, added or changed, or by two that are swapped."""
    if len(value) > _LONGEST_TYPED:
        return
    for at in range(len(value) + 1):
        head, tail = value[:at], value[at:]
        slips = [tail[1:], tail[1:2] + tail[:1] + tail[2:]]
        slips += (sign + rest for sign in digits + ascii_lowercase for rest in (tail, tail[1:]))
        yield from (without_zeros(head + slip) for slip in slips)


def _rank(typed: str, identifier: str) -> int | None:
    """0 for the same number, more for less likely slips, and None for another number."""
    if same_tag(typed, identifier):
        return 0
    ranks = (_slip(one, other) for one in _readings(typed) for other in _readings(identifier))
    return min(filter(None, ranks), default=None)


def _slip(one: str, other: str) -> int | None:
    if OSA.distance(one, other, score_cutoff=1) > 1:
        # T71 for T-017 is a slip too, but not T-018 for T-181.
        one, other = without_zeros(one), without_zeros(other)
        if len(one) != len(other) or OSA.distance(one, other, score_cutoff=1) > 1:
            return None
    # In a run of tags, many differ in one digit. A swap, or a sign too many or few, says more.
    return 1 if sorted(one) == sorted(other) else 2 if len(one) != len(other) else 3


def _readings(identifier: str) -> set[str]:
    value = split_identifier(identifier)[1]
    return {unpunctuated(value), with_digits(value)}
