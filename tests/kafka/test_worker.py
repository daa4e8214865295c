import shutil
from contextlib import closing
from dataclasses import replace

import pytest

from streams.agents.feed import Feed, to_record
from streams.agents.store import Store
from streams.agents.tables import Tables, rows
from streams.analytics.server import ServerStore
from streams.errors import Unavailable
from streams.journal.kafka.cluster import Partition
from tests.support.clickhouse import clickhouse_server
from tests.support.events import arrived, entry, folded, identity, retraction, triage
from tests.support.processes import free_port, wait_for

LINK = identity("T-1", "10:05", also=["ANNA|7"])
TWO = arrived("T-1", "10:00", "Tent 1"), triage("ANNA|7", "10:01", "red")
OF_A_LOAD = 2  # the load itself, and its claims


def names(site):
    site.drain()
    return sorted(patient for _, patient in site.feed())


def in_clickhouse(site, sql="SELECT patient FROM patients ORDER BY patient"):
    with closing(ServerStore(site.config)) as store, store.session() as session:
        return [row["patient"] for row in session.select(sql).rows]


def test_a_link_and_its_retraction_reach_the_feed(kafka):
    kafka.send(*TWO)
    assert names(kafka) == ["ANNA|7", "T-1"]
    kafka.send(LINK)
    assert names(kafka) == ["T-1"]
    first, second = kafka.records(kafka.names.feed)[-2:]
    assert second.offset == first.offset + 1  # with no end of a transaction between
    kafka.send(retraction(LINK, "10:06"))
    assert names(kafka) == ["ANNA|7", "T-1"]


def test_an_idle_incident_leaves_memory_and_comes_back_from_the_tables(unstaffed):
    worker = unstaffed.start_worker("--idle", 0.2)
    unstaffed.send(*TWO)
    unstaffed.drain()
    wait_for(lambda: worker.metric("incidents") == 0, "the incident to leave memory")
    unstaffed.send(LINK)
    assert names(unstaffed) == ["T-1"]
    assert unstaffed.feed() == unstaffed.folded()


@pytest.mark.parametrize("disk", ["kept", "lost", "damaged"])
def test_a_new_worker_goes_on_from_the_tables(unstaffed, disk):
    worker = unstaffed.start_worker(name="w")
    unstaffed.send(*TWO)
    unstaffed.drain()
    worker.await_ready().process.terminate()
    assert worker.process.wait(60) == 0
    if disk == "lost":
        shutil.rmtree(worker.data)
    for path in worker.data.rglob("*.sqlite3") if disk == "damaged" else ():
        path.write_bytes(b"rubbish" * 1000)
    worker = unstaffed.start_worker(name="w")
    unstaffed.send(LINK)
    assert names(unstaffed) == ["T-1"]
    assert unstaffed.feed() == unstaffed.folded()
    assert worker.metric("events_total", stage="fold") == 1 + OF_A_LOAD


def test_a_name_that_came_and_went_during_a_crash_leaves_no_ghost(unstaffed):
    worker = unstaffed.start_worker("--checkpoint", 3600)
    unstaffed.send(*TWO)
    wait_for(lambda: len(unstaffed.feed()) == 2, "both patients")
    worker.kill()
    unstaffed.start_worker("--stage", "sequencer")
    unstaffed.send(LINK)
    unstaffed.start_worker("--stage", "fold")
    assert names(unstaffed) == ["T-1"]


def test_a_writer_of_the_feed_shuts_out_the_one_before(unstaffed):
    row = folded(*TWO).rows["T-1"]

    async def overlap():
        old, new = Feed(unstaffed.journal.cluster, 0), Feed(unstaffed.journal.cluster, 0)
        await old.open()
        await new.open()
        await new.publish([to_record("a7", "T-1", row, 2)])
        with pytest.raises(Unavailable):
            await old.publish([to_record("a7", "T-1", None, 1)])
        await old.close()
        await new.close()

    unstaffed.journal.run(overlap)
    assert list(unstaffed.feed()) == [("a7", "T-1")]


def test_a_late_write_leaves_no_hole_in_a_workers_own_tables(unstaffed, tmp_path):
    first, second = (replace(entry(each), position=n) for n, each in enumerate(TWO, 1))

    async def overlap():
        with closing(Store(tmp_path, "s")) as one, closing(Store(tmp_path, "s")) as other:
            old, new = (Tables(unstaffed.journal.cluster, store, 0) for store in (one, other))
            await new.write(list(rows("a7", [first, second])))
            await old.write(list(rows("a7", [first])))
            await old.catch_up()
            return {each.id for each in old.entries("a7", 3)}

    assert unstaffed.journal.run(overlap) == {first.id, second.id}


def test_rebuild_and_purge_reach_tables_feed_and_clickhouse(unstaffed, tmp_path):
    site = unstaffed
    with clickhouse_server(tmp_path / "clickhouse") as address:
        site.configure(clickhouse=f"{address}/site")
        worker = site.start_worker()
        site.send(*TWO)
        site.drain()
        feed, tables = site.feed(), site.latest(site.names.changelog)
        ghost = to_record("gone", "T-1", folded(*TWO).rows["T-1"], 1)
        lost = [(record.key, None, ()) for record in site.records(site.names.changelog)]
        damage = {
            Partition(site.names.feed, 0): [ghost, to_record("a7", "T-1", None, 1)],
            Partition(site.names.changelog, 0): lost,
        }
        site.journal.run(lambda: site.journal.cluster.write(damage))
        with closing(ServerStore(site.config)) as store, store.session() as session:
            session.run("TRUNCATE TABLE dossiers")
        assert in_clickhouse(site) == []

        assert "Rebuilt 1 incident with 2 patients" in site.run("rebuild").stderr
        assert site.feed() == feed
        rebuilt = site.latest(site.names.changelog)
        assert {key: value for key, value in rebuilt.items() if key[0]} == tables
        assert in_clickhouse(site) == ["ANNA|7", "T-1"]

        site.send(LINK)
        assert names(site) == in_clickhouse(site) == ["T-1"]
        site.journal.purge("a7")
        assert names(site) == in_clickhouse(site, "SELECT patient FROM dossiers") == []
        assert "T-1" not in worker.log() + worker.get("/metrics").text


def test_rebuild_with_no_worker_says_so(unstaffed):
    assert "no worker is running" in unstaffed.run("rebuild", exit_code=1).stderr


def test_rebuild_embedded(embedded, hub):
    embedded.send(*TWO, LINK)
    hub.journal.save_checkpoint("a7", b"stale")
    assert "Rebuilt 1 incident with 1 patient." in embedded.run("rebuild").stderr
    assert hub.journal.checkpoint("a7") is None
    assert embedded.json("query", "--sql", "SELECT patient FROM patients") == [{"patient": "T-1"}]


def test_readiness_fails_only_with_lag_and_the_feed_outlives_clickhouse(unstaffed, tmp_path):
    port = free_port()
    unstaffed.configure(clickhouse=f"http://127.0.0.1:{port}/site")
    worker = unstaffed.start_worker("--stall", 1).await_ready()
    unstaffed.send(*TWO)
    wait_for(lambda: "lags" in worker.problems().get("projector", ""), "a stalled projector")
    assert (worker.get("/readyz").status_code, worker.get("/healthz").status_code) == (503, 200)
    assert worker.metric("lag_records", stage="projector") > 0
    wait_for(lambda: len(unstaffed.feed()) == 2, "the feed")
    with clickhouse_server(tmp_path / "clickhouse", port):
        unstaffed.drain()
        assert in_clickhouse(unstaffed) == ["ANNA|7", "T-1"]
    worker.await_ready()
    for stage in "sequencer", "fold", "projector":
        assert worker.metric("events_total", stage=stage) == 2 + OF_A_LOAD
        assert worker.metric("delay_seconds_count", stage=stage) > 0


def test_a_worker_needs_kafka(embedded):
    assert "needs --kafka" in embedded.run("worker", exit_code=2).stderr
