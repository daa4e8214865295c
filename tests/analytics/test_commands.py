"""`query` and `report` as a user runs them."""

import json
import runpy
import sys

import pytest
from lxml import html
from pytest import approx

from streams.analytics import QUERIES
from tests.analytics.small import GUESS, SMALL
from tests.support import ROOT, shared
from tests.support.events import arrived, departed, identity, incident, triage


def report(site, *arguments):
    path = site.folder / "report.html"
    site.run("report", "--output", path, *arguments)
    return html.fromstring(path.read_text("utf-8"))


def verdicts(page):
    return {
        each.get("data-finding"): (each.get("class"), each[0].text)
        for each in page.xpath("//li[@data-finding]")
    }


def words(page):
    return " ".join(page.body.text_content().split())


def test_query_lists_and_explains_without_an_incident(embedded):
    assert [row["name"] for row in embedded.json("query")] == list(QUERIES)
    assert "FROM stays" in embedded.run("query", "dwell", "--explain").stdout


def test_results_go_to_standard_output_and_notes_to_standard_error(embedded):
    embedded.send(*SMALL, incident("09:30", timezone="Europe/Berlin"))
    period = "--from", "2026-05-02T12:00", "--to", "2026-05-02T12:18"
    result = embedded.run("query", "clearance", "--category", "red", *period, "--format", "json")
    (row,) = json.loads(result.stdout)
    assert (row["patients"], row["last_left_at"]) == (1, "2026-05-02T10:15:00+00:00")
    assert "Formula:" in result.stderr and "n = 1" in result.stderr

    embedded.send(triage("A", "10:00", "red") | {"incident": "b1"})
    lines = [
        line.split() for line in embedded.run("query", "overview", "--all").stdout.splitlines()
    ]
    assert (lines[0], lines[2]) == (["a7", "b1"], ["patients", "8", "1"])
    sql = "SELECT patient, place FROM stays WHERE 0"
    assert embedded.run("query", "--sql", "-", "--format", "csv", input=sql).stdout.split() == [
        "patient,place"
    ]
    assert "Unknown table" in embedded.run("query", "--sql", "FROM x SELECT 1", exit_code=1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("query dwel", "did you mean dwell?"),
        ("query dwell --category pink", "'pink' is not one of"),
        ("query dwell --from noon", "not a date with a time"),
        ("query dwell --from 2026-05-02T11:00Z --to 2026-05-02T10:00Z", "later than --from"),
        ("query dwell --sql 1", "--sql goes with no NAME"),
        ("report --target speed=3", "there is no target 'speed'"),
        ("report --target lag=soon", "not a number of minutes"),
        ("report --target lag=nan", "not a number of minutes"),
        ("report --target lag", "not NAME=VALUE"),
    ],
)
def test_wrong_usage(embedded, arguments, message):
    embedded.send(triage("A", "10:00", "red"))
    assert message in embedded.run(*arguments.split(), exit_code=2).stderr


def test_the_report_holds_findings_against_targets(embedded):
    embedded.send(*SMALL)
    file = embedded.folder / "targets.toml"
    file.write_text("red-cleared = 19\nscene_cleared = 30\nlag = 5\n", "utf-16")
    flags = "--target", "lag=10", "--target", "over-triage=none", "--target", "inversions=60%"
    page = report(embedded, "--targets", file, *flags)
    assert verdicts(page) == {
        "site-cleared": ("open", "not yet"),
        "red-evacuated": ("measured", "20\xa0min"),
        "first-triage": ("measured", "2\xa0min"),
        "triage-complete": ("measured", "32\xa0min"),
        "first-transport": ("met", "8\xa0min"),
        "red-cleared": ("missed", "20\xa0min"),
        "scene-cleared": ("missed", "not yet"),
        "red-to-hospital": ("measured", "30\xa0min"),
        "triage-correct": ("measured", "50%"),
        "under-triage": ("missed", "33.3%"),
        "over-triage": ("measured", "100%"),
        "inversions": ("met", "60%"),
        "hospital-load": ("missed", "200%"),
        "confirmed-arrivals": ("missed", "85.7%"),
        "lag": ("met", "10\xa0min"),
        "awareness": ("measured", AWARENESS),
    }
    assert "The last of 2 red patients left the scene at 10:20, 20 min after T0." in words(page)
    assert len(page.find_class("lane")) == 8
    assert [len(page.xpath(f"//td[@class='{kind}']")) for kind in ("over", "under")] == [1, 1]
    assert all(link.startswith("#") for _, _, link, _ in page.iterlinks())
    assert not page.xpath("//script")
    source = html.tostring(page, encoding="unicode")
    assert "Okonkwo" not in source and "1980" not in words(page)
    assert "Okonkwo" in words(report(embedded, "--names"))


# 41 minutes of 1, 2, 4, 5, 5, then 25 of 6 and 11 of 7 patients; 11 of them are wrong.
AWARENESS = f"{(244 - 11) / 244:.1%}"

MARKUP = '</title><script>alert("x")</script>{{ 7 * 7 }}'


@pytest.mark.parametrize(
    ("events", "lanes", "sentence"),
    [
        ([incident(name="Drill")], 0, "No patient was recorded."),
        ([triage("A", "10:00", "red", **GUESS)], 1, "There is no zero time"),
        ([identity("A", "10:00", sex="male")], 1, "No triage was recorded."),
        (
            [
                incident(name=MARKUP, places=[{"name": MARKUP, "kind": "hospital", "capacity": 0}]),
                *(arrived(MARKUP, at, MARKUP) for at in ("10:00", "10:20")),
                arrived(MARKUP, "10:10", "Tent"),
                departed(MARKUP, "2062-05-02T10:30:00Z", "Elsewhere", vehicle=MARKUP),
            ],
            1,
            f"More patients than places went to {MARKUP} (1 for 0).",
        ),
    ],
    ids=["nobody", "no exact time", "no triage", "markup, a circle and a wrong year"],
)
def test_a_thin_or_odd_record_still_gives_a_report(embedded, events, lanes, sentence):
    embedded.send(*events)
    page = report(embedded, "--names")
    assert sentence in words(page)
    assert len(page.find_class("lane")) == lanes
    assert not page.xpath("//script")
    assert "None" not in words(page)


def test_the_real_records_give_their_known_figures(embedded):
    folder = shared("data", "mimic-iv-ed-demo")
    found = json.loads((folder / "truth.json").read_text())
    truth = {name: each["value"] for name, each in found.items() if name != "conventions"}
    for name in ("edstays", "triage", "vitalsign"):
        embedded.run(
            "ingest", folder / f"{name}.csv", "--map", ROOT / f"examples/mimic/{name}.toml"
        )

    def sql(text):
        return [tuple(row.values()) for row in embedded.json("query", "--sql", text)]

    (dwell,) = embedded.json("query", "dwell")
    assert len(embedded.patients()) == dwell["stays"] == dwell["n"] == truth["stays"]
    assert dwell["median_minutes"] == truth["median_length_of_stay_min"]
    assert [dwell["min_minutes"], dwell["max_minutes"]] == truth["min_max_length_of_stay_min"]
    medians = truth["median_length_of_stay_min_per_acuity"]
    assert sql(
        "SELECT ifNull(level, 'missing') AS acuity, count(), quantileExactInclusive(0.5)(minutes)"
        " FROM stays JOIN journeys USING (incident, patient) GROUP BY acuity ORDER BY acuity"
    ) == [(k, n, approx(medians[k], abs=0.001)) for k, n in truth["stays_per_acuity"].items()]
    assert sql(
        "SELECT count(), countIf(at < arrived_at), countIf(at > left_at)"
        " FROM events JOIN stays USING (incident, patient) WHERE source = 'vitalsign'"
    ) == [tuple(truth[f"vitalsign_rows{x}"] for x in ("", "_before_intime", "_after_outtime"))]
    peak = max(embedded.json("query", "occupancy"), key=lambda row: row["patients"])
    first_reached = peak["at"][:19].replace("T", " ")
    assert {"peak": peak["patients"], "first_reached": first_reached} == truth["peak_occupancy"]
    assert embedded.json("query", "milestones")[0]["at"] is None  # triage has no time of its own
    assert 0 < len(embedded.json("query", "awareness")) < 1000  # not 90 years of minutes

    page = report(embedded)
    assert len(page.find_class("lane")) == truth["stays"]
    assert "They share no zero time" in words(page)


def test_the_pandas_example(embedded, monkeypatch, capsys):
    embedded.send(*SMALL)
    monkeypatch.setattr(sys, "argv", ["pandas_views.py", embedded.env["TAGTRAIL_DATA"]])
    runpy.run_path(str(ROOT / "examples/pandas_views.py"), run_name="__main__")
    assert ["a7", "Scene", "6.0", "16.0", "9.0"] in map(
        str.split, capsys.readouterr().out.splitlines()
    )
