"""The family search shows under which names a patient was reported."""

from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.events import identity


def test_an_earlier_name_finds_a_patient_and_a_stand_in_hides_none(post):
    post.send(
        identity("T-1", "10:30", family_name="Lehmann", given_name="Zoë"),
        identity("T-1", "10:40", family_name="Doe", given_name="Jane"),
    )
    page = post.open("family", post.device(PHONE))
    page.get_by_label("Name").fill("Zoe Mueller")
    found = page.locator(".candidates li")
    expect(found.locator("strong").first).to_have_text("Lehmann, Zoë")
    expect(found).to_contain_text("Also reported as Müller, Zoë; Doe, Jane")
    expect(found).to_contain_text("other name matches")
