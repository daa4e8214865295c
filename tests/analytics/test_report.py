"""The after-action report, as a file, in Chromium and on paper."""

import re
import shutil
import subprocess
from functools import cache, partial

import pytest
from lxml import html

from tests.analytics.small import GUESS, SMALL
from tests.support import ROOT, need, shared
from tests.support.browser import LAPTOP, PHONE, chromium, violations, watch
from tests.support.events import arrived, care, departed, identity, incident, iso, triage

MARKUP = '</style></title><img src="x"><b id="mine">{{ 7 * 7 }}&amp;'


class Report:
    def __init__(self, site, *arguments):
        self.path = site.folder / "report.html"
        site.run("report", "--output", self.path, *arguments)
        self.source = self.path.read_text("utf-8")
        self.page = html.fromstring(self.source)
        self.text = words(self.page.body)
        self.lead = words(self.page.find_class("lead")[0])
        self.lanes = len(self.page.find_class("lane"))
        found = {each.get("data-finding"): each for each in self.page.xpath("//li[@data-finding]")}
        self.verdicts = {name: each.get("class") for name, each in found.items()}
        self.figures = {name: words(each[0]) for name, each in found.items()}
        self.sentences = {name: words(each[1]) for name, each in found.items()}

    def part(self, name):
        return words(self.page.get_element_by_id(name))


def words(element):
    return " ".join(element.text_content().split())


def value(figure):
    return float(figure.removesuffix("%").removesuffix("min"))


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def look_at(report, browser):
    """It fetches nothing, fits a phone and passes axe. Returns the text of each printed page."""
    address, paper = report.path.as_uri(), report.path.with_suffix(".pdf")
    with browser.new_context(**LAPTOP) as context:
        faults = watch(context, address)
        page = context.new_page()
        page.goto(address)
        page.pdf(path=paper, format="A4")
        assert violations(page) == []
        page.set_viewport_size(PHONE["viewport"])
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert faults == []
    assert all(link.startswith("#") for _, _, link, _ in report.page.iterlinks())
    assert not re.search(r"\b(None|nan|inf)\b", report.text)
    need(shutil.which("pdftotext"), "pdftotext is not on PATH")
    printed = subprocess.run(["pdftotext", paper, "-"], capture_output=True, check=True).stdout
    return printed.decode().split("\f")[:-1]


def test_the_demo_says_what_the_queries_say(embedded, browser):
    embedded.run("demo", "--no-serve")
    report = Report(embedded)

    rows = cache(partial(embedded.json, "query"))

    def row(query, **match):
        return next(r for r in rows(query) if match.items() <= r.items())

    def highest(query, column):
        return max(r[column] for r in rows(query))

    accuracy = row("triage-accuracy")
    minutes = rows("awareness")
    expected = {
        "site-cleared": highest("evacuation", "minutes"),
        "red-evacuated": row("evacuation", category="red")["minutes"],
        "first-triage": row("milestones", milestone="first_triage")["minutes"],
        "triage-complete": row("milestones", milestone="last_triage")["minutes"],
        "first-transport": row("milestones", milestone="first_transport")["minutes"],
        "red-cleared": row("clearance", category="red")["minutes"],
        "scene-cleared": highest("clearance", "minutes"),
        "red-to-hospital": row("time-to-hospital", category="red")["median_minutes"],
        "triage-correct": 100 * accuracy["correct_rate"],
        "under-triage": 100 * accuracy["undertriage_2x2"],
        "over-triage": 100 * accuracy["overtriage_2x2"],
        "inversions": 100 * row("inversions", stage="transport")["rate"],
        "hospital-load": 100 * highest("hospitals", "load"),
        "confirmed-arrivals": 100 * row("completeness", measure="confirmed_arrival")["share"],
        "lag": highest("lag", "median_minutes"),
        "awareness": 100 * sum(m["correct"] for m in minutes) / sum(m["patients"] for m in minutes),
    }
    shown = {name: value(figure) for name, figure in report.figures.items()}
    assert shown == pytest.approx(expected, abs=0.051)

    patients = embedded.patients().values()
    assert report.lanes == len(patients) == 60
    names = {each["family_name"] for each in patients} - {None}
    assert names and [name for name in names if re.search(rf"\b{name}\b", report.source)] == []
    pages = look_at(report, browser)
    assert len(pages) > 5 and all("EXERCISE" in page for page in pages)


def test_a_hospitals_own_records_have_no_zero_time_and_lose_nobody(embedded, browser):
    embedded.run("ingest", shared("data", "mimic-iv-ed-demo"), "--map", ROOT / "examples/mimic")
    report = Report(embedded)
    assert report.lead == (
        "222 patients were recorded. Each reached Emergency department. "
        "The record ends with 65 released, 150 admitted, 5 transferred and 2 in transit. "
        "The median stay in one place was 350.5 minutes."
    )
    assert report.verdicts == {}
    assert "They share no zero time" in report.text and "after T0" not in report.part("times")
    assert "Admitted: 150" in report.part("flow")
    assert report.lanes == 222
    assert len(report.page.xpath("//g[@class='lane']/path[@class='ride unconfirmed']")) == 2
    assert not any("EXERCISE" in page for page in look_at(report, browser))


def test_one_patient(embedded, browser):
    embedded.send(
        arrived("A", "10:00", "Scene"),
        triage("A", "10:02", "red"),
        departed("A", "10:12", "Scene", destination="St Anna", vehicle="RTW 1"),
        arrived("A", "10:30", "St Anna", place_kind="hospital"),
    )
    report = Report(embedded)
    assert report.lead.startswith("1 patient was recorded. That patient reached St Anna.")
    assert "The only red patient left the scene at 10:12, 12 min after T0." in report.text
    assert "One red patient reached a hospital, after 30 min." in report.text
    assert "No start was declared" in report.text
    assert "recorded at all" not in report.part("quality")
    look_at(report, browser)


def test_no_triage_and_no_kinds_of_place(embedded, browser):
    embedded.send(
        *(arrived(tag, "10:00", "Ward 3") for tag in "ABC"),
        *(departed(tag, "10:20", "Ward 3", destination="County") for tag in "AB"),
        arrived("A", "10:40", "County"),
    )
    report = Report(embedded)
    assert report.verdicts == {"confirmed-arrivals": "missed"}
    assert "Still in transit when the record ends: B." in report.text
    assert report.part("triage") == "Triage No triage was recorded."
    assert "--kind scene" in report.part("times") and "--kind hospital" in report.part("times")
    look_at(report, browser)


def test_markup_stays_text_everywhere(embedded, browser):
    embedded.send(
        *SMALL,
        incident("09:30", name=MARKUP, milestones=[{"name": MARKUP, "at": iso("10:04")}]),
        arrived(MARKUP, "10:01", MARKUP, area=MARKUP, source=MARKUP, reported_at="11:00"),
        departed(MARKUP, "10:09", MARKUP, destination=f"{MARKUP} 2", vehicle=MARKUP),
        identity("B", "10:10", family_name=MARKUP),
    )
    report = Report(embedded, "--names")
    assert report.page.findtext(".//title") == f"{MARKUP}: after-action report"
    for name in "findings", "flow", "times", "places", "quality":
        assert MARKUP in report.part(name), name
    assert f"B {MARKUP[:20]}" in report.part("patients")
    assert not report.page.xpath("//img | //*[@id='mine']")
    assert all("Contains patients’ names" in page for page in look_at(report, browser)[1:])


def test_names_appear_only_if_asked_for_and_nothing_else_personal_ever(embedded):
    embedded.send(
        *SMALL,
        identity("B", "10:10", given_name="Ximena", marks="Anchor tattoo", family_code="F-77"),
        care("B", "10:11", complaint="Open femur", note="Lives alone"),
    )
    personal = "Okonkwo", "Ximena", "1980-03", "Anchor", "F-77", "femur", "Lives alone"
    plain, named = Report(embedded).source, Report(embedded, "--names").source
    assert [each for each in personal if each in plain] == []
    assert [each for each in personal if each in named] == ["Okonkwo", "Ximena"]


@pytest.mark.parametrize(("target", "verdict"), [(20, "missed"), (90, "open")])
def test_someone_never_triaged_misses_the_target_once_its_time_is_up(embedded, target, verdict):
    embedded.send(
        triage("A", "10:00", "red"), arrived("B", "10:01", "Scene"), arrived("B", "11:00", "Tent")
    )
    report = Report(embedded, "--target", f"triage-complete={target}")
    assert report.verdicts["triage-complete"] == verdict
    assert report.figures["triage-complete"] == "not yet"


def test_a_sentence_says_what_its_figure_hides(embedded):
    embedded.send(
        *SMALL,
        triage("G", "10:05", "yellow", reference=True),
        triage("G", "10:06", "green"),
        incident("09:30", places=[{"name": "St Anna", "capacity": 3}]),
        departed("F", "10:33", "St Anna"),
        care("F", "10:33", disposition="admitted"),
        triage("I", "10:50", "green", **GUESS),
    )
    said = Report(embedded).sentences
    assert said["under-triage"].endswith("red for 1. Below red, 1 patient was ranked too low.")
    assert said["triage-complete"].endswith(
        "That patient was first seen at a hospital. "
        "That leaves out 2 first triages with no exact time."
    )
    assert said["red-cleared"].endswith("Moving to a treatment area counts as leaving.")
    assert said["hospital-load"].endswith("At St Anna, the record never shows too many at once.")
    assert said["confirmed-arrivals"].endswith(
        "Still in transit when the record ends: H. "
        "Admitted or transferred, to no named destination: F."
    )
