"""Who a relative may be asking for. It offers candidates with reasons, and identifies nobody."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from streams.events.fields import Sex
from streams.events.names import is_placeholder
from streams.tracking.name_keys import alike, is_within, words_of
from streams.tracking.row import Row
from streams.tracking.stand_ins import is_stand_in_name
from streams.tracking.tag_keys import asks_for
from streams.tracking.tracker import name_order

Reason = Literal[
    "tag",
    "family_code",
    "name",
    "similar_name",
    "other_name",
    "part_of_name",
    "marks",
    "age",
    "sex",
]

_WEIGHTS: dict[Reason, int] = {
    "tag": 1000,
    "name": 200,
    "similar_name": 150,
    "other_name": 120,
    "family_code": 100,
    "part_of_name": 40,
    "marks": 20,
    "age": 6,
    "sex": 3,
}
_FILLERS = frozenset("and the with his her has und der die das den dem ein eine mit hat".split())


@dataclass(frozen=True)
class Enquiry:
    name: str = ""
    code: str = ""
    """A tag, a record number or a family code."""
    sex: Sex | None = None
    age: float | None = None
    marks: str = ""


@dataclass(frozen=True)
class Candidate:
    row: Row
    reasons: tuple[Reason, ...]
    """What agrees with the enquiry, weightiest first."""
    score: int
    other_names: tuple[str, ...] = ()
    """The row's, which its JSON leaves out."""


def candidates(rows: Iterable[Row], enquiry: Enquiry, today: date) -> list[Candidate]:
    """The likeliest first. `today` turns birth dates into ages."""
    rows = list(rows)
    code = enquiry.code
    tagged = {
        row.patient: row for row in rows if any(_same_code(code, each) for each in row.identifiers)
    }
    # Whoever holds one member's tag is also shown the rest of that family.
    families = {code, *(row.family_code for row in tagged.values() if row.family_code)}
    found = []
    for row in rows:
        reasons: list[Reason] = ["tag"] if row.patient in tagged else []
        if any(_same_code(family, row.family_code) for family in families):
            reasons.append("family_code")
        if likeness := _name_likeness(enquiry.name, row):
            reasons.append(likeness)
        traits, marks, contradicted = _compare_description(enquiry, row, today)
        if reasons or (traits and not contradicted and _open_to_description(enquiry, row, marks)):
            agreed = sorted(reasons + traits, key=_WEIGHTS.__getitem__, reverse=True)
            score = sum(map(_WEIGHTS.__getitem__, agreed)) + 10 * marks - 30 * contradicted
            score += _is_spelt_as_asked(enquiry.name, row)
            found.append(Candidate(row, tuple(agreed), score, row.other_names))
    return sorted(found, key=lambda each: (-each.score, name_order(each.row.patient)))


def is_undescribed(row: Row) -> bool:
    """True for a patient whom only their tag can find."""
    described = row.marks or row.birth_date or row.age is not None or _is_known(row.sex)
    return not (described or _has_name(row))


def _open_to_description(enquiry: Enquiry, row: Row, marks: int) -> bool:
    # A name can come from someone else's handbag, so marks count against a different name.
    return not enquiry.name.strip() or not _has_name(row) or marks > 0


def _compare_description(enquiry: Enquiry, row: Row, today: date) -> tuple[list[Reason], int, bool]:
    """The traits that agree, how many words of the marks do, and whether any trait differs."""
    verdicts: dict[Reason, bool] = {}
    if _is_known(enquiry.sex) and _is_known(row.sex):
        verdicts["sex"] = enquiry.sex == row.sex
    if enquiry.age is not None and (age := _age(row, today)) is not None:
        # Ages in the field are guesses, and worse ones for adults.
        verdicts["age"] = abs(age - enquiry.age) <= max(3, 0.25 * max(age, enquiry.age))
    marks = _shared_words(enquiry.marks, row.marks or "")
    if marks:
        verdicts["marks"] = True
    return [trait for trait in verdicts if verdicts[trait]], marks, not all(verdicts.values())


def _name_likeness(asked: str, row: Row) -> Reason | None:
    """The best of the name that is shown and those that they had before."""
    wanted = words_of(asked)
    if not wanted or is_placeholder(asked):
        return None
    found = [_likeness(wanted, row.family_name or "", row.given_name or "")]
    for name in row.other_names:
        family, _, given = name.partition(", ")
        if not is_stand_in_name(family, given):
            likeness = _likeness(wanted, family, given or row.given_name or "")
            found.append("other_name" if likeness in ("name", "similar_name") else likeness)
        # Or every enquiry for a John would find every John Doe.
        elif is_within(wanted, name) and not is_within(wanted, given):
            found.append("other_name")
    return max(filter(None, found), key=_WEIGHTS.__getitem__, default=None)


def _is_spelt_as_asked(asked: str, row: Row) -> bool:
    """Between a Maier and a Meyer, this breaks the tie."""
    wanted = set(words_of(asked))
    return bool(wanted) and wanted <= set(
        words_of(f"{row.given_name or ''} {row.family_name or ''}")
    )


def _likeness(wanted: tuple[str, ...], family: str, given: str) -> Reason | None:
    names = words_of(f"{given} {family}")
    if set(wanted) <= set(names) or is_within(wanted, f"{given} {family}"):
        return "name"
    # Joined as well, for Vandenberg and van den Berg.
    joined = "".join(words_of(family))
    names = (*names, joined, "".join(words_of(given)))
    found = [word for word in wanted if any(_alike(word, name) for name in names if name)]
    if len(found) == len(wanted) or _alike("".join(wanted), joined):
        return "similar_name"
    return "part_of_name" if any(len(word) > 3 or word == joined for word in found) else None


def _shared_words(asked: str, marks: str) -> int:
    wanted = {word for word in words_of(asked) if len(word) > 2} - _FILLERS
    written = words_of(marks)
    # Within a word too: German writes Blinddarmnarbe.
    return sum(
        any(_alike(word, other) or (len(word) > 3 and word in other) for other in written)
        for word in wanted
    )


def _alike(asked: str, written: str) -> bool:
    return (len(asked) > 2 and written.startswith(asked)) or alike(asked, written)


def _has_name(row: Row) -> bool:
    return bool(row.family_name or row.given_name)


def _same_code(one: str, other: str | None) -> bool:
    if not one or not other or is_placeholder(other):
        return False
    return asks_for(one, other) or ("|" not in one and asks_for(one, other.replace("|", " ")))


def _is_known(sex: Sex | None) -> bool:
    return sex not in (None, "unknown")


def _age(row: Row, today: date) -> float | None:
    if row.birth_date is None:
        return row.age
    born = date.fromisoformat(row.birth_date + "-07-01"[len(row.birth_date) - 4 :])
    return max(0, (today - born).days / 365.25)
