"""`python -m tests.released.make` writes the fixtures of a new format. Never rewrite old ones."""

import gzip
import json
import tempfile
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from streams.config import Config
from streams.formats import jsonl
from streams.hub import Hub
from streams.journal.database import FORMAT_VERSION
from streams.journal.kafka import records
from streams.journal.sqlite import FILE_NAME
from streams.simulator import simulate
from tests.support import ROOT
from tests.support.events import entry
from tests.support.samples import SAMPLES, VERSIONS
from tests.support.site import Site

MIGRATIONS = ROOT / "streams/analytics/migrations"
MESSAGES = ["tep/1-met.xml", "tep/2-departed.xml", "fhir/ch-ems.json", "hl7/arrival.hl7"]
MISTAKES = "simulate --patients 12 --mistakes --incident mended".split()


def fill(site):
    """Every kind of event and field, each kind of message, a reject and a token."""
    site.send(*SAMPLES.values(), *VERSIONS[max(VERSIONS)].values())
    site.run("ingest", "-", input=site.run(*MISTAKES).stdout)
    with Hub(Config(data=site.folder / "data")) as hub:
        hub.record(simulate(patients=12, seed=1, incident="drill").events, live=False)
    for name in MESSAGES:
        message = (ROOT / "examples" / name).read_bytes()
        site.run("ingest", "-", "--incident", "messages", "--tz", "UTC", input=message)
    site.run("ingest", "-", input='{"kind":"triage"}', exit_code=1)
    site.run("token", "issue", "Tent 1", "--role", "sender")


def contents(site):
    """What a user can get out of it."""
    with Hub(Config(data=site.folder / "data")) as hub:
        journal = hub.journal
        entries = {
            name: [e for some in journal.read(name) for e in some] for name in journal.heads()
        }
        originals = {
            e.message: sha256(journal.blob(name, e.message).data).hexdigest()
            for name, some in entries.items()
            for e in some
            if e.message
        }
    return {
        "events": {name: exported(name, some) for name, some in entries.items()},
        "patients": {name: site.json("patients", "--incident", name) for name in entries},
        "originals": originals,
        "rejects": site.json("rejects"),
        "tokens": site.json("token", "list"),
    }


def exported(incident, entries):
    lines = jsonl.write(incident, entries)
    return [{"id": e.id, **json.loads(line)} for e, line in zip(entries, lines, strict=True)]


def digests():
    return {each.name: sha256(each.read_bytes()).hexdigest() for each in MIGRATIONS.glob("*.sql")}


def main():
    target = Path(__file__).parent / f"v{FORMAT_VERSION}"
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        fill(site := Site(Path(folder)))
        expected = contents(site)
        journal = (site.folder / "data" / FILE_NAME).read_bytes()
    samples = [replace(entry(each), direct=False) for each in VERSIONS[max(VERSIONS)].values()]
    ((key, value, _),) = records.pack("a7-crash", samples, 0)
    expected["kafka"] = {
        "key": key.hex(),
        "value": value.hex(),
        "events": exported("a7-crash", samples),
    }
    expected["migrations"] = digests()
    (target / f"{FILE_NAME}.gz").write_bytes(gzip.compress(journal))
    (target / "expected.json.gz").write_bytes(gzip.compress(json.dumps(expected).encode()))


if __name__ == "__main__":
    main()
