"""A patient's numbers, each with its issuer, and which of them may join records."""

import re
from collections.abc import Set
from typing import NamedTuple

from streams.events.names import fold_case, is_filler, is_placeholder
from streams.formats.hl7.message import Segment, Value
from streams.formats.record_numbers import OF_A_GROUP, OF_A_VISIT

# A social security number is often made up at the desk, and would show on the board.
_NOT_USED = OF_A_VISIT | OF_A_GROUP | {"SS"}
_RECORD_NUMBER = frozenset({"MR", "MRN", "MRT", "PI", "PT"})
_ONE_DIGIT = re.compile(r"(\d)\1{7,}")


class Number(NamedTuple):
    issuer: str
    value: str
    type: str
    stated: bool
    """Whether the field names its own authority."""
    tag: bool

    @property
    def identifier(self) -> str:
        return f"{self.issuer}|{self.value}"

    @property
    def blank(self) -> bool:
        return is_placeholder(self.identifier) or (is_filler(self.value) and not self.tag)


class Numbers:
    def __init__(self, facility: str, tag_issuers: Set[str]) -> None:
        self._facility, self._tag_issuers = facility, tag_issuers

    def of_patient(self, pid: Segment, visit: Segment) -> list[Number]:
        """The first is the one that events are filed under: the record number, which outlasts
        the correction of a mistyped tag. Empty if there is none."""
        listed = self._in(pid, 3)
        older = self._in(pid, 2) + self._in(pid, 4)
        borrowed = self._in(pid, 18) + self._in(visit, 19) + self._in(visit, 50)
        tags = [each for each in borrowed if each.tag and each.stated]
        # Without an authority, PID-2 and PID-4 would be mistaken for somebody's PID-3.
        personal = _usable(listed + [each for each in older if each.stated or not listed] + tags)
        if any(is_filler(each.value) and each.type in _RECORD_NUMBER for each in listed):
            pid.warn(3, "a record number of only nines is a placeholder, and joins nobody")
        if personal:
            return personal
        if others := [n for n in listed + older + borrowed if not n.blank]:
            # A visit is one person's. An insurance number may be a family's.
            number = min(others, key=lambda each: each.type in OF_A_GROUP | {"SS"})
            pid.warn(3, "has no record number; the patient is filed under another number")
            kind = number.type or ("visit" if number in borrowed else "other")
            return [number._replace(issuer=f"{number.issuer} {kind}")]
        return []

    def prior(self, mrg: Segment) -> list[Number]:
        listed = self._in(mrg, 1)
        older = [each for each in self._in(mrg, 4) + self._in(mrg, 2) if each.stated or not listed]
        if numbers := _usable(listed + older):
            return numbers
        raise mrg.error(1, "is missing or a placeholder; the merge names no prior identifier")

    def _in(self, segment: Segment, number: int) -> list[Number]:
        return [self._number(value) for value in segment.each(number) if value.part()]

    def _number(self, value: Value) -> Number:
        names = [name.replace("|", "/") for name in (value.part(4), value.part(4, 2)) if name]
        listed = (name for name in names if fold_case(name) in self._tag_issuers)
        issuer = next(listed, names[0] if names else self._facility.replace("|", "/"))
        tag = fold_case(issuer) in self._tag_issuers
        return Number(issuer, value.part(), value.part(5).upper(), bool(names), tag)


def _usable(numbers: list[Number]) -> list[Number]:
    usable = [
        number
        for number in numbers
        if not number.blank and (number.tag or number.type not in _NOT_USED)
    ]
    usable.sort(key=lambda number: (number.tag, number.type not in _RECORD_NUMBER))
    kept: dict[str, Number] = {}
    # One issuer's MR 17 and PI 17 are two people, so each further type is a series of its own.
    series: dict[str, str] = {}
    for number in usable:
        if kept and not number.tag and _ONE_DIGIT.fullmatch(number.value.replace("-", "")):
            continue
        if number.type and not number.tag:
            first = series.setdefault(fold_case(number.issuer), number.type)
            if first != number.type and first != "MRT" != number.type:
                number = number._replace(issuer=f"{number.issuer} {number.type}")
        kept.setdefault(fold_case(number.identifier), number)
    return list(kept.values())
