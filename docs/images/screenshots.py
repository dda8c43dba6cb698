"""Follows the walk-through in Chromium, in both languages, and saves its pictures.

python docs/images/screenshots.py
"""

import io
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import Page, sync_playwright

IMAGES = Path(__file__).parent
ROOT = IMAGES.parents[1]
sys.path.insert(0, str(ROOT))

from tests.deployment import Deployment  # noqa: E402

WIDTH = 1100


class Tour(NamedTuple):
    locale: str
    files: list[Path]
    stock_field: str
    stock: str
    plan_button: str
    budget_field: str
    budget: str


TOURS = {
    "en": Tour(
        "en-GB",
        [ROOT / "examples" / "generated-state" / f"nbi-{year}.csv" for year in (2022, 2025)],
        "Name of the stock",
        "generated-state",
        "Plan",
        "Budget a year",
        "5,000,000",
    ),
    "ja": Tour(
        "ja-JP",
        [ROOT / "examples" / "generated-town" / f"xroad-{year}.csv" for year in (2020, 2025)],
        "管理橋梁の名前",
        "架空町",
        "計画を作成",
        "年間予算",
        "60,000,000",
    ),
}


def follow(page: Page, url: str, tour: Tour, folder: Path) -> None:
    def save(name: str) -> None:
        """The page down to the end of its last card, or to the third row of its table of bridges."""
        page.wait_for_load_state("networkidle")
        page.wait_for_timeout(1500)  # The map and the charts are drawn after their data arrive.
        rows = page.locator("tr:has(a[href*='/bridges/'])")
        last = rows.nth(2) if rows.count() > 2 else page.locator("main")
        height = last.evaluate("element => element.getBoundingClientRect().bottom + scrollY")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": height}
        picture = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))).convert("RGB")
        picture.quantize(256, Image.Quantize.FASTOCTREE).save(folder / f"{name}.png", optimize=True)

    page.goto(f"{url}/#/start")
    page.locator("input[type=file]").set_input_files(tour.files)
    page.get_by_label(tour.stock_field).fill(tour.stock)
    save("files")

    page.get_by_role("button", name=tour.plan_button, exact=True).click()
    bridge = page.locator("table a[href*='/bridges/']").first
    bridge.wait_for()
    plan_url = page.url
    save("plan")

    page.locator("a[href*='analyses/repair-programme']").first.click()
    page.get_by_label(tour.budget_field).fill(tour.budget)
    page.keyboard.press("Enter")
    page.wait_for_url(lambda address: bool(re.search("#/jobs/", address)) and address != plan_url)
    bridge.wait_for()
    save("programme")

    # A bridge that is not yet poor has a forecast to show.
    query = "filter=condition:fair&filter=overdue:false&sort=-probability&limit=1"
    riskiest = page.request.get(f"{url}/v1/jobs/{plan_url.rsplit('/', 1)[1]}/tables/assets?{query}").json()["items"][0]
    page.goto(f"{url}/#/stocks/{tour.stock}/bridges/{riskiest['asset_id']}")
    save("bridge")

    page.goto(f"{url}/#/stocks/{tour.stock}")
    save("stock")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for language, tour in TOURS.items():
            with tempfile.TemporaryDirectory() as data, Deployment(Path(data)) as service:
                page = browser.new_page(locale=tour.locale, viewport={"width": WIDTH, "height": 700})
                page.set_default_timeout(120_000)
                follow(page, service.start().url, tour, IMAGES / language)
                page.close()
