"""Steps on the settings under a stopped clock, and with tokens."""

from streams.config import Config
from streams.hub import Hub
from streams.hub.corrections import Corrections
from streams.hub.setup import Setup
from tests.support.events import moment
from tests.support.web import bearer, served


def test_steps_in_one_millisecond_keep_their_order(tmp_path):
    with Hub(Config(data=tmp_path), clock=lambda: moment("10:00")) as hub:
        setup = Setup(hub, "a7", "Ida")
        setup.place("Tent", capacity=4)
        for name in "Hall", "Gym", "Tent", "Hall":
            last = setup.place("Tent", rename=name)
            assert hub.settings("a7").place("Tent").name == name
        Corrections(hub, "a7", "Ida").retract(last)
        setup.place("Tent", rename="Hall")
        assert hub.settings("a7").place("Tent").name == "Hall"
        for step, closed in (setup.close, True), (setup.reopen, False), (setup.close, True):
            step()
            assert hub.settings("a7").closed(moment("10:00")) == closed


def test_tokens_gain_nothing_by_these_routes(hub):
    with served(hub, require_tokens=True) as client:
        operator = bearer(hub, "operator", "Ida", incident="a7")
        Setup(hub, "a7", "Max").change(aliases=["X1"])
        for aliases, status in (["x1"], 200), (["X2"], 403):
            given = {"aliases": aliases}
            answer = client.post("/api/incidents/a7/settings", json=given, headers=operator)
            assert answer.status_code == status
        client.post("/api/incidents/a7/close", json={}, headers=operator).raise_for_status()
        for role, by in ("operator", "Ida"), ("viewer", None), ("sender", None):
            seen = client.get("/api/incidents/a7", headers=bearer(hub, role)).json()
            assert (bool(seen["closed_at"]), seen["closed_by"]) == (True, by)
