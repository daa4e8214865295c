import json

from tests.hl7.messages import adt
from tests.hl7.test_adt import EN_ROUTE, TAGGED
from tests.hl7.test_mllp import Sender
from tests.support.processes import free_port


def test_an_arrival_over_mllp_is_exported_once_and_purged(site):
    site.send(*EN_ROUTE)
    port = free_port()
    with site.serving("--mllp-port", port), Sender(port) as sender:
        for _ in range(2):
            assert "MSA|AA|1" in sender.ask(adt("A04", pid=TAGGED))
    site.settle()
    assert site.patients()["T-42"]["place"] == "St Anna"
    lines = site.run("export", "--as", "jsonl", "--output", "-").stdout.splitlines()
    kinds = sorted(json.loads(line)["kind"] for line in lines)
    assert kinds == ["identity", "incident", *["load"] * 3, "location", "location", "triage"]
    site.run("purge", "a7", "--yes")
    assert site.json("incidents") == []
