"""The embedded journal under several processes, kill -9, a full disk and other releases."""

import json
import random
import resource
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from streams.events import Entry
from streams.journal import Batch
from streams.journal.sqlite import FILE_NAME
from tests.support import need
from tests.support.events import entry, triage
from tests.support.processes import TAGTRAIL, environment, running, wait_for


def write_events(path, count, prefix):
    lines = (json.dumps(triage(f"{prefix}{n}", "10:00", "red")) for n in range(count))
    path.write_text("\n".join(lines))
    return path


def stored(hub):
    return [each for chunk in hub.journal.read("a7") for each in chunk]


def triages(entries):
    return [each for each in entries if each.kind != "load"]


def assert_intact(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_repeat_is_appended_only_if_it_lowers_reported_at(hub):
    def append(*stamps):
        entries = [entry(triage("A", "10:00", "red", reported_at=stamp)) for stamp in stamps]
        return hub.journal.append(Batch({"a7": entries}))

    assert append("10:20", "10:30") == (1, 1)
    assert append("10:05") == append("10:10") == (0, 1)
    assert [(e.position, e.known_at - e.at) for e in stored(hub)] == [(1, 1_200_000), (2, 300_000)]


def test_threads_that_share_a_commit_each_get_their_own_counts(hub):
    def append(number):
        own = [entry(triage(f"{number}-{n}", "10:00", "red")) for n in range(number)]
        return hub.journal.append(Batch({"a7": own + own[:1]}))

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(append, range(1, 40))) == [(number, 1) for number in range(1, 40)]
    assert len(stored(hub)) == sum(range(40))


def test_processes_that_start_at_once_store_each_event_once(embedded, hub, tmp_path):
    files = [write_events(tmp_path / f"{n}.jsonl", 300, "AB"[n % 2]) for n in range(4)]
    command = [*TAGTRAIL, "ingest", "--format", "json"]
    env = environment(embedded.env)
    processes = [subprocess.Popen([*command, f], env=env, stdout=subprocess.PIPE) for f in files]
    receipts = [json.loads(process.communicate()[0])[0] for process in processes]
    assert sum(each["accepted"] for each in receipts) == 600
    everything = stored(hub)
    assert [each.position for each in everything] == list(range(1, len(everything) + 1))
    assert len(triages(everything)) == 600


def test_killing_ingest_at_random_moments_loses_nothing_acknowledged(embedded, hub, tmp_path):
    chance, acknowledged = random.Random(4), set()
    for round_ in range(4):
        embedded.run("ingest", write_events(tmp_path / "done.jsonl", 20, f"done{round_}-"))
        acknowledged |= {f"done{round_}-{n}" for n in range(20)}
        files = [write_events(tmp_path / f"{n}.jsonl", 40, f"{round_}-{n}-") for n in range(400)]
        goal = hub.journal.head("a7").position + chance.randrange(1, 1500)
        with running("ingest", *files, env=embedded.env, stdout=subprocess.DEVNULL) as process:
            wait_for(lambda goal=goal: hub.journal.head("a7").position >= goal, "some progress")
            visible = {each.id for each in stored(hub)}
            process.kill()
        assert_intact(tmp_path / "data")
        after = stored(hub)
        assert visible <= {each.id for each in after}
        assert acknowledged <= {each.body["patient"] for each in triages(after)}
        assert [each.position for each in after] == list(range(1, len(after) + 1))
        assert len(triages(after)) % 20 == 0, "a file was stored in part"
    embedded.run("ingest", *files)
    assert sum(each.body["patient"].startswith("3-") for each in triages(stored(hub))) == 400 * 40


def test_a_file_that_may_not_grow_gives_a_clear_error_and_an_intact_journal(embedded, tmp_path):
    embedded.send(triage("first", "10:00", "red"))
    large = write_events(tmp_path / "large.jsonl", 8000, "P")
    result = subprocess.run(
        [*TAGTRAIL, "ingest", large],
        env=environment(embedded.env),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
    )
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "the disk is full" in result.stderr
    assert_intact(tmp_path / "data")
    assert list(embedded.patients()) == ["first"]
    assert embedded.json("ingest", large)[0]["accepted"] == 8000


def test_a_really_full_disk_does_the_same(tmp_path):
    """On a small tmpfs, in a mount namespace of its own that ends with the script."""
    unshare = ["unshare", "--user", "--map-root-user", "--mount"]
    need(subprocess.run(["sh", "-c", f"{' '.join(unshare)} true"]).returncode == 0, "no unshare")
    script = """
        mount -t tmpfs -o size=600k none "$TAGTRAIL_DATA" && "$@" ingest small.jsonl >&2 || exit 9
        "$@" ingest large.jsonl; echo "exit $?"
        "$@" patients --format csv | cut -d, -f1
        mount -o remount,size=50m "$TAGTRAIL_DATA" && "$@" ingest large.jsonl --format csv
    """
    write_events(tmp_path / "small.jsonl", 1, "first")
    write_events(tmp_path / "large.jsonl", 8000, "P")
    (tmp_path / "disk").mkdir()
    result = subprocess.run(
        [*unshare, "sh", "-c", script, "sh", *TAGTRAIL],
        cwd=tmp_path,
        env=environment({"TAGTRAIL_DATA": str(tmp_path / "disk")}),
        capture_output=True,
        text=True,
    )
    assert "the disk is full. What was acknowledged is intact" in result.stderr
    lines = result.stdout.splitlines()
    assert lines[:3] == ["exit 1", "patient", "first0"]
    assert lines[-1].startswith("large.jsonl,a7,8000,0,0")


def test_an_event_of_an_unknown_kind_is_kept_and_reported_with_its_position(embedded, hub):
    embedded.send(triage("A", "10:00", "red"))
    before = embedded.patients()
    later = Entry("f" * 32, {"kind": "meal", "at": 1777716000000, "patient": "B", "soup": True})
    hub.journal.append(Batch({"a7": [later]}))
    assert "position 4: an event of the unknown kind 'meal'" in embedded.run("patients").stderr
    assert embedded.patients() == before
    assert stored(hub)[3].body == later.body


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("PRAGMA user_version = 99", "upgrade Tagtrail"),
        ("PRAGMA application_id = 1", "not a Tagtrail"),
    ],
)
def test_a_later_or_foreign_file_is_refused_by_name(embedded, tmp_path, change, cause):
    embedded.send(triage("A", "10:00", "red"))
    with closing(sqlite3.connect(tmp_path / "data" / FILE_NAME)) as db:
        db.execute(change)
    assert cause in embedded.run("patients", exit_code=1).stderr


def test_reading_creates_nothing(embedded, tmp_path):
    assert embedded.json("incidents") == []
    assert not (tmp_path / "data").exists()
