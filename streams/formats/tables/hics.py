"""The hospital forms HICS 254 and 255. What Tagtrail does not track is left for a pen."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from textwrap import wrap
from typing import BinaryIO

from streams.formats.cells import csv_line
from streams.formats.tables.dataset import Dataset, Record
from streams.formats.tables.workbook import workbook
from streams.tracking.site import is_site

TABLES = ("stays", "transports", "events")

_CATEGORIES = {"red": "Immediate", "yellow": "Delayed", "green": "Minor", "blue": "Expectant"}
_SEXES = {"female": "F", "male": "M", "other": "X"}
_TRANSFERS = ("transferred", "treated_and_transferred_care")
_ON_THE_WAY = "died on the way"
_HIGHEST_ROW = 409
# Each heading with its width.
_254 = {
    "Field Tag Number": 20,
    "Medical Record Number": 22,
    "Name (Last name, First name)": 28,
    "Sex (M/F)": 7,
    "DOB/Age": 12,
    "Triage Category": 12,
    "Location/Time of Procedures": 36,
    "Disposition/Time": 20,
}
_255 = {
    "Patient Name": 22,
    "Medical Record #": 18,
    "Field Tag Number": 12,
    "Evacuation Triage Category": 12,
    "Mode of Transport": 10,
    "Disposition": 12,
    "Accepting Hospital or Location": 22,
    "Time hospital contacted & report given": 12,
    "Transfer Initiated (Time/Transport Co./ #)": 33,
    "Medical Record Sent": 8,
    "Medication Sent": 11,
    "Family Notified": 9,
    "Arrival Confirmed": 11,
    "Admit Location": 12,
    "Expired (time)": 17,
}


@dataclass
class Form:
    name: str
    head: list[list[str]]
    """The title, then labels with their values."""
    widths: dict[str, int]
    rows: list[list[str]]


def form_254(dataset: Dataset) -> Form:
    rows = [
        [
            *(case.numbers(tags=True), case.numbers(tags=False), case.name()),
            *(_SEXES.get(case.row["sex"], ""), case.birth_or_age(), case.category()),
            *("; ".join(case.procedures()), case.disposition_254()),
        ]
        for case in _cases(dataset)
    ]
    head = _head(dataset, "HICS 254 - Disaster Victim/Patient Tracking", "Area")
    return Form("HICS 254", head, _254, rows)


def form_255(dataset: Dataset) -> Form:
    rows = []
    for case in _cases(dataset):
        trip = case.transport
        died = case.ended_at("deceased")
        left = " / ".join(filter(None, (case.time(trip.get("left_at")), trip.get("vehicle"))))
        who = case.name(), case.numbers(tags=False), case.numbers(tags=True), case.category()
        accepting, confirmed = case.accepting(), case.confirmed()
        where = "", case.disposition_255(), accepting, "", left
        rows.append([*who, *where, "", "", "", confirmed, case.admit_location(), case.time(died)])
    head = _head(dataset, "HICS 255 - Master Patient Evacuation Tracking", "Facility")
    return Form("HICS 255", head, _255, rows)


def write_csv(out: BinaryIO, form: Form) -> None:
    width = len(form.widths)
    for cells in (*form.head, [], list(form.widths), *form.rows):
        out.write(csv_line(cells + [""] * (width - len(cells))).encode())


def write_xlsx(out: BinaryIO, form: Form, dataset: Dataset) -> None:
    boxed = {"border": 1, "text_wrap": True, "valign": "top"}
    with workbook(out, dataset.zone) as book:
        sheet = book.sheet(form.name, list(form.widths.values()))
        book.put(sheet, 0, 0, form.head[0][0], bold=True, font_size=14)
        for row, (label, value) in enumerate(form.head[1:], 1):
            book.put(sheet, row, 0, label, bold=True)
            book.put(sheet, row, 1, value)
        top = len(form.head) + 1
        sheet.set_row(top, _height(list(form.widths), form))
        book.put_headings(sheet, top, form.widths, **boxed)
        for row, cells in enumerate(form.rows, top + 1):
            sheet.set_row(row, _height(cells, form))
            for column, cell in enumerate(cells):
                book.put(sheet, row, column, cell, **boxed)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.set_footer(f"&L{form.name}&RPage &P of &N")


def _height(cells: list[str], form: Form) -> int:
    """In points. Not every program fits a row to its wrapped text, and the lines then overprint."""
    widths = zip(cells, form.widths.values(), strict=True)
    lines = max(len(wrap(cell[:2000], width - 1)) for cell, width in widths)
    return min(_HIGHEST_ROW, 3 + 15 * max(lines, 1))


def _head(dataset: Dataset, title: str, place_label: str) -> list[list[str]]:
    head = [[title], ["Incident Name", dataset.incident]]
    standing = [row for row in dataset.tables["events"].rows if not row["retracted"]]
    # A name that was mended or a report that was retracted days later is no part of the period.
    observed = [row for row in standing if row["kind"] not in ("identity", "retraction")]
    if times := [row["at"] for row in observed or standing]:
        start, end = (_local(each, dataset) for each in (min(times), dataset.at or max(times)))
        head.append(["Operational Period", f"From: {start}  To: {end}"])
    head.append(["Time Zone", str(dataset.zone)])
    return head + ([[place_label, dataset.place]] if dataset.place else [])


def _cases(dataset: Dataset) -> Iterator["_Case"]:
    stays, transports, events = map(dataset.by_patient, TABLES)
    for row in dataset.tables["patients"].rows:
        name = row["patient"]
        own_stays = stays.get(name, [])
        trips = _evacuations(transports.get(name, []), own_stays, dataset.place)
        standing = [event for event in events.get(name, ()) if not event["retracted"]]
        last = next((trip for trip in trips if trip["died_at"]), trips[-1] if trips else {})
        yield _Case(dataset, row, own_stays, last, standing)


def _evacuations(transports: list[Record], stays: list[Record], place: str | None) -> list[Record]:
    """Those from `place`. With none, all but the walks between one aid post and the next."""
    if place:
        origins = {place, *_staging(stays, place)}
        return [each for each in transports if each["origin"] in origins]
    posts = {stay["place"] for stay in stays if stay["place_kind"] in ("scene", "treatment")}
    return [each for each in transports if each["vehicle"] or each["reached"] not in posts]


def _staging(stays: list[Record], place: str) -> Iterator[str]:
    """The treatment and transfer places through which a facility's patient left it."""
    after = list(takewhile(lambda stay: stay["place"] != place, reversed(stays)))
    if len(after) < len(stays) and not _on_site(stays[-1 - len(after)]):
        yield from (stay["place"] for stay in takewhile(_on_site, reversed(after)))


def _on_site(stay: Record) -> bool:
    return bool(is_site(stay["place"], stay["place_kind"]))


@dataclass
class _Case:
    dataset: Dataset
    row: Record
    stays: list[Record]
    transport: Record
    """The last one alive; on one place's form, the last that left it. Empty if there is none."""
    events: list[Record]

    def numbers(self, *, tags: bool) -> str:
        identifiers = self.row.get("identifiers", [self.row["patient"]])
        return "; ".join(each for each in identifiers if ("|" not in each) == tags)

    def name(self) -> str:
        family, given = self.row.get("family_name") or "", self.row.get("given_name")
        return f"{family}, {given}" if given else family

    def birth_or_age(self) -> str:
        age = self.row["age"]
        if age is not None and self.dataset.deidentified:
            return f"{age:g}-{age + 9:g}" if age < 90 else "90+"
        return self.row.get("birth_date") or ("" if age is None else f"{round(age, 2):g}")

    def category(self) -> str:
        """Black includes the living, so it takes a recorded death to write Expired."""
        triage = self.row["triage"] or ""
        if triage == "black" and self.row["deceased"]:
            return "Expired"
        return _CATEGORIES.get(triage, triage.capitalize())

    def procedures(self) -> Iterator[str]:
        for event in self.events:
            yield from (f"{each} {self.time(event['at'])}" for each in event.get("procedures", ()))

    def disposition_254(self) -> str:
        row = self.row
        if self._was_sent_on() and not row["deceased"]:
            return f"T {self.time(self.transport['left_at'])}"
        if row["deceased"]:
            where = f" ({_ON_THE_WAY})" if self.transport.get("died_at") else ""
            return f"M {self.time(self.ended_at('deceased'))}{where}"
        if row["status"] == "released":
            return f"D {self.time(row['since'])}"
        if row["disposition"] in ("admitted", *_TRANSFERS):
            letter = "A" if row["disposition"] == "admitted" else "T"
            return f"{letter} {self.time(self.ended_at(row['disposition']))}"
        return ""

    def disposition_255(self) -> str:
        if self.row["deceased"]:
            return "Morgue"
        if self.transport:
            return "Transfer"
        return "Discharge" if self.row["status"] == "released" else ""

    def accepting(self) -> str:
        """Where the body was brought accepted nobody."""
        trip = self.transport
        return (not trip.get("died_at") and trip.get("reached")) or trip.get("destination") or ""

    def confirmed(self) -> str:
        if self.transport.get("died_at"):
            return f"No ({_ON_THE_WAY})"
        return "Yes" if self.transport.get("reached") else "No" if self.transport else ""

    def admit_location(self) -> str:
        if self.transport.get("died_at"):
            return ""
        reached = (self.transport.get("reached"), self.transport.get("arrived_at"))
        areas = (
            stay["area"] for stay in self.stays if (stay["place"], stay["arrived_at"]) == reached
        )
        return next(areas, None) or ""

    def ended_at(self, disposition: str) -> datetime | None:
        times = [event["at"] for event in self.events if event["disposition"] == disposition]
        return min(times, default=None)

    def time(self, moment: datetime | None) -> str:
        return _local(moment, self.dataset) if moment else ""

    def _was_sent_on(self) -> bool:
        """Whether the form's own place sent them elsewhere, whatever became of them there."""
        place = self.dataset.place
        gone = self.row["place"] != place and self.row["last_place"] != place
        return bool(place and self.transport and (gone or self.row["status"] == "in_transit"))


def _local(moment: datetime, dataset: Dataset) -> str:
    """With its offset only in the hour that daylight saving repeats."""
    local = moment.astimezone(dataset.zone)
    repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return local.isoformat(" ", "minutes") if repeated else f"{local:%Y-%m-%d %H:%M}"
