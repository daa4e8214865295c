"""Places are changed and an incident is closed, by command and by route."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.events import arrived, departed, incident, triage

PLACES = [
    {"name": "Tent", "kind": "treatment", "capacity": 4, "lat": 49.6, "lon": 10.1},
    {"name": "St Anna", "kind": "hospital", "capacity": 3, "aliases": ["STA"]},
]
STORY = [
    incident(name="Bridge", places=PLACES, thresholds={"waiting_minutes": 5}),
    arrived("A", "10:00", "Tent"),
    departed("B", "10:10", "Tent", destination="St Ana"),
    arrived("B", "10:30", "St Anna"),
    departed("C", "10:15", "Tent", destination="St Anna"),
]


def take(site, *arguments):
    """Run an `incident` command, and return the id that it prints."""
    return site.run("incident", *arguments).stdout.strip()


def refusal(site, *arguments, exit_code=1):
    return site.run("incident", *arguments, exit_code=exit_code).stderr


def places(site):
    return {place["name"]: place for place in site.json("incident", "places")}


def test_a_place_is_renamed_and_each_step_is_undone_by_itself(site):
    site.send(*STORY)
    to_hall = take(site, "place", "tent", "--rename", "Hall")
    site.send(arrived("D", "10:40", "Tent"))
    assert [site.patients()[name]["place"] for name in "AD"] == ["Hall", "Hall"]
    take(site, "place", "Hall", "--capacity", 9)
    back = take(site, "place", "Hall", "--rename", "Tent")
    assert site.patients()["A"]["place"] == "Tent"
    site.run("retract", back)
    assert site.patients()["A"]["place"] == "Hall"
    site.run("retract", to_hall)
    now = places(site)
    assert (list(now), now["Tent"]["capacity"]) == (["St Ana", "St Anna", "Tent"], 9)


def test_a_near_spelling_is_offered_and_merged(site):
    site.send(*STORY)
    before = places(site), site.patients()
    similar = {name: place["similar"] for name, place in before[0].items()}
    assert similar == {"St Ana": ["St Anna"], "St Anna": ["St Ana"], "Tent": []}
    assert "--merge-into" in refusal(site, "place", "St Ana", "--rename", "STA")
    merged = take(site, "place", "St Ana", "--merge-into", "STA")
    assert (before[1]["B"]["flags"], site.patients()["B"]["flags"]) == (["diverted"], [])
    assert list(places(site)) == ["St Anna", "Tent"]
    site.run("retract", merged)
    assert (places(site), site.patients()) == before


def test_a_merge_keeps_the_kind_that_reports_gave_its_target(site):
    site.send(*STORY, arrived("D", "10:00", "Gym", place_kind="shelter"))
    merged = site.run("incident", "place", "Tent", "--merge-into", "Gym")
    assert "'Gym' stays shelter" in merged.stderr
    gym = places(site)["Gym"]
    assert (gym["kind"], gym["capacity"], gym["present"]) == ("shelter", 4, 2)


def test_removing_a_place_moves_nobody_and_says_so(site):
    site.send(*STORY)
    removed = site.run("incident", "place", "STA", "--remove")
    assert "patients there: 1, on the way: 1" in removed.stderr
    rows, left = site.patients(), places(site)["St Anna"]
    assert (rows["B"]["place"], rows["C"]["destination"]) == ("St Anna", "St Anna")
    assert (left["declared"], left["capacity"], left["aliases"]) == (False, None, [])
    take(site, "place", "St Anna", "--kind", "shelter")
    assert (places(site)["St Anna"]["kind"], places(site)["St Anna"]["capacity"]) == (
        "shelter",
        None,
    )

    take(site, "place", "Gym")
    take(site, "place", "Gym", "--remove")
    assert "Gym" not in places(site)


def test_values_are_cleared(site):
    site.send(*STORY)
    before = places(site)
    cleared = take(site, "place", "Tent", "--clear", "capacity", "--clear", "coordinates")
    take(site, "place", "St Anna", "--drop-alias", "sta", "--clear", "kind")
    take(site, "set", "--clear", "name", "--clear", "waiting-minutes")
    now, settings = places(site), site.json("incident", "show")
    assert now["Tent"] == before["Tent"] | dict.fromkeys(("capacity", "lat", "lon"))
    assert now["St Anna"] == before["St Anna"] | {"kind": None, "aliases": []}
    assert (settings["name"], settings["waiting_minutes"]) == (None, 30)
    site.run("retract", cleared)
    assert places(site)["Tent"] == before["Tent"]


def test_a_step_that_would_not_do_what_it_says_is_refused(site):
    site.send(*STORY)
    for arguments, words, exit_code in [
        (("place", "Tnet", "--remove"), "did you mean 'Tent'?", 1),
        (("place", "Tent", "--merge-into", "Gym"), "the places: 'St Ana', 'St Anna', 'Tent'", 1),
        (("place", "Gym", "--rename", "Hall"), "there is no place 'Gym'", 1),
        (("place", "STA", "--merge-into", "St Anna"), "one place already", 1),
        (("place", "St Ana", "--remove"), "reports name it", 1),
        (("place", "Tent", "--rename", "Tent"), "has that name already", 1),
        (("place", "St Anna", "--clear", "coordinates"), "no coordinates", 1),
        (("place", "St Anna", "--drop-alias", "X"), "its aliases: 'STA'", 1),
        (("place", "Tent", "--rename", " "), "is empty", 2),
        (("place", "Tent", "--remove", "--capacity", 0), "no other change", 2),
        (("place", "Tent", "--clear", "capacity", "--capacity", 0), "both given and cleared", 2),
        (("set", "--clear", "waiting-minutes", "--waiting-minutes", 3), "both given", 2),
        (("reopen",), "is not closed", 1),
    ]:
        assert words in refusal(site, *arguments, exit_code=exit_code)
    assert len(site.json("incident", "show")["events"]) == 1


def test_a_surprising_declaration_is_stored_with_a_warning(site):
    site.send(*STORY)
    for arguments, words in [
        (("Tnet",), "spelt much like 'Tent'"),
        (("Tent", "--alias", "Tnet"), "'Tnet' was a place of its own"),
        (("Tent", "--alias", "STA"), "serves neither"),
    ]:
        assert words in site.run("incident", "place", *arguments).stderr


@pytest.mark.parametrize("ahead", [timedelta(minutes=5), timedelta(days=400)], ids=str)
def test_steps_take_effect_on_a_set_up_that_is_dated_later(site, ahead):
    later = (datetime.now(UTC) + ahead).isoformat()
    site.send(incident(later, name="Bridge", places=PLACES), *STORY[1:])
    site.run("retract", take(site, "place", "Tent", "--clear", "capacity"))
    take(site, "place", "Tent", "--clear", "capacity")
    take(site, "place", "St Anna", "--remove")
    take(site, "set", "--name", "Flood")
    take(site, "close")
    settings = site.json("incident", "show")
    assert [(p["name"], p["capacity"]) for p in settings["places"]] == [("Tent", None)]
    assert settings["name"] == "Flood"
    assert datetime.fromisoformat(settings["closed_at"]) <= datetime.now(UTC)


def test_a_closed_incident_still_stores_reports(site):
    site.send(*STORY)
    closed = site.run("incident", "close", "--by", "Ida")
    assert "1 on the site, 1 in transit" in closed.stderr
    assert "closed already" in refusal(site, "close")
    site.send(triage("D", "10:50", "red"))
    assert site.patients()["D"]["triage"] == "red"
    reopened = take(site, "reopen")
    assert site.json("incident", "show")["closed_at"] is None
    site.run("retract", reopened)
    assert site.json("incident", "show")["closed_by"] == "Ida"


def test_the_routes_take_each_step_once(site):
    site.send(*STORY)
    with site.serving() as client:

        def post(route, status=200, **values):
            answer = client.post(f"/api/incidents/a7/{route}", json=values)
            assert answer.status_code == status, answer.text
            site.settle()
            return answer.json()

        def get(route=""):
            return client.get(f"/api/incidents/a7{route}").json()

        renamed = post("places/rename", place="Tent", to="Hall", key="k1")
        assert post("places/rename", place="Tent", to="Hall", key="k1") == renamed
        post("places/rename", place="Hall", to="Tent")
        post("places/rename", 422, place="Tent", to="St Anna")
        post("places/merge", 404, place="Gym", into="Tent")
        post("places/merge", place="St Ana", into="St Anna")
        post("places", place="Tent", capacity=0, clear=["coordinates"], drop_aliases=["Hall"])
        post("places", 422, place="Tent", capacity=-1)
        removed = post("places/remove", place="St Anna")
        assert "Nobody was moved" in removed["warnings"][0]
        post("retract", event=removed["id"])
        assert [(p["name"], p["capacity"], p["lat"], p["aliases"]) for p in get("/places")] == [
            ("St Anna", 3, None, ["STA", "St Ana"]),
            ("Tent", 0, None, []),
        ]

        post("settings", 422)
        post("settings", clear=["name"], started_at="2026-05-02T12:00", tz="Europe/Berlin")
        assert (get()["name"], get()["started_at"]) == (None, "2026-05-02T10:00:00+00:00")
        post("close", by="Ida", reason="All are in hospital")
        assert get()["closed_by"] == "Ida"
        assert client.get("/api/incidents").json()[0]["closed_at"] == get()["closed_at"]
        changes = get("/settings/changes")
        assert changes[2]["sets"] == {"place_changes": [{"place": "Hall", "rename": "Tent"}]}
        assert [each["id"] for each in changes if each["undone"]] == [removed["id"]]
        assert (changes[-1]["by"], changes[-1]["reason"]) == ("Ida", "All are in hospital")
        post("reopen")
        assert get()["closed_at"] is None
