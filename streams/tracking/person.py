"""Who a patient is, from their identity events."""

from collections.abc import Collection
from typing import Any

from streams.events.entry import Body
from streams.events.names import fold_case, is_placeholder
from streams.tracking.name_keys import alike, words_of
from streams.tracking.stand_ins import (
    Worth,
    is_likely_default,
    is_stand_in_birth_date,
    is_stand_in_name,
    worth_of_birth_date,
    worth_of_name,
)

Sources = Collection[str | None]

_NAME = ("family_name", "given_name")
_NOTED = frozenset({"marks", "family_code"})
_GATHERED = frozenset({"needs", "allergies", "languages", "contacts", "attachments"})
_EXCLUSIVE = ("sex", "birth_date")
# The source of every list whose keeper was not named.
_ANY_LIST = "list"
# An age above it was reckoned from a stand-in birth date.
_OLDEST = 120


class Person:
    __slots__ = (
        "_accounts",
        "_doubted",
        "_guessed",
        "_mended",
        "_nameless",
        "_overruled",
        "_reported",
        "conflicts",
        "details",
        "names",
    )

    def __init__(self) -> None:
        self.details: dict[str, Any] = {}
        """The latest of each single value, every item of each list, and `other_names`."""
        self.conflicts: dict[str, tuple[str, ...]] = {}
        """The values that contradict each other, oldest first. Whole names are under each half."""
        self.names: list[tuple[str, str]] = []
        """The family and given names that they have had, but for stand-ins and corrected ones."""
        self._accounts: list[tuple[Body, Sources]] = []
        self._reported: list[tuple[str | None, str | None]] = []
        # Few patients have any of the following, and empty tuples cost no memory.
        self._doubted: tuple[str, ...] = ()
        """The fields whose value is shown only for want of a better one."""
        self._nameless: tuple[str | None, ...] = ()
        """The sources that last gave a stand-in name."""
        self._guessed: tuple[tuple[str | None, str], ...] = ()
        """The birth dates that a source gave for want of the real one."""
        self._mended: dict[str, Any] = {}
        self._overruled: dict[tuple[str, str], set[str | None]] = {}
        """By field and value, the sources whose word a correction has voided."""

    @property
    def conflict(self) -> bool:
        """True if the accounts give two sexes, two birth dates or two unrelated names."""
        return bool(self.conflicts)

    @property
    def birth_dates(self) -> tuple[str, ...]:
        """Every one that may be theirs, unless both it and their name may be stand-ins."""
        if "birth_date" in self._doubted and "family_name" in self._doubted:
            return ()
        held = (self.details["birth_date"],) if "birth_date" in self.details else ()
        return (*self.conflicts.get("birth_date", ()), *held)

    def learn(self, identity: Body, sources: Sources = ()) -> None:
        """Take the next identity event in order. `sources` are those of all its copies."""
        sources = sources or (identity.get("source"),)
        corrected = identity.get("corrects", ())
        for field in corrected:
            self._void(field, identity.get(field))
        self._accounts.append((identity, sources))
        said = self._without_overruled(identity, sources) if self._overruled else identity
        if "family_name" in identity or "given_name" in identity or corrected:
            self._learn_name(identity, said, sources)
        for field, value in said.items():
            if field in _GATHERED:
                known = self.details.setdefault(field, [])
                known.extend(item for item in value if item not in known)
            elif field in _NOTED:
                self._offer(field, value, Worth.DOUBTFUL if is_placeholder(value) else Worth.REAL)
            elif field == "sex":
                self._offer(field, value, Worth.DOUBTFUL if value == "unknown" else Worth.REAL)
        dated = Worth.REAL
        if born := said.get("birth_date"):
            dated = self._worth_of_birth_date(born, identity, sources)
            self._offer("birth_date", born, dated)
        if "age" in said and (dated is Worth.REAL or said["age"] < _OLDEST):
            worth = Worth.REAL if dated is Worth.REAL or "age" in corrected else Worth.DOUBTFUL
            if self._offer("age", said["age"], worth):
                self.details["age_estimated"] = "age_estimated" in identity

    def _offer(self, field: str, value: Any, worth: Worth) -> bool:
        """Whether the value is taken."""
        held = self.details.get(field)
        certain = held is not None and field not in self._doubted
        if worth is Worth.NONE or (certain and worth is Worth.DOUBTFUL):
            return False
        if certain and field in self._mended and _key(value) == _key(held):
            return False
        if certain and field in _EXCLUSIVE:
            # `1980` agrees with `1980-03-21`, and says less.
            if str(held).startswith(value):
                return False
            if not value.startswith(held):
                self._contradict(field, value)
        self.details[field] = value
        if self._doubted or worth is Worth.DOUBTFUL:
            others = (each for each in self._doubted if each != field)
            self._doubted = (*others, field) if worth is Worth.DOUBTFUL else tuple(others)
        return True

    def _contradict(self, field: str, value: str) -> None:
        values = *self.conflicts.get(field, ()), self.details[field], value
        self.conflicts[field] = tuple(dict.fromkeys(values))

    def _learn_name(self, identity: Body, said: Body, sources: Sources) -> None:
        details, corrected = self.details, identity.get("corrects", ())
        name = family, given = identity.get("family_name"), identity.get("given_name")
        worths = dict(zip(_NAME, worth_of_name(family, given), strict=True))
        for field in corrected:
            worths[field] = Worth.REAL
        if not corrected and all(field in said and worths[field] is Worth.REAL for field in _NAME):
            self._compare_names(said, sources)
        for doubted, real in (_NAME, _NAME[::-1]):
            # Samuel Doe is another name than Ida Brandt, and replaces it whole. Ida Doe is not.
            mixed = worths[doubted] is Worth.DOUBTFUL and worths[real] is Worth.REAL
            if mixed and doubted in said and _differ(said.get(real), details.get(real)):
                details.pop(doubted, None)
        for field in _NAME:
            if field in said:
                self._offer(field, said[field], worths[field])

        if any(name) and (self._nameless or Worth.NONE in worths.values()):
            others = tuple(source for source in self._nameless if source not in sources)
            nameless = not corrected and is_stand_in_name(family, given)
            self._nameless = (*others, *sources) if nameless else others
        if name not in self._reported and any(name):
            self._reported.append(name)
        shown = details.get("family_name", ""), details.get("given_name", "")
        # Baby Boy Smith and Baby Girl Smith have only their family in common.
        if shown[0] and (shown[1] or not any(each[1] for each in self._reported)):
            self.names = [each for each in self.names if each not in (shown, (shown[0], ""))]
            self.names.append(shown)
        details.pop("other_names", None)
        if other_names := [_written(*each) for each in self._reported if _adds_to(each, shown)]:
            details["other_names"] = other_names

    def _compare_names(self, said: Body, sources: Sources) -> None:
        """A name with no word in common, from another source, points to a mistyped tag."""
        if any(field not in self.details or field in self._doubted for field in _NAME):
            return
        held, new = (_written(*map(each.get, _NAME)) for each in (self.details, said))
        if held == new or not _differ(held, new):
            return
        own = set(sources) - {_ANY_LIST}
        if not any(
            _written(*map(account.get, _NAME)) == held and not own.isdisjoint(others)
            for account, others in self._accounts
        ):
            values = tuple(dict.fromkeys((*self.conflicts.get(_NAME[0], ()), held, new)))
            self.conflicts |= dict.fromkeys(_NAME, values)

    def _worth_of_birth_date(self, born: str, identity: Body, sources: Sources) -> Worth:
        if "birth_date" in identity.get("corrects", ()):
            return Worth.NONE if is_stand_in_birth_date(born) else Worth.REAL
        name = identity.get("family_name"), identity.get("given_name")
        guessed = (
            "age_estimated" in identity
            or any(source in self._nameless for source in sources)
            or (name[0] is not None and worth_of_name(*name)[0] is not Worth.REAL)
        )
        worth = worth_of_birth_date(born, nameless=is_stand_in_name(*name), guessed=guessed)
        given = [(source, born) for source in sources]
        if worth is not Worth.REAL:
            self._guessed += tuple(each for each in given if each not in self._guessed)
            return worth
        # A desk that learns the name often leaves its default date as it is.
        if any(each in self._guessed for each in given):
            return Worth.DOUBTFUL
        return Worth.DOUBTFUL if is_likely_default(born) and not any(name) else Worth.REAL

    def _void(self, field: str, mended: Any) -> None:
        for account, sources in self._accounts:
            for value in _values(field, account.get(field)):
                self._overruled.setdefault((field, _key(value)), set()).update(sources)
        for value in _values(field, mended):
            self._overruled.pop((field, _key(value)), None)
        self._mended[field] = mended
        self.details.pop(field, None)
        self.conflicts.pop(field, None)
        if field == "age":
            self.details.pop("age_estimated", None)
        elif field in _NAME:
            self.names = []
            for half in _NAME:
                self.conflicts.pop(half, None)

    def _without_overruled(self, identity: Body, sources: Sources) -> Body:
        said = dict(identity)
        for field in self._mended.keys() & identity.keys():
            values = _values(field, said.pop(field))
            if news := [value for value in values if self._is_news(field, value, sources)]:
                said[field] = news if field in _GATHERED else news[0]
        return said

    def _is_news(self, field: str, value: Any, sources: Sources) -> bool:
        """An overruled value counts again only as the word of a source that had not given it."""
        overruled = self._overruled.get((field, _key(value)))
        if overruled is None:
            return True
        if overruled.issuperset(sources):
            return False
        if field in _GATHERED or field not in self.details or field in self._doubted:
            return True
        held = self.details[field]
        if field in _EXCLUSIVE and not (held.startswith(value) or value.startswith(held)):
            guessed = any(value == born for _, born in self._guessed)
            if value != "unknown" and not guessed:
                self._contradict(field, value)
        return False


def _values(field: str, said: Any) -> Collection[Any]:
    return () if said is None else said if field in _GATHERED else (said,)


def _key(value: Any) -> str:
    return fold_case(str(sorted(value.items()) if isinstance(value, dict) else value))


def _differ(one: str | None, other: str | None) -> bool:
    """Whether both names are given, and have no word in common."""
    ones, others = words_of(one or ""), words_of(other or "")
    return bool(ones and others) and not any(alike(word, each) for word in ones for each in others)


def _adds_to(name: tuple[str | None, str | None], shown: tuple[str, str]) -> bool:
    return name != shown and any(
        part and fold_case(part) != fold_case(now) for part, now in zip(name, shown, strict=True)
    )


def _written(family: str | None, given: str | None) -> str:
    return ", ".join(filter(None, (family, given)))
