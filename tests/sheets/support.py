"""Lists of our own, and the ways in which people save them."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

import openpyxl

from streams.formats.reading import ReadOptions

WARD_LIST = """\
HICS 254 - Disaster Victim/Patient Tracking
Incident Name,Harbour
Operational Period,From: 08/20/2026 2100,To: 08/21/2026 0500
Area,Resus

Field Tag Number,Medical Record Number,"Name (Last name, First name)",Sex (M/F),DOB/Age,\
Triage Category,Location/Time of Procedures,Disposition/Time
012,5001,"Tester, Zoë",F,01/25/1975,Immediate,CT 2130,A 2250
12,5002,"Dummy, Al",M,52,Minor,,D 0040
B-3,,Unknown,F,about 20,Delayed,,
"""


class Desk:
    """Loads lists into a journal, and shows times as the list's clock had them."""

    def __init__(self, hub):
        self.hub = hub
        self.zone = None

    def load(self, data, tz="Europe/Berlin", incident=None, at=None, scale=None, **choices):
        self.zone = ZoneInfo(tz) if tz else None
        mapping, path = choices.pop("mapping", None), choices.pop("path", None)
        choices = {name.replace("_", "-"): value for name, value in choices.items()}
        options = ReadOptions("list", incident, self.zone, at, scale, mapping, path, choices)
        return self.hub.ingest(data.encode() if isinstance(data, str) else data, options)

    def take(self, data, **options):
        """Load a list that has no fault, and return its patients."""
        receipt = self.load(data, **options)
        assert not receipt.rejects, [str(each) for each in receipt.rejects]
        return self.rows()

    def complaints(self, data, **options):
        return [str(each) for each in self.load(data, **options).rejects]

    def rows(self):
        with self.hub.incident().tracker() as tracker:
            return dict(sorted((each.name, each.row()) for each in tracker.patients.values()))

    def facts(self, patient, kind=None):
        with self.hub.incident().tracker() as tracker:
            (found,) = (each for each in tracker.patients.values() if each.name == patient)
            facts = [fact.entry.fields() for fact in found.facts()]
        return [each for each in facts if kind in (None, each["kind"])]

    def local(self, moment):
        return f"{moment.astimezone(self.zone):%Y-%m-%d %H:%M}"


def cells_of(text, separator=","):
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def delimited(rows, separator=",", **how):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **how).writerows(rows)
    return out.getvalue()


def xlsx(rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    if change:
        change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def ods(rows):
    """A cell that starts with < is taken as XML."""
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    cells = ("".join(c if c[:1] == "<" else text.format(escape(c)) for c in row) for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        '<table:table table:name="A">'
        + "".join(f"<table:table-row>{each}</table:table-row>" for each in cells)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content})


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


SAVED = {
    "commas": lambda rows: delimited(rows).encode(),
    "semicolons, Windows-1252": lambda rows: delimited(rows, ";").encode("cp1252"),
    "tabs, UTF-16": lambda rows: delimited(rows, "\t").encode("utf-16"),
    "bars, old Mac": lambda rows: delimited(rows, "|", lineterminator="\r").encode(),
    "all quoted, marked": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "separator announced": lambda rows: ("sep=;\n" + delimited(rows, ";")).encode(),
    "padded": lambda rows: delimited([["", *(f" {c} " for c in row), ""] for row in rows]).encode(),
    "capitals": lambda rows: delimited(
        [[c.upper() for c in r] if _is_top(r) else r for r in rows]
    ).encode(),
    "title and gaps": lambda rows: delimited(
        [["Our list"], *(x for r in rows for x in ([], r))]
    ).encode(),
    "xlsx": xlsx,
    "ods": ods,
}


def _is_top(row):
    return bool({"SK", "Sichtungskategorie", "Triage Category", "Patient Status"} & set(row))
