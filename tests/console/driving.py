"""A browser on the console, which notes every error, policy violation and request to another origin."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

# Chromium logs every refusal as an error. A test names those that it means to cause.
_REFUSAL = re.compile(r"Failed to load resource: the server responded with a status of (\d+)")
_REPORT_VIOLATIONS = "addEventListener('securitypolicyviolation', (e) => console.error('CSP', e.violatedDirective))"
_UNLABELLED = "all => all.filter((one) => !one.labels.length && !one.ariaLabel).map((one) => one.outerHTML)"
# A native select hides its overflow without a trace, so its text is measured.
_CUT_OFF = """all => all.filter((one) => {
    const [style, pen] = [getComputedStyle(one), new OffscreenCanvas(1, 1).getContext("2d")];
    pen.font = style.font;
    const wraps = style.appearance === "base-select";
    return (wraps ? one.scrollWidth : pen.measureText(one.selectedOptions[0].text).width + 36) > one.clientWidth;
}).map((one) => one.value)"""


class Console:
    def __init__(self, browser, service, width=1200, locale="en-GB"):
        self.service, self.faults, self.urls, self.expected_statuses = service, [], [], set()
        viewport = {"width": width, "height": 800}
        self.context = browser.new_context(viewport=viewport, timezone_id="Asia/Tokyo", locale=locale)
        self.context.set_default_timeout(60_000)
        self.context.add_init_script(_REPORT_VIOLATIONS)
        self.context.on("console", self._note_message)
        self.context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.context.route("**/*", self._keep_to_origin)
        self.page = self.context.new_page()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        assert self.faults == []

    def _note_message(self, message):
        refusal = _REFUSAL.match(message.text)
        if message.type == "error" and not (refusal and int(refusal[1]) in self.expected_statuses):
            self.faults.append(message.text)

    def _keep_to_origin(self, route):
        url = route.request.url
        self.urls.append(url)
        if url.removeprefix("blob:").startswith(f"{self.service.url}/"):
            route.continue_()
        else:
            self.faults.append(f"request to {url}")
            route.abort()

    def open(self, view, heading):
        self.page.goto(f"{self.service.url}/#/{view}")
        self.shows(heading)

    def shows(self, heading):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(heading)

    def says(self, text):
        expect(self.page.get_by_role("main")).to_contain_text(text)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label, group=None):
        scope = self.page.get_by_role("group", name=group, exact=True) if group else self.page
        return scope.get_by_label(re.compile(rf"^{re.escape(label)}( \(optional\)| （任意）)?$")).and_(
            self.page.locator("input, select, textarea")
        )

    def choose(self, label, start, group=None):
        """Picks the option whose text starts so."""
        field = self.field(label, group)
        option = field.locator("option", has_text=re.compile(f"^{re.escape(start)}"))
        field.select_option(option.get_attribute("value"))

    def refuses(self, field, text):
        expect(field).to_have_attribute("aria-invalid", "true")
        expect(field).to_have_accessible_description(re.compile(re.escape(text)))

    def attach(self, content, name="file.csv"):
        self.field("File").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def submitted(self, button):
        """Presses a form's button, and gives the request that it sent and the job's ID."""
        with self.page.expect_response(re.compile("/v1/analyses/")) as sent:
            self.button(button).click()
        assert sent.value.status == 202, sent.value.text()
        self.page.wait_for_url(re.compile("#/jobs/"))
        return sent.value.request.post_data_json, self.page.url.rsplit("/", 1)[1]

    def tab_to(self, target):
        for _ in range(80):
            if target.evaluate("node => node === document.activeElement"):
                assert target.evaluate("node => getComputedStyle(node).outlineStyle") != "none"
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {target}")

    def press(self, target):
        self.tab_to(target)
        self.page.keyboard.press("Enter")

    def type_in(self, target, text):
        self.tab_to(target)
        self.page.keyboard.type(text)

    def assert_usable(self):
        """Nothing makes the page scroll sideways, every control has a label, and no choice is cut off."""
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), self.page.url
        controls = self.page.locator("input, select, textarea")
        assert controls.evaluate_all(_UNLABELLED) == []
        assert self.page.locator("select:visible").evaluate_all(_CUT_OFF) == []

    def assert_accessible(self):
        """As `assert_usable`, and axe-core finds nothing."""
        self.assert_usable()
        found = Axe().run(self.page)
        assert found.violations_count == 0, f"{self.page.url}\n{found.generate_report()}"
