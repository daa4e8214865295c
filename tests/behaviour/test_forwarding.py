"""Two real servers that forward to each other. The near one runs on either runtime."""

import json

import httpx

from streams.config import Config
from streams.hub import Hub
from streams.partners.forward.progress import Progress
from tests.support.events import arrived, identity, retraction, triage
from tests.support.processes import free_port, running, wait_for
from tests.support.site import Site
from tests.tep.messages import de2, message


def is_silent(site, partner):
    """Whether the partner has acknowledged all that the site's journal holds."""
    config = getattr(site, "config", None) or Config(data=site.folder / "data")
    with Hub(config) as hub:
        head = hub.journal.head("a7")
        progress = Progress(hub.journal, partner, "a7", head.epoch)
        return progress.position == head.position and not progress.owed


def test_two_servers_converge_and_fall_silent_also_after_one_was_down(site, tmp_path):
    (tmp_path / "far").mkdir()
    sites = {"near": site, "far": Site(tmp_path / "far")}
    other = {"near": "far", "far": "near"}
    urls = {name: f"http://127.0.0.1:{free_port()}" for name in sites}
    tokens = {
        name: each.run("token", "issue", other[name], "--role", "operator").stdout.strip()
        for name, each in sites.items()
    }

    def serving(name):
        partner = other[name]
        settings = {
            "TAGTRAIL_SENDER": name,
            "TAGTRAIL_FORWARD": f"{partner}={urls[partner]}",
            "TAGTRAIL_FORWARD_TOKEN": tokens[partner],
        }
        port = urls[name].rpartition(":")[2]
        return running("serve", "--port", port, env=sites[name].env | settings)

    def call(name, method, route, content=None):
        headers = {"Authorization": f"Bearer {tokens[name]}"}
        url = f"{urls[name]}/api/incidents/a7/{route}"
        try:
            return httpx.request(method, url, content=content, headers=headers, trust_env=False)
        except httpx.TransportError:
            return httpx.Response(503)

    def post(name, *events):
        for event in events:
            body = event if isinstance(event, str) else json.dumps(event)
            wait_for(lambda body=body: call(name, "POST", "events", body).is_success, "the server")

    def board(name):
        answer = call(name, "GET", "patients")
        rows = answer.json() if answer.is_success else []
        return [(row["identifiers"], row["triage"], row["place"]) for row in rows]

    def both_show(expected):
        wait_for(lambda: board("near") == board("far") == expected, f"both to show {expected}")

    wrong = triage("T-1", "10:05", "black")
    with serving("near"):
        with serving("far"):
            post("near", triage("T-1", "10:00", "red"), wrong)
            post("far", de2(message()))
            both_show([(["T-1"], "black", None), (["EMS|1"], "red", "Scene")])
        post("near", retraction(wrong, "10:10"), arrived("T-1", "10:20", "Tent"))
    sites["far"].send(identity("EMS|1", "10:30", also=["T-2"]))
    with serving("near"), serving("far"):
        both_show([(["T-1"], "red", "Tent"), (["T-2", "EMS|1"], "red", "Scene")])
        before = board("near")

        listed = triage("T-1", "10:40", "green"), triage("T-9", "10:40", "yellow")
        content = "\n".join(map(json.dumps, listed))
        load = call("near", "POST", "events?filename=list.jsonl", content).json()["load"]
        both_show([(["T-1"], "green", "Tent"), before[1], (["T-9"], "yellow", None)])
        # This sends the list's report back to where it came from, which is no second witness.
        post("far", arrived("T-1", "10:45", "Tent", area="Bay 2"))
        wait_for(lambda: site.patients()["T-1"]["area"] == "Bay 2", "the way back")
        undo = site.run("undo", load).stdout.strip()
        both_show(before)
        site.run("retract", undo)
        both_show([(["T-1"], "green", "Tent"), before[1], (["T-9"], "yellow", None)])
        site.run("ingest", "-", "--replace", load, input=json.dumps(listed[0]))
        both_show([(["T-1"], "green", "Tent"), before[1]])
        wait_for(lambda: all(is_silent(sites[name], other[name]) for name in sites), "silence")
    assert [each.json("rejects") for each in sites.values()] == [[], []]
