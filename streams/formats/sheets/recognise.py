"""The mapping for a list that comes without one, made from the roles of its columns."""

import re
from collections.abc import Callable, Iterator
from collections.abc import Mapping as Named
from contextlib import suppress
from copy import copy
from typing import Any

from streams.errors import UnreadableInput
from streams.formats.sheets import roles as forms
from streams.formats.sheets import words
from streams.formats.sheets.head import read_head
from streams.formats.sheets.headings import POSTS, role_of
from streams.formats.sheets.mapping import NO_FACILITY, Cell, Constant, Mapping, Rule, Value
from streams.formats.sheets.meanings import IGNORED, chosen_meanings, meanings_in
from streams.formats.sheets.roles import Roles
from streams.formats.sheets.scales import is_category, scale_in, scale_in_title, scale_named
from streams.formats.sheets.table import Table
from streams.formats.sheets.words import plain
from streams.tracking.course import RELEASING

_HICS_DISPOSITIONS: dict[str, Constant] = {
    "D": "discharged",
    "A": "admitted",
    "S": "admitted",
    "T": "transferred",
    "M": "deceased",
}
_SIGNS = ("pulse", "systolic", "diastolic", "respiration", "spo2", "gcs", "temperature", "pain")
_UNITS_IN_HEADINGS = {
    "temperature": {"fahrenheit": r"\bf\b|fahrenheit"},
    "weight": {"kg": r"kg|gewicht|poids|hmotnost", "lb": r"\blbs?\b"},
    "born": {"months": r"months|monate|mois"},
}
_ENDINGS_ELSEWHERE = ("treated_and_transported", "transferred", "admitted")
_ENDINGS = (*_ENDINGS_ELSEWHERE, "deceased", *sorted(RELEASING))
_PLACE_KINDS = {forms.HICS_254: "hospital", forms.IVENA: "treatment"}


class Recognised:
    """Rules come in the order in which things happen, by which missing times are borrowed."""

    def __init__(self, table: Table, choices: Named[str, str]) -> None:
        self._head = head = read_head(table)
        chosen = meanings_in(table, chosen_meanings(choices))
        self._roles = Roles(table, f"{head.text}\n{table.sheet.name or ''}", chosen)
        self.meanings = {each: self._roles.meaning(each) for each in table.headings}
        self._sheet = table.sheet.name or ""
        self.form = self._roles.form
        self.is_of_patients = self._roles.is_of_patients
        self.remarks: list[str] = []
        self._facility = choices.get("place") or head.labels.get("facility")
        self._place = self._facility or head.labels.get("place")
        self._place = self._place or self._post()
        self._issuer = choices.get("issuer", "").strip() or self._facility
        self._area = head.labels.get("place") if self._facility else None
        self._names_source = bool(choices.get("source") or self._roles.first("source"))
        self._source = choices.get("source") or ", ".join(
            filter(None, (self.form.name, self._place))
        )

    def mapping(self) -> Mapping:
        steps = (self._person(), self._notes(), self._stay())
        care = (self._triage(), self._vitals(), self._procedures())
        if self.form is forms.HICS_254:  # the category is today's, so it follows the procedures
            care = care[::-1]
        later = (*care, self._transports(), self._ending())
        shared = _given(
            incident=self._cells("incident"),
            source=[*self._cells("source"), *self._facilities(), self._source],
            patient=self._identifiers(),
        )
        self.remarks += (
            f"{heading} is read as the tag, so an equal number on another list is the same "
            "patient; if it only counts the rows, call it Row or Lfd. Nr."
            for heading in filter(self._roles.counts_rows, self._roles.all("tag"))
        )
        is_known = self._issuer or self._names_source or self._facilities()
        if (record := self._roles.first("record")) and not is_known:
            self.remarks.append(
                f"nothing says who issued the numbers in {record}, so an equal one on another such "
                "list is the same patient; if lists come from several facilities, give --issuer"
            )
        rules = [rule for step in (*steps, *later) for rule in step]
        return Mapping(
            rules,
            shared,
            settings={"language": self._roles.language},
            ignore=tuple(self._roles.all("serial", "date", "own_date", IGNORED)),
        )

    def _facilities(self) -> list[Cell]:
        """A row at a hospital is that hospital's report, which keeps its record numbers apart."""
        if self._issuer or self._names_source or not self._roles.first("record"):
            return []
        places = self._cells("place", label=self._source)
        return [cell for cell in places if role_of(cell.column) == "hospital"]

    def _cells(self, *roles: str, **how: Any) -> list[Cell]:
        return [
            Cell(heading, values=self._dropped(heading, _NOTHING_IN.get(role)), **how)
            for role in roles
            for heading in self._roles.all(role)
        ]

    def _times(self, *roles: str, **how: Any) -> list[Cell]:
        return [
            Cell(
                each, date=self._roles.date_of(each), values=self._dropped(each, _is_answer), **how
            )
            for each in self._roles.all(*roles)
        ]

    def _dropped(self, heading: str, test: Callable[[str], bool] | None) -> dict[str, Constant]:
        cells = sorted(self._roles.cells(heading)) if test else ()
        return dict.fromkeys(filter(test, cells), "")

    def _boxes(self, role: str, **how: Any) -> list[Cell]:
        if not (boxes := self._roles.all(role)):
            return []
        return [Cell(boxes[0], join=tuple(boxes[1:]), part="ticked", **how)]

    def _post(self) -> str | None:
        """The aid post that a heading such as `Eingang BHP` names."""
        named = re.findall(r"\w+", plain(self._roles.first("arrived") or ""))
        return next((word.upper() for word in named if word in POSTS), None)

    def _identifiers(self) -> list[Cell]:
        # On other lists, two tags in a cell may be two patients in one vehicle.
        split = ";" if self.form in (forms.HICS_254, forms.HICS_255) else None
        issuer = (self._issuer or NO_FACILITY).replace("|", " ")
        records = self._cells("record", issuer=issuer, split=split)
        return self._cells("tag", split=split) + records or self._made_up_identifier()

    def _made_up_identifier(self) -> list[Cell]:
        columns = self._roles.all("serial", "name", "family_name", "given_name")
        if not columns:
            return []
        first, *more = columns + ([] if self._roles.first("serial") else self._roles.all("born"))
        self.remarks.append(
            f"there is no column of tags, so patients are told apart by {', '.join([first, *more])}"
            "; give each such list its own --source"
        )
        issuer, by_name = self._source.replace("|", " "), not self._roles.first("serial")
        return [Cell(first, join=tuple(more), issuer=issuer, once=by_name)]

    def _person(self) -> Iterator[Rule]:
        numbers = self._identifiers() if self._roles.first("tag", "record") else []
        ages = [
            Cell(each, part="age", unit=_unit(each, "born")) for each in self._roles.all("born")
        ]
        rule = _rule(
            "identity",
            at=self._times("time", estimated=True),
            also=(numbers if len(numbers) > 1 else []) + self._cells("also", split=";"),
            family_name=self._cells("family_name") + self._cells("name", part="before_comma"),
            given_name=self._cells("given_name") + self._cells("name", part="after_comma"),
            sex=self._cells("sex")
            + self._cells("age_and_sex", part="sex")
            + self._boxes("sex_box"),
            birth_date=self._cells("born", part="date"),
            age=ages + self._cells("age_and_sex", part="without_sex"),
            needs=self._cells("need", part="ticked"),
            allergies=self._cells("allergies", split=";"),
            contacts=self._cells("contacts"),
            marks=self._cells("marks"),
            family_code=self._cells("family_code"),
        )
        rule.always = True  # everyone on the list is a patient, even with nothing but a tag
        yield rule

    def _notes(self) -> Iterator[Rule]:
        details = self._roles.all("detail")
        details += self._roles.all("progress")
        details += [each for each in self._roles.all("weight") if not _unit(each, "weight")]
        rule = _rule(
            "care",
            complaint=self._cells("complaint"),
            medications=self._cells("medications", split=";"),
            contaminated=self._cells("contaminated"),
            note=self._cells("note") + [_labelled(each) for each in details],
        )
        if rule.fields:
            yield rule

    def _here(self) -> dict[str, list[Value]]:
        """The place and area at which the list has its patients."""
        places: list[Value] = [*self._cells("place", "origin"), *filter(None, [self._place])]
        areas: list[Value] = [*self._cells("area"), *filter(None, [self._area])]
        if self._facility and self._roles.first("place") and not areas:
            places, areas = [self._facility], [*self._cells("place")]
        return _given(place=places or areas, area=areas if places else [])

    def _stay(self) -> Iterator[Rule]:
        here, at = self._here(), self._times("arrived", "time")
        fix = _given(lat=self._cells("lat"), lon=self._cells("lon"))
        if movement := self._cells("movement"):
            going = _given(destination=self._cells("hospital", "destination"))
            going |= _given(vehicle=self._cells("vehicle", "carrier"), eta=self._times("eta"))
            yield _rule("location", when=movement, movement=movement, at=at, **here, **going, **fix)
            return
        columns = [each for each in here.get("place", ()) if isinstance(each, Cell)]
        everyone = len(columns) < len(here.get("place", ()))
        if here and (self._roles.first("place", "area", "arrived") or self._place):
            kind = _PLACE_KINDS.get(self.form)
            rule = _rule("location", movement="arrived", at=at, **here, place_kind=kind, **fix)
            rule.when, rule.always = [] if everyone else columns, everyone
            rule.unless = [
                Cell(heading, among=denials)
                for heading in self._roles.all("arrived")
                if (denials := tuple(self._dropped(heading, _denies)))
            ]
            yield rule
        elif heading := self._roles.first("arrived"):
            self.remarks.append(f"{heading} does not say where; give --place to keep the arrivals")
        if fix and not everyone:
            when = self._cells("lat", "lon")
            yield _rule("location", when=when, unless=columns, movement="position", at=at, **fix)
        for role in ("holding", "loading"):
            if at := self._times(role):
                step = _given(place=self._facility, area=role.title()) if self._facility else {}
                step = step or _given(place=role.title())
                yield _rule("location", movement="arrived", at=at, **step)

    def _triage(self) -> Iterator[Rule]:
        columns, times = self._roles.all("triage"), self._times("triage_time")
        general = self._times("end", "start") if self.form is forms.PSTART else self._times("time")
        if not self._here():  # the time of an arrival at no known place still dates the row
            general += self._times("arrived", estimated=True)
        if boxes := self._boxes("triage_box", scale=self._scale("")):
            yield _rule("triage", at=times[:1] or general, category=boxes)
        elif not columns and is_category(self._sheet):
            self.remarks.append("the sheet's name is read as the category of its patients")
            yield _rule("triage", at=times[:1] or general, category=self._sheet)
        if len(columns) == 1 and self._sheet and not self._roles.cells(columns[0]):
            self.remarks.append(f"{columns[0]} is empty; the colour of a cell is not read")
        for number, heading in enumerate(columns):
            own = times[number : number + 1] if len(times) >= len(columns) else []
            own = own or [t for t in times if self._belongs(t.column, heading, columns)]
            at = own or (general if number == 0 or self._scale(heading) == "naca" else [])
            yield _rule("triage", at=at, category=Cell(heading, scale=self._scale(heading)))
        for heading in self._roles.all("reference"):
            scale = scale_in(heading) or (self._scale(columns[0]) if columns else None)
            yield _rule("triage", category=Cell(heading, scale=scale), reference=True)

    def _belongs(self, time: str, triage: str, triages: list[str]) -> bool:
        """A time goes with the nearest category to its left, or else with the first."""
        left = [each for each in triages if self._roles.position(each) < self._roles.position(time)]
        return triage == (left[-1] if left else triages[0])

    def _scale(self, heading: str) -> str | None:
        with suppress(UnreadableInput):
            if named := self._head.labels.get("scale"):
                return scale_in(heading) or scale_named(named)
        lettered = (
            "start" if self.form is forms.TRANSPORT_LOG and "status" in plain(heading) else None
        )
        return scale_in(heading) or scale_in_title(self._head.text) or self.form.scale or lettered

    def _vitals(self) -> Iterator[Rule]:
        signs = {
            sign: [Cell(each, unit=_unit(each, sign)) for each in self._roles.all(sign)]
            for sign in (*_SIGNS, "weight")
        }
        signs["weight"] = [cell for cell in signs["weight"] if cell.unit]
        signs["systolic"] += self._cells("pressure", part="before_slash")
        signs["diastolic"] += self._cells("pressure", part="after_slash")
        if vitals := _given(**{f"vitals.{sign}": cells for sign, cells in signs.items()}):
            yield Rule("care", _given(at=self._times("time")) | vitals)

    def _procedures(self) -> Iterator[Rule]:
        for heading in self._roles.all("procedures"):
            if self.form is forms.HICS_254:
                at, done = Cell(heading, part="time"), Cell(heading, part="words")
                rule = _rule("care", at=at, procedures=done)
                rule.each = heading
                yield rule
            else:
                yield _rule("care", procedures=Cell(heading, split=";"))

    def _transport(self, start: list[Cell]) -> Iterator[Rule]:
        if self._roles.first("movement"):
            return
        destination, left = self._cells("hospital", "destination"), self._times("departed")
        vehicle, has_left = self._cells("vehicle", "carrier"), self._cells("departed")
        if self.form is forms.HICS_255:
            left = self._times("departed", part="time")
            vehicle += self._cells("departed", part="words")
        there = self._cells("reached") + self._cells("confirmed", among=("yes",))
        there += self._cells("confirmed", part="time")
        there += self._cells("progress", among=("delivered",))
        gone = self._cells("progress", among=("under_way", *_ENDINGS_ELSEWHERE))
        origin = _given(place=self._here().get("place"))
        if self.form is forms.TRANSPORT_LOG:
            origin = _given(place=origin.get("place", "Scene"), place_kind="scene")
        going = _given(destination=destination, vehicle=vehicle, eta=self._times("eta"))
        if self._roles.first("holding", "loading") and not self._facility:
            origin = {}  # they leave from the last of those
        origin = _given(place=start) or origin
        if (has_left or self._roles.first("progress")) and self.form is not forms.TRANSPORT_LOG:
            # With no time of departure, a destination is only a plan.
            when = has_left + there + gone
            if plans := [_labelled(cell.column) for cell in destination]:
                yield _rule("care", unless=when, note=plans)
        else:
            when = has_left + (
                destination if destination and not has_left else destination + vehicle
            )
        if when:
            yield _rule("location", when=when, movement="departed", at=left, **origin, **going)
        if there and destination:
            at = self._times("reached") + self._times("confirmed", part="time")
            where = _given(place=destination, area=self._cells("admit_area"))
            yield _rule("location", when=there, movement="arrived", at=at, **where)

    def _transports(self) -> Iterator[Rule]:
        """An onward transfer has columns of its own, further to the right."""
        start: list[Cell] = []
        for roles in self._roles.legs():
            leg = copy(self)
            leg._roles = roles
            yield from leg._transport(start)
            start = leg._cells("hospital", "destination")

    def _ending(self) -> Iterator[Rule]:
        letters = _HICS_DISPOSITIONS if self.form in (forms.HICS_254, forms.HICS_255) else {}
        for heading in self._roles.all("disposition"):
            within = Cell(heading, part="time", date=self._roles.first("date"))
            at = [*self._times("disposed"), within]
            at += [] if self._roles.first("triage", "place", "area") else self._times("time")
            said = [Cell(heading, part="words")]
            if letters:
                said.insert(0, Cell(heading, part="first_word", among=(*letters,), values=letters))
            if self.form is forms.HICS_254:
                moved = Cell(heading, part="first_word", among=("T", "transferred"))
                yield _rule("location", when=[moved], movement="departed", at=at)
            yield _rule("care", at=at, disposition=said)
        if said := self._cells("progress", among=_ENDINGS):
            yield _rule("care", disposition=said)
        for role, disposition in (("discharged", "discharged"), ("died", "deceased")):
            if at := self._times(role, part="time"):
                when = at + self._cells(role, part="words", among=("yes", disposition))
                yield _rule("care", when=when, at=at, disposition=disposition)


def _given(**fields: Any) -> dict[str, list[Value]]:
    return {name: v if isinstance(v, list) else [v] for name, v in fields.items() if v}


def _rule(kind: str, **fields: Any) -> Rule:
    when, unless = fields.pop("when", []), fields.pop("unless", [])
    return Rule(kind, _given(**fields), when, unless)


def _denies(cell: str) -> bool:
    return words.is_none(cell) or (words.answer(cell) is False and cell != "0")


# `None` or `not yet` in one of these is no place, no vehicle and no movement.
_NOTHING_IN = dict.fromkeys(
    "place area origin destination hospital vehicle carrier".split(), words.is_none
) | dict.fromkeys(("departed", "reached"), _denies)


def _is_answer(cell: str) -> bool:
    """A tick or a `no` where a time was asked for."""
    return words.is_none(cell) or (words.answer(cell) is not None and not cell[0].isdigit())


def _labelled(heading: str) -> Cell:
    return Cell(heading, label=re.sub(r"\s*\(.*", "", heading).rstrip(":") or heading)


def _unit(heading: str, role: str) -> str | None:
    units = _UNITS_IN_HEADINGS.get(role, {})
    return next((unit for unit, named in units.items() if re.search(named, plain(heading))), None)
