import re

from playwright.sync_api import expect

from tests.screens.post import press
from tests.support.browser import PHONE
from tests.support.events import departed


def test_a_hospital_sees_who_comes_and_confirms_with_one_tap(post):
    post.send(departed("T-3", "10:21", destination="st anna", eta="10:30"))
    page = post.open("hospital", post.device(PHONE))
    page.get_by_role("link", name="St Anna").tap()
    expect(page.locator(".inbound-list .tag")).to_have_text(["T-3", "T-1"])
    expect(page.locator(".inbound-list .eta")).to_contain_text(["10:30", "10:35"])
    page.get_by_role("button", name="Confirm arrival: T-1").tap()
    expect(page.locator(".present .tag")).to_have_text(["T-1"])
    expect(page.locator(".inbound-list .tag")).to_have_text(["T-3"])


def test_a_double_tap_confirms_one_patient(post):
    post.send(departed("T-3", "10:21", destination="St Anna", eta="10:30"))
    page = post.open("hospital", place="St Anna")
    expect(page.locator(".inbound-list .tag")).to_have_count(2)
    page.locator(".inbound-list button").evaluate_all(
        "all => all.forEach(b => b.dispatchEvent(new MouseEvent('click', {detail: 1})))"
    )
    expect(page.locator(".present .tag")).to_have_text(["T-3"])
    assert post.patients()["T-1"]["status"] == "in_transit"


def test_a_name_that_no_place_has_is_not_shown_as_an_empty_hospital(post):
    page = post.open("hospital", place="Saint Anna")
    expect(page.get_by_role("alert")).to_contain_text("no place called “Saint Anna”")


def test_a_hospital_enters_someone_who_came_unannounced(post):
    page = post.open("hospital", place="St Anna")
    page.get_by_label("Tag").fill("X-9")
    page.keyboard.press("Enter")
    press(page, "New patient X-9")
    expect(page.locator(".present .tag")).to_have_text(["X-9"])


def test_a_family_finds_a_misspelt_name_and_an_unidentified_man(post):
    page = post.open("family")
    page.get_by_label("Name").fill("zoe mueller")
    found = page.locator(".candidates li")
    expect(found).to_have_text([re.compile("Müller, Zoë.*name matches")])
    expect(found).to_contain_text("On the way to St Anna")
    assert "mueller" not in page.url

    press(page, "Next enquiry")
    expect(found).to_have_count(0)
    page.get_by_label("Name").fill("Sam Okafor")
    page.get_by_label("Age, roughly").fill("45")
    page.get_by_label("Marks").fill("tatoo")
    expect(found).to_contain_text(["marks fit"])
    expect(found.locator(".tag")).to_have_text(["T-2"])
    expect(page.locator(".candidates")).to_contain_text("4 patients have neither name nor")
