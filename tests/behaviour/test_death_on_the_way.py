"""A list's death on the way has no time but that of the departure."""

from tests.behaviour.test_files import ingest
from tests.support.events import incident

LIST = """Tag,Triage,Time,Location,Destination,Vehicle,Departed,Arrived,Outcome
1,red,10:05,Crash site,City,Medic 1,10:20,10:35,admitted
2,red,10:07,Crash site,City,Medic 2,10:22,,died en route
3,red,10:07,Crash site,City,Medic 3,10:24,,auf Transport verstorben
4,black,10:11,Crash site,,,,,dead
5,black,10:11,Crash site,Morgue,Van,11:30,,dead
"""


def test_it_is_no_death_at_the_scene(site):
    kinds = {"Crash site": "scene", "City": "hospital", "Morgue": "morgue"}
    places = [{"name": name, "kind": kind} for name, kind in kinds.items()]
    site.send(incident(started_at="2026-05-02T10:00:00Z", places=places))
    ingest(site, "list.csv", LIST)
    for query in "clearance", "evacuation":
        rows = {
            row["category"]: (row["patients"], row["dead"]) for row in site.json("query", query)
        }
        assert (rows["red"], rows["black"]) == ((3, 0), (0, 2))
    sql = "SELECT patient, died_on_the_way AS died FROM journeys WHERE departed AND carried"
    found = {row["patient"]: row["died"] for row in site.json("query", "--sql", sql)}
    assert found == {"1": False, "2": True, "3": True}
