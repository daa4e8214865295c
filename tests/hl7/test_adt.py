from zoneinfo import ZoneInfo

import pytest

from tests.hl7.messages import MRN, Read, adt, dtm, segment
from tests.support.events import arrived, departed, entry, incident, moment, triage

SET_UP = incident(
    tag_issuers=["MANV"],
    places=[
        {"name": "St Anna", "kind": "hospital", "aliases": ["STANNA"]},
        {"name": "Burn Centre", "aliases": ["1.2.3.9"]},
    ],
)
EN_ROUTE = (
    SET_UP,
    triage("T-42", "10:10", "red"),
    departed("T-42", "10:30", "Tent 1", destination="St Anna", vehicle="RTW 3"),
)
TAGGED = {"f3": "T-42^^^MANV~4711^^^STA^MR"}


@pytest.mark.parametrize("trigger", ["A01", "A04"])
def test_a_registration_confirms_the_arrival_of_a_patient_in_transit(trigger):
    read = Read(adt(trigger, "11:05", pid=TAGGED, pv1={"f44": dtm("10:50")}), given=EN_ROUTE)
    row = read.row
    assert (row.identifiers, row.status, row.flags) == (("T-42", MRN), "at_place", ())
    assert (row.place, row.area, row.triage, row.family_name) == ("St Anna", "ED", "red", "Muster")
    assert read.tracker.find("T-42").transports[0].minutes == 20
    assert row.disposition == {"A01": "admitted", "A04": None}[trigger]
    assert read.warnings == []


@pytest.mark.parametrize(
    "where", [{"pv1": {"f19": "T-42^^^MANV^VN"}}, {"pid": {"f4": "T-42^^^&MANV"}}]
)
def test_the_tag_is_found_where_else_a_desk_may_put_it(where):
    assert Read(adt("A04", **where), given=EN_ROUTE).row.identifiers == ("T-42", MRN)


def test_an_update_adds_the_tag_and_moves_nobody():
    read = Read(adt("A04"), adt("A08", "11:20", pid=TAGGED, ward="ICU"), given=EN_ROUTE)
    assert (read.row.patient, read.row.area) == ("T-42", "ED")


def test_a_number_that_equals_a_tag_is_flagged_and_not_merged():
    rows = Read(adt("A04", pid={"f3": "T-42"}), given=EN_ROUTE).tracker.rows
    assert {name: row.flags for name, row in rows.items()} == {
        "T-42": ("possible_duplicate",),
        "STANNA|T-42": ("possible_duplicate",),
    }


@pytest.mark.parametrize(
    ("location", "place"),
    [("ED", "St Anna"), ("ED^^^7", "St Anna"), ("ED^^^BZ&1.2.3.9&ISO", "Burn Centre")],
)
def test_the_place_is_the_first_name_that_the_incident_knows(location, place):
    assert Read(adt("A01", ward=location), given=[SET_UP]).row.place == place


def test_an_unknown_hospital_is_named_once_and_matched_when_it_gets_its_alias():
    sent = adt("A01", msh={"f4": "KH9"}), adt("A02", "12:00", msh={"f4": "KH9"}, ward="ICU")
    assert ["'KH9' is none of" in text for text in Read(*sent, given=[SET_UP]).warnings] == [True]
    read = Read(*sent, given=[SET_UP])
    read.tracker.apply([entry(incident("13:00", places=[{"name": "St Anna", "aliases": ["kh9"]}]))])
    assert read.row.place == "St Anna"


def test_a_whole_visit_gives_a_stay_per_ward():
    read = Read(
        adt("A04", "11:00"),
        adt("A02", "11:45", occurred="11:30", ward="ICU^2^B"),
        adt("A02", "12:00", ward="ICU^3^A"),
        adt("A03", "14:10", ward="ICU", pv1={"f36": "01", "f45": dtm("14:00")}),
    )
    stays = read.tracker.find(MRN).stays
    assert [(stay.area, stay.minutes) for stay in stays] == [("ED", 30), ("ICU", 150)]
    assert (read.row.status, read.row.disposition) == ("released", "discharged")


@pytest.mark.parametrize("ward", ["ICU", "W1", "W2", "W3"])
def test_an_admission_from_another_ward_follows_it_despite_one_admit_time(ward):
    begun = {"f44": dtm("11:00")}
    read = Read(adt("A04", pv1=begun), adt("A01", "13:00", ward=ward, pv1=begun | {"f6": "ED"}))
    stays = read.tracker.find(MRN).stays
    assert [(stay.area, stay.minutes) for stay in stays] == [("ED", 120), (ward, None)]


@pytest.mark.parametrize(
    ("visit", "status", "disposition", "destination"),
    [
        ({}, "released", "discharged", None),
        ({"f36": "07"}, "released", "refused_care", None),
        ({"f36": "02", "f37": "1.2.3.9"}, "in_transit", "transferred", "Burn Centre"),
        ({"f37": "1.2.3.9"}, "in_transit", "transferred", "Burn Centre"),
        ({"f36": "02"}, "in_transit", "transferred", None),
        ({"f36": "20"}, "at_place", "deceased", None),
        ({"f36": "4^Expired"}, "at_place", "deceased", None),
        ({"f36": "09"}, "at_place", "admitted", None),
    ],
)
def test_a_discharge_ends_as_its_disposition_says(visit, status, disposition, destination):
    row = Read(adt("A04"), adt("A03", "12:00", pv1=visit), given=[SET_UP]).row
    assert (row.status, row.disposition, row.destination) == (status, disposition, destination)
    assert row.deceased == (disposition == "deceased")


def test_an_unknown_disposition_is_a_discharge_with_a_warning():
    read = Read(adt("A04"), adt("A03", "12:00", pv1={"f36": "21"}))
    assert (read.row.status, read.row.deceased) == ("released", False)
    assert read.warnings == ["PV1-36: '21' is not a known disposition; it is read as discharged"]


def test_a_discharge_that_names_no_ward_ends_the_stay_that_is_open():
    read = Read(adt("A04", ward="ED^^^North"), adt("A03", "12:00", ward=""))
    assert [(stay.place, stay.minutes) for stay in read.tracker.find(MRN).stays] == [("North", 60)]


def test_a_death_in_pid_counts_at_its_own_time():
    read = Read(adt("A04"), adt("A08", "13:00", pid={"f29": dtm("12:10"), "f30": "Y"}))
    assert (read.row.deceased, read.row.place) == (True, "STANNA")
    assert read.of_kind("care")[0].at == moment("12:10")


def test_a_merge_joins_the_temporary_record_to_the_real_one():
    unknown = {"f3": "TMP9^^^STA^MR", "f5": "Trauma^Alpha", "f7": "19000101", "f31": "Y"}
    merge = adt("A40", "12:00", segment("MRG", f1="TMP9^^^STA^MR"), pid={"f7": "19800321"})
    row = Read(merge, adt("A04", pid=unknown)).row
    assert (row.identifiers, row.place, row.flags) == ((MRN, "STA|TMP9"), "STANNA", ())
    assert (row.family_name, row.birth_date) == ("Muster", "1980-03-21")


def test_a_changed_record_number_keeps_the_history():
    change = adt("A47", "12:00", segment("MRG", f1="4711^^^STA"), pid={"f3": "4712^^^STA"})
    assert Read(adt("A04"), change).row.identifiers == (MRN, "STA|4712")


def test_a_corrected_tag_frees_the_patient_whose_tag_it_was():
    change = adt("A47", "12:00", segment("MRG", f1="T-24^^^MANV"), pid=TAGGED)
    mistyped = adt("A04", pid={"f3": "4711^^^STA^MR~T-24^^^MANV"})
    read = Read(mistyped, change, given=[*EN_ROUTE, arrived("T-24", "10:00", "Tent 1")])
    assert {row.identifiers: (row.place, row.flags) for row in read.tracker.rows.values()} == {
        ("T-24",): ("Tent 1", ()),
        ("T-42", MRN): ("St Anna", ()),
    }


@pytest.mark.parametrize(
    "shared",
    [
        *("999-99-9999^^^SSA^SS", "FAM1^^^AOK^MB", "99999999^^^NHS^NH", '""^^^X'),
        *("UNKNOWN^^^MANV", "NO TAG^^^MANV", "XXXX^^^MANV"),
    ],
)
def test_a_number_that_strangers_share_joins_nobody(shared):
    sent = [adt("A04", pid={"f3": f"{n}^^^STA^MR~{shared}", "f5": f"N{n}"}) for n in (1, 2)]
    assert list(Read(*sent).tracker.rows) == ["STA|1", "STA|2"]


def test_equal_numbers_of_two_senders_or_of_two_types_stay_apart():
    sent = adt("A04", pid={"f3": "1^^^^MR~2^^^^PI"}), adt("A04", pid={"f3": "2^^^^MR"})
    other = adt("A04", pid={"f3": "2"}, msh={"f4": "UNI"})
    assert len(Read(*sent, other).tracker.rows) == 3


def test_an_alias_is_no_name():
    identity = Read(adt("A04", pid={"f5": "Trauma^Alpha^^^^^S"})).of_kind("identity")[0]
    assert (identity.family_name, identity.extra) == (None, {"alias": "Alpha Trauma"})


def test_next_of_kin_and_allergies_are_kept():
    kin = segment("NK1", f2="Muster^Max", f3="SPO^Spouse", f5="555-1234")
    identity = Read(adt("A04", "11:00", kin, segment("AL1", f3="1^Penicillin"))).events[0]
    assert identity.allergies == ("Penicillin",)
    assert [(c.name, c.relation, c.phone) for c in identity.contacts] == [
        ("Max Muster", "Spouse", "555-1234")
    ]


@pytest.mark.parametrize("field", [{"f7": "19801345"}, {"f8": "7"}])
def test_a_bad_detail_costs_a_warning_and_not_the_arrival(field):
    read = Read(adt("A04", pid=field))
    assert (read.row.place, len(read.warnings)) == ("STANNA", 1)


@pytest.mark.parametrize(
    ("admitted", "expected", "estimated"),
    [
        ("202605021250+0200", "10:50", False),
        ("20260502105007.1239", "10:50:07.123", False),
        ("2026-05-02T12:50:00+02:00", "10:50", False),
        ("202605012400-1000", "10:00", False),
        ("20260502", "11:00", True),
        ("20260502000000", "11:00", True),
        ("2026050209", "09:59", True),
        ("", "11:00", False),
    ],
)
def test_times_are_read_to_any_precision(admitted, expected, estimated):
    (arrival,) = Read(adt("A04", pv1={"f44": admitted})).of_kind("location")
    assert (arrival.at, arrival.time_estimated) == (moment(expected), estimated)


def test_a_time_with_no_offset_takes_that_of_the_header_or_else_the_zone():
    local = {"f44": "202605021250"}
    stamped = adt("A04", pv1=local, msh={"f7": "202605021300+0200"})
    assert Read(stamped, zone=None).row.since == moment("10:50")
    bare = adt("A04", "202605021300", pv1=local)
    assert Read(bare, zone=ZoneInfo("Europe/Berlin")).row.since == moment("10:50")
    assert "line 4: PV1-44: 2026-05-02T12:50:00 has no UTC offset" in Read(bare, zone=None).problem


def test_the_zone_serves_a_time_from_before_the_clocks_changed():
    sent = adt("A04", "202610250400+0100", pv1={"f44": "202610250130"})
    since = Read(sent, zone=ZoneInfo("Europe/Berlin")).row.since
    assert since.isoformat() == "2026-10-24T23:30:00+00:00"


def test_a_message_with_no_time_needs_one_given():
    assert "--at" in Read(adt("A04", "")).problem
    assert Read(adt("A04", ""), at="2026-05-02T11:00Z").row.since == moment("11:00")


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (
            adt("A04", pv1={"f44": "202602301000"}),
            "line 4: PV1-44: '202602301000' is not a possible",
        ),
        (adt("A11", pid={"f3": "unknown"}, pv1={"f19": ""}), "line 3: PID-3: is missing"),
        (adt("A40"), "MRG: is missing"),
        (adt("A04", "11:00", segment("PID", f3="2")), "line 5: PID: A04 has one patient"),
        (adt("A05"), "MSH-9: ADT^A05 (pre-admit) is not read, only A01,"),
        (adt("A01", msh={"f9": "ORU^R01"}), "MSH-9: ORU messages are not read"),
    ],
)
def test_a_refusal_names_line_field_and_cause_and_keeps_the_bytes(message, cause):
    read = Read(message, adt("A04"))
    assert cause in read.problem
    assert (read.problems[0].raw, read.problems[0].incident) == (message.rstrip(), "a7")
    assert len(read.messages) == 1


@pytest.mark.parametrize(
    ("mode", "processing", "taken"),
    [
        ("actual", "T", False),
        ("actual", "D", False),
        ("actual", "P^T", True),
        ("exercise", "P", True),
        ("exercise", "T", True),
    ],
)
def test_a_test_message_never_enters_an_actual_incident(mode, processing, taken):
    read = Read(adt("A04", msh={"f11": processing}), given=[incident(mode=mode)])
    assert bool(read.messages) == taken
    assert taken or "MSH-11" in read.problem


def test_a_message_sent_again_under_a_new_stamp_gives_the_same_events():
    again = adt("A01", msh={"f7": dtm("11:30"), "f10": "77"})
    assert [e.id for e in Read(adt("A01")).entries] == [e.id for e in Read(again).entries]


def obx(code, value, unit="", **more):
    return segment("OBX", **{"f2": "NM", "f3": code, "f5": value, "f6": unit, "f11": "F"} | more)


@pytest.mark.parametrize(
    ("observation", "vitals"),
    [
        (obx("8867-4^Heart rate^LN", "88", "/min"), {"pulse": 88}),
        (obx("8867-4", "88", "{beats}/min"), {"pulse": 88}),
        (obx("HR^Pulse^L", "^88", f2="SN"), {"pulse": 88}),
        (obx("17^^L^59408-5^^LN", "94", "%"), {"spo2": 94}),
        (obx("8310-5", "98.6", "[degF]"), {"temperature": 37}),
        (obx("8310-5", "101.3"), {"temperature": 38.5}),
        (obx("8310-5", "36,8", "°C"), {"temperature": 36.8}),
        (obx("8480-6", "16", "kPa"), {"systolic": 120.01}),
        (obx("85354-9", "120/80", "mm[Hg]"), {"systolic": 120, "diastolic": 80}),
        (obx("85354-9", "^120^/^80", f2="SN"), {"systolic": 120, "diastolic": 80}),
        (obx("15074-8", "5.5", "mmol/L"), {"glucose": 99.09}),
        (obx("29463-7", "154", "[lb_av]"), {"weight": 69.85}),
        (obx("29463-7", "154"), {"as_text": {"weight": "154"}}),
        (obx("29463-7", "3,500", "g"), {"as_text": {"weight": "3,500 g"}}),
        (obx("8867-4", "60~120"), {"as_text": {"pulse": "60 ~ 120"}}),
        (obx("8867-4", ">^200", f2="SN"), {"as_text": {"pulse": ">200"}}),
        (obx("8867-4", "2", "Hz"), {"as_text": {"pulse": "2 Hz"}}),
        (obx("8480-6", "879", "mm[Hg]"), {"as_text": {"systolic": "879"}}),
    ],
)
def test_a_vital_sign_is_converted_or_else_kept_as_text(observation, vitals):
    (care,) = Read(adt("A08", "11:00", observation)).of_kind("care")
    assert care.vitals.model_dump(exclude_none=True) == vitals


def test_readings_are_grouped_by_their_own_time():
    taken = [
        obx("8867-4", "90", f14=dtm("10:40")),
        obx("9279-1", "18", f14=dtm("10:40")),
        obx("8867-4", "120", f14=dtm("10:55")),
        obx("8867-4", "30", f14=dtm("10:56"), f11="W"),
        obx("718-7^Hemoglobin^LN", "12"),
    ]
    cares = Read(adt("A08", "11:00", *taken)).of_kind("care")
    assert [(c.at, c.vitals.pulse, c.vitals.respiration, c.time_estimated) for c in cares] == [
        (moment("10:40"), 90, 18, False),
        (moment("10:55"), 120, None, False),
    ]


@pytest.mark.parametrize("filler", ["999999^^^STA^MR", "99999999", "999-99-9999^^^SSA^SS"])
def test_a_filler_for_a_record_number_gives_way_to_the_tag_or_the_visit(filler):
    tagged = [adt("A04", pid={"f3": f"{filler}~T-{n}^^^MANV"}) for n in (1, 2)]
    assert list(Read(*tagged, given=[SET_UP]).tracker.rows) == ["T-1", "T-2"]
    visits = [adt("A04", pid={"f3": filler}, pv1={"f19": f"V{n}"}) for n in (1, 2)]
    assert list(Read(*visits).tracker.rows) == ["STANNA visit|V1", "STANNA visit|V2"]


@pytest.mark.parametrize("ward", ["ICU", "CCU", "W1", "W2", "W3"])
def test_of_two_wards_for_one_admit_time_the_one_recorded_last_stands(ward):
    begun = {"f44": dtm("11:00")}
    assert Read(adt("A01", "13:00", ward=ward, pv1=begun), adt("A04", pv1=begun)).row.area == ward


def test_an_update_may_be_the_first_to_say_that_a_discharge_was_a_death():
    ended = {"f45": dtm("11:55")}
    read = Read(
        adt("A04"), adt("A03", "12:00", pv1=ended), adt("A08", "13:00", pv1=ended | {"f36": "20"})
    )
    assert (read.row.deceased, read.of_kind("care")[-1].at) == (True, moment("11:55"))


def test_a_changed_tag_with_no_record_number_takes_the_sender_s_reports_along():
    change = adt("A47", "12:00", segment("MRG", f1="T-24^^^MANV"), pid={"f3": "T-42^^^MANV"})
    scene = [SET_UP, triage("T-24", "10:00", "green"), triage("T-42", "10:01", "red")]
    read = Read(adt("A04", pid={"f3": "T-24^^^MANV"}), change, given=scene)
    rows = {name: (row.triage, row.status) for name, row in read.tracker.rows.items()}
    assert rows == {
        "T-24": ("green", "unlocated"),
        "T-42": ("red", "at_place"),
    }
    assert "move to the new tag" in read.warnings[0]


@pytest.mark.parametrize("ward", ["ED", "ICU", "W1", "W2"])
def test_a_crew_s_arrival_in_the_same_minute_adds_no_stay(ward):
    read = Read(adt("A04", ward=ward), given=[arrived(MRN, "11:00", "STANNA")])
    assert [stay.area for stay in read.tracker.find(MRN).stays] == [ward]
