"""Every route, whoever wrote it, with every role and with none."""

import json
import re
from functools import cache

import pytest
from fastapi import APIRouter, FastAPI
from fastapi.routing import iter_route_contexts

from streams.analytics import QUERIES
from streams.config import Config
from streams.hub import Hub
from streams.web import create_app
from streams.web.access import ANYONE, ROLES, SCHEME
from tests.support.events import arrived, care, departed, entry, identity, incident, iso, triage
from tests.support.web import bearer, served

# What no viewer may read: each is in the incident below, and in nothing else.
SECRETS = (
    *("Quixote", "Dulcinea", "1961-07-23", "windmill", "FAM-77", "756.1234", "Sancho", "ketamine"),
    *("femur", "latex", "tourniquet", "admitted", "NACA", "female", "Rocinante", "Toboso"),
)
PERSON = identity(
    "T-1",
    "10:01",
    also=["AHV|756.1234"],
    family_name="Quixote",
    given_name="Dulcinea",
    birth_date="1961-07-23",
    sex="female",
    marks="windmill tattoo",
    family_code="FAM-77",
    contacts=["Sancho"],
    allergies=["latex"],
)
EVENTS = [
    incident(
        milestones=[{"name": "Declared", "at": iso("10:00"), "note": "Quixote is trapped"}],
        places=[{"name": "Scene", "kind": "scene", "extra": {"contact": "Sancho"}}],
        extra={"caller": "Toboso"},
    ),
    arrived("T-1", "10:00", "Scene", extra={"horse": "Rocinante"}, ref="Quixote-1"),
    PERSON,
    triage("T-1", "10:02", "red", scale="NACA", level="5"),
    care("T-1", "10:03", complaint="femur", medications=["ketamine"], procedures=["tourniquet"]),
    departed("T-1", "10:10", "Scene", destination="St Anna", vehicle="RTW 3"),
    arrived("AHV|756.1234", "10:40", "St Anna", place_kind="hospital"),
    care("T-1", "10:50", disposition="admitted"),
    triage("T-1", "10:55", "yellow"),
    {"kind": "identity", "family_name": "Quixote"},
]
VALUES = {
    "id": "T-1",
    "identifier": "T-1",
    "event": entry(PERSON).id,
    "digest": "0" * 64,
    "name": "overview",
    "type": "Patient",
    "rest": "x/y/z",
}

EVERYONE, READERS, STAFF = set(ROLES), {"viewer", "operator", "admin"}, {"operator", "admin"}
# The contract for the routes that matter most, stated apart from the code that declares it.
EXPECTED = {
    "POST /api/incidents/{incident}/events": {"sender", *STAFF},
    "GET /api/incidents/{incident}/patients": READERS,
    "GET /api/incidents/{incident}/patients/{id}": READERS,
    "GET /api/incidents/{incident}/lookup": READERS,
    "GET /api/incidents/{incident}/loads": STAFF,
    "GET /api/incidents/{incident}/feed": READERS,
    "GET /api/incidents/{incident}/queries/{name}": READERS,
    "GET /api/incidents/{incident}/rejects": STAFF,
    "GET /api/incidents/{incident}/events/{event}/message": STAFF,
    "GET /api/incidents/{incident}/attachments/{digest}": STAFF,
    **{
        f"POST /api/incidents/{{incident}}/{name}": STAFF
        for name in "link unlink retract reassign mend acknowledge places close reopen".split()
    },
    "GET /api/incidents/{incident}/access-log": {"admin"},
    "GET /api/tokens": {"admin"},
    "POST /api/tokens": {"admin"},
    "DELETE /api/tokens/{token}": {"admin"},
    "GET /api/session": EVERYONE,
    "GET /healthz": None,
}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with (
        Hub(Config(data=tmp_path_factory.mktemp("walk"))) as hub,
        served(hub, require_tokens=True) as client,
    ):
        client.hub = hub
        client.roles = {None: {}} | {role: bearer(hub, role) for role in ROLES}
        client.post("/api/incidents/a7/events", json=EVENTS, headers=client.roles["admin"])
        yield client


@cache
def operations(app):
    return list(_operations(app))


def _operations(app):
    """Each route's method, path, parameters and roles; None for no roles, if it is open to all."""
    routes = list(iter_route_contexts(app.routes))
    whole = FastAPI()  # a document that also has the pages, which the served one leaves out
    for route in routes:
        assert hasattr(route, "dependant"), f"{route.path} is no route that can declare a rule"
        for method in route.methods:
            whole.add_api_route(
                route.path, route.endpoint, methods=[method], dependencies=route.dependencies
            )
    paths = whole.openapi()["paths"] | app.openapi()["paths"]
    assert set(paths) == {route.path_format for route in routes}
    for path, methods in paths.items():
        for method, operation in methods.items():
            assert "security" in operation, f"{method} {path} declares no rule"
            roles = set(operation["security"][0][SCHEME]) if operation["security"] else {ANYONE}
            roles = None if roles == {ANYONE} else roles
            yield method.upper(), path, operation.get("parameters", []), roles


def ask(api, method, path, parameters, headers, **values):
    """The status and the text; of a feed, its first message."""
    values = {"incident": "a7", **VALUES, **values}
    url = re.sub(r"\{(\w+)\}", lambda name: values.get(name[1], "x"), path)
    query = {
        each["name"]: values.get(each["name"], iso("11:00"))
        for each in parameters
        if each["in"] == "query" and (each.get("required") or each["name"] in values)
    }
    body = {} if method == "POST" else None
    if path.endswith("/close"):
        body = {"by": []}  # refused, since a closed incident would have no alerts left to check
    with api.stream(method, url, params=query, headers=headers, json=body) as response:
        text = b""
        for chunk in response.iter_bytes():
            text += chunk
            if b"\n\n" in text and "event-stream" in response.headers["content-type"]:
                break
    return response, text.decode(errors="replace")


def leaks(text):
    return [secret for secret in SECRETS if secret.lower() in text.lower()]


def test_a_route_with_no_rule_is_found(hub):
    app, router = create_app(hub), APIRouter()
    router.get("/forgotten", include_in_schema=False)(lambda: "anything")
    app.include_router(router)
    with pytest.raises(AssertionError, match="/forgotten declares no rule"):
        operations(app)


def test_the_rules_are_the_intended_ones(api):
    declared = {f"{method} {path}": roles for method, path, _, roles in operations(api.app)}
    assert {route: declared[route] for route in EXPECTED} == EXPECTED
    for route, roles in declared.items():
        if "{incident}" in route and route.startswith("GET") and route.count("/") > 3:
            assert "sender" not in (roles or ()), f"a sender reads {route}"


def test_every_route_admits_its_roles_and_no_others(api):
    for method, path, parameters, roles in operations(api.app):
        for role, headers in api.roles.items():
            response, text = ask(api, method, path, parameters, headers)
            status, where = response.status_code, f"{method} {path} as {role}: {text[:200]}"
            if roles is None or role in roles:
                assert status < 500 and status not in (401, 403), where
            else:
                assert status == (403 if role else 401), where
            assert "-src" in response.headers["content-security-policy"], where
            assert "unsafe" not in response.headers["content-security-policy"], where


def test_a_limited_token_reaches_no_other_incident(api):
    headers = bearer(api.hub, "admin", incident="elsewhere")
    for method, path, parameters, roles in operations(api.app):
        response, text = ask(api, method, path, parameters, headers)
        if "{incident}" in path and roles:
            assert response.status_code == 403, f"{method} {path}"
        elif "{incident}" in path:  # open to all, so it may not even tell that a7 exists
            unknown = ask(api, method, path, parameters, headers, incident="unheard-of")[1]
            assert text == unknown.replace("unheard-of", "a7"), f"{method} {path}"
        elif roles:
            assert not re.search(r'"a7"|T-1', text), f"{method} {path}"


def test_only_staff_read_names_or_clinical_detail(api):
    seen = dict.fromkeys(api.roles, "")
    moments = {}, {"at": iso("10:30")}, {"known_at": "2200-01-01T00:00Z", "clock": "known"}
    for method, path, parameters, roles in operations(api.app):
        if roles is None and not path.startswith("/api"):
            continue  # pages and scripts name the values that a field can have
        for role, headers in api.roles.items():
            timed = role == "viewer" and {"at", "known_at"} & {p["name"] for p in parameters}
            for moment in moments if timed else moments[:1]:
                text = ask(api, method, path, parameters, headers, **moment)[1]
                seen[role] += text
                if role not in STAFF:
                    assert not leaks(text), f"{method} {path} as {role}"
    assert leaks(seen["operator"]) == list(SECRETS)
    assert "St Anna" in seen["viewer"]
    assert "T-1" not in seen["sender"] + seen[None]


def test_a_viewer_gets_every_analysis_whole(api):
    offered = api.get("/api/queries", headers=api.roles["viewer"]).json()
    assert [each["name"] for each in offered] == list(QUERIES)
    for name in QUERIES:
        route = f"/api/incidents/a7/queries/{name}"
        whole, seen = (api.get(route, headers=api.roles[role]) for role in ("operator", "viewer"))
        assert (seen.status_code, seen.json()) == (200, whole.json()), name
        assert not leaks(seen.text)


def test_a_viewer_learns_nothing_by_asking(api):
    def get(path, role="viewer"):
        return api.get(f"/api/incidents/a7/{path}", headers=api.roles[role])

    for word in "Quixote", "windmill", "1961", "FAM-77", "756.1234":
        assert len(get(f"patients?search={word}", "operator").json()) == 1
        assert get(f"patients?search={word}").json() == []
    assert len(get("patients?search=anna").json()) == 1
    assert get("patients/t-1").json()["identifiers"] == ["T-1"]
    for hidden in "AHV|756.1234", "756.1234":
        assert get(f"patients/{hidden}", "operator").status_code == 200
        nobody = get(f"patients/{hidden.replace('4', '5')}")
        assert get(f"patients/{hidden}").text == nobody.text.replace("1235", "1234")


def test_metrics_name_routes_and_never_patients(api):
    api.get("/api/incidents/a7/patients/AHV|756.1234", headers=api.roles["admin"])
    api.get("/Quixote")
    text = api.get("/metrics", headers=api.roles["viewer"]).text
    assert 'route="/api/incidents/{incident}/patients/{id}",status="200"' in text
    assert 'tagtrail_posted_events_total{result="accepted"} 9.0' in text
    assert not re.findall(r'Quixote|AHV|T-1|"a7"', text)
    assert "Quixote" not in json.dumps(api.get("/openapi.json").json())
