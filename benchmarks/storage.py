"""What uploads cost in time, memory and disk, through the embedded service with its default limits.

python -m benchmarks.storage [--bridges N] [--years N]    # yearly files, then small appends and look-ups
python -m benchmarks.storage --against PYTHON             # two yearly files, beside the release that PYTHON has
"""

import argparse
import io
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.deployments import deployed
from benchmarks.harness import Usage, measured, median_seconds, report
from spanlife_service.settings import Settings
from tests.deployment import Deployment, ok
from tests.servers import eventually

FIRST_YEAR, PATH = 2016, "/v1/datasets/stock"
HEADER = "asset_id,component,date,rating\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures uploads of generated national inventory files.")
    parser.add_argument("--bridges", type=int, default=620_000)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--against", help="The Python of an environment that has release 0.1.")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.against:
            files = [generated(Path(folder, f"{year}.txt"), arguments.bridges, year) for year in (2019, 2022)]
            compare(files, arguments.against, arguments.rounds)
        else:
            grow(Path(folder, "inventory.txt"), arguments.bridges, arguments.years)


def generated(file: Path, bridges: int, year: int) -> Path:
    subprocess.run([sys.executable, "-m", "benchmarks.inventory", str(bridges), str(year), file], check=True)
    return file


def send(service: Deployment, content: Path | str, *, append: bool = True) -> Usage:
    method, path = ("POST", f"{PATH}/rows") if append else ("PUT", f"{PATH}?kind=inspections")
    body = content.open("rb") if isinstance(content, Path) else io.BytesIO(content.encode())
    with body, measured(service.api.pid) as usage:
        ok(service.http.request(method, path, content=body, timeout=1800), 201)
    return usage


def stored_bytes(service: Deployment) -> int:
    return sum(file.stat().st_size for file in (service.folder / "data").glob("spanlife.db*"))


def grow(file: Path, bridges: int, years: int) -> None:
    with deployed("embedded") as (service, _, _):
        service.start(workers=0)
        uploads = []
        for number in range(years):
            uploads.append(send(service, generated(file, bridges, FIRST_YEAR + number), append=number > 0))
            if number == 0:
                small_appends(service, "one file", "2016-01")
        rows, limit = ok(service.http.get(PATH))["rows"], Settings.model_fields["job_memory_mb"].default * 2**20 / 1e9
        peak, seconds = max(each.peak_gb for each in uploads), [each.seconds for each in uploads]
        what = f"{years} yearly files of {bridges:,} bridges ({rows:,} records)"
        report(
            f"{what}: peak memory of the service", f"{peak:.1f} GB", f"the default limit, {limit:.1f} GB", peak < limit
        )
        report(
            "Their times",
            f"the first {seconds[0]:.0f} s, the last {seconds[-1]:.0f} s, the slowest {max(seconds):.0f} s",
        )
        report("The database then, with every version and file", f"{stored_bytes(service) / 1e6:,.0f} MB")
        small_appends(service, f"{years} files", "2016-02")


def small_appends(service: Deployment, after: str, month: str) -> None:
    rows = ok(service.http.get(PATH))["rows"]
    pages = (service.http.get(f"{PATH}/rows?cursor={rows * step // 10}&limit=1000") for step in range(10))
    ids = sorted({row["asset_id"] for page in pages for row in ok(page)["items"]})
    for what, chosen, day in (("One row", [ids[len(ids) // 2]], 1), ("500 rows", ids[:: len(ids) // 500][:500], 2)):
        before, idle = stored_bytes(service), psutil.Process(service.api.pid).memory_info().rss / 1e9
        usage = send(service, HEADER + "".join(f"{each},deck,{month}-{day:02},6\n" for each in chosen))
        grown = f"{(stored_bytes(service) - before) / 1e3:.0f} kB of disk, {usage.peak_gb - idle:.2f} GB of memory"
        report(f"{what} appended to {after}", f"{grown}, {usage.seconds:.1f} s", "about what it adds")
    asked = iter(ids[:: len(ids) // 9])
    seconds = median_seconds(lambda: ok(service.http.get(f"{PATH}/assets/{next(asked)}")), 9)
    report(f"One bridge's history from {after}", f"{seconds * 1000:.0f} ms", "no scan")


@contextmanager
def release(python: str) -> Iterator[Deployment]:
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder)) as service:
        command = [python, "-P", "-m", "spanlife_service", "serve", "--port", str(service.port), "--workers", "0"]
        service.api = service.spawn(command)
        eventually(service._is_up, what="the API")
        yield service


def cpu_seconds(pid: int) -> float:
    """With that of the process's children, ended or not."""
    total, root = 0.0, psutil.Process(pid)
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


def compare(files: list[Path], other: str, rounds: int) -> None:
    """The two releases take turns."""
    times: dict[str, list[tuple[float, float]]] = {other: [], sys.executable: []}
    for python in [*times] * rounds:
        with release(python) as service:
            before = cpu_seconds(service.api.pid)
            seconds = sum(send(service, file, append=file != files[0]).seconds for file in files)
            times[python].append((seconds, cpu_seconds(service.api.pid) - before))
    (old, old_cpu), (new, new_cpu) = (map(statistics.median, zip(*each, strict=True)) for each in times.values())
    figures = f"{new / old:.2f} ({new:.1f} s against {old:.1f} s; {new_cpu:.1f} s of CPU against {old_cpu:.1f} s)"
    report("Time to upload two yearly files, over release 0.1's", figures, "0.5", new / old <= 0.5)


if __name__ == "__main__":
    main()
