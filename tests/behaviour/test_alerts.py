"""Alerts are worked off by command and by route, on either runtime."""

from tests.support.events import arrived, care, departed, incident, iso, triage

A7 = "/api/incidents/a7"
PLACES = incident(
    places=[
        {"name": "Bus", "kind": "scene"},
        {"name": "Tent", "kind": "treatment"},
        {"name": "H1", "kind": "hospital", "capacity": 1},
    ]
)


def listed(site, *arguments):
    return [(a["alert"], a["patient"] or a["place"]) for a in site.json("alerts", *arguments)]


def test_reds_on_the_site_wait_and_who_died_on_the_way_is_not_overdue(site):
    site.send(
        PLACES,
        *(triage(patient, "10:00", "red") for patient in "ABCD"),
        *(arrived(patient, "10:00", "Bus") for patient in "ABD"),
        *(arrived(patient, "10:10", "Tent") for patient in "AB"),
        departed("A", "11:10", "Tent", destination="H1"),
        arrived("A", "11:30", "H1"),
        departed("D", "10:10", "Bus", destination="H1", eta="10:30"),
        care("D", "10:20", disposition="deceased"),
    )
    assert listed(site, "--at", iso("12:00")) == [("waiting", "B"), ("waiting", "C")]
    dead = site.patients()["D"]
    assert (dead["status"], dead["deceased"]) == ("in_transit", True)

    site.send(incident("13:00", closed=True))
    assert "closed" in site.run("alerts").stderr
    assert (len(listed(site)), len(listed(site, "--at", iso("12:00")))) == (0, 2)


def test_an_alert_is_acknowledged_and_brought_back(site):
    site.send(PLACES, triage("R", "10:00", "red"), *(arrived(p, "10:00", "H1") for p in "AB"))
    site.run("acknowledge", "waiting", exit_code=2)
    assert "only waiting" in site.run("acknowledge", "overdue", "R", exit_code=1).stderr
    step = site.run("acknowledge", "waiting", "r", "--by", "Kim", "--reason", "Ida, trapped").stdout
    assert listed(site) == [("over_capacity", "H1")]
    assert "Ida, trapped" in site.run("alerts", "--all").stdout

    viewer = "tt_" + site.run("token", "issue", "W", "--role", "viewer").stdout.split("tt_")[1]
    as_viewer = {"Authorization": f"Bearer {viewer.split()[0]}"}
    with site.serving() as client:
        waiting, full = client.get(f"{A7}/alerts", params={"all": True}).json()
        assert (waiting["acknowledged_by"], waiting["reason"]) == ("Kim", "Ida, trapped")
        assert waiting["acknowledgement"] == step.strip()
        shown = client.get(f"{A7}/alerts", params={"acknowledged": True}, headers=as_viewer)
        assert shown.json() == [waiting | dict.fromkeys(["cause", "reason", "acknowledgement"])]

        body = {"alert": "over_capacity", "place": "H1", "cause": full["cause"], "key": "once"}
        assert client.post(f"{A7}/acknowledge", json=body, headers=as_viewer).status_code == 403
        assert client.post(f"{A7}/acknowledge", json=body | {"cause": "older"}).status_code == 422
        made = client.post(f"{A7}/acknowledge", json=body).json()
        site.settle()
        assert client.post(f"{A7}/acknowledge", json=body).json() == made
        assert client.get(f"{A7}/alerts").json() == []

    site.run("retract", step.strip())
    site.send(arrived("C", "11:00", "H1"))
    assert listed(site) == [("waiting", "R"), ("over_capacity", "H1")]
