"""The journal's contract on Kafka, and that it stores what the embedded one does."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from random import Random

import pytest

from streams.events.blob import Blob
from streams.hub import Hub
from streams.journal import Batch, Reject
from streams.journal.kafka import KafkaJournal
from streams.journal.kafka.topics import BROKER_RECORD_BYTES
from tests.support import ROOT, shared
from tests.support.events import arrived, care, entry, fix, identity, incident, moment, triage
from tests.support.kafka import KafkaSite
from tests.support.processes import free_port


def reports(journal, name):
    return [each for some in journal.read(name) for each in some if each.kind != "load"]


def stored(journal, name):
    """By id, when it became known and what it says. Each site makes loads of its own."""
    found = {}
    for each in reports(journal, name):
        if each.id not in found or each.lowers(found[each.id][0]):
            found[each.id] = each.reported_at, each.body
    return found


def largest_record(site):
    topics = site.names.topics
    return max(r.serialized_value_size for topic in topics for r in site.records(topic))


def test_ids_times_and_messages_are_those_of_the_embedded_journal(kafka, embedded, hub):
    lines = embedded.run("simulate", "--patients", 20).stdout
    lines += json.dumps(triage("T-900", "10:00", "red", incident="demo")) + "\n"
    for site in kafka, embedded:
        site.run("ingest", "-", input=lines)
    found = stored(kafka.journal, "demo")
    assert found == stored(hub.journal, "demo")
    assert found[entry(triage("T-900", "10:00", "red")).id][0] is None
    for each in reports(kafka.journal, "demo"):
        assert kafka.journal.blob("demo", each.message).line(each.line).decode() in lines


def test_a_command_sees_what_the_one_before_it_ingested(kafka):
    kafka.settle = lambda: None  # as for a user
    for count in range(1, 6):
        kafka.send(arrived(f"T-{count}", "10:00", "Tent 1"))
        assert len(kafka.patients()) == count
    del kafka.settle


def test_with_no_worker_input_is_kept_and_the_user_is_told(unstaffed, caplog):
    unstaffed.send(arrived("T-1", "10:00", "Tent 1"))
    assert "no `tagtrail worker` is running" in caplog.text
    assert unstaffed.json("incidents") == []
    assert "3 stored records are not tracked yet" in caplog.text  # with the load and its claims
    unstaffed.start_worker()
    unstaffed.settle()
    assert list(unstaffed.patients()) == ["T-1"]


def test_reading_from_a_position_and_waiting(kafka):
    journal = kafka.journal
    assert journal.head("a7") is None
    assert not journal.wait("a7", None, 0.05)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(journal.wait, "a7", None, 60)
        kafka.send(incident(name="Crash"), *(triage(f"T-{n}", "10:00", "red") for n in range(5000)))
        assert waiting.result()
    entries = [each for some in journal.read("a7") for each in some]
    positions = [each.position for each in entries]
    assert positions == sorted(set(positions))
    assert journal.head("a7").position == positions[-1]
    assert [e.position for some in journal.read("a7", positions[2500]) for e in some] == positions[
        2501:
    ]
    settings = [each for some in journal.read("a7", settings_only=True) for each in some]
    assert sorted(each.kind for each in settings) == ["incident", "load", "load"]
    assert [e.body["claims"] for e in settings if "claims" in e.body] == [
        entry(incident(name="Crash")).id
    ]
    assert settings[-1].position == journal.head("a7").settings_position


def test_large_blobs_rejects_and_memos_come_back_whole(unstaffed):
    data = Random(1).randbytes(3_000_000)
    blob = Blob(data, "image/jpeg", "photo.jpg")
    late = Reject("big.csv", "line 1", None, "too odd", data, "a7", 2)
    early = Reject("empty", None, "at", "is missing", b"", None, 1)
    for _ in range(2):
        unstaffed.journal.append(Batch({}, {"a7": [blob]}, [late, early]))
    for key, value in ("p/1", data), ("p/1", b"short"), ("p/2", b""), ("p/3", data), ("q", b"x"):
        unstaffed.journal.set_memo("a7", key, value)
    unstaffed.journal.set_memo("a7", "p/3", None)
    with closing(KafkaJournal(unstaffed.config)) as other:
        assert other.blob("a7", blob.digest) == blob
        assert other.blob("b8", blob.digest) is None
        assert list(other.rejects()) == [early, late]
        assert list(other.rejects("a7")) == [late]
        assert other.memos("a7", "p/") == {"p/1": b"short", "p/2": b""}


def test_a_patient_with_20000_fixes(kafka):
    times = ((moment("10:00") + timedelta(seconds=n)).isoformat() for n in range(20_000))
    kafka.send(*(fix("T-1", at, 50 + n / 1e5, 9.5) for n, at in enumerate(times)))
    kafka.drain()
    assert kafka.patients()["T-1"]["lat"] == kafka.feed()["a7", "T-1"]["lat"] == 50 + 19_999 / 1e5
    tables = kafka.latest(kafka.names.changelog)
    assert sum(len(json.loads(v)) for key, v in tables.items() if key[1] == "T-1") == 20_000
    assert largest_record(kafka) < BROKER_RECORD_BYTES


def test_a_50_mb_upload(kafka):
    random = Random(1)  # text that does not compress away
    events = (care(f"T-{n % 10}", "10:00", note=random.randbytes(9900).hex()) for n in range(2600))
    body = "".join(json.dumps(each) + "\n" for each in events).encode()
    assert len(body) > 50_000_000
    with kafka.serving() as client:
        answer = client.post("/api/incidents/a7/events", content=body, timeout=300).json()
    assert (answer["accepted"], answer["duplicates"], answer["rejected"]) == (2600, None, 0)
    kafka.drain()
    assert len(stored(kafka.journal, "a7")) == 2600
    assert len(kafka.feed()) == 10
    assert largest_record(kafka) < BROKER_RECORD_BYTES


def test_a_patient_with_more_identifiers_than_a_record_holds(unstaffed):
    many = [[f"H|{'🚑' * 500}{n}-{m}" for m in range(99)] for n in range(5)]
    unstaffed.start_worker()
    unstaffed.send(*(identity("T-1", "10:00", also=some) for some in many))
    unstaffed.drain()
    row = unstaffed.feed()["a7", "T-1"]
    assert "identifiers_cut" in row["flags"]
    assert 200 < len(row["identifiers"]) < 496 == len(unstaffed.patients()["T-1"]["identifiers"])


def test_mimic_gives_the_same_patients_and_stays(kafka, embedded):
    folder, answers = shared("data", "mimic-iv-ed-demo"), []
    for site in kafka, embedded:
        for name in "edstays", "triage", "vitalsign":
            site.run(
                "ingest", folder / f"{name}.csv", "--map", ROOT / f"examples/mimic/{name}.toml"
            )
        stays = site.json("query", "--sql", "SELECT * FROM stays ORDER BY patient, arrived_at")
        answers.append((site.json("patients"), stays))
    assert answers[0] == answers[1]
    assert len(answers[0][0]) == len(answers[0][1]) == 222


def test_an_embedded_incident_moves_by_export_and_ingest(kafka, embedded, hub, tmp_path):
    embedded.run("ingest", "-", input=embedded.run("simulate", "--patients", 10).stdout)
    embedded.run("export", "--as", "jsonl", "--output", tmp_path / "move.jsonl")
    kafka.run("ingest", tmp_path / "move.jsonl")
    assert stored(kafka.journal, "demo") == stored(hub.journal, "demo")
    assert kafka.patients() == embedded.patients()


def test_purge_leaves_nothing_that_compaction_would_keep(kafka):
    kafka.send(
        identity("T-1", "10:00", family_name="Geheim"), triage("T-9", "10:00", "red", incident="b8")
    )
    kafka.run("ingest", "-", "--incident", "a7", input='{"kind": "Geheim"}', exit_code=1)
    kafka.journal.set_memo("a7", "note", b"Geheim")
    kafka.drain()
    epoch = kafka.journal.head("a7").epoch

    def holding():
        kept = {t: kafka.latest(t).values() for t in kafka.names.kept}
        kept |= {t: [r.value for r in kafka.records(t)] for t in kafka.names.inputs.values()}
        kept["disk"] = [p.read_bytes() for p in kafka.workers[0].data.rglob("*") if p.is_file()]
        return {place for place, values in kept.items() if any(b"Geheim" in v for v in values)}

    assert holding() == {*kafka.names.kept, kafka.names.inputs["identity"], "disk"}
    with Hub(kafka.config) as hub:
        hub.journal.purge("a7")
        assert list(hub.journal.heads()) == ["b8"]
    kafka.drain()
    assert holding() == set()
    kafka.send(arrived("T-2", "11:00", "Tent 1"))
    assert list(kafka.patients("--incident", "a7")) == ["T-2"]
    assert kafka.journal.head("a7").epoch != epoch


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({}, "cannot use Kafka at 127.0.0.1:"),
        ({"kafka": "nonsense"}, "--kafka takes HOST:PORT"),
        ({"kafka_prefix": "a b"}, "--kafka-prefix takes"),
        ({"kafka_user": "anna"}, "--kafka-user and --kafka-password go together"),
        ({"kafka_ca": "missing.pem"}, "missing.pem: not usable for Kafka's TLS"),
    ],
)
def test_a_wrong_setting_is_explained(tmp_path, settings, said):
    with KafkaSite(tmp_path, f"127.0.0.1:{free_port()}", **settings) as site:
        assert said in site.run("patients", exit_code=1).stderr
