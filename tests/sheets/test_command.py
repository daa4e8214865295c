"""`ingest` on folders, and as a dry run."""

import json

import pytest

from tests.sheets.support import WARD_LIST, cells_of, xlsx
from tests.sheets.test_forms import PLAIN

BERLIN = ("--tz", "Europe/Berlin")


def folder_of(tmp_path, files):
    (folder := tmp_path / "in").mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (WARD_LIST, ()),
        (xlsx(cells_of(WARD_LIST)), ()),
        *((text, ()) for text in PLAIN.values()),
        (
            "Tag,Triage,Time,Beatmet\n1,delayed,03/04/2026 10:00,1",
            ("--scale", "uk", "--date-order", "dmy", "--place", "Tent"),
        ),
        (
            'Log 2026-05-09\nTag,red,green,Time,Status,Hospital\n"1, 2",x,,10:00,En route,North\n'
            "3,,x,10:05,On scene,TBD\n4,,x,10:05,Deceased,",
            (),
        ),
    ],
    ids=["hics", "xlsx", *PLAIN, "options", "habits"],
)
def test_a_dry_run_stores_nothing_and_its_mapping_gives_the_same_events(
    embedded, tmp_path, content, options
):
    file, mapping = folder_of(tmp_path, {"list": content}) / "list", tmp_path / "m.toml"
    (dry,) = embedded.json("ingest", file, *BERLIN, *options, "--dry-run", "--save-map", mapping)
    assert embedded.json("incidents") == []
    (mapped,) = embedded.json("ingest", file, "--map", mapping)
    (plain,) = embedded.json("ingest", file, *BERLIN, *options)
    assert dry["events"] == mapped["accepted"] == plain["duplicates"] > 0
    assert plain["accepted"] == 0


def test_a_dry_run_explains_columns_and_keeps_an_edited_mapping(embedded, tmp_path):
    folder = folder_of(tmp_path, {"a.csv": "Tag,SK,Shoe\n1,2,41", "a.mapping.toml": "# mine"})
    run = embedded.run(
        "ingest",
        folder / "a.csv",
        *BERLIN,
        "--at",
        "2026-05-02T10:00",
        "--dry-run",
        "--save-map",
        folder,
    )
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert {"Tag 1 patient", "SK 2 triage category (germany)", "Shoe 41 ignored"} <= set(lines)
    assert (folder / "a.mapping.toml").read_text() == "# mine"
    assert "[[event]]" in (folder / "a.mapping-2.toml").read_text()


def test_a_dry_run_starts_a_mapping_for_unknown_headings(embedded, tmp_path):
    file = folder_of(tmp_path, {"a.csv": "Kod,Szin\n1,piros"}) / "a.csv"
    embedded.run("ingest", file, "--dry-run", "--save-map", tmp_path, exit_code=1)
    embedded.run("ingest", file, "--map", tmp_path / "a.mapping.toml", "--at", "2026-05-02T10:00Z")
    assert list(embedded.patients()) == ["1"]


@pytest.mark.parametrize("dry", [False, True])
def test_a_mixed_folder(embedded, tmp_path, dry):
    settings = {
        "kind": "incident",
        "incident": "drill",
        "name": "Harbour",
        "timezone": "Europe/Berlin",
        "at": "2026-08-20T20:00Z",
    }
    folder = folder_of(
        tmp_path,
        {
            "a.csv": "Tag,Triage,Time\nA,red,2026-08-20 22:00",
            "b.csv": "who,code\nB,x",
            "b.toml": 'at = 2026-08-20T22:00:00\npatient = { column = "who" }\n[[event]]\n'
            'kind = "identity"',
            "c.xlsx": xlsx(cells_of(WARD_LIST)),
            "~$c.xlsx": "lock",
            "README.md": "# Tag, Triage",
            "notes.txt": "It rained.\nRadio was poor.",
            "photo.jpg": b"\xff\xd8\xff",
            "z.json": json.dumps(settings),
        },
    )
    results = embedded.json(
        "ingest", folder, *(("--dry-run", "--save-map", tmp_path) if dry else ())
    )
    assert [each["incidents"] for each in results] == [["drill"]] * 4
    assert dry or set(embedded.patients()) == {"A", "B", "012", "12", "B-3"}


def test_a_list_with_unknown_headings_in_a_folder_is_not_passed_over(embedded, tmp_path):
    folder = folder_of(tmp_path, {"a.csv": WARD_LIST, "b.txt": "Kod;Szin\n1;piros\n2;piros"})
    assert "b.txt" in embedded.run("ingest", folder, *BERLIN, exit_code=1).stderr
    assert len(embedded.json("rejects")) == 1


@pytest.mark.parametrize("option", ["--scale", "--at", "--encoding", "--date-order"])
def test_a_bad_option_is_wrong_usage(embedded, option):
    assert option in embedded.run("ingest", "-", option, "nonsense", exit_code=2).stderr


def test_lists_of_helpers_and_vehicles_in_a_folder_make_no_patients(embedded, tmp_path):
    people = "Nr.;Name;Uhrzeit\n{};Meier;09.05.2026 10:00"
    folder = folder_of(
        tmp_path,
        {
            "Helfer.csv": people.format(5),
            "Fahrzeuge.csv": "Nr.;Funkrufname;Abfahrt\n6;RTW 1;09.05.2026 10:00",
            "Patienten.csv": people.format(7),
        },
    )
    skipped = embedded.run("ingest", folder, *BERLIN).stderr
    assert (skipped.count("Skipped"), list(embedded.patients())) == (2, ["7"])
    embedded.run("ingest", folder / "Helfer.csv", *BERLIN)
    assert set(embedded.patients()) == {"5", "7"}


def test_a_partly_stored_row_is_not_called_rejected_and_waits_to_be_mended(embedded):
    def load(colour, exit_code):
        text = f"Tag,Surname,Triage,Time\nA1,Brandt,{colour},2026-05-02 10:00"
        options = "--incident", "a7", "--tz", "UTC"
        return embedded.run("ingest", "-", *options, input=text, exit_code=exit_code).stderr

    said = load("purple", 1)
    assert "Partly stored: standard input: line 2: Triage" in said and "Rejected" not in said
    assert embedded.patients()["A1"]["family_name"] == "Brandt"
    assert len(embedded.json("rejects")) == 1
    load("red", 0)
    assert embedded.json("rejects") == []
