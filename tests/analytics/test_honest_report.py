"""The report claims no end while a living patient is on the site or unaccounted for."""

import re
from random import Random

import pytest
from lxml import html

from streams.analytics import Analytics
from streams.analytics.report import TARGETS, Targets, render_report
from streams.config import Config
from streams.hub import Hub
from streams.simulator import simulate
from tests.analytics.cases import DIED_ON_THE_WAY, LEFT_BEHIND, SET_UP, to_hospital, to_the_tent
from tests.analytics.small import put
from tests.support.events import arrived, incident, triage

# So that only honesty keeps a target from being met.
LENIENT = Targets({name: 0 if each.at_least else 10_000 for name, each in TARGETS.items()})
ABOUT_ALL = {"site-cleared", "scene-cleared", "confirmed-arrivals", "hospital-load"}
ABOUT_REDS = {"red-evacuated", "red-cleared", "red-to-hospital"}
AN_END = re.compile(r"\b(The last of|The only|The last patient|is clear|all accounted)\b")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with Hub(Config(data=tmp_path_factory.mktemp("honest"))) as hub, Analytics(hub) as analytics:
        yield hub, analytics


def report(opened, name, *events, targets=LENIENT):
    put(opened[0], *events, incident=name)
    source, findings = render_report(*opened, name, targets)
    return html.fromstring(source), {finding.name: finding for finding in findings}


def words(element):
    return " ".join(element.text_content().split())


def test_the_report_opens_with_who_remains_and_later_set_up_stretches_no_chart(opened):
    page, found = report(opened, "left", *LEFT_BEHIND)
    assert words(page.find_class("headline")[0]) == (
        "The site is not clear: 2 patients remain. "
        "When the record ends: 1 at Tent and 1 never located."
    )
    assert page.xpath("//section/@id")[0] == "evacuation"
    assert page.xpath("//li/@data-finding")[:2] == ["site-cleared", "red-evacuated"]
    assert {found[name].verdict for name in ABOUT_ALL | ABOUT_REDS} == {"open"}
    assert "the site is not clear: R2 and R3 remain" in found["scene-cleared"].sentence
    assert "last survivor" not in words(page.body).lower()

    renamed = [{"place": "Tent", "rename": "Hall"}]
    later, _ = report(
        opened, "left", incident("2026-05-14T09:00:00Z", closed=True, place_changes=renamed)
    )
    assert "1 at Hall" in words(later.find_class("headline")[0])
    ticks = "//text[@class='tick middle']/text()"
    assert later.xpath(ticks) == page.xpath(ticks) != []


def test_a_death_on_the_way_leaves_nothing_open(opened):
    page, found = report(opened, "died", *DIED_ON_THE_WAY)
    assert {found[name].verdict for name in ABOUT_ALL | ABOUT_REDS} == {"met"}
    assert AN_END.search(words(page.find_class("headline")[0]))
    assert "1 at a known place and 1 dead. Of the dead, 1 died on the way." in words(page.body)
    assert "Died on the way: 1" in words(page.get_element_by_id("flow"))
    assert not page.xpath("//g[@class='lane']/path[@class='ride unconfirmed']")


def test_no_verdict_that_an_unknown_time_could_overturn(opened):
    events = SET_UP, *to_the_tent("A"), *to_hospital("A", "10:20", "10:40")
    walk_in = arrived("W", "11:00", "H2"), triage("W", "11:01", "red")
    targets = Targets({"site-cleared": 59, "red-evacuated": 60})
    _, found = report(opened, "walk-in", *events, *walk_in, targets=targets)
    assert (found["site-cleared"].verdict, found["red-evacuated"].verdict) == ("open", "met")


@pytest.mark.parametrize("seed", range(6))
def test_no_end_is_claimed_while_someone_is_left_behind(opened, seed):
    (hub, analytics), random, name = opened, Random(seed), f"seed {seed}"
    world = simulate(patients=14, seed=seed, incident=name)
    # Each one's reports stop: before any place, before any triage, on the site or on the road.
    chosen = random.sample([each for each in world.truth if each.rides and each.tag], 1 + seed % 3)
    ends = {each.tag: random.choice(each.rides).left_at for each in chosen}
    hidden = ("location", "triage", None)[seed % 3]

    def is_kept(event):
        about = {getattr(event, "patient", None), *getattr(event, "also", ())}
        tag = next(
            (each for each in ends if any(f"|{n}".endswith(f"|{each}") for n in about)), None
        )
        if tag is None:
            return True
        in_time = event.at <= ends[tag] if seed % 2 else event.at < ends[tag]
        return in_time and event.kind != hidden

    hub.record(filter(is_kept, world.events), live=False)
    kinds = {place.name: place.kind for place in hub.incident(name).settings().places}
    living = [row for row in hub.incident(name).rows() if not row.deceased]
    remaining = [
        row
        for row in living
        if row.status == "unlocated"
        or kinds.get(row.place or row.destination) in ("scene", "treatment", "transfer")
    ]
    outstanding = remaining + [row for row in living if row.status == "in_transit"]
    assert outstanding

    page, found = report(opened, name)
    concerned = set(ABOUT_ALL)
    if any(row.triage in ("red", None) for row in outstanding):
        concerned |= ABOUT_REDS
    if any(row.triage is None for row in living):
        concerned.add("triage-complete")
    for finding in map(found.get, concerned):
        assert finding.verdict in ("open", "unmeasured"), finding
        assert not AN_END.search(f"{finding.title} {finding.sentence}"), finding
    assert not AN_END.search(words(page.find("body/header")))
    listed = words(page.get_element_by_id("evacuation"))
    assert [row.patient for row in outstanding if row.patient not in listed] == []

    rows = analytics.query("evacuation", [name]).rows
    assert sum(row["remaining"] for row in rows) == len(remaining)
    assert not [row for row in rows if row["remaining"] and (row["minutes"] or row["last_left_at"])]
    final = {row["milestone"]: row["final"] for row in analytics.query("milestones", [name]).rows}
    assert (final["last_departure"], final["last_hospital_arrival"]) == (not remaining, False)
    assert "Last hospital arrival" not in words(page.body)
