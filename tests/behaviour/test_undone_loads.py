"""What an undo or a replacement hides, through the journal and through an export."""

import json
from datetime import UTC, datetime

import pytest

from streams.config import Config
from streams.errors import Refused
from streams.events import parse_event
from streams.hub import Hub, LoadOptions
from streams.hub.corrections import Corrections
from streams.hub.loads import Loads
from streams.simulator import simulate
from streams.tracking.loads import loads
from tests.support.events import arrived, incident, retraction, triage
from tests.support.site import Site
from tests.support.truth import differences

A, B, C = (triage(tag, "10:00", "red", source="medic") for tag in "ABC")


class Desk:
    def __init__(self, site, hub):
        self.site, self.hub = site, hub

    def load(self, *events, live=False, **options):
        data = "\n".join(e if isinstance(e, str) else json.dumps(e) for e in events).encode()
        receipt = self.hub.ingest(data, live=live, load=LoadOptions(**options))
        self.site.settle()
        return receipt.load

    def live(self, *events):
        self.hub.record(map(parse_event, events))
        self.site.settle()

    def undo(self, load):
        undone = Loads(self.hub, "a7", "operator").undo(load)
        self.site.settle()
        return undone

    def names(self):
        return sorted(self.site.patients())

    def reported_at(self, tag):
        return self.hub.incident("a7").patient(tag)["events"][0]["reported_at"]

    def undone(self):
        with self.hub.incident("a7").tracker() as tracker:
            return [row.undone for row in loads(tracker)]


@pytest.fixture
def desk(site):
    with Hub(getattr(site, "config", Config(data=site.folder / "data"))) as hub:
        yield Desk(site, hub)


def test_an_undo_hides_what_that_load_alone_said(desk):
    early, late = triage("early", "10:00", "red"), triage("late", "10:00", "red")
    desk.live(early)
    first = desk.load(incident(timezone="Asia/Tokyo"), A, B, early, late, retraction(C, "10:30"))
    desk.load(B, C)
    desk.live(late)
    assert desk.names() == ["A", "B", "early", "late"]
    undo = desk.undo(first)
    assert desk.names() == ["B", "C", "early", "late"]
    assert desk.hub.settings("a7").timezone is None
    assert desk.reported_at("late") > datetime(2026, 5, 3, tzinfo=UTC)
    if desk.site.runtime == "kafka":
        desk.site.drain()
        assert desk.site.feed() == desk.site.folded()
        assert sorted(name for _, name in desk.site.feed()) == desk.names()
    with pytest.raises(Refused, match="undone already"):
        desk.undo(first)
    Corrections(desk.hub, "a7", "operator").retract(undo)
    desk.site.settle()
    assert desk.names() == ["A", "B", "early", "late"]


def test_loading_again_brings_it_back_with_the_settings_that_it_needs(desk):
    events = (
        incident(timezone="Asia/Tokyo"),
        arrived("A", "10:00", "H") | {"at": "2026-05-02T19:00"},
    )
    desk.undo(desk.load(*events))
    assert desk.names() == []
    desk.load(*events)
    assert desk.names() == ["A"] and desk.undone() == [True, False]


def test_a_replacement_is_one_step_and_unchanged_facts_keep_their_stamp(desk):
    first = desk.load(A, B, live=True, name="list")
    desk.load(A, B, live=True, name="list")
    stamp = desk.reported_at("A")
    second = desk.load(A, C, live=True, name="list", replaces=first, key="k1")
    assert desk.load(A, C, live=True, name="list", replaces=first, key="k1") == second
    assert desk.names() == ["A", "C"] and desk.undone() == [True, True, False]
    assert desk.reported_at("A") == stamp < desk.reported_at("C")
    with pytest.raises(Refused, match=second):
        desk.load(A, replaces=first)
    assert desk.load("{broken", replaces=second) is None
    assert desk.names() == ["A", "C"]
    third = desk.load(A, replaces=second[:8])
    assert desk.names() == ["A"]
    desk.undo(third)
    assert desk.names() == ["A", "C"]


@pytest.mark.parametrize("form", ["jsonl", "avro"])
def test_loads_and_their_undoing_merge_by_export(desk, tmp_path, form):
    def copy(origin, target):
        origin.run("export", "--as", form, "--output", file := tmp_path / f"export.{form}")
        return target.json("ingest", file)[0]

    other = Site(tmp_path / "laptop")
    first, second = desk.load(A, B), desk.load(C)
    desk.live(B)
    desk.undo(first)
    copy(desk.site, other)
    assert sorted(other.patients()) == ["B", "C"]
    with Hub(Config(data=other.folder / "data")) as hub:
        laptop = Desk(other, hub)
        assert laptop.undone() == [True, False, False]
        laptop.undo(second)
        copy(other, desk.site)
        assert desk.names() == ["B"]
        with hub.incident("a7").tracker() as tracker:
            imported = loads(tracker)[-1].load
        laptop.undo(imported)
        assert laptop.names() == []
    desk.site.run("export", "--as", form, "--at", "2026-05-02T11:00Z", "--output", tmp_path / "at")
    (third := Site(tmp_path / "third")).run("ingest", tmp_path / "at")
    assert sorted(third.patients()) == ["B"]


def test_a_simulated_incident_with_mistakes_ends_as_the_truth(desk):
    lines = desk.site.run(*"simulate --patients 30 --seed 3 --mistakes".split()).stdout
    desk.site.run("ingest", "-", input=lines)
    with desk.hub.incident("demo").tracker() as tracker:
        assert differences(simulate(30, 3, mistakes=True), tracker) == []
