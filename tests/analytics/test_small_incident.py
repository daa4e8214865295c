"""Each query against figures worked out on paper."""

import pytest
from pytest import approx

from streams.analytics import QUERIES, Analytics, BadQuery
from streams.config import Config
from streams.errors import NotFound, UnreadableInput
from streams.hub import Hub
from streams.tracking.row import COLUMNS
from tests.analytics.small import GUESS, SMALL, pick, put
from tests.support.events import arrived, care, departed, incident, moment, triage

ODD = "O'Neil \\ {x:String} %s;\t--"
OTHERS = {
    ODD: [arrived("A", "12:00", ODD), departed("A", "12:30", ODD), triage("A", "12:01", "red")],
    "empty": [incident(name="Nobody")],
    "guessed": [triage("A", "10:00", "red", **GUESS)],
    "cases": [
        triage("A", "10:00", "green"),
        triage("A", "10:05", "red"),
        departed("A", "10:10", "Scene", destination="St Anna", vehicle="RTW 1"),
        arrived("B", "10:02", "Scene"),
        care("B", "10:02", disposition="deceased"),
        arrived("Backwards", "15:08", "Clinic"),
        care("Backwards", "03:11", disposition="discharged"),
        triage("Bystander", "10:00", "uninjured"),
    ],
    "evacuation": [
        departed("A", "10:00", "Old", place_kind="hospital", destination="New", vehicle="Bus"),
        arrived("A", "10:40", "New", place_kind="hospital", area="Door"),
        arrived("A", "10:50", "New", area="Ward"),
    ],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("small")


@pytest.fixture(scope="module")
def on_server(small, folder, new_database):
    with Hub(Config(data=folder, clickhouse=new_database())) as hub, Analytics(hub) as analytics:
        yield analytics


@pytest.fixture(scope="module")
def small(folder):
    with Hub(Config(data=folder)) as hub, Analytics(hub) as analytics:
        put(hub, *SMALL, *SMALL)
        for name, events in OTHERS.items():
            put(hub, *events, incident=name)
        yield analytics


def ask(small, name, columns, **filters):
    return pick(small.query(name, ["a7"], **filters), columns)


def test_overview(small):
    (row,) = small.query("overview", ["a7"]).rows
    assert row == {
        "incident": "a7",
        "patients": 8,
        "red": 2,
        "yellow": 2,
        "green": 3,
        "not_triaged": 1,
        **dict.fromkeys(("blue", "black", "uninjured", "other", "unlocated"), 0),
        "at_place": 6,
        "in_transit": 1,
        "released": 1,
        "deceased": 1,
        "stays": 14,
        "median_stay_minutes": 18,
        "zero_at": moment("10:00"),
        "last_event_at": moment("11:00"),
        "died_on_the_way": 0,
        "unaccounted": 1,
    }


def test_milestones_leave_estimated_times_out(small):
    assert ask(small, "milestones", "milestone minutes n") == [
        ("first_triage", 2, 6),
        ("median_triage", 6.5, 6),
        ("last_triage", 32, 6),
        ("first_departure", 8, 4),
        ("last_departure", 20, 4),
        ("first_transport", 8, 4),
        ("first_hospital_arrival", 18, 5),
        ("last_hospital_arrival", 50, 5),
        ("Declared", 3, None),
    ]


def test_clearance(small):
    columns = "category patients remaining last_left_at median_minutes untimed dead"
    assert ask(small, "clearance", columns) == [
        ("red", 2, 0, moment("10:20"), 17.5, 0, 0),
        ("yellow", 2, 1, None, 10, 0, 0),
        ("green", 2, 0, moment("10:08"), 8, 1, 0),
        (None, 0, 0, None, None, 0, 1),
    ]


def test_dwell(small):
    assert ask(small, "dwell", "place stays n median_minutes max_minutes open") == [
        ("Scene", 7, 4, 10.5, 20, 2),
        ("St Anna", 4, 2, 25, 30, 2),
        ("Tent", 1, 1, 18, 18, 0),
        ("Uni", 2, 0, None, None, 2),
    ]


def test_transport(small):
    columns = "origin destination vehicle transports median_minutes unconfirmed diverted"
    assert ask(small, "transport", columns) == [
        ("Scene", "St Anna", "RTW 1", 2, 12.5, 0, 0),
        ("Scene", "St Anna", "RTW 3", 1, 10, 0, 0),
        ("Scene", "Tent", None, 1, 2, 0, 0),
        ("Scene", "Uni", None, 1, None, 1, 0),
        ("St Anna", "Uni", "RTW 3", 1, 15, 0, 0),
        ("Tent", "Uni", "RTW 2", 1, 20, 0, 1),
    ]


def test_time_to_hospital(small):
    assert ask(small, "time-to-hospital", "category patients n median_minutes not_arrived") == [
        ("red", 2, 2, 30, 0),
        ("yellow", 2, 1, 50, 1),
        ("green", 3, 2, 24, 1),
        (None, 1, 0, None, 1),
    ]


def test_occupancy(small):
    def at(place, **filters):
        rows = ask(small, "occupancy", "place minutes patients", **filters)
        return {minutes: patients for where, minutes, patients in rows if where == place}

    assert at("St Anna") == {18: 1, 25: 2, 30: 3, 35: 4, 45: 3, 48: 2}
    assert at("Scene") == {0: 1, 1: 2, 2: 3, 3: 4, 5: 5, 8: 4, 10: 3, 15: 2, 20: 1}
    assert at("St Anna", start=moment("10:32"), end=moment("10:48")) == {32: 3, 35: 4, 45: 3}


def test_hospitals(small):
    columns = "hospital patients capacity load peak red self_presenters onward_transfers"
    assert ask(small, "hospitals", columns) == [
        ("St Anna", 4, 2, 2, 4, 2, 1, 1),
        ("Uni", 2, 4, 0.5, 2, 1, 0, 0),
        ("Idle", 0, 5, 0, None, 0, 0, 0),
    ]


def test_flows(small):
    assert ask(small, "flows", "origin destination patients unconfirmed") == [
        ("Scene", "St Anna", 3, 0),
        ("Scene", "Tent", 1, 0),
        ("Scene", "Uni", 1, 1),
        ("St Anna", "Uni", 1, 0),
        ("Tent", "Uni", 1, 0),
    ]


def test_retriage(small):
    columns = "from_category to_category direction patients median_minutes"
    assert ask(small, "retriage", columns) == [("green", "red", "up", 1, 3)]


def test_triage_accuracy(small):
    columns = "compared correct over under a b c d overtriage_2x2 undertriage_2x2 miss_rate"
    assert ask(small, "triage-accuracy", columns) == [(4, 2, 1, 1, 0, 1, 1, 2, 1, approx(1 / 3), 1)]


def test_inversions(small):
    assert ask(small, "inversions", "stage n pairs inversions rate overtaken") == [
        ("departure", 4, 5, 5, 1, 3),
        ("transport", 4, 5, 3, 0.6, 3),
    ]


def test_completeness(small):
    assert ask(small, "completeness", "measure complete total") == [
        ("recorded", 8, 8),
        ("unique_id", 8, 8),
        ("triaged", 7, 8),
        ("located", 8, 8),
        ("final_disposition", 3, 8),
        ("exact_times", 7, 8),
        ("destination", 7, 7),
        ("vehicle", 5, 6),
        ("destination_and_vehicle", 5, 6),
        ("confirmed_arrival", 6, 7),
        ("identified", 1, 8),
        ("birth_date", 1, 8),
    ]


def test_lag(small):
    assert ask(small, "lag", "source n median_minutes max_minutes") == [
        ("Dispatch", 1, 10, 10),
        ("St Anna", 3, 3, 5),
        (None, 0, None, None),
    ]


def test_awareness(small):
    rows = ask(small, "awareness", "minutes correct patients")
    assert [minute for minute, _, _ in rows] == list(range(41))
    assert {minute: (right, of) for minute, right, of in rows if right != of} == {
        **dict.fromkeys((7, 8), (5, 6)),  # C is wrongly red
        **dict.fromkeys((18, 25, 26, 27), (5, 6)),  # C's and D's arrivals are reported late
        **dict.fromkeys(range(35, 40), (6, 7)),  # and so is A's
    }


def test_filters(small):
    late, early = {"start": moment("10:10")}, {"end": moment("10:10")}
    assert ask(small, "overview", "patients stays", category="Red, none") == [(3, 6)]
    assert ask(small, "overview", "patients", **late) == [(1,)]
    assert ask(small, "dwell", "place n", category=["yellow"], **early) == [("Scene", 1)]
    assert ask(small, "flows", "destination patients", **early) == [("St Anna", 1), ("Uni", 1)]
    assert ask(small, "triage-accuracy", "compared over", category="yellow") == [(2, 1)]
    window = {"start": moment("10:36"), "end": moment("10:38"), "category": "red"}
    assert ask(small, "awareness", "minutes correct patients", **window) == [(36, 1, 2), (37, 1, 2)]


@pytest.mark.parametrize("name", QUERIES)
def test_figures_are_the_same_beside_other_incidents_and_on_a_server(small, on_server, name):
    alone, together = small.query(name, ["a7"]), on_server.query(name, ["a7", *OTHERS])
    assert [row for row in together.rows if row["incident"] == "a7"] == alone.rows
    assert {basis["incident"] for basis in together.basis} == {"a7", *OTHERS}
    assert alone.basis[0] in together.basis
    assert [note.split(":")[0] for note in alone.notes] == ["Formula", "Zero time", "a7"]

    nobody = small.query(name, ["a7"], category="blue", start=moment("09:00"), end=moment("12:00"))
    assert nobody.basis[0]["n"] == 0 < alone.basis[0]["n"]
    assert nobody.columns == alone.columns


def test_notes_state_zero_time_n_and_what_was_left_out(small):
    assert small.query("clearance", ["a7"]).notes[-1] == (
        "a7: T0 = 2026-05-02T10:00:00+00:00 (the declared start); n = 6 (living patients recorded "
        "at the scene); left out: 1 never recorded at a place of kind scene, 1 dead at the scene, "
        "1 departures without an exact time."
    )


def test_a_missing_time_is_never_zero(small):
    result = small.query("milestones", ["guessed", "empty"])
    assert set(pick(result, "at minutes n")) == {(None, None, 0)}
    assert [basis["zero_at"] for basis in result.basis] == [None, None]


def test_cases_from_the_field(small):
    def rows(name, columns):
        return pick(small.query(name, ["cases"]), columns)

    assert rows("overview", "red green uninjured not_triaged") == [(1, 0, 1, 2)]
    assert rows("transport", "vehicle red green") == [("RTW 1", 1, 0)]
    assert rows("clearance", "category remaining last_left_at dead") == [
        ("red", 0, moment("10:10"), 0),
        (None, 0, None, 1),
    ]
    assert ("Clinic", 1, None) in rows("dwell", "place stays min_minutes")


def test_an_evacuated_hospital_is_no_arrival_and_a_new_area_no_move(small):
    def rows(name, columns):
        return pick(small.query(name, ["evacuation"]), columns)

    assert rows("time-to-hospital", "median_minutes") == [(40,)]
    assert rows("flows", "origin destination") == [("Old", "New")]
    assert rows("occupancy", "place patients") == [("New", 1)]


def test_users_text_stays_text(small):
    assert pick(small.query("dwell", [ODD]), "incident place median_minutes") == [
        (ODD, ODD.replace("\t", " "), 30)
    ]


def test_the_views(small):
    assert small.sql("SELECT * FROM patients LIMIT 0").columns == ["incident", *COLUMNS]
    here = "WHERE incident = 'a7' AND patient"
    stays = small.sql(f"SELECT * FROM stays {here} = 'A' ORDER BY number")
    assert pick(stays, "place area arrived_at left_at minutes") == [
        ("Scene", None, moment("10:00"), moment("10:20"), 20),
        ("St Anna", None, moment("10:35"), None, None),
    ]
    triages = small.sql(f"SELECT category FROM triages {here} = 'A' ORDER BY at;")
    assert pick(triages, "category") == [("green",), ("red",)]
    twice = small.sql(f"SELECT * FROM events {here} = 'D' AND at = '2026-05-02 10:25:00'")
    assert pick(twice, "sources reported_at") == [(["Dispatch", "St Anna"], moment("10:28"))]
    counts = small.sql("SELECT count() AS n, sum(retracted) AS r FROM events WHERE incident = 'a7'")
    assert pick(counts, "n r") == [(len(SMALL) - 1, 1)]


def test_sql_keeps_to_the_incidents_that_are_named(small):
    sql = """WITH long AS (SELECT * FROM stays WHERE minutes >= 30)
        SELECT long.incident AS incident, triage, '100% {x:y}' AS text
        FROM long JOIN patients USING (incident, patient) ORDER BY incident DESC -- done"""
    assert pick(small.sql(sql), "incident triage") == [("a7", "green"), (ODD, "red")]
    assert pick(small.sql(sql, [ODD]), "incident text") == [(ODD, "100% {x:y}")]


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("DROP TABLE dossiers", "read-only"),
        ("/* SELECT */ TRUNCATE TABLE marks", "read-only"),
        ("WITH 1 AS x INSERT INTO migrations SELECT x", "read-?only"),
        ("SELECT 1; DROP TABLE dossiers", "Multi-statements are not allowed"),
        ("SELECT 1 INTO OUTFILE '{folder}/out'", "leave out INTO OUTFILE"),
        ("SELECT patiet FROM patients", r"Unknown expression identifier `patiet`.*'patient'\]$"),
        ("SELEC 1", "Syntax error"),
        (" ; ", "empty"),
    ],
)
def test_sql_only_reads_and_says_what_is_wrong(small, on_server, tmp_path, sql, message):
    for analytics in small, on_server:
        with pytest.raises(BadQuery, match=message) as raised:
            analytics.sql(sql.format(folder=tmp_path))
        assert "DB::Exception" not in str(raised.value)
        assert len(analytics.sql("SELECT 1 FROM patients WHERE incident = 'a7'").rows) == 8
    assert not list(tmp_path.iterdir())


def test_wrong_names_are_explained(small):
    with pytest.raises(NotFound, match="did you mean clearance"):
        small.query("clearence", ["a7"])
    with pytest.raises(UnreadableInput, match="category: 'pink' is not one of red"):
        small.query("overview", ["a7"], category="pink")
