"""The figures follow what people put right, and the report and the replay judge alike."""

import json
import tarfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from streams.analytics import Analytics
from streams.analytics.awareness import awareness_spans
from streams.analytics.comparison import is_blank
from streams.analytics.running import VIEWS
from streams.config import Config
from streams.events import Entry
from streams.events.provisional import provisional_number
from streams.events.times import MINUTE, to_millis
from streams.hub import Hub, LoadOptions
from streams.hub.alerts import Acknowledging
from streams.hub.loads import Loads
from streams.simulator import simulate
from streams.tracking import fold
from streams.tracking.replay import AsItHappened, AsKnown
from streams.web.screens.hindsight import misjudged
from tests.analytics.cases import LEFT_BEHIND, SET_UP, to_hospital, to_the_tent
from tests.analytics.small import pick, put
from tests.support.clickhouse import clickhouse_server
from tests.support.events import (
    arrived,
    departed,
    entry,
    fix,
    folded,
    identity,
    incident,
    moment,
    retraction,
    triage,
)

DAYS_LATER = "2026-05-14T09:00:00Z"
# The data folder that release 1 left after LEFT_BEHIND as `left`, DIED_ON_THE_WAY as `died`, and
# `query awareness --all`.
RELEASED = Path(__file__).with_name("release-1.tar.xz")


def load(hub, *events, **options):
    data = "".join(json.dumps(event) + "\n" for event in events).encode()
    return hub.ingest(data, load=LoadOptions(name="list.jsonl", by="Kim", **options)).load


def views(analytics):
    return {view: sorted(map(str, analytics.sql(f"SELECT * FROM {view}").rows)) for view in VIEWS}


def test_the_projection_follows_loads_mends_and_places(hub, analytics):
    def evacuation():
        return pick(analytics.query("evacuation"), "category remaining minutes")

    def places():
        return pick(analytics.sql("SELECT DISTINCT place FROM stays ORDER BY place"), "place")

    put(hub, SET_UP, *to_the_tent("A"), *to_hospital("A", "10:20", "10:40", "H 1x"))
    first = load(hub, *to_the_tent("B", "green"), fix("B", "10:11", 50, 8))
    assert evacuation() == [("red", 0, 20), ("green", 1, None)]
    second = load(hub, *to_the_tent("C", "yellow"), replaces=first)
    assert evacuation() == [("red", 0, 20), ("yellow", 1, None)]
    Loads(hub, "a7", "Kim").undo(second)
    assert evacuation() == [("red", 0, 20), ("green", 1, None)]
    listed = analytics.sql("SELECT * FROM loads ORDER BY undone")
    assert pick(listed, "load source undone") == [(first, "Kim", False), (second, "Kim", True)]
    Loads(hub, "a7", "Kim").undo(first)
    assert evacuation() == [("red", 0, 20)]

    (wrong,) = to_hospital("A", "10:20", hospital="H 1x")
    put(hub, *(e | {"replaces": [entry(wrong).id]} for e in to_hospital("A", "10:25")))
    assert evacuation()[0] == ("red", 0, 25)
    assert places() == [("Bus",), ("H 1x",), ("Tent",)]
    changes = [{"place": "H 1x", "merge_into": "H1"}, {"place": "Tent", "rename": "Hall"}]
    put(hub, incident(DAYS_LATER, place_changes=changes))
    assert places() == [("Bus",), ("H1",), ("Hall",)]
    assert pick(analytics.query("hospitals"), "hospital patients")[0] == ("H1", 1)

    followed = views(analytics)
    analytics.rebuild()
    assert views(analytics) == followed


def test_loads_acknowledgements_and_mends_disturb_no_figure(hub, analytics):
    def figures():
        return [analytics.query(name).rows for name in ("overview", "lag", "completeness")]

    def count():
        return pick(analytics.sql("SELECT count() AS n FROM events"), "n")

    events = [*LEFT_BEHIND, triage("R2", "10:20", "red", source="Tent", reported_at="10:22")]
    load(hub, *events)
    before = figures()
    load(hub, *events)
    assert count() == [(len(events),)]
    Acknowledging(hub, "a7", "Kim", "trapped").acknowledge("waiting", "r2")
    put(hub, identity("R2", "10:30", corrects=["sex"], source="Kim", reported_at=DAYS_LATER))
    assert figures() == before
    seen = analytics.sql("SELECT * FROM events WHERE kind = 'acknowledgement'")
    assert pick(seen, "patient alert source reason") == [("R2", "waiting", "Kim", "trapped")]


@pytest.mark.parametrize("on_a_server", [False, True])
def test_tables_that_release_1_wrote_give_todays_figures(tmp_path, on_a_server):
    def check(config):
        with Hub(config) as hub, Analytics(hub) as analytics:
            assert pick(analytics.query("evacuation", ["left"]), "patients remaining") == [(3, 2)]
            found = analytics.query("time-to-hospital", ["died"])
            assert pick(found, "not_arrived died_on_the_way") == [(0, 1)]
            assert pick(analytics.sql("SELECT count() AS n FROM patients"), "n") == [(5,)]

    with tarfile.open(RELEASED) as archive:
        archive.extractall(tmp_path, filter="data")
    config = Config(data=tmp_path / "data")
    if on_a_server:  # where the old tables are migrated, and not thrown away
        with clickhouse_server((config.data / "clickhouse").rename(tmp_path / "server")) as url:
            check(replace(config, clickhouse=url))
    else:
        check(config)


def wrong_at(tracker, time, spans, known, happened):
    """The patients whom the report, and the replay, take command to have been wrong about."""
    current = (s for s in spans if s["since"] <= time and (s["until"] or time + 1) > time)
    report = {s["patient"] for s in current if not (s["place_right"] and s["category_right"])}
    rows = known.rows_at(time), happened.rows_at(time)
    found = misjudged(*rows, tracker.settings, known.settings_at(time))
    return report, {m.actual.patient for m in found if m.actual and not is_blank(m.actual)}


def replays(tracker):
    return list(awareness_spans(tracker)), AsKnown(tracker.ledger), AsItHappened(tracker)


def test_the_report_and_the_replay_agree_at_every_minute():
    world = simulate(patients=40, seed=3, mistakes=True)
    tracker = fold(map(Entry.of, world.events))
    both, total = replays(tracker), 0
    for minute in range(180):
        report, replay = wrong_at(tracker, to_millis(world.start) + minute * MINUTE, *both)
        assert report == replay, minute
        total += len(report)
    assert total > 50


RENAME = incident("10:05", place_changes=[{"place": "Tent", "rename": "Hall"}])
NUMBER = provisional_number("walk-in")


@pytest.mark.parametrize(
    ("events", "wrong"),
    [
        (
            [
                departed("A", "10:10", "Tent", destination="H1"),
                departed("A", "10:12", "Tent", destination="H2", reported_at="10:40"),
            ],
            {"A"},
        ),
        ([RENAME | {"at": DAYS_LATER}], set()),
        ([RENAME, retraction(RENAME, "11:00")], set()),
        (
            [
                departed("A", "10:10", "Tent", destination="St Ana"),
                incident("11:00", place_changes=[{"place": "St Ana", "merge_into": "H1"}]),
            ],
            set(),
        ),
        ([arrived(NUMBER, "10:00", "Tent"), identity("B", "10:40", also=[NUMBER])], set()),
    ],
    ids=["another destination", "renamed", "a rename undone", "merged", "tagged later"],
)
def test_what_counts_as_command_being_wrong(events, wrong):
    tracker = folded(SET_UP, arrived("A", "10:00", "Tent"), *events)
    assert wrong_at(tracker, to_millis(moment("10:20")), *replays(tracker)) == (wrong, wrong)


def test_a_correction_days_later_stretches_neither_the_series_nor_the_replay(embedded, hub):
    wrong = triage("A", "10:05", "green")
    put(
        hub,
        *(SET_UP, arrived("A", "10:00", "Tent"), wrong, arrived("B", "10:30", "Tent")),
        triage("A", "10:05", "red", replaces=[entry(wrong).id], reported_at=DAYS_LATER),
        RENAME | {"at": DAYS_LATER, "closed": True},
    )
    rows = embedded.json("query", "awareness")
    assert [row["correct"] for row in rows] == [1] * 5 + [0] * 25 + [1]
    with embedded.serving() as client:
        course = client.get("/api/incidents/a7/replay", params={"clock": "known"}).json()
    assert moment(course["end"]) - moment(course["start"]) == timedelta(minutes=30)
