"""Several people at work on one patient, and what each of them is told."""

from playwright.sync_api import expect

from tests.screens.post import answer, press
from tests.screens.test_field import connected, enter
from tests.screens.test_mending import standing
from tests.support.browser import PHONE, violations
from tests.support.events import care, departed, identity, triage
from tests.support.processes import wait_for

NO_TAG = "provisional|7K2M-QX41"


def test_whoever_comes_second_is_told_and_can_go_on(post):
    page = post.open("patient", post.device({"viewport": {"width": 1280, "height": 800}}), id="T-1")
    dialog = page.get_by_role("dialog")
    press(page.locator(".person"), "Edit")
    theirs = {"patient": "T-1", "values": {"given_name": "Zora", "marks": "scar"}, "by": "Dr Roth"}
    post.client.post(f"{post.api}/mend", json=theirs).raise_for_status()
    stale = theirs | {"values": {"given_name": "Z"}, "was": {"given_name": "Zoë"}, "by": "Kim"}
    refusal = post.client.post(f"{post.api}/mend", json=stale).json()["detail"]
    assert refusal == "Dr Roth has made a change in the meantime: given name is now Zora"
    answer(page, "Save", {"Given name": "Zoey", "Birth date": "11.7.1978"})
    alert = dialog.get_by_role("alert")
    expect(alert).to_contain_text("Dr Roth has changed this in the meantime (Given name: Zora)")
    for each in alert, dialog.locator("footer"):
        expect(each).to_be_in_viewport(ratio=0.99)
    press(dialog, "Save")
    expect(dialog).to_have_count(0)
    row = post.patients()["T-1"]
    assert (row["given_name"], row["birth_date"], row["marks"]) == ("Zoey", "1978-07-11", "scar")

    post.open("patient", page, id="T-3")
    press(page, "Send to…")
    post.send(departed("T-3", "10:40", "Tent 1", destination="Riverside"))
    expect(page.locator(".patient-head")).to_contain_text("Riverside")
    dialog.get_by_role("button", name="St Anna").click()
    expect(alert).to_contain_text("Riverside")
    assert post.patients()["T-3"]["destination"] == "Riverside"
    press(dialog, "Record it anyway")
    expect(page.locator(".patient-head")).to_contain_text("St Anna")


def test_an_address_with_no_incident_keeps_the_rest_and_no_raw_number_is_shown(post):
    post.send(
        triage(NO_TAG, "10:10", "red"),
        departed(NO_TAG, "10:20", "Bridge", destination="St Anna"),
        care(NO_TAG, "10:25", disposition="deceased"),
        identity(NO_TAG, "10:26", also=["STA|9"]),
    )
    page = post.device()
    page.route("**/api/incidents", lambda route: route.fulfill(json=[{"incident": post.name}]))
    page.goto("/board?q=Mueller&view=list")
    expect(page.get_by_role("searchbox")).to_have_value("Mueller")
    page.goto(f"/patient?id={NO_TAG}")
    expect(page.locator(".person")).to_contain_text("no tag 7K2M-QX41")
    expect(page.locator(".to-do").first).to_contain_text("The patient died on the way")
    for name in "Triage", "Vitals or outcome", "Edit", "Attach a tag", "Record where the body is":
        press(page, name)
        expect(page.get_by_role("dialog")).to_contain_text("no tag 7K2M-QX41")
        assert "provisional|" not in page.locator("body").inner_text()
        page.keyboard.press("Escape")
    press(page, "Record where the body is")
    page.get_by_role("dialog").get_by_role("button", name="St Anna").click()
    expect(page.locator(".toast")).to_contain_text("no tag 7K2M-QX41")


def test_a_sender_loses_no_words_and_ends_no_transport(guarded):
    page = guarded.device(PHONE)
    page.goto(f"/#token={guarded.token('sender')['secret']}")
    connected(page).get_by_label("I am at").select_option("Bridge")
    press(page, "No tag")
    boy = page.locator(".to-write strong").inner_text()
    page.get_by_label("Description").fill("boy, red jacket")
    press(page, "No tag")
    expect(page.locator(".unsaved")).to_contain_text(f"{boy}: boy, red jacket")
    assert violations(page) == []
    page.get_by_label("Description").fill("a slip")
    press(page, "Back to this person")
    press(page.locator(".unsaved", has_text="a slip"), "Discard the words")
    expect(page.locator(".unsaved")).to_have_count(0)
    press(page, "Yellow urgent")
    number = f"provisional|{boy}"
    wait_for(lambda: number in guarded.patients(), "the first triage")
    row = guarded.patients()[number]
    assert (row["marks"], row["place"]) == ("boy, red jacket", "Bridge")

    sent = departed(number, "10:00", "Bridge", destination="St Anna") | {"at": row["since"]}
    guarded.send(sent)
    enter(page, boy)
    expect(page.get_by_text("A triage does not move them")).to_be_visible()
    press(page, "Red immediate")
    wait_for(lambda: guarded.patients()[number]["triage"] == "red", "the second triage")
    assert len(standing(guarded, number, movement="arrived")) == 1
    assert guarded.patients()[number]["status"] == "in_transit"
