"""Replacing and undoing loads on which corrections and links hang, and exports that hold loads."""

import re
import shlex

import pytest

from tests.behaviour.test_files import A7, ingest
from tests.support.events import incident, triage
from tests.support.site import Site

LIST = """Tag,Name,Sex,Triage,Time,Location,Destination,Vehicle,Departed
A2,Ames,m,yellow,10:06,Tent,South,RTW 2,10:35
A3,Bell,f,green,10:07,Tent,,,
no tag,,m,red,10:09,Tent,St Anna,RTW 4,10:30
no tag,,m,green,10:09,Tent,,,
A7,Cole,m,yellow,10:11,Tent,South,KTW 1,10:50
"""
RETIMED = LIST.replace("10:35", "10:36").replace("10:07", "10:08").replace("KTW 1", "KTW 2")
RENUMBERED = LIST.replace("red,10:09", "red,10:10").replace("no tag,,m,green", "A6,Lang,m,green")


@pytest.fixture(autouse=True)
def listed(site):
    site.send(incident(timezone="UTC"))
    ingest(site, "list.csv", LIST)


def standing(site, patient, about):
    own = site.json("patient", patient)["events"]
    return next(e["id"] for e in own if e.get("movement", e["kind"]) == about)


def correct(site):
    site.run("mend", standing(site, "A3", "triage"), "category=red", "--by", "Ana")
    site.run("mend", standing(site, "A2", "departed"), "destination=St Anna", "--by", "Ana")
    site.run("mend", standing(site, "A7", "departed"), "--remove", "--by", "Bo")


def follow(site, told, way):
    for line in re.findall(f"{way}: (.*)", told):
        for command in line.split(" && "):
            site.run(*shlex.split(command)[1:])


def picture(site):
    rows = site.patients()
    return rows["A3"]["triage"], rows["A2"]["destination"], rows["A7"]["status"]


def dry_run(site, text, *options):
    (file := site.folder / "new.csv").write_text(text)
    given = "--at", "2026-05-02", "--dry-run", "--save-map", site.folder
    return site.run("ingest", file, *given, *options).stdout


def untagged_red(site):
    return next(name for name, row in site.patients().items() if row["vehicle"] == "RTW 4")


def test_corrections_that_a_replacement_overrules_are_named_before_and_after(site):
    correct(site)
    ahead = dry_run(site, RETIMED, "--replace", "list.csv")
    assert "The board would show: Bell, green, at Tent" in ahead
    assert "A3, triage: time was 10:07, now 10:08" in ahead and ": new (" not in ahead
    assert "3 corrections" in dry_run(site, RETIMED)
    assert picture(site) == ("red", "St Anna", "at_place")

    second, told = ingest(site, "new.csv", RETIMED, "--replace", "list.csv")
    assert picture(site) == ("green", "South", "in_transit")
    assert (
        "  A3, triage: Ana mended it to category red\n"
        "    The load said: category green, time 10:07\n"
        "    In its place stands: category green, time 10:08\n"
        "    The board now shows: Bell, green, at Tent\n"
    ) in told
    assert "A2, departure: Ana mended it to destination St Anna" in told
    assert "A7, departure: Bo retracted it" in told
    assert re.findall("tagtrail (?:mend|retract).*", ahead) == re.findall(
        "tagtrail (?:mend|retract).*", told
    )
    follow(site, told, "To keep the correction")
    assert picture(site) == ("red", "St Anna", "at_place")
    assert site.patients()["A2"]["since"].startswith("2026-05-02T10:36")
    assert "by hand" not in ingest(site, "same.csv", RETIMED, "--replace", second)[1]


def test_a_list_that_is_only_added_names_whose_corrections_it_passes_by(site):
    correct(site)
    assert "does not carry over to it: A2, A3, A7" in ingest(site, "new.csv", RETIMED)[1]


def test_a_mend_that_was_left_unsettled_is_named_when_its_row_changes_again(site):
    correct(site)
    ingest(site, "new.csv", RETIMED, "--replace", "list.csv")
    _, told = ingest(site, "third.csv", RETIMED.replace("10:36", "10:37"), "--replace", "new.csv")
    assert "1 correction made by hand" in told and "A2, departure: Ana mended" in told


@pytest.mark.parametrize(
    ("way", "left"), [("keep", ("St Anna", "03T10:33")), ("drop", ("South", "03T10:35"))]
)
def test_a_mend_on_the_wrong_day_is_settled_into_one_transport(site, way, left):
    once = site.run("mend", standing(site, "A2", "departed"), "destination=St Anna").stdout
    site.run("mend", once.strip(), "at=10:33")
    _, told = ingest(site, "list.csv", LIST, "--replace", "list.csv", "--at", "2026-05-03")
    assert "In its place stands" in told and "time 2026-05-03 10:35" in told
    follow(site, told, f"To {way} the correction")
    sql = "SELECT destination, left_at FROM transports WHERE patient = 'A2'"
    assert [(r["destination"], r["left_at"][8:16]) for r in site.json("query", "--sql", sql)] == [
        left
    ]


def test_an_undo_names_the_mends_that_keep_a_patient_listed(site):
    correct(site)
    site.run("mend", "A7", "family_name=Kohl", "--by", "Cy")
    told = site.run("undo", "list.csv").stderr
    assert set(site.patients()) == {"A2", "A3", "A7"}
    assert "3 corrections" in told and "A7, identity: Cy mended it to family name Kohl" in told
    assert "the mend still stands" in told and "Bo retracted" not in told
    follow(site, told, "To drop the correction")
    assert site.patients() == {}


def test_what_hangs_on_a_dropped_provisional_number_is_named_and_never_linked_unasked(site):
    old = untagged_red(site)
    site.run("link", old, "A5", "--new", "--by", "Ana")
    site.send(triage(old, "10:20", "yellow", source="medic"))
    assert "link by Ana" in dry_run(site, RENUMBERED, "--replace", "list.csv")
    _, told = ingest(site, "new.csv", RENUMBERED, "--replace", "list.csv")
    new = untagged_red(site)
    assert new not in (old, "A5") and site.patients()["A5"]["status"] == "unlocated"
    assert f"numbers {old}, A5" in told and "triage by medic" in told
    assert "The board now shows A5: yellow, unlocated" in told
    assert f"Its row is likely now {new}\n" in told
    follow(site, told, "If it is the same person")
    assert untagged_red(site) == "A5"

    told = site.run("undo", "new.csv").stderr
    assert f"Its row is likely now {old}, which is joined to it already" in told
    assert "No new row is like it" in site.run("undo", "list.csv").stderr


def test_a_stranger_is_not_offered_for_a_row_that_was_struck_out(site):
    site.run("link", untagged_red(site), "A5", "--new")
    other = LIST.replace("m,red,10:09,Tent,St Anna,RTW 4,10:30", "m,yellow,10:40,Tent,,,")
    _, told = ingest(site, "new.csv", other, "--replace", "list.csv")
    assert "No new row is like it" in told and "tagtrail link" not in told


def test_the_routes_name_the_same(site):
    correct(site)
    site.run("link", untagged_red(site), "A5", "--new")
    text = RETIMED.replace("red,10:09", "red,10:10")
    given = {"at": "2026-05-02", "replace": "list.csv", "filename": "new.csv"}
    with site.serving() as client:
        ahead = client.post(f"{A7}/preview/events", params=given, content=text).json()["edition"]
        done = client.post(f"{A7}/events", params=given, content=text).json()["replaced"]
    assert [(each["patient"], each["action"]) for each in done["corrections"]] == [
        ("A2", "mended"),
        ("A3", "mended"),
        ("A7", "retracted"),
    ]
    assert [each["patient"] for each in done["numbers"]] == ["A5"]
    assert (ahead["corrections"], ahead["numbers"]) == (done["corrections"], done["numbers"])


def test_an_export_is_counted_previewed_replaced_and_undone_by_the_loads_in_it(site):
    (folder := site.folder / "laptop").mkdir()
    laptop = Site(folder)
    head = "Tag,Name,Triage,Time\n"
    ingest(laptop, "tent.csv", head + "B1,Ott,red,10:05\nB2,Pam,green,10:06\n", "--incident", "a7")
    ingest(laptop, "wrong.csv", head + "C1,Roe,red,10:15\n")
    laptop.run("undo", "wrong.csv")
    first = laptop.run("export", "--as", "jsonl", "-o", "-").stdout
    assert "2 of 2 patients would be new" in dry_run(site, first)
    ingest(site, "first.jsonl", first)
    assert {row["name"]: row["events"] for row in site.json("loads")}["first.jsonl"] == 7

    ingest(laptop, "tent.csv", head + "B1,Ott,yellow,10:05\n", "--replace", "tent.csv")
    second = laptop.run("export", "--as", "jsonl", "-o", "-").stdout
    assert "B2 (Pam, green) is no longer in it" in dry_run(site, second, "--replace", "first.jsonl")
    assert "contradicts" not in dry_run(site, second)
    _, told = ingest(site, "second.jsonl", second, "--replace", "first.jsonl")
    assert "1 patient is NO LONGER LISTED in a7:\n  B2 (Pam, green)" in told
    assert "B1, triage: category was red, now yellow" in told and "C1" not in told

    site.run("undo", "second.jsonl")
    told = site.run("undo", "first.jsonl").stderr
    # Two for each patient, and the time zone.
    assert "hides 5 events" in told and "B1 (Ott, red)\n  B2 (Pam, green)" in told
    assert "B1" not in site.patients()


@pytest.mark.parametrize(
    ("day", "doubt"),
    [
        ("2026-05-01", "it begins on 2026-05-01 10:06, before the start of a7 on 2026-05-02 10:00"),
        ("2026-05-10", "over a week after the start"),
        ("2126-05-02", "it ends in the future, on 2126-05-02 10:50"),
    ],
)
def test_a_list_whose_times_do_not_fit_the_incident_draws_a_warning(site, day, doubt):
    dry = "--dry-run", "--save-map", site.folder
    (file := site.folder / "other.csv").write_text(LIST)
    assert "right file" not in site.run("ingest", file, "--at", day, *dry).stderr
    site.run("incident", "set", "a7", "--started-at", "2026-05-02T10:00")
    assert "right file" not in site.run("ingest", file, "--at", "2026-05-02", *dry).stderr
    assert doubt in site.run("ingest", file, "--at", day, *dry).stderr
    assert doubt in site.run("ingest", file, "--at", day).stderr
