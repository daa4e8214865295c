"""Whatever is recorded of a patient can be put right, in one step with one undo."""

import pytest

from tests.support.events import (
    arrived,
    care,
    departed,
    entry,
    identity,
    incident,
    iso,
    retraction,
    triage,
)

SIGNED = ("--by", "Novak", "--reason", "Asked her")


def step(site, *arguments):
    return site.run(*arguments).stdout.strip()


def refusal(site, *arguments, exit_code=1):
    return site.run(*arguments, exit_code=exit_code).stderr


def standing(site, patient):
    events = site.json("patient", patient)["events"]
    return [each for each in events if not each["retracted"] and each["kind"] != "retraction"]


def test_an_operator_mends_a_wrong_sex(site):
    site.send(identity("A", "10:00", sex="male", given_name="Ida", allergies=["nuts", "latex"]))
    mend = step(
        site, "mend", "a", "sex=female", "allergies=latex", "--clear", "given_name", *SIGNED
    )
    found = site.json("patient", "A")
    assert (found["sex"], found["given_name"], found["allergies"]) == ("female", None, ["latex"])
    assert (found["flags"], site.json("alerts")) == ([], [])
    history = site.run("patient", "A").stdout.splitlines()[-1]
    for part in "Novak", "Asked her", "sex female", "sex was male", "given_name was Ida":
        assert part in history
    assert "already" in refusal(site, "mend", "A", "sex=female")
    site.run("retract", mend)
    assert [site.patients()["A"][name] for name in ("sex", "given_name")] == ["male", "Ida"]


def test_choosing_the_shown_value_settles_a_conflict(site):
    site.send(identity("A", "10:00", sex="male"), identity("A", "10:05", sex="female"))
    assert site.patients()["A"]["flags"] == ["identity_conflict"]
    site.run("mend", "A", "sex=female")
    assert site.patients()["A"]["flags"] == []


def test_filling_a_gap_hides_no_late_report_that_disagrees(site):
    site.send(triage("A", "10:00", "red"))
    site.run("mend", "A", "sex=female")
    site.send(identity("A", "10:01", sex="male"))
    assert site.patients()["A"]["flags"] == ["identity_conflict"]


def test_a_chain_of_mends_is_undone_step_by_step(site):
    red = triage("A", "10:05", "red", scale="ESI", level="1", source="medic")
    site.send(red)
    first = step(site, "mend", entry(red).id[:8], "category=green", *SIGNED)
    second = step(site, "mend", first, "at=09:55")
    [shown] = site.json("patient", "A")["triages"]
    assert (shown["category"], shown["level"], shown["at"][11:16]) == ("green", None, "09:55")
    page = site.run("patient", "A").stdout
    assert f"REPLACED by {second[:12]}" in page
    assert "category was red" in page

    site.send(red)
    assert len(standing(site, "A")) == 1
    assert "already mended" in refusal(site, "mend", entry(red).id, "category=yellow")
    assert "would change nothing" in refusal(site, "retract", first)
    site.run("retract", second)
    assert [each["id"] for each in standing(site, "A")] == [first]
    site.run("retract", first)
    assert site.patients()["A"]["triage"] == "red"
    site.run("mend", entry(red).id, "category=green", *SIGNED)
    assert site.patients()["A"]["triage"] == "green"
    assert "in another way" in refusal(site, "retract", "--restore", first)


def test_a_move_is_mended_under_every_linked_identifier(site):
    left = departed("A", "10:20", "Tent", destination="H1", vehicle="RTW 1", eta="10:40")
    site.send(
        incident(timezone="Europe/Berlin"),
        left,
        left | {"patient": "H|7"},
        identity("A", "10:00", also=["H|7"]),
    )
    step(site, "mend", entry(left).id, "destination=H2", "eta=12:50", "vehicle=")
    [transport] = site.json("patient", "A")["transports"]
    assert (transport["destination"], transport["vehicle"]) == ("H2", None)
    assert (transport["left_at"][11:16], transport["eta"][11:16]) == ("10:20", "10:50")


def test_a_time_of_day_is_the_one_nearest_to_the_event(site):
    late = arrived("A", "2026-05-03T00:05:00Z", "Tent", time_estimated=True)
    site.send(late)
    site.run("mend", entry(late).id, "at=23:50")
    [stay] = site.json("patient", "A")["stays"]
    assert (stay["arrived_at"][:16], stay["time_estimated"]) == ("2026-05-02T23:50", False)


def test_care_keeps_what_is_not_mended_and_goes_when_nothing_is_left(site):
    drug = {"name": "Ketamine", "dose": "25 mg"}
    said = care("A", "10:05", vitals={"pulse": 1200, "gcs": 14}, medications=[drug])
    site.send(triage("A", "10:00", "red"), said)
    first = step(site, "mend", entry(said).id, "pulse=120", "contaminated=no")
    copy = standing(site, "A")[-1]
    assert (copy["vitals"], copy["medications"]) == ({"pulse": 120, "gcs": 14}, [drug])
    assert copy["contaminated"] is False

    cleared = [f"--clear={name}" for name in ("pulse", "gcs", "medications", "contaminated")]
    removal = step(site, "mend", first, *cleared)
    assert [each["kind"] for each in standing(site, "A")] == ["triage"]
    assert "already retracted" in refusal(site, "mend", first, "pulse=90")
    site.run("retract", removal)
    assert standing(site, "A")[-1]["id"] == first


def test_a_death_that_several_reported_is_taken_back(site):
    deaths = [
        care("A", "10:05", disposition="deceased", note="No pulse"),
        care("A", "10:07", disposition="deceased"),
        care("A", "10:09", disposition="deceased", note="Police told"),
    ]
    site.send(*deaths)
    first, second, third = (entry(each).id for each in deaths)
    clear = ("--clear", "disposition")
    assert "its own note" in refusal(site, "mend", first, *clear, "--with", third)
    warned = site.run("mend", first, *clear, "--with", second).stderr
    assert third in warned
    assert second not in warned
    site.run("mend", third, *clear)
    assert not site.patients()["A"]["deceased"]
    assert [each["note"] for each in standing(site, "A")] == ["No pulse", "Police told"]


def test_a_copy_stays_with_its_patient(site):
    moved = arrived("A", "10:10", "H1", source="clinic")
    untagged = [arrived("no tag", "10:01", "Tent"), triage("no tag", "10:01", "red")]
    records = [triage("MRN|1", "10:02", "red", source="H1"), arrived("MRN|1", "10:03", "H2")]
    site.send(
        triage("A", "10:00", "red"), moved, *untagged, records[0], records[1] | {"source": "H2"}
    )
    site.send(care("MRN|1", "10:04", note="Seen", source="H1"))
    early = step(site, "mend", entry(moved).id, "area=ICU")
    assert early in refusal(site, "reassign", "A", "--source", "clinic", "--to", "B")
    site.run("retract", early)
    site.run("reassign", "A", "--source", "clinic", "--to", "B")
    site.run("mend", entry(moved).id, "place=H3")
    site.run("mend", entry(untagged[1]).id, "category=yellow")
    site.run("mend", entry(records[0]).id, "category=green")
    rows = {name[:11]: (row["triage"], row["place"]) for name, row in site.patients().items()}
    assert rows == {
        "A": ("red", None),
        "B": (None, "H3"),
        "provisional": ("yellow", "Tent"),
        "H1 MRN|1": ("green", None),
        "H2 MRN|1": (None, "H2"),
    }
    assert len(site.patients()) == 5


def test_a_mend_costs_nobody_else_their_report(site):
    two = [triage("no tag", "10:01", "red", source="ED", ref=ref) for ref in "12"]
    site.send(*two)
    site.run("mend", entry(two[0]).id, "category=green", exit_code=None)
    triages = [row["triage"] for row in site.patients().values()]
    assert len(triages) == 2
    assert "red" in triages


def test_a_report_from_a_fast_clock_keeps_its_place_in_the_order(site):
    ahead = triage("A", "12:00", "red", reported_at="10:00")
    site.send(ahead, triage("A", "10:30", "green"))
    site.run("mend", entry(ahead).id, "category=yellow")
    assert [each["category"] for each in site.json("patient", "A")["triages"]] == [
        "yellow",
        "green",
    ]


def test_restoring_is_one_step_whatever_hides_the_event(site):
    red = triage("A", "10:05", "red")
    site.send(triage("A", "10:00", "green"), red)
    mend = step(site, "mend", entry(red).id, "category=yellow")
    site.run("mend", mend, "--remove")
    site.send(*(retraction(red, "10:10", source=name) for name in ("one", "two")))
    restored = step(site, "retract", "--restore", entry(red).id)
    assert [each["category"] for each in standing(site, "A")] == ["green", "red"]
    site.run("retract", restored)
    assert [each["category"] for each in standing(site, "A")] == ["green"]


def test_the_history_names_an_undone_load_and_other_names(site, tmp_path):
    site.send(
        identity("A", "10:00", family_name="Brandt"), identity("A", "10:01", family_name="Kern")
    )
    sheet = tmp_path / "tent.csv"
    sheet.write_text(f"Tag,Category,Time\nA,red,{iso('10:05')}\n")
    site.run("ingest", sheet)
    site.run("undo", "tent.csv")
    page = site.run("patient", "A").stdout
    assert "UNDONE with the load tent.csv" in page
    assert "other_names    Brandt" in page
    hidden = site.json("patient", "A")["events"][-1]["id"]
    assert "load that again" in refusal(site, "retract", "--restore", hidden)


@pytest.mark.parametrize(
    ("arguments", "exit_code", "cause"),
    [
        (["A"], 2, "give FIELD=VALUE"),
        (["A", "female"], 2, "not FIELD=VALUE"),
        (["A", "sexx=female"], 2, "is it sex?"),
        (["A", "sex=female", "category=red"], 2, "two steps"),
        (["A", "sex=femal"], 1, "sex: 'femal' is not one of"),
        (["A", "category=red"], 1, "belongs to an event"),
        (["EVENT", "place=Tent"], 1, "not a field of this event"),
        (["EVENT", "pulse=1200"], 1, "from 0 to 350"),
        (["EVENT", "pulse=90"], 1, "says that already"),
        (["EVENT", "at=2200-01-01T10:00Z"], 1, "in the future"),
        (["EVENT", "at=noon"], 2, "not a date"),
        (["EVENT", "--clear", "at"], 1, "not cleared"),
    ],
)
def test_a_wrong_mend_says_why_and_stores_nothing(embedded, arguments, exit_code, cause):
    said = care("A", "10:05", vitals={"pulse": 90})
    embedded.send(said)
    arguments = [entry(said).id if each == "EVENT" else each for each in arguments]
    assert cause in refusal(embedded, "mend", *arguments, exit_code=exit_code)
    assert len(embedded.json("patient", "A")["events"]) == 1


def test_a_step_sent_again_is_stored_once_and_can_be_withdrawn(site):
    red, dead = triage("A", "10:05", "red"), care("A", "10:06", disposition="deceased")
    site.send(red, dead, identity("A", "10:00", sex="male"), triage("B", "10:00", "green"))
    steps = [
        ("mend", {"event": entry(red).id, "values": {"category": "green"}}),
        ("mend", {"event": entry(dead).id, "clear": ["disposition"]}),
        ("mend", {"event": entry(dead).id, "remove": True}),
        ("mend", {"patient": "A", "values": {"sex": "unknown"}, "was": {"sex": "male"}}),
        ("retract", {"event": entry(red).id}),
        ("link", {"patient": "A", "other": "B"}),
    ]
    before = site.patients()
    with site.serving() as client:

        def post(route, body):
            answer = client.post(f"/api/incidents/a7/{route}", json=body)
            site.settle()
            return answer

        for number, (route, body) in enumerate(steps):
            first, again = (post(route, body | {"key": f"k{number}"}).json() for _ in range(2))
            assert first == again
            assert site.patients() != before
            post("withdraw", {"step": f"k{number}"}).raise_for_status()
            assert site.patients() == before

        stale = post("mend", {"patient": "A", "values": {"sex": "other"}, "was": {"sex": None}})
        assert "in the meantime: sex is now " in stale.json()["detail"]
        for body in (
            {"values": {"sex": "male"}},
            {"patient": "A", "remove": True},
            {"patient": "A", "values": {"also": ["B"]}},
            {"patient": "A", "values": {"age": {"a": 1}}},
            {"event": entry(red).id, "values": {"patient": "B"}},
            {"event": entry(red).id, "values": {"at": 5}},
            {"event": entry(dead).id, "values": {"pulse": [1]}},
        ):
            assert post("mend", body).status_code == 422, body
    assert site.patients() == before


def test_a_mend_takes_values_as_a_list_does(site):
    site.send(identity("A", "10:00", sex="male"))
    for typed, born in {
        "11.7.1978": "1978-07-11",
        "12.7.78": "1978-07-12",
        "7/23/1980": "1980-07-23",
        "3 March 1981": "1981-03-03",
        "1982-04": "1982-04",
    }.items():
        site.run("mend", "A", f"birth_date={typed}")
        assert site.patients()["A"]["birth_date"] == born
    assert "write 1980-04-03 or 1980-03-04" in refusal(site, "mend", "A", "birth_date=3/4/1980")
    for slip in "31.2.1980", "19780", "11.7.", "soon":
        assert "birth_date" in refusal(site, "mend", "A", f"birth_date={slip}")
    assert "sex" in refusal(site, "mend", "A", "sex=q")
    for typed, sex in {"F": "female", "männlich": "male", "u": None}.items():
        site.run("mend", "A", f"sex={typed}")
        assert site.patients()["A"]["sex"] == sex


def test_a_mend_that_comes_second_is_told_who_changed_what(site):
    red = triage("A", "10:05", "red")
    site.send(red)
    first = step(site, "mend", entry(red).id, "category=green", *SIGNED)
    told = f"Novak has already mended this event (category is now green, new id {first[:12]})"
    assert told in refusal(site, "mend", entry(red).id, "category=yellow")
