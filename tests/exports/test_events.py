import json

import pytest

from streams.events.entry import Entry, event_id
from streams.formats import jsonl
from streams.journal import Batch
from tests.exports.scene import EVENTS
from tests.support.events import arrived, identity, iso, retraction, triage


def lines(site, *arguments):
    result = site.run("export", "--as", "jsonl", "--output", "-", *arguments)
    # Each site's ingest of the other's file is a load of its own.
    return [e for e in map(json.loads, result.stdout.splitlines()) if e["kind"] != "load"]


def canonical(events):
    return sorted(json.dumps(event, sort_keys=True) for event in events)


@pytest.mark.parametrize("format_", ["jsonl", "avro"])
def test_two_journals_merge_in_either_direction(scene, elsewhere, export, tmp_path, format_):
    earlier = arrived("STA|880011", "10:50", "sta", area="ED", reported_at="10:55")
    elsewhere.send(earlier, triage("N-1", "10:00", "red"), retraction("report-9", "10:00"))
    ours, theirs = export(format_), tmp_path / "theirs"
    elsewhere.run("export", "--as", format_, "--output", theirs)
    scene.run("ingest", theirs)
    elsewhere.run("ingest", ours)
    merged = lines(scene)
    assert canonical(merged) == canonical(lines(elsewhere))
    assert len(merged) == len(EVENTS) + 2
    assert [e["reported_at"] for e in merged if e.get("area") == "ED"] == [iso("10:55")]
    assert scene.patients() == elsewhere.patients()


@pytest.mark.parametrize(
    "moment",
    [
        ["--at", iso("10:03")],
        ["--at", iso("10:33")],
        ["--known-at", iso("10:35")],
        ["--at", iso("10:55"), "--known-at", iso("11:15")],
    ],
)
def test_an_export_at_a_moment_folds_to_the_list_at_that_moment(scene, elsewhere, export, moment):
    elsewhere.run("ingest", export("jsonl", *moment))
    assert elsewhere.patients() == scene.patients(*moment) != scene.patients()


def test_one_patient_comes_with_links_retractions_and_settings(scene, elsewhere, export):
    elsewhere.run("ingest", export("jsonl", "--patient", "880011"))
    assert elsewhere.patients() == {"T-17": scene.patients()["T-17"]}


def test_one_patient_comes_with_the_unlink_that_is_filed_under_another(scene, elsewhere, export):
    scene.send(identity("007", "12:00", also=["T-19"]), identity("T-19", "12:01", apart=["007"]))
    elsewhere.run("ingest", export("jsonl", "--patient", "007"))
    assert elsewhere.patients()["007"]["identifiers"] == ["007"]


def test_an_event_of_an_unknown_kind_is_named_and_only_jsonl_holds_it(scene, hub, tmp_path):
    body = {"kind": "drone", "at": 0, "height": 3}
    hub.journal.append(Batch({"a7": [Entry(event_id(body), body)]}))
    named = f"position {hub.journal.head('a7').position}: an event of the unknown kind 'drone'"
    result = scene.run("export", "--as", "jsonl", "--output", "-")
    assert json.loads(result.stdout.splitlines()[-1])["height"] == 3
    assert named in result.stderr
    assert named in scene.run("export", "--as", "avro", "-o", tmp_path / "x", exit_code=1).stderr


def test_a_failed_export_leaves_the_earlier_file_and_no_draft(scene, export, monkeypatch):
    path = export("jsonl")
    before = path.read_bytes()

    def fail(incident, entries):
        yield b"half"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(jsonl, "write", fail)
    result = scene.run("export", "--as", "jsonl", "--output", path, exit_code=1)
    assert f"cannot write {path}: No space left" in result.stderr
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("arguments", "exit_code", "cause"),
    [
        ("--as jsonl --output {data}/journal.sqlite3", 2, "the journal itself"),
        ("--as jsonl --output {data}", 1, "is a folder"),
        ("--as jsonl --output - --envelope de2", 2, "--envelope goes with tep"),
        ("--as jsonl --output - --patient nobody", 1, "no patient has"),
        ("--as jsonl --output - --patient 007 --at 2020-01-01T00:00", 1, "not a patient at that"),
        ("--as tep --output -", 2, "standard output takes one message"),
        ("--as csv --output - --place Moon", 1, "none of the incident's places"),
        ("--as csv --output - --key secret", 2, "--key needs --deidentify"),
    ],
)
def test_a_mistake_is_named(scene, arguments, exit_code, cause):
    given = [word.format(data=scene.env["TAGTRAIL_DATA"]) for word in arguments.split()]
    result = scene.run("export", *given, exit_code=exit_code)
    assert (cause in result.stderr, result.stdout) == (True, "")
