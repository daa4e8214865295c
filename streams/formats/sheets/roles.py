"""Which form a list is, and what each of its columns is for."""

import re
from collections.abc import Callable, Iterator
from collections.abc import Mapping as Named
from copy import copy
from dataclasses import dataclass

from streams.errors import UnreadableInput
from streams.formats.sheets import words
from streams.formats.sheets.headings import IDENTIFYING, language_of, role_of
from streams.formats.sheets.meanings import IGNORED, MEANINGS
from streams.formats.sheets.scales import is_category, names_category
from streams.formats.sheets.stamps import Stamp, read_stamp
from streams.formats.sheets.table import Table
from streams.formats.sheets.values import written_birth
from streams.formats.sheets.words import key, plain


@dataclass(frozen=True)
class Form:
    name: str
    """Also the `source` of its events, so it must never change."""
    marks: str = ""
    """Headings that only this form has. Those joined by + count together."""
    title: str | None = None
    scale: str | None = None


HICS_254 = Form(
    "HICS 254", "Field Tag Number, Location/Time of Procedures", r"hics\W*254", scale="hics"
)
HICS_255 = Form("HICS 255", "Evacuation Triage Category", r"hics\W*255", scale="evacuation")
EVACUATION = Form("evacuation form", "At Holding, At Loading, Left Facility")
TRANSPORT_LOG = Form("transport log", "Off-Scene Time, Patient Triage Tag Number", r"mc\W*306")
IVENA = Form("IVENA MANV", "PZC + SK, Arztbegleitung + Patientenablage", scale="germany")
OVERVIEW = Form("Patientenübersicht", "Sichtungskategorie, SK + Transportziel")
PSTART = Form("pSTaRT", "Current Triage Group, Aktuelle Triagegruppe")
COCESO = Form("CoCeSo", "NACA + Fachrichtung")
PLAIN = Form("list")
_FORMS = (HICS_254, HICS_255, EVACUATION, TRANSPORT_LOG, IVENA, OVERVIEW, PSTART, COCESO)

# A column called just `Time` tells when the thing to its left happened.
_TIME_AFTER = {
    "triage": "triage_time",
    "place": "arrived",
    "area": "arrived",
    "disposition": "disposed",
} | dict.fromkeys(("destination", "hospital", "vehicle", "carrier"), "departed")
_TIMES = ("triage_time", "arrived", "departed", "reached", "discharged", "died", "disposed")
# Lists of helpers, vehicles and blankets have numbers, names and times too, but none of these.
_OF_PATIENTS = (
    "tag record patient triage reference complaint disposition discharged died destination born "
    "age_and_sex sex pulse pressure gcs procedures".split()
)
_OF_A_LEG = {role: role for role in ("departed", "destination", "vehicle", "eta", "reached")}
_OF_A_LEG |= {"hospital": "destination", "carrier": "carrier", "progress": "progress"}
_CHOSEN_AS = {"own_date": "date", "hospital": "destination"}
_HANDOVER = re.compile(r"handover|ubergabe|predani")
TITLE_OF_PATIENTS = re.compile(
    r"pa[tc]ient|casualt|victim|survivor|verletzt|betroffen|blesse|zranen|evacu"
)


class Roles:
    def __init__(self, table: Table, title: str, chosen: Named[str, str]) -> None:
        """`chosen` are the user's meanings, by heading."""
        self._table = table
        self.form = _form_of(table.headings, title)
        self.language = language_of(table.headings)
        self._roles = {each: role for each in table.headings if (role := role_of(each))}
        own_title = " ".join(
            [*(c for line in table.head for c in line.cells), table.sheet.name or ""]
        )
        titled = TITLE_OF_PATIENTS.search(plain(own_title))
        self.is_of_patients = bool(titled or chosen or self.first(*_OF_PATIENTS))
        self._dates: dict[str, str] = {}
        self._settle({})
        if changed := {each: role for each, role in chosen.items() if role != self.meaning(each)}:
            # One column's meaning bears on the others': beside a tag, `No.` only counts rows.
            self._settle({each: self._roles.get(each, IGNORED) for each in chosen} | changed)
        self.is_of_patients |= bool(self.first("triage", "triage_box"))

    def meaning(self, heading: str) -> str:
        """The role as a user would choose it."""
        role = self._roles.get(heading, IGNORED)
        if self.form is PSTART and role in ("start", "end"):
            return "time"
        return role if role in MEANINGS else _CHOSEN_AS.get(role, IGNORED)

    def all(self, *roles: str) -> list[str]:
        """The headings with these roles, in the order of the roles and then from the left."""
        return [each for role in roles for each, has in self._roles.items() if has == role]

    def first(self, *roles: str) -> str | None:
        return next(iter(self.all(*roles)), None)

    def date_of(self, heading: str) -> str | None:
        """The column with the day of this time."""
        return self._dates.get(heading) or self.first("date")

    def legs(self) -> Iterator["Roles"]:
        """For each departure that has a destination of its own, the roles without the others'."""
        moving = [each for each, role in self._roles.items() if role in _OF_A_LEG]
        legs: list[list[str]] = [[]]
        if len(self.all("departed")) == len(self.all("destination", "hospital")) > 1:
            for heading in moving:
                has = [_OF_A_LEG[self._roles[each]] for each in legs[-1]]
                if {"departed", "destination"} <= set(has) and _OF_A_LEG[
                    self._roles[heading]
                ] in has:
                    legs.append([])
                legs[-1].append(heading)
        for leg in legs if len(legs) > 1 else [moving]:
            view = copy(self)
            view._roles = {h: r for h, r in self._roles.items() if h in leg or h not in moving}
            yield view

    def counts_rows(self, heading: str) -> bool:
        """True for a bare `No.` that goes 1, 2, 3."""
        cells = list(self._table.column(self.position(heading)))
        counted = [str(number) for number in range(1, len(cells) + 1)]
        return role_of(heading) == "number" and len(cells) > 1 and cells == counted

    def cells(self, heading: str) -> set[str]:
        return set(self._table.column(self.position(heading)))

    def position(self, heading: str) -> int:
        return self._table.headings.index(heading)

    def _settle(self, fixed: dict[str, str]) -> None:
        headings = self._table.headings
        self._dates = {t: day for t, day in self._dates.items() if fixed.get(day) == "own_date"}
        self._roles = {h: role for h in headings if (role := fixed.get(h) or role_of(h))}
        for step in (
            self._settle_boxes,
            self._settle_identity,
            self._settle_by_content,
            self._settle_places,
            self._settle_dates,
            self._settle_times,
        ):
            step()
            self._roles |= fixed
        self._dates = {t: day for t, day in self._dates.items() if self._roles[day] == "own_date"}

    def _recast(self, old: str, new: str) -> None:
        self._roles |= dict.fromkeys(self.all(old), new)

    def _mostly(self, heading: str, test: Callable[[str], object]) -> bool:
        fits = [bool(test(cell)) for cell in self.cells(heading) if not words.is_nothing(cell)]
        return sum(fits) * 2 > len(fits)

    def _settle_boxes(self) -> None:
        """A column for each sex or category, in which one is ticked."""
        boxes = [
            each
            for each in self._table.headings
            if self._roles.get(each) in (None, "died", "patient")
            if not self._mostly(each, lambda cell: words.answer(cell) is None)
        ]
        sexes = [each for each in boxes if words.sex_and_rest(each) == (each, "")]
        if {*map(words.sex, sexes)} == {"female", "male"}:
            self._roles |= dict.fromkeys(sexes, "sex_box")
        boxes = [each for each in boxes if self._roles.get(each) != "sex_box"]
        if len(categories := list(filter(names_category, boxes))) > 1:
            self._roles |= dict.fromkeys(categories, "triage_box")
        self._roles = dict(sorted(self._roles.items(), key=lambda each: self.position(each[0])))

    def _settle_dates(self) -> None:
        """`Arrival date` beside `Arrival time` is the day of that time alone."""
        for role in _TIMES:
            days = [each for each in self.all(role) if self._mostly(each, _is_date_alone)]
            if days and (times := [each for each in self.all(role) if each not in days]):
                self._dates |= dict.fromkeys(times, days[0])
                self._roles |= dict.fromkeys(days, "own_date")

    def _settle_identity(self) -> None:
        for heading in self.all("tag"):
            others = len(self.all(*IDENTIFYING)) > 1
            if others and key(heading) == "tag" and self._mostly(heading, _is_dotted_date):
                self._roles[heading] = "date"  # German for day
            elif len(self.all("tag", "number", "patient")) > 1 and self._mostly(
                heading, _is_colour
            ):
                self._roles[heading] = "triage"
        for heading in self.all("patient"):
            numbered = self._mostly(heading, re.compile(r"\d").search)
            named = self.first("name", "family_name")
            unique = (named or numbered) and not self.first("tag")
            self._roles[heading] = "tag" if unique else "serial" if named or numbered else "name"
        # A bare `ID` beside a tag is some program's row number, and must not join patients.
        for heading in self.all("tag"):
            if key(heading) == "id" and len(self.all("tag")) > 1:
                self._roles[heading] = "serial"
        self._recast("number", "serial" if self.first("tag", "record") else "tag")
        if self.first("given_name") and not self.first("family_name"):
            self._recast("name", "family_name")
        elif self.first("family_name") and not self.first("given_name"):
            self._recast("name", "given_name")

    def _settle_by_content(self) -> None:
        for heading in self.all("disposed"):
            if "/" in heading or not self.first("disposition"):
                self._roles[heading] = "disposition"  # `Disposition/Time` holds both
        for heading in self.all("status"):
            if any(map(words.progress, self.cells(heading))) and self._mostly(
                heading, _is_progress
            ):
                self._roles[heading] = "progress"
            elif self._mostly(heading, words.known_disposition) and self.first("triage"):
                self._roles[heading] = "disposition"
            elif self._mostly(heading, words.known_movement):
                self._roles[heading] = "movement"
            elif not self.first("triage") and (
                self.form is TRANSPORT_LOG or self._mostly(heading, _could_be_category)
            ):
                self._roles[heading] = "triage"
            elif self._mostly(heading, words.known_disposition):
                self._roles[heading] = "disposition"
        for heading in self.all("movement"):
            if not self._mostly(heading, words.known_movement):
                self._roles[heading] = "detail"
        for heading in self.all("pulse"):
            if plain(heading) == "h/f":
                self._roles[heading] = "sex"
        for heading in self.all("respiration"):
            if key(heading) == "rr" and self.language == "de":
                self._roles[heading] = "pressure"  # Riva-Rocci
        for heading in self.all("start"):
            if self.form is not PSTART and self._mostly(heading, _could_be_category):
                self._roles[heading] = "triage"
        self._recast("status", "detail")

    def _settle_places(self) -> None:
        if self.form is HICS_254:
            self._recast("place", "procedures")
        sends = self.first("destination", "departed", "vehicle", "carrier", "eta")
        if self.first("arrived") and not sends and not self.first("place"):
            self._recast("hospital", "place")
        is_vehicle = self.first("destination", "hospital") and not self.first("vehicle")
        self._recast("unit", "vehicle" if is_vehicle and self.form is not EVACUATION else "area")
        if self.form in (HICS_255, EVACUATION):
            self._recast("carrier", "detail")

    def _settle_times(self) -> None:
        day = None if self.first("time") else self.first("date")
        if day and self._mostly(day, _has_time_of_day):
            self._recast("date", "time")
        target = self.first("destination", "hospital")
        several = len(self.all("time")) > 1
        for heading in self.all("time"):
            before = self._table.headings[: self.position(heading)]
            role = _TIME_AFTER.get(self._roles.get(before[-1], "")) if before else None
            left_open = target and not self.first("departed", "movement")
            if several and role:
                self._roles[heading] = role
            elif left_open and (target in before or not self.first("triage", "place", "area")):
                self._roles[heading] = "departed"
        leaves = self.first("departed") or target
        goes = leaves and (target or not self.first("place", "area"))
        for heading in self.all("arrived"):
            if goes and leaves and self.position(heading) > self.position(leaves):
                self._roles[heading] = "reached"
        # What comes before the departure, or with no destination, is the arrival here.
        onward = [self.position(each) for each in self.all("departed", "destination")]
        for heading in self.all("reached"):
            comes_first = all(self.position(heading) < each for each in onward)
            if comes_first and (not target or (onward and _HANDOVER.search(plain(heading)))):
                self._roles[heading] = "arrived"


def _form_of(headings: list[str], title: str) -> Form:
    keys = set(map(key, headings))
    titled = (form for form in _FORMS if form.title and re.search(form.title, plain(title)))
    marked = (
        form
        for form in _FORMS
        if any(keys.issuperset(map(key, mark.split("+"))) for mark in form.marks.split(","))
    )
    return next(titled, None) or next(marked, PLAIN)


def _is_dotted_date(cell: str) -> bool:
    return cell.count(".") == 2 and written_birth(cell) is not None


def _is_progress(cell: str) -> bool:
    return bool(words.progress(cell) or words.known_disposition(cell))


def _is_colour(cell: str) -> bool:
    return cell.isalpha() and is_category(cell)


def _could_be_category(cell: str) -> bool:
    return is_category(cell) or cell.upper() in ("I", "D", "M")


def _has_time_of_day(cell: str) -> bool:
    return bool(_stamp(cell).clock)


def _is_date_alone(cell: str) -> bool:
    return _stamp(cell).day is not None and not _has_time_of_day(cell)


def _stamp(cell: str) -> Stamp:
    try:
        return read_stamp(cell)
    except UnreadableInput:
        return Stamp()
