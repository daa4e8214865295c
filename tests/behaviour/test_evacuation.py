"""Who remains on the site, on both runtimes: in the query, the report and the replay."""

from tests.analytics.cases import LEFT_BEHIND, to_hospital
from tests.support.events import iso


def test_the_site_is_clear_only_when_nobody_remains(site):
    site.send(*LEFT_BEHIND)
    (row,) = site.json("query", "evacuation")
    assert (row["patients"], row["remaining"], row["minutes"]) == (3, 2, None)
    assert "The site is not clear: 2 patients remain." in site.run("report", "-o", "-").stdout

    with site.serving() as client:
        assert client.get("/api/incidents/a7/queries/evacuation").json() == [row]
        seen = {"alert": "waiting", "patient": "R2", "at": iso("11:15"), "by": "Kim"}
        client.post("/api/incidents/a7/acknowledge", json=seen).raise_for_status()
        site.settle()
        for time, waiting in ("11:12", {"R2", "R3"}), ("11:20", {"R3"}):
            frame = client.get("/api/incidents/a7/replay/frame", params={"at": iso(time)}).json()
            assert {alert["patient"] for alert in frame["alerts"]} == {"R2", "R3"}
            assert {a["patient"] for a in frame["alerts"] if not a["acknowledged_at"]} == waiting

    site.send(*to_hospital("R2", "12:00"), *to_hospital("R3", "12:10"))
    (row,) = site.json("query", "evacuation")
    assert (row["remaining"], row["last_left_at"], row["minutes"]) == (0, iso("12:10"), 130)
