"""The API beside the heaviest work that a caller can give it, in embedded mode. All the inputs are generated.

python -m benchmarks.bounds [bodies] [submits] [tables] [backup]
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import psutil

from benchmarks.deployments import deployed
from benchmarks.harness import measured, median_seconds, report
from spanlife.analyses.registry import ANALYSES
from spanlife.core.json_input import MAX_JSON_BYTES, MAX_JSON_CONTAINERS, MAX_JSON_VALUES
from tests.deployment import Deployment, ok
from tests.service.requests import FORECAST
from tests.service.stored import stored_table

PLAN = ANALYSES["inspection-plan"].example
NATIONAL = 620_000


def beside(service: Deployment, work: Callable[[], object]) -> tuple[float, float, float]:
    """The slowest health check or poll meanwhile, in seconds; the growth of the API, and with its sandboxes, in MB."""
    paths = ["/healthz", "/readyz", f"/v1/jobs/{service.submit('condition-forecast', FORECAST)}"]
    api, slowest = psutil.Process(service.api.pid), 0.0
    before = peak = api.memory_info().rss
    with measured(api.pid) as usage, ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done():
            slowest = max(slowest, *(median_seconds(lambda p=path: ok(service.http.get(p)), 1) for path in paths))
            peak = max(peak, api.memory_info().rss)
            time.sleep(0.02)
        working.result()
    return slowest, (peak - before) / 1e6, usage.peak_gb * 1e3 - before / 1e6


def large_bodies() -> Iterator[tuple[str, str, int]]:
    def rows(row: str, count: int) -> str:
        return json.dumps({**PLAN, "inspections": None}).replace("null", f"[{','.join([row] * count)}]")

    cells = json.dumps({f"c{n}": [] for n in range(200)}, separators=(",", ":"))
    yield "400,000 wrong cells", rows(cells, 2000), 422
    yield "empty lists, to the size limit", rows("[]", MAX_JSON_BYTES // 3 - 1000), 422
    yield "objects, to their limit", rows('{"a":1}', MAX_JSON_CONTAINERS - 100), 422
    yield "short texts, to the limit on values", rows('"ab"', MAX_JSON_VALUES - 100), 422
    yield "unknown fields, to the size limit", "{" + ",".join(f'"{n:x}":0' for n in range(3_000_000)) + "}", 422
    sound = [{"asset_id": f"b{n}", "date": "2020-01-01", "rating": "II"} for n in range(100_000)]
    yield "100,000 sound rows", json.dumps({**PLAN, "inspections": sound}), 202


def bodies() -> None:
    for what, body, status in large_bodies():
        with deployed("embedded") as (service, _, _):
            service.start_api()

            def post(body: str = body, status: int = status, service: Deployment = service) -> None:
                ok(service.http.post("/v1/analyses/inspection-plan", content=body), status)

            slowest, own_mb, all_mb = beside(service, post)
        figure = f"{own_mb:.0f} MB ({all_mb:.0f} MB with its sandbox); slowest check {slowest:.2f} s"
        met = own_mb < 200 and slowest < 0.5
        report(f"The API's growth for {len(body) / 2**20:.1f} MiB of {what}", figure, "200 MB, 0.5 s", met)


def submits() -> None:
    lines = (f"b{n},{year}-06-15,{('I', 'II', 'III')[n % 3]}\n" for n in range(62_000) for year in range(2015, 2025, 2))
    request = {**PLAN, "inspections": {"dataset": "stock"}}
    with deployed("embedded") as (service, _, _), ThreadPoolExecutor(60) as pool:
        service.start_api()
        service.upload("stock", "".join(["asset_id,date,rating\n", *lines]), "inspections")
        started = time.perf_counter()
        slowest, own_mb, _ = beside(
            service, lambda: list(pool.map(service.submit, ["inspection-plan"] * 60, [request] * 60))
        )
        seconds = time.perf_counter() - started
    figure = f"{slowest:.2f} s; all were answered in {seconds:.0f} s, and the API grew by {own_mb:.0f} MB"
    report("Slowest health check or poll under 60 submits at once on 62,000 bridges", figure, "0.5 s", slowest < 0.5)


def national_table() -> pl.DataFrame:
    """As wide as a plan's table of bridges, and in no order."""
    draw = np.random.default_rng(0)
    return pl.DataFrame(
        {
            "asset_id": [f"{n % 50:02}-{n:015}" for n in draw.permutation(NATIONAL)],
            "name": [f"Route {n} over Mill Creek" for n in draw.integers(0, 100_000, NATIONAL)],
            "due_date": pl.Series(draw.integers(19_000, 21_000, NATIONAL)).cast(pl.Date),
            **{f"figure_{n}": draw.random(NATIONAL) for n in range(7)},
            **{f"word_{n}": draw.choice(["planned", "overdue", "superstructure"], NATIONAL) for n in range(6)},
            **{f"count_{n}": draw.integers(0, 6, NATIONAL) for n in range(10)},
        }
    )


def tables() -> None:
    queries = {
        "sorted by a number": "sort=-figure_0",
        "sorted by ID": "sort=asset_id",
        "searched for a name that it lacks": "search=nowhere",
        "searched and sorted": "search=route 12&sort=due_date",
    }
    with deployed("embedded") as (service, _, _):
        path = f"/v1/jobs/{stored_table(service.database, national_table()).key}/tables/assets"
        api = psutil.Process(service.start_api().pid)
        ok(service.http.get(path))  # Loads Polars.
        before_gb = api.memory_info().rss / 1e9
        for what, query in queries.items():
            cpu = sum(api.cpu_times()[:2])
            with measured(api.pid) as usage:
                seconds = median_seconds(lambda query=query: ok(service.http.get(f"{path}?{query}")), 3)
            cpu, growth_mb = (sum(api.cpu_times()[:2]) - cpu) / 3, (usage.peak_gb - before_gb) * 1e3
            figure = f"{seconds:.2f} s ({cpu:.2f} s of CPU), {growth_mb:.0f} MB more memory"
            report(f"First page of {NATIONAL:,} rows, {what}", figure, "1 s", seconds < 1)


def backup() -> None:
    noise = pl.DataFrame(np.random.default_rng(0).integers(0, 2**63, (1_000_000, 13)))  # It cannot be compressed.
    with deployed("embedded") as (service, _, _), ThreadPoolExecutor(1) as pool:
        for _ in range(10):
            stored_table(service.database, noise)
        service.start_api()
        job_id, file = service.submit("condition-forecast", FORECAST), service.folder / "backup.db"
        started, polls, writes = time.perf_counter(), [], []
        copying = pool.submit(service.command, "backup", file)
        while not copying.done():
            polls.append(median_seconds(lambda: service.job(job_id), 1))
            writes.append(median_seconds(lambda: service.submit("condition-forecast", FORECAST), 1))
            time.sleep(0.1)
        copying.result()
        what = f"Slowest call during a backup of {file.stat().st_size / 1e9:.1f} GB"
        figure = f"poll {max(polls):.2f} s, submit {max(writes):.2f} s; it took {time.perf_counter() - started:.0f} s"
    report(what, figure, "1 s", max(polls + writes) < 1)


if __name__ == "__main__":
    for part in (bodies, submits, tables, backup):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
