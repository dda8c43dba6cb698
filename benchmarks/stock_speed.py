"""The time and memory of the default plan, for a generated state and a generated nation.

    python -m benchmarks.stock_speed [BRIDGES]

The nation's plan is set beside one with the published model, which was release 0.1's default. Each plan runs
in a new process that holds only its dataset, and is timed without the imports.
"""

import multiprocessing
import pickle
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import spanlife
from benchmarks.harness import measured, report
from benchmarks.inventory import HAZARDS, inventory
from benchmarks.plan import NATIONAL, REQUEST

STATE = 10_000
PUBLISHED = {"components": {name: {"method": "exponential_hazard"} for name in HAZARDS}}
NO_BACKTEST = {"backtest": False}


def two_years(bridges: int) -> spanlife.Dataset:
    earlier = spanlife.read_dataset(inventory(bridges, 2022), "inspections")
    return spanlife.read_dataset(inventory(bridges, 2024), "inspections", append_to=earlier)


def generate(bridges: int, file: Path) -> None:
    with file.open("wb") as target:
        pickle.dump(two_years(bridges), target)


def plan(file: Path, fields: dict) -> tuple[float, float, float]:
    """Seconds, seconds of processor time, and peak memory in GB."""
    spanlife.run("inspection-plan", REQUEST | fields, datasets={"stock": two_years(300)})
    with file.open("rb") as source:
        stock = pickle.load(source)
    started = time.process_time()
    with measured() as usage:
        spanlife.run("inspection-plan", REQUEST | fields, datasets={"stock": stock})
    return usage.seconds, time.process_time() - started, usage.peak_gb


def apart(call, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(call, *arguments).result()


def main(bridges: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "stock"
        apart(generate, STATE, file)
        seconds, busy, _ = apart(plan, file, {})
        what = f"The default plan of {STATE:,} bridges, with its backtest"
        report(what, f"{seconds:.1f} s ({busy:.1f} s of processor time)", "about 5 s", seconds < 6)
        apart(generate, bridges, file)
        (seconds, busy, peak), published = (apart(plan, file, NO_BACKTEST | fields) for fields in ({}, PUBLISHED))
    report(f"The default plan of {bridges:,} bridges, without it", f"{seconds:.0f} s ({busy:.0f} s of processor time)")
    ratio = seconds / published[0]
    measure = f"{ratio:.1f} times ({busy / published[1]:.1f} in processor time)"
    report(f"Over the {published[0]:.0f} s of a plan with the published model", measure, "5 at most", ratio <= 5)
    report("Its peak memory", f"{peak:.1f} GB", "under 4 GB", peak < 4)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else NATIONAL)
