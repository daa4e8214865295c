import gzip
import json
from io import BytesIO

import fastavro
import pytest

from streams import limits
from streams.events import avro as frames
from streams.events import parse_event, schemas
from streams.formats import avro, jsonl
from streams.formats.reading import ReadOptions
from tests.support.events import arrived, entry, identity, incident, triage
from tests.support.samples import SAMPLES

EVENTS = [arrived("007", "10:00", "Zelt Süd"), identity("007", "10:01", family_name="Müller")]
LINES = "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in EVENTS)


def read(hub, name="a7"):
    """What was read from the input, without the record of its load."""
    return [each for chunk in hub.journal.read(name) for each in chunk if each.kind != "load"]


def ids(hub, name="a7"):
    return {each.id for each in read(hub, name)}


def container(events):
    out = BytesIO()
    avro.write(out, "a7", map(entry, events))
    return out.getvalue()


SAVED_AS = {
    "lines": LINES.encode(),
    "commented": f"// from the depot\n{LINES}# end\n".encode(),
    "fenced": f"```json\n{json.dumps(EVENTS, indent=2)}\n```\n".encode(),
    "bom": LINES.encode("utf-8-sig"),
    "two files with boms joined": b"".join(x.encode("utf-8-sig") for x in LINES.splitlines(True)),
    "utf-16": LINES.encode("utf-16"),
    "utf-16 unmarked": LINES.encode("utf-16-be"),
    "windows-1252": LINES.encode("cp1252"),
    "crlf and blank lines": LINES.replace("\n", "\r\n\r\n").encode(),
    "cr": LINES.replace("\n", "\r").encode(),
    "array": json.dumps(EVENTS).encode(),
    "indented array": json.dumps(EVENTS, indent=2).encode(),
    "array, a line each": f"[\n{LINES.replace(chr(10), ',' + chr(10), 1)}]".encode(),
    "indented objects": "\n".join(json.dumps(each, indent=1) for each in EVENTS).encode(),
    "wrapped": json.dumps({"events": EVENTS}, indent=2).encode(),
    "gzip": gzip.compress(LINES.encode()),
    "avro": container(EVENTS),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_it_was_saved_it_gives_the_same_events(hub, form):
    assert hub.ingest(SAVED_AS[form]).rejects == []
    assert ids(hub) == {entry(each).id for each in EVENTS}


def test_every_field_survives_both_exports(hub):
    entries = [entry(each) for each in SAMPLES.values()]
    assert hub.ingest(b"".join(jsonl.write("a7", entries))).accepted == 6
    again = hub.ingest(container(SAMPLES.values()))
    assert (again.accepted, again.duplicates, again.rejected) == (0, 6, 0)


@pytest.mark.parametrize("codec", ["null", "deflate", "bzip2", "xz", "snappy", "zstandard"])
def test_avro_of_one_kind_and_a_single_object_are_read(hub, codec):
    out, event = BytesIO(), parse_event(triage("A", "10:00", "red"))
    fastavro.writer(out, schemas.current()["triage"], [event.model_dump()], codec)
    assert hub.ingest(out.getvalue()).accepted == hub.ingest(frames.encode(event)).duplicates == 1


@pytest.mark.parametrize(
    "endless", ["Outer", {"type": "array", "items": "null"}], ids=["recursive", "empty items"]
)
def test_an_avro_schema_that_could_decode_without_end_is_refused(hub, endless):
    out = BytesIO()
    fields = [{"name": "inner", "type": ["null", endless]}]
    fastavro.writer(out, {"type": "record", "name": "Outer", "fields": fields}, [{"inner": None}])
    assert "the Avro schema" in hub.ingest(out.getvalue()).rejects[0].reason


def test_a_fault_in_a_line_is_named_where_it_is(hub):
    data = LINES.encode() + b'{"kind": "care", "note": "\xe9"}\n{"lat": NaN}'
    first, second = map(str, hub.ingest(data, ReadOptions()).rejects)
    assert "line 3: is not valid UTF-8 (at character 27)" in first
    assert "line 4: is not JSON: it has no NaN" in second


def test_a_broken_object_in_an_indented_array_costs_only_itself(hub):
    text = json.dumps([triage(tag, "10:00", "red") for tag in "ABC"], indent=2).replace('"B"', "B")
    receipt = hub.ingest(text.encode())
    assert (receipt.accepted, [reject.where for reject in receipt.rejects]) == (2, ["line 9"])
    assert b'"patient": B' in receipt.rejects[0].raw


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (json.dumps(EVENTS).encode()[:-1], "cut short"),
        (container(EVENTS)[:-20], "cut short"),
        (gzip.compress(LINES.encode())[:-9], "cut short"),
        (b"[" * 100_000, "not JSON|cut short"),
        (LINES.encode() + b'{"kind":"care","note":"\xff"}', "UTF-8"),
    ],
    ids=["array", "avro", "gzip", "nesting", "one bad byte"],
)
def test_damage_is_named(hub, data, cause):
    reasons = " ".join(reject.reason for reject in hub.ingest(data).rejects)
    assert any(word in reasons for word in cause.split("|"))


@pytest.mark.parametrize("pack", [lambda e: gzip.compress(json.dumps(e).encode()), container])
def test_what_unpacks_past_the_limit_is_refused(hub, monkeypatch, pack):
    monkeypatch.setattr(limits, "DECOMPRESSED_BYTES", 5000)
    receipt = hub.ingest(pack([triage("A", "10:00", "red")] * 1000))
    assert (receipt.accepted, "the limit" in receipt.rejects[0].reason) == (0, True)


def test_an_incidents_zone_and_aliases_serve_lines_before_it(hub):
    early = triage("A", "2026-05-02T12:00", "red") | {"incident": "S123"}
    settings = incident("2026-05-02T11:00", timezone="Europe/Berlin", aliases=["S123"])
    hub.ingest(f"{json.dumps(early)}\n{json.dumps(settings)}".encode())
    assert entry(triage("A", "10:00", "red")).id in ids(hub)


def test_options_name_the_incident_and_date_what_has_no_time(hub):
    undated = json.dumps({"kind": "triage", "patient": "A", "category": "red"}).encode()
    assert "--incident" in hub.ingest(undated).rejects[0].reason
    hub.ingest(undated, ReadOptions(incident="b", at="2026-05-02T10:00Z"))
    assert ids(hub, "b") == {entry(triage("A", "10:00", "red", time_estimated=True)).id}


def test_each_event_keeps_its_own_line_of_the_input(hub):
    hub.ingest(LINES.encode())
    entries = read(hub)
    kept = [hub.journal.blob("a7", each.message).line(each.line).decode() for each in entries]
    assert kept == LINES.splitlines()


def test_lines_keep_their_numbers_through_a_long_file(hub):
    lines = [json.dumps(triage(f"T-{n}", "2026-05-02T10:00:00", "red")) for n in range(3000)]
    lines[2500], lines[2900] = "{", json.dumps(incident(timezone="UTC"))
    receipt = hub.ingest("\n\n".join(lines).encode())
    assert (receipt.accepted, receipt.duplicates) == (2999, 0)
    assert [each.where for each in receipt.rejects] == ["line 5001"]


def test_an_avro_schema_with_a_number_for_a_name_is_a_reject(hub):
    out = BytesIO()
    fastavro.writer(
        out, {"type": "record", "name": "A", "fields": [{"name": "x", "type": "int"}]}, [{"x": 1}]
    )
    assert hub.ingest(out.getvalue().replace(b'"x"', b"123")).rejected == 1
