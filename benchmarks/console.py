"""How soon the console shows a national plan, and how smoothly its map moves 25,000 bridges. It needs Chromium.

python -m benchmarks.console [BRIDGES]
"""

import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import median_seconds, report
from benchmarks.inventory import inventory
from tests.deployment import Deployment, ok

NATIONAL, LARGEST_UNCLUSTERED = 620_000, 25_000
_WINDOW = {"width": 1280, "height": 900}
_NOTE_FRAMES = """() => {
  window.frames_ms = [];
  let last = performance.now();
  const note = (now) => { frames_ms.push(now - last); last = now; requestAnimationFrame(note); };
  requestAnimationFrame(note);
}"""


def planned(service: Deployment, name: str, bridges: int) -> str:
    service.upload(name, inventory(bridges, 2022), "inspections")
    ok(service.http.post(f"/v1/datasets/{name}/rows", content=inventory(bridges, 2024)))
    request = {
        "inspections": {"dataset": name},
        "regulation": {"name": "us_nbis"},
        "objective": {"type": "risk_limit", "max_probability": 0.05},
        "as_of": "2024-01-01",
    }
    job_id: str = service.submit("inspection-plan", request)
    while not (job := service.job(job_id, wait=20))["finished_at"]:
        pass
    assert job["status"] == "succeeded", job
    return job_id


def shown(page: Page, selector: str) -> None:
    """Playwright's own wait looks at longer and longer intervals, which would be timed too."""
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=selector, polling=10)


def until_shown(page: Page, act: Callable[[], object], selector: str) -> float:
    return median_seconds(lambda: (act(), shown(page, selector)), repeats=1)


def one_visit(browser: Browser, service: Deployment, job_id: str) -> dict[str, float]:
    """In a new browser profile, so that nothing is cached."""
    with browser.new_context(viewport=_WINDOW, bypass_csp=True) as context:  # type: ignore[arg-type]
        page, seconds = context.new_page(), {}
        page.goto(f"{service.url}/healthz")
        address = f"{service.url}/#/jobs/{job_id}"
        seconds["cold"] = until_shown(page, lambda: page.goto(address, wait_until="commit"), ".rows td")
        shown(page, ".map[data-points]")
        page.goto(f"{service.url}/#/jobs")
        page.wait_for_load_state("networkidle")
        seconds["rows"] = until_shown(page, lambda: page.evaluate("(to) => location.href = to", address), ".rows td")
        seconds["map"] = seconds["rows"] + until_shown(page, lambda: None, ".map[data-points]")
        sort = "document.querySelectorAll('th button')[6].click()"
        seconds["sort"] = until_shown(page, lambda: page.evaluate(sort), "th:nth-child(7)[aria-sort]")
        search = page.get_by_role("searchbox")
        seconds["search"] = until_shown(page, lambda: search.fill("road 0001234"), ".rows tbody tr:only-child")
        page.wait_for_load_state("networkidle")
        open_bridge = "document.querySelector('td a').click()"
        seconds["bridge"] = until_shown(page, lambda: page.evaluate(open_bridge), ".reason")
        return seconds


def frames_while_moving(browser: Browser, service: Deployment, job_id: str, bridges: int) -> list[float]:
    with browser.new_context(viewport=_WINDOW, bypass_csp=True) as context:  # type: ignore[arg-type]
        page = context.new_page()
        page.goto(f"{service.url}/#/jobs/{job_id}?table=assets")
        shown(page, f".map[data-points='{bridges}']")
        page.wait_for_timeout(1500)
        box = page.locator(".map").bounding_box()
        assert box
        page.evaluate(_NOTE_FRAMES)
        for _ in range(3):
            page.mouse.move(box["x"] + 300, box["y"] + 200)
            page.mouse.down()
            page.mouse.move(box["x"] + 700, box["y"] + 300, steps=40)
            page.mouse.move(box["x"] + 300, box["y"] + 200, steps=40)
            page.mouse.up()
            page.locator(".leaflet-control-zoom-in").click()
            page.wait_for_timeout(600)
        frames: list[float] = page.evaluate("frames_ms")
        return sorted(frames)


def measure(service: Deployment, national: str, bridges: int, state: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        visits = [one_visit(browser, service, national) for _ in range(5)]
        frames = frames_while_moving(browser, service, state, LARGEST_UNCLUSTERED)
    for key, what, has_target in (
        ("rows", f"From a click to the answer and the first rows of a plan of {bridges:,} bridges", True),
        ("cold", "The same from a bookmark, with nothing cached", True),
        ("map", "From that click to the map's clusters", False),
        ("sort", "Sorting by the due date", False),
        ("search", "Searching for a name, with 0.25 s of waiting for more keys", False),
        ("bridge", "Opening a bridge's page", False),
    ):
        seconds = statistics.median(visit[key] for visit in visits)
        report(what, f"{seconds:.2f} s", "within 1 s" if has_target else "", seconds < 1 if has_target else None)
    usual, slow = frames[len(frames) // 2], frames[int(0.95 * len(frames))]
    report(
        f"A frame, while a map of {LARGEST_UNCLUSTERED:,} points is dragged and zoomed",
        f"median {usual:.0f} ms, 95% within {slow:.0f} ms, slowest {frames[-1]:.0f} ms",
        "95% within 50 ms",
        slow <= 50,
    )


def main(bridges: int) -> None:
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder)) as service:
        service.http.timeout = 1200
        service.start()
        measure(service, planned(service, "nation", bridges), bridges, planned(service, "state", LARGEST_UNCLUSTERED))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else NATIONAL)
