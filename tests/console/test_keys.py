"""The console with a key, and the API's reference, in Chromium."""

import re

from playwright.sync_api import expect

from spanlife_service.examples import all_examples
from tests.console.driving import Console
from tests.deployment import Deployment


def test_with_a_key_by_keyboard_alone_on_a_narrow_screen(browser, tmp_path):
    example = all_examples()["long-span-truss"]
    with Deployment(tmp_path) as service, Console(browser, service.start(), width=360) as console:
        key = service.command("keys", "create", "console", "--scope", "write").stdout.splitlines()[-1]
        page, console.expected_statuses = console.page, {401}
        console.open("examples", "Examples")
        console.press(page.get_by_role("link", name="Data", exact=True))
        expect(console.field("Key")).to_be_focused()
        page.keyboard.type("spl_wrong\n")
        expect(page.get_by_role("alert")).to_contain_text("unknown or revoked")
        page.keyboard.type(f"{key}\n")
        expect(page.get_by_role("heading", level=1)).to_be_focused()

        console.open(f"examples/{example.name}", example.title)
        console.assert_usable()
        console.press(console.button("Open in the form: reset"))
        console.type_in(console.field("Intervals to compare"), "7")
        console.assert_usable()
        page.keyboard.press("Enter")
        page.wait_for_url(re.compile("#/jobs/"))
        console.says("7 years")

        assert not [url for url in console.urls if key in url]
        assert page.evaluate("[Object.values(sessionStorage), localStorage.length, document.cookie]") == [[key], 0, ""]
        console.button("Forget key").click()
        expect(console.field("Key")).to_be_focused()


def test_the_api_reference_needs_no_internet(console):
    console.open("examples", "Examples")
    console.page.get_by_role("link", name="API reference").click()

    expect(console.page.get_by_text("/v1/analyses/inspection-plan").first).to_be_visible()
