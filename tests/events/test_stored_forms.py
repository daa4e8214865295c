"""Ids and Avro schemas are stored by users, so they may never change under them."""

import json
from hashlib import sha256
from io import BytesIO

import fastavro
import pytest

from streams.errors import UnreadableInput
from streams.events import Entry, avro, parse_event, schemas
from streams.events.models import MODELS
from streams.journal.kafka import inputs
from tests.support import ROOT
from tests.support.events import entry
from tests.support.samples import VERSIONS

PINNED = {n: json.loads((ROOT / f"tests/fixtures/events-v{n}.json").read_text()) for n in VERSIONS}
SHIPPED = [(version, kind) for version, kinds in schemas.versions().items() for kind in kinds]
MOVE = {
    "kind": "location",
    "incident": "a7-crash",
    "patient": "T-042",
    "at": "2026-05-02T10:31:00+02:00",
    "source": "medic-7",
    "movement": "departed",
    "place": "Tent 1",
}


def test_an_id_is_made_as_the_docs_say():
    start = b'{"at":1777710660000,"kind":"location","movement":"departed",'
    fact = start + b'"patient":"t-042","place":"tent1"}'
    whole = start + b'"patient":"T-042","place":"Tent 1","source":"medic-7"}'
    assert entry(MOVE).id == sha256(fact).hexdigest()[:20] + sha256(whole).hexdigest()[:12]


@pytest.mark.parametrize(
    "same",
    [
        {"incident": "elsewhere"},
        {"reported_at": "2026-05-02T11:00:00Z"},
        {"at": "2026-05-02T08:31:00.000999Z"},
        {"vehicle": None, "area": " ", "time_estimated": False, "extra": {}},
        {"patient": " T-042 ", "movement": "Departed"},
    ],
)
def test_an_id_ignores_what_is_not_content(same):
    assert entry(MOVE | same).id == entry(MOVE).id
    assert entry(MOVE | same | {"place": "Tent 2"}).id != entry(MOVE).id


def test_a_full_stop_in_a_place_is_part_of_the_id_though_the_fold_ignores_it():
    assert entry(MOVE | {"place": "St. Anna"}).id == "db087d857d6fd7523461ed495643fba6"
    assert entry(MOVE | {"place": "St Anna"}).fact != entry(MOVE | {"place": "St. Anna"}).fact


@pytest.mark.parametrize(("version", "kind"), SHIPPED)
def test_pinned_ids_and_frames_still_hold(version, kind):
    event, pinned = parse_event(VERSIONS[version][kind]), PINNED[version][kind]
    assert Entry.of(event).id == pinned["id"]
    assert avro.decode(bytes.fromhex(pinned["frame"])) == event
    assert avro.decode(avro.encode(event)) == Entry.of(event).event("a7-crash") == event


@pytest.mark.parametrize(("version", "kind"), SHIPPED)
def test_an_event_is_written_with_the_oldest_schema_that_holds_it(version, kind):
    sample, frame = VERSIONS[version][kind], bytes.fromhex(PINNED[version][kind]["frame"])
    assert avro.encode(parse_event(sample)) == frame
    assert inputs.to_record("a7-crash", entry(sample))[1] == frame
    # That choice looks at the top level alone, so no nested record may ever gain a field.
    then, now = schemas.versions()[version][kind], schemas.current()[kind]
    by_name = {field["name"]: field for field in now["fields"]}
    shared = now | {"fields": [by_name[field["name"]] for field in then["fields"]]}
    assert avro.header_of(shared) == avro.header_of(then)


@pytest.mark.parametrize("kind", MODELS)
def test_the_schemas_follow_the_models(kind):
    message = "write a new version; see docs/events.md"
    assert schemas.current()[kind] == schemas.derive(MODELS[kind]), message


@pytest.mark.parametrize(("version", "kind"), SHIPPED)
def test_the_schemas_read_every_older_version(version, kind):
    pinned, written_with = PINNED[version][kind], schemas.versions()[version][kind]
    frame = bytes.fromhex(pinned["frame"])
    assert frame.startswith(avro.header_of(written_with)), "a released schema was edited"
    body = BytesIO(frame[avro.HEADER_BYTES :])
    record = fastavro.schemaless_reader(body, written_with, schemas.current()[kind])
    assert Entry.of(parse_event(record)).id == pinned["id"]


def parts(schema):
    if isinstance(schema, dict):
        yield schema
    for part in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(part, dict | list):
            yield from parts(part)


def test_every_field_is_documented_and_every_enum_has_a_default():
    everything = list(parts(list(schemas.current().values())))
    fields = [field for part in everything for field in part.get("fields", ())]
    enums = [part for part in everything if part.get("type") == "enum"]
    assert fields and all(field["doc"] for field in fields)
    assert enums and all(enum["default"] in enum["symbols"] for enum in enums)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda frame: frame + b"\0", "1 bytes follow"),
        (lambda frame: frame[:-9], "damaged"),
        (lambda frame: frame[:2] + bytes(8) + frame[10:], "fingerprint 0000"),
        (lambda frame: b"{}", "C3 01"),
    ],
)
def test_a_bad_frame_is_named(damage, cause):
    with pytest.raises(UnreadableInput, match=cause):
        avro.decode(damage(avro.encode(parse_event(MOVE))))
