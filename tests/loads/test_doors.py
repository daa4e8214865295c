"""What the command and the routes refuse, and what they tell whom."""

import gzip

import pytest

from tests.behaviour.test_files import A7, CORRECTED, DAY, FIRST, ingest
from tests.loads.support import lines
from tests.support.events import triage
from tests.support.web import bearer, served

OPTIONS = {"tz": "UTC", "at": "2026-05-02"}
EVENT = lines(triage("T1", "10:00", "red"))


@pytest.fixture
def api(hub):
    with served(hub, require_tokens=True) as client:
        client.headers.update(bearer(hub, "operator", "Ana"))
        yield client


def test_which_posts_are_loads(api):
    def load_of(**request):
        return api.post(f"{A7}/events", **request).raise_for_status().json()["load"]

    assert load_of(content=EVENT) is None
    assert load_of(content=gzip.compress(EVENT.encode())) is None
    for query in {"load": "true"}, {"backfill": "true"}, {"filename": "a.json"}:
        assert load_of(content=EVENT, params=query)
    assert load_of(files={"file": ("b.json", EVENT)})
    assert load_of(content=gzip.compress(FIRST.encode()), params=OPTIONS)
    rows = api.get(f"{A7}/loads").json()
    assert [row["name"] for row in rows[2:4]] == ["a.json", "b.json"]
    assert {row["by"] for row in rows} == {"Ana"}
    undone = api.post(f"{A7}/loads/{rows[0]['load']}/undo").json()
    assert (undone["hidden"], undone["standing"]) == (0, 1)
    assert {each["load"] for each in undone["holders"]} == {None, *(r["load"] for r in rows[1:4])}


def test_a_sender_learns_nothing_of_other_loads_and_replaces_none(api, hub):
    first = api.post(f"{A7}/events", content=FIRST, params=OPTIONS).json()["load"]
    sender = {"headers": bearer(hub, "sender"), "content": CORRECTED.replace("Brandt", "Roth")}
    preview = api.post(f"{A7}/preview/events", params=OPTIONS, **sender).json()
    assert (preview["patients"], preview["new"], preview["edition"]) == (3, None, None)
    for route in "events", "preview/events":
        refused = api.post(f"{A7}/{route}", params=OPTIONS | {"replace": first}, **sender)
        assert refused.status_code == 403
    added = api.post(f"{A7}/events", params=OPTIONS, **sender)
    assert f"--replace {first}" in added.text
    assert not any(secret in added.text for secret in ("Brandt", "A9", "H1"))


def test_a_route_replaces_and_undoes_only_in_its_own_incident(api, embedded):
    elsewhere = api.post("/api/incidents/b/events", content=FIRST, params=OPTIONS).json()["load"]
    embedded.send(*(triage("T1", "10:00", "red") | {"incident": name} for name in ("a7", "b")))
    (both,) = (row["load"] for row in api.get(f"{A7}/loads").json())
    for load, status in (elsewhere, 404), (both, 422):
        answer = api.post(f"{A7}/events", content=FIRST, params=OPTIONS | {"replace": load})
        assert answer.status_code == status
    assert api.post(f"{A7}/loads/{elsewhere}/undo").status_code == 404
    assert api.post(f"{A7}/loads/{both}/undo").json()["hidden"] == 1
    assert "T1" in embedded.patients("--incident", "b")


def test_a_preview_follows_the_chosen_meanings(api):
    def preview(**query):
        content = "Kod,Szin,Ido\nA1,red,10:05"
        return api.post(f"{A7}/preview/events", content=content, params=OPTIONS | query)

    unknown = preview().json()
    assert (unknown["events"], unknown["rejected"], len(unknown["lists"][0]["columns"])) == (
        0,
        1,
        3,
    )
    chosen = preview(columns='{"Kod": "tag", "Szin": "triage", "Ido": "time"}').json()
    assert chosen["new"][0]["known_by"] == {"category": "red"}
    assert "is not a meaning" in preview(columns='{"Kod": "tga"}').json()["detail"]
    assert api.get("/api/incidents").json() == []


def test_replacing_needs_one_readable_file_and_finds_the_incident(embedded):
    first, _ = ingest(embedded, "list.csv", FIRST, "--incident", "a7")
    embedded.send(triage("T1", "10:00", "red") | {"incident": "b"})
    file = embedded.folder / "list.csv"
    for paths in [file, file], [embedded.folder]:
        embedded.run("ingest", *paths, "--replace", first, exit_code=2)
    assert "no load" in embedded.run("ingest", file, "--replace", "x", exit_code=1).stderr
    for useless in "", "nothing to read":
        assert ingest(embedded, "b.csv", useless, "--replace", first, exit_code=1)[0] is None
    assert "A9" in embedded.patients("--incident", "a7")
    ingest(embedded, "b.csv", CORRECTED, "--replace", file)
    assert set(embedded.patients("--incident", "a7")) == {"A1", "A2", "A3"}


def test_a_dry_run_shows_who_is_new_and_what_differs(embedded):
    first, _ = ingest(embedded, "list.csv", FIRST)
    run = embedded.run(
        "ingest", "-", *DAY, "--dry-run", "--save-map", embedded.folder, input=CORRECTED
    )
    assert "1 of 3 patients would be new\n  A3 (Ida Brandt, green)" in run.stdout
    assert "A1, triage: category was red, now green" in run.stdout
    assert f"--replace {first}" in run.stderr
    assert len(embedded.json("loads")) == 1


def test_the_issuer_is_given_apart_from_the_place(embedded, api):
    census = "MRN,Time\n1001,10:05"
    ingest(embedded, "a.csv", census, "--incident", "a7", "--place", "Ward", "--issuer", "H")
    api.post(f"{A7}/events", content=census, params=OPTIONS | {"place": "Staging", "issuer": "H"})
    assert list(embedded.patients()) == ["H|1001"]


def test_an_interrupted_file_does_not_show_in_part(embedded, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("streams.hub.intake.BATCH_EVENTS", 2)
    monkeypatch.setattr("streams.cli.terminal.Progress.show", interrupt)
    events = lines(*(triage(f"T{n}", "10:00", "red") for n in range(5)))
    assert "is undone" in embedded.run("ingest", "-", input=events, exit_code=1).stderr
    assert embedded.patients() == {}
    monkeypatch.undo()
    embedded.run("ingest", "-", input=events)
    assert len(embedded.patients()) == 5


@pytest.mark.parametrize("name", [" ", "a\x00\nb", "=1+1", "x" * 3000])
def test_any_file_name_serves(api, name):
    assert api.post(f"{A7}/events", content=EVENT, params={"filename": name}).json()["load"]
