"""Loads through the commands and the routes: warnings, replacing, undoing, and rejects."""

import json

from tests.support.events import triage

HEAD = "Tag,Name,Triage,Time,Destination,Departed\n"
FIRST = HEAD + 'A1,,red,10:05,,\nA2,,yellow,10:06,H1,10:25\nA9,"Brandt, Ida",green,10:07,,\n'
CORRECTED = HEAD + 'A1,,green,10:05,,\nA2,,yellow,10:06,H2,10:15\nA3,"Brandt, Ida",green,10:07,,\n'
DAY = ("--tz", "UTC", "--at", "2026-05-02")
A7 = "/api/incidents/a7"


def ingest(site, name, text, *options, exit_code=0):
    (file := site.folder / name).write_text(text)
    run = site.run("ingest", file, *DAY, *options, "--format", "json", exit_code=exit_code)
    return json.loads(run.stdout)[0]["load"], run.stderr


def picture(site):
    return {tag: (row["triage"], row["destination"]) for tag, row in site.patients().items()}


def test_a_corrected_list_is_added_with_a_warning_then_replaced_and_brought_back(site):
    first, _ = ingest(site, "list.csv", FIRST, "--incident", "a7", "--by", "Ana")
    as_first = picture(site)
    added, warning = ingest(site, "final.csv", CORRECTED)
    assert f"--replace {first}" in warning
    for difference in (
        "A9 (Ida Brandt, green) is no longer in it",
        "A1, triage: category was red, now green",
        "A2, departure: destination was H1, now H2; time was 10:25, now 10:15",
        "A3 (Ida Brandt, green) is new in it",
    ):
        assert difference in warning
    assert set(site.patients()) == {"A1", "A2", "A3", "A9"}

    site.send(triage("A3", "10:07", "green", source="medic"))
    undone = site.run("undo", added[:8], "--reason", "meant as a replacement")
    assert "(standard input): 1" in undone.stderr and "NO LONGER" not in undone.stderr
    assert picture(site) == as_first | {"A3": ("green", None)}

    second, told = ingest(site, "final.csv", CORRECTED, "--replace", "list.csv")
    assert "1 patient is NO LONGER LISTED in a7:\n  A9 (Ida Brandt, green)" in told
    assert "category was red, now green" in told and "looks like" not in told
    as_second = {"A1": ("green", None), "A2": ("yellow", "H2"), "A3": ("green", None)}
    assert picture(site) == as_second
    rows = {row["load"]: row for row in site.json("loads")}
    assert list(rows[first])[:6] == ["load", "name", "at", "by", "events", "undone"]
    assert (rows[first]["name"], rows[first]["by"], rows[first]["events"]) == ("list.csv", "Ana", 7)
    assert [row["undone"] for row in rows.values()] == [True, True, False, False]

    back = site.run("undo", second)
    assert f"The earlier edition stands again: load {first} (list.csv)" in back.stderr
    assert picture(site) == as_first | {"A3": ("green", None)}
    site.run("retract", back.stdout.strip())
    assert picture(site) == as_second


def test_a_load_is_undone_in_every_incident_unless_one_is_named(site):
    events = [triage("T1", "10:00", "red") | {"incident": name} for name in ("a", "b", "c")]
    site.send(*events)
    (load,) = {row["load"] for row in site.json("loads")}
    assert "still stands in a, c" in site.run("undo", load, "--incident", "b").stderr
    assert [row["undone"] for row in site.json("loads")] == [False, True, False]
    run = site.run("undo", load)
    assert len(run.stdout.split()) == 2 and run.stderr.count("T1 (red)") == 2
    assert [site.patients("--incident", name) for name in "abc"] == [{}, {}, {}]
    assert "undone already" in site.run("undo", load, exit_code=1).stderr


def test_a_reject_leaves_when_mended_and_returns_when_that_is_undone(site):
    bad = "Tag,Time,Note\nA1,10:05,dry\nA2,10:06,cold, wet\nA3,10:06,cold, wet\n"
    first, _ = ingest(site, "a.csv", bad, "--incident", "a7", exit_code=1)
    mending, _ = ingest(site, "b.csv", 'Tag,Time,Note\nA2,10:06,"cold, wet"\n')
    assert [each["where"] for each in site.json("rejects")] == ["line 4"]
    remedies = [(r["remedy"], r["load"], r["load_name"]) for r in site.json("rejects", "--all")]
    assert sorted(remedies, key=str) == [("mended", mending, "b.csv"), (None, None, None)]
    site.run("undo", mending)
    assert len(site.json("rejects")) == 2
    step = site.run("undo", first).stdout.strip()
    assert site.json("rejects") == []
    site.run("retract", step)
    assert len(site.json("rejects")) == 2


def test_the_routes_preview_add_replace_and_undo(site):
    day = {"tz": "UTC", "at": "2026-05-02"}
    with site.serving() as client:

        def post(path, content, **query):
            answer = client.post(f"{A7}/{path}", content=content, params=day | query)
            site.settle()
            return answer.raise_for_status().json()

        first = post("events", FIRST, key="k1")["load"]
        assert post("events", FIRST, key="k1")["load"] == first
        assert post("events", json.dumps(triage("T1", "10:00", "red")))["load"] is None

        preview = post("preview/events", CORRECTED)
        assert [each["patient"] for each in preview["new"]] == ["A3"]
        assert (preview["edition"]["load"], preview["edition"]["contradicted"]) == (first, True)
        assert [row["load"] for row in client.get(f"{A7}/loads").json()] == [first]

        replaced = post("events", CORRECTED, replace=first)
        assert [each["patient"] for each in replaced["replaced"]["gone"]] == ["A9"]
        undone = client.post(f"{A7}/loads/{replaced['load']}/undo", json={}).json()
        assert [each["load"] for each in undone["restored"]] == [first]
        site.settle()
        rows = client.get(f"{A7}/loads").json()
        assert [(row["by"], row["undone_by"]) for row in rows] == [
            ("local", []),
            ("local", [undone["id"]]),
        ]
        assert f"--replace {first}" in post("events", CORRECTED)["warnings"][0]
