"""Searching, filtering and looking up, by command and by route."""

from streams.web.tokens import PREFIX
from tests.support.events import arrived, departed, identity, incident, triage

A7 = "/api/incidents/a7"
STORY = [
    incident(places=[{"name": "St Anna", "kind": "hospital", "aliases": ["STA"]}]),
    triage("T-017", "10:00", "red"),
    identity("T-017", "10:01", family_name="Mueller", given_name="Ida", birth_date="1984-03-02"),
    identity("T-017", "10:30", family_name="Doe", given_name="Jane", also=["H|880011", "X-9"]),
    arrived("T-017", "10:30", "St. Anna"),
    triage("T-2", "10:00", "green"),
    departed("T-2", "10:10", "Scene", destination="St Anna"),
    arrived("T-3", "10:00", "Scene"),
]


def test_the_command_and_the_route_find_the_same(site):
    site.send(*STORY)
    assert site.json("patient", "T-017")["other_names"] == ["Doe, Jane"]
    with site.serving() as client:
        for asked, expected in [
            ([("search", "Müller")], ["T-017"]),
            ([("search", "jane doe")], ["T-017"]),
            ([("search", "2.3.1984")], ["T-017"]),
            ([("search", "t17")], ["T-017"]),
            ([("place", "sta")], ["T-017"]),
            ([("place", "St. Anna"), ("place", "scene")], ["T-017", "T-3"]),
            ([("status", "in_transit")], ["T-2"]),
            ([("triage", "RED"), ("triage", "none")], ["T-017", "T-3"]),
            ([("triage", "green"), ("status", "at_place")], []),
            ([("place", "Scene"), ("at", "2026-05-02T09:00Z")], []),
        ]:
            rows = site.json("patients", *(f"--{name}={value}" for name, value in asked))
            assert [row["patient"] for row in rows] == expected, asked
            assert client.get(f"{A7}/patients", params=asked).json() == rows
        assert client.get(f"{A7}/patients?triage=pink").status_code == 422
    site.run("patients", "--status", "lost", exit_code=2)
    assert "nobody is at 'St Ana'" in site.run("patients", "--place", "St Ana").stderr


def test_search_and_lookup_tell_each_role_only_what_it_may_see(site):
    site.send(*STORY)
    tokens = {}
    for role in "operator", "viewer", "sender":
        printed = site.run("token", "issue", role, "--role", role).stdout.split()
        tokens[role] = next(word for word in printed if word.startswith(PREFIX))
    with site.serving() as client:

        def get(role, path, **params):
            headers = {"Authorization": f"Bearer {tokens[role]}"}
            return client.get(path, params=params, headers=headers).raise_for_status().json()

        def look_up(role, text):
            return get(role, f"{A7}/lookup", identifier=text)

        for hidden in "Mueller", "Doe", "1984", "880011":
            assert get("viewer", f"{A7}/patients", search=hidden) == []
        assert "other_names" not in get("viewer", f"{A7}/patients/T-017")

        assert look_up("operator", "h|880011")["row"]["family_name"] == "Mueller"
        assert look_up("viewer", "x-9")["row"] == get("viewer", f"{A7}/patients")[0]
        assert look_up("viewer", "T17")["similar"][0]["row"]["family_name"] is None
        for hidden in "H|880011", "880011", "880012":
            answer = look_up("viewer", hidden)
            assert (answer["known"], answer["similar"]) == (False, [])
        assert not get("viewer", "/api/incidents/not-begun/lookup", identifier="T-1")["known"]
        sender = {"Authorization": f"Bearer {tokens['sender']}"}
        assert client.get(f"{A7}/lookup?identifier=T-017", headers=sender).status_code == 403
