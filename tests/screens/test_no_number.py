"""Field entry and the hospital page, for people with no tag, slips in numbers, and late entries."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from streams.events.provisional import provisional_number
from tests.screens.post import answer, press
from tests.screens.test_field import connected, enter, events, status
from tests.support.browser import PHONE, violations
from tests.support.events import arrived, care, departed, incident, triage
from tests.support.processes import wait_for

SMALL_PHONE = PHONE | {"viewport": {"width": 360, "height": 740}}
CODE = "[0-9ACDEFHJKMNPRTUVWXY]{4}-[0-9ACDEFHJKMNPRTUVWXY]{4}"
# Keys at a scanner's pace, however busy the machine is.
SCAN = """(field, text) => {
    const keys = [...text].map((key) => new KeyboardEvent("keydown", { key, bubbles: true }));
    keys.forEach((key) => field.dispatchEvent(key));
    field.value = text;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    field.form.requestSubmit();
}"""


def tag_field(page):
    return page.get_by_label("Tag", exact=True)


def dialog(page):
    return page.get_by_role("dialog")


def choose(page, text):
    dialog(page).get_by_role("button", name=text).click()


def sound(page):
    width = page.evaluate("document.documentElement.scrollWidth")
    return violations(page) == [] and width <= page.viewport_size["width"]


def minutes_ago(time):
    return round((datetime.now(UTC) - datetime.fromisoformat(time)) / timedelta(minutes=5)) * 5


def untagged(post):
    return [row for name, row in post.patients().items() if name.startswith("provisional|")]


def sender(guarded, relay):
    page = guarded.device(SMALL_PHONE, origin=f"http://127.0.0.1:{relay.port}")
    page.goto(f"/#token={guarded.token('sender')['secret']}")
    return connected(page)


def test_a_sender_with_no_signal_numbers_describes_and_later_tags_people(guarded, guarded_relay):
    page = sender(guarded, guarded_relay)
    guarded_relay.state = "down"
    expect(status(page)).to_contain_text("No connection")
    press(page, "No tag")
    boy = page.locator(".to-write strong").inner_text()
    assert re.fullmatch(CODE, boy)
    page.get_by_label("Description").fill("boy, red jacket")
    page.get_by_label("When it happened").select_option("20")
    assert sound(page)
    press(page, "Red immediate")
    expect(page.locator(".to-write strong")).to_have_text(boy)
    page.get_by_label("Given name").fill("Tim")  # and is not saved by hand

    enter(page, "ohne", "Green minor")
    enter(page, "ohne", "Yellow urgent")
    enter(page, "old man", "Blue expectant")
    choose(page, "No tag: give them a number")
    enter(page, boy.replace("-", "").replace("0", "O").lower(), "Arrived", "Tent 1")
    enter(page, "F-1", "Bridge")

    page.locator(".untagged").get_by_role("button", name="red jacket").click()
    press(page, "Attach a tag")
    answer(page, "Attach a tag", {"The new tag": "f-1"})
    expect(dialog(page)).to_contain_text("f-1 already belongs to a patient")
    answer(page, "Attach a tag", {"The new tag": "F-2"})
    expect(page.locator(".untagged .answers button")).to_have_count(3)

    guarded_relay.state = "up"
    connected(page)
    row = guarded.patients()["F-2"]
    assert row["identifiers"] == ["F-2", f"provisional|{boy}"]
    assert (row["triage"], row["place"]) == ("red", "Tent 1")
    assert (row["marks"], row["given_name"]) == ("boy, red jacket", "Tim")
    assert (minutes_ago(row["triage_since"]), minutes_ago(row["since"])) == (20, 0)
    assert sorted(row["triage"] for row in untagged(guarded)) == ["blue", "green", "yellow"]

    page.get_by_role("button", name=f"Undo: {boy}").first.click()
    wait_for(lambda: "F-2" not in guarded.patients(), "the tag to come off")
    page.locator(".untagged").get_by_role("button", name="red jacket").click()
    press(page, "Attach a tag")
    answer(page, "Attach a tag", {"The new tag": "F-1"})
    expect(dialog(page)).to_contain_text("F-1 already belongs to a patient")
    assert sound(page)


def test_field_entry_mentions_a_new_number_and_stops_at_a_lookalike(post):
    post.send(triage("T-017", "10:05", "yellow"))
    page = connected(post.open("field", post.device(SMALL_PHONE)))
    outcome = page.locator(".outcome")
    enter(page, "F-1")
    expect(outcome).to_contain_text("F-1 is a new patient")
    press(page, "Green minor")
    enter(page, "F-2")
    expect(outcome).to_contain_text("F-2 is a new patient")
    expect(outcome.get_by_role("button")).to_have_count(0)
    enter(page, "T-071")
    press(page, "Or T-017?")
    expect(outcome).to_contain_text("Known: Yellow")

    enter(page, "T-O17")
    expect(outcome).to_contain_text("Or T-017?")
    press(page, "Red immediate")
    expect(dialog(page)).to_contain_text("Nobody has the number T-O17")
    assert sound(page)
    page.keyboard.press("Enter")
    press(page, "Cancel")
    expect(tag_field(page)).to_have_value("T-O17")
    expect(outcome).to_contain_text("Or T-017?")
    press(page, "Red immediate")
    choose(page, "T-017 looks the same")
    tag_field(page).evaluate(SCAN, "T017")
    press(page, "Black dead or dying")
    tag_field(page).evaluate(SCAN, f"{post.origin}/#token=tt_{'x' * 30}")
    expect(outcome).to_have_text("That is a sign-in code, not a tag.")
    expect(page.get_by_role("button", name="Red immediate")).to_be_disabled()

    expect(page.locator(".log .badge")).to_have_text(["sent"] * 3)
    rows = post.patients()
    assert (rows["T-017"]["triage"], rows["T017"]["triage"]) == ("red", "black")
    assert "T-O17" not in rows


def test_a_link_that_hangs_and_a_question_left_open_lose_no_entry(post, relay):
    page = post.device(PHONE, origin=f"http://127.0.0.1:{relay.port}")
    page.clock.install()
    connected(post.open("field", page))
    relay.state = "silent"
    enter(page, "F-017", "Yellow urgent")
    expect(page.locator(".log .badge")).to_have_text(["waiting to be sent"])
    enter(page, "F17", "Red immediate")
    expect(dialog(page)).to_contain_text("F-017 looks the same")

    relay.state = "up"
    wait_for(lambda: "F-017" in post.patients(), "the first entry")
    assert "F17" not in post.patients()
    page.clock.fast_forward("01:05")
    wait_for(lambda: "F17" in post.patients(), "the entry in doubt")
    choose(page, "F-017 looks the same")
    wait_for(lambda: post.patients()["F-017"]["triage"] == "red", "the late answer")
    assert "F17" not in post.patients()


def test_a_phone_gives_new_places_a_kind_and_follows_a_rename(guarded, guarded_relay):
    page = sender(guarded, guarded_relay)
    page.get_by_label("I am at").select_option("Tent 1")
    enter(page, "F-1", "Arrived")
    page.get_by_label("Another place").fill("School gym")
    press(page, "Record")
    page.locator("[name=place_kind]").select_option("shelter")
    assert sound(page)
    press(page, "Record")
    enter(page, "F-2", "Leaving for", "School gym")
    enter(page, "F-2", "Triage", "Red immediate")
    enter(page, "F2", "Yellow urgent")
    choose(page, "F-2 looks the same")
    expect(page.locator(".log .badge")).to_have_text(["sent"] * 4)
    rows = guarded.patients()
    assert (rows["F-1"]["place"], rows["F-1"]["place_kind"]) == ("School gym", "shelter")
    assert (rows["F-2"]["triage"], rows["F-2"]["status"]) == ("yellow", "in_transit")

    guarded.send(
        incident("11:00", place_changes={"place": "Tent 1", "rename": "Hall"}, closed=True)
    )
    page.reload()
    expect(page.get_by_label("I am at")).to_have_value("Hall")
    expect(page.locator("#banners .closed")).to_be_visible()
    enter(page, "F-3", "Green minor")
    wait_for(lambda: "F-3" in guarded.patients(), "an entry after closing")
    assert guarded.patients()["F-3"]["place"] == "Hall"


def test_a_hospital_keeps_walk_ins_apart_and_tags_them_later(post, relay):
    page = post.device(SMALL_PHONE, origin=f"http://127.0.0.1:{relay.port}")
    post.open("hospital", page, place="St Anna")
    for looks, pad in ("tall man", "Red immediate"), ("girl", "Green minor"):
        tag_field(page).fill("no tag")
        page.keyboard.press("Enter")
        answer(page, pad, {"Description": looks})
        expect(page.locator(".untagged")).to_contain_text(looks)

    press(page, "Walk-in, no tag")
    code = page.locator(".to-write strong").inner_text()
    dialog(page).get_by_label("When it happened").select_option("30")
    assert sound(page)
    relay.state = "deaf"
    press(page, "Record without triage")
    expect(dialog(page).get_by_role("alert")).to_be_visible()
    wait_for(lambda: len(untagged(post)) == 3, "the save whose answer is lost")
    relay.state = "up"
    press(page, "Record without triage")
    expect(dialog(page)).to_have_count(0)
    assert {(row["marks"], row["triage"], minutes_ago(row["since"])) for row in untagged(post)} == {
        ("tall man", "red", 0),
        ("girl", "green", 0),
        (None, None, 30),
    }
    assert [len(event["copies"]) for event in events(post, code)] == [1]

    press(page, f"Attach a tag: {code}")
    dialog(page).get_by_role("textbox").first.fill("W-1")
    page.keyboard.press("Enter")
    expect(page.locator(".untagged li")).to_have_count(2)
    assert post.patients()["W-1"]["place"] == "St Anna"
    assert sound(page)


def test_a_hospital_is_asked_whom_an_unknown_number_means(post):
    unnumbered = provisional_number("list", 1)
    post.send(
        arrived("T-016", "10:05", "Tent 1"),
        departed("T-017", "10:21", destination="St Anna"),
        departed(unnumbered, "10:22", destination="St Anna"),
        care("T-5", "10:40", disposition="discharged"),
    )
    page = post.open("hospital", place="St Anna")
    present = page.locator(".present .tag")

    def type_in(text):
        tag_field(page).fill(text)
        page.keyboard.press("Enter")

    page.get_by_label("When it happened").select_option("10")
    type_in("T-018")
    expect(dialog(page).locator(".answers strong").first).to_have_text("T-017")
    assert sound(page)
    press(page, "Cancel")
    expect(tag_field(page)).to_have_value("T-018")
    page.keyboard.press("Enter")
    choose(page, "T-017 one slip away")
    expect(present).to_have_text(["T-017"])

    type_in(unnumbered.split("|")[1].lower())
    expect(present).to_have_count(2)
    tag_field(page).evaluate(SCAN, "T-019")
    expect(present).to_have_count(3)
    type_in("T-5")
    expect(dialog(page)).to_contain_text("Have they come back?")
    press(page, "Cancel")
    type_in(f"{post.origin}/#token=tt_{'x' * 30}")
    expect(page.locator(".toast.failure")).to_contain_text("sign-in code")

    rows = post.patients()
    here = {
        name: minutes_ago(row["since"]) for name, row in rows.items() if row["place"] == "St Anna"
    }
    assert here == {"T-017": 10, unnumbered: 0, "T-019": 0}


def test_a_hospital_under_its_old_name_does_not_await_the_dead(post):
    just_now = datetime.now(UTC).isoformat()
    post.send(
        care("T-1", "10:30", disposition="deceased"),
        departed("T-3", just_now, destination="St Anna"),
        incident("11:00", place_changes={"place": "St Anna", "rename": "Anna Clinic"}, closed=True),
    )
    page = post.open("hospital", post.device(SMALL_PHONE), place="St Anna")
    expect(page.get_by_role("heading", level=1)).to_have_text("Anna Clinic")
    expect(page.locator("#banners .closed")).to_be_visible()
    expect(page.locator(".inbound-list .tag")).to_have_text(["T-3"])
    expect(page.locator(".died-list .tag")).to_have_text(["T-1"])
    expect(page.locator("main")).to_contain_text("2 of 3 free")
    assert sound(page)

    page.get_by_label("When it happened").select_option("20")
    page.get_by_role("button", name=re.compile("Arrived at .*: T-3")).press("Enter")
    expect(dialog(page)).to_contain_text("comes before it")
    press(page, "Cancel")
    page.get_by_role("button", name=re.compile("Arrived at .*: T-1")).press("Enter")
    expect(page.locator(".present h2")).to_have_text("0 here · 1 deceased")
    expect(page.locator(".died-list")).to_have_count(0)
    expect(page.get_by_role("button", name="Confirm arrival: T-3")).to_be_visible()
