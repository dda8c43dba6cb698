"""The inspection-interval job beside the paper's procedure; what readings add to it; and how it grows with the members.

Every job goes through the real service, and is timed by the `compute_seconds` of its result.
"""

import json
import statistics
import time
import uuid
from pathlib import Path

import numpy as np

import spanlife
from benchmarks.deployments import deployed
from benchmarks.harness import measured, report
from tests.deployment import Deployment

EXAMPLE = Path(__file__).parents[1] / "examples" / "long-span-truss"
REQUEST = {**json.loads((EXAMPLE / "reset.json").read_text()), "sensitivity": False}
SURVEYED = json.loads((EXAMPLE / "after-survey.json").read_text())
AGED = {name: SURVEYED[name] for name in ("groups", "year_built", "as_of")}
RENEWAL = {name: SURVEYED[name] for name in ("repair_model", "trigger_fraction", "costs")}
SAMPLES, FAST, SLOW = 10_000, 0.4, 0.0013


def job(service: Deployment, members: str, **changes: object) -> dict:
    """Fitting the chords, comparing the intervals, seeking an earlier first inspection, and writing the result."""
    # A new title each time, or the service would answer with the job that it has already run.
    request = {**REQUEST, "members": {"dataset": members}, "title": uuid.uuid4().hex, **changes}
    return service.result(service.submit("inspection-interval", request))


def seconds(service: Deployment, members: str, repeats: int = 5, **changes: object) -> float:
    return statistics.median(job(service, members, **changes)["provenance"]["compute_seconds"] for _ in range(repeats))


def with_readings(members: str) -> dict:
    return {**AGED, "readings": {"dataset": f"{members}-readings"}}


def tenfold(file: bytes) -> bytes:
    header, *lines = (line for line in file.splitlines() if not line.startswith(b"#"))
    return b"\n".join([header, *(b"%d-%s" % (copy, line) for copy in range(10) for line in lines)])


def distinct_members(count: int) -> bytes:
    """Generated members that share no thickness or limit, so that no curve is reused."""
    generator, groups = np.random.default_rng(0), list(REQUEST["groups"])
    lines = ["member_id,group,thickness_mm," + ",".join(f"limit_{load}" for load in REQUEST["loads"])]
    for index in range(count):
        figures = [generator.uniform(12, 40), *generator.uniform(0.2, 0.8, len(REQUEST["loads"]))]
        lines.append(f"m{index},{groups[index % len(groups)]}," + ",".join(f"{each:.6f}" for each in figures))
    return "\n".join(lines).encode()


def sampled_lives(matrix: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Steps the chains that are still running, a year at a time, to the last state."""
    cumulative, lives = matrix.cumsum(axis=1)[:, :-1], np.zeros(SAMPLES)
    running, states = np.arange(SAMPLES), np.zeros(SAMPLES, dtype=int)
    while running.size:
        lives[running] += 1
        states = (generator.random(running.size)[:, None] > cumulative[states]).sum(axis=1)
        going = states < len(matrix) - 1
        running, states = running[going], states[going]
    return lives


def sampled_curves(members: list[dict], matrices: dict[str, np.ndarray]) -> np.ndarray:
    """[member, load, age]"""
    generator, ages, curves = np.random.default_rng(0), np.arange(REQUEST["horizon_years"] + 1), []
    for member in members:
        lives = sampled_lives(matrices[member["group"]], generator)
        weights = np.clip((0.1 * member["thickness_mm"] / lives - SLOW) / (FAST - SLOW), 0, 1)
        alpha = np.array([weights.mean(), 1 - weights.mean()])
        alpha *= alpha.prod() / weights.var() - 1
        losses = np.outer(generator.dirichlet(alpha, SAMPLES) @ [FAST, SLOW], ages)
        limits = [member[f"limit_{load}"] * member["thickness_mm"] for load in REQUEST["loads"]]
        curves.append([(losses >= limit).mean(axis=0) for limit in limits])
    return np.array(curves)


def papers_procedure(members: list[dict], matrices: dict[str, np.ndarray]) -> np.ndarray:
    """The total cost of each interval, vectorised over samples and members. It is given the fitted matrices."""
    curves, costs, chances = sampled_curves(members, matrices), REQUEST["costs"], list(REQUEST["loads"].values())
    everyone, totals = np.arange(len(members)), np.full(50, float(costs["initial"]))
    for interval in range(1, 51):
        ages = np.zeros(len(members), dtype=int)
        for year in range(1, REQUEST["horizon_years"] + 1):
            ages += 1
            past = curves[everyone, :, ages]
            cost = costs["reconstruction"] * (1 - (1 - past).prod(axis=0)) @ chances
            cost += sum(item["cost"] for item in costs["periodic"] if year % item["every_years"] == 0)
            if year % interval == 0:
                worst = past.max(axis=1)
                cost += costs["inspection"] + costs["repair"] * worst.sum()
                ages[worst > 0] = 0
            totals[interval - 1] += cost / (1 + REQUEST["discount_rate"]) ** year
    return totals


def against_the_paper(service: Deployment) -> None:
    """The two are timed in turn, three times over, so that both meet the same load on the machine."""
    result = job(service, "example")
    first = result["provenance"]["compute_seconds"]
    matrices = {name: np.array(group["deterioration"]["matrix"]) for name, group in result["groups"].items()}
    rows = spanlife.read_dataset(EXAMPLE / "members.csv", "members").rows.to_dicts()
    ours, papers = [], []
    for _ in range(3):
        ours.append(seconds(service, "example"))
        started = time.perf_counter()
        totals = papers_procedure(rows, matrices)
        papers.append(time.perf_counter() - started)
    own, baseline = statistics.median(ours), statistics.median(papers)
    optima = f"optimum {totals.argmin() + 1} years sampled, {result['optimal_interval_years']} exact"
    report("Inspection interval: 179 members, 4 loads, 50 intervals, 300 years", f"{own:.3f} s")
    report("The paper's procedure in NumPy, same bridge", f"{baseline:.1f} s; {optima}")
    report("Speed-up over it", f"{baseline / own:.0f}×", "at least 60×", baseline >= 60 * own)
    figures = f"{baseline / first:.0f}× ({first:.3f} s)"
    report("The same, for a worker's first job", figures, "at least 60×", baseline >= 60 * first)


def cost_of_readings(service: Deployment, model: str, **changes: object) -> None:
    pairs = [
        [seconds(service, "example", 1, **changes, **more) for more in ({}, with_readings("example"))] for _ in range(5)
    ]
    without, read = np.median(pairs, axis=0)
    figures = f"{without:.2f} s to {read:.2f} s ({read / without:.1f}×)"
    report(f"With a reading on every member, under `{model}`", figures, "at most 3×", bool(read <= 3 * without))


def growth(service: Deployment, label: str, members: str, *, has_readings: bool = False) -> None:
    def timed(name: str) -> float:
        return seconds(service, name, 3, **(with_readings(name) if has_readings else {}))

    small = timed(members)
    with measured(service.api.pid) as usage:
        large = timed(f"{members}-tenfold")
    figures = f"{small:.2f} s to {large:.2f} s ({large / small:.1f}×), {usage.peak_gb:.2f} GB in the whole service"
    met = large <= 15 * small and usage.peak_gb < 1
    report(f"179 to 1,790 members, {label}", figures, "at most 15×, under 1 GB", met)


def upload_all(service: Deployment) -> None:
    members, readings = ((EXAMPLE / name).read_bytes() for name in ("members.csv", "generated-readings.csv"))
    service.upload("chords", (EXAMPLE / "chord-counts.csv").read_bytes(), "counts")
    for suffix, grown, count in (("", bytes, 179), ("-tenfold", tenfold, 1790)):
        service.upload(f"example{suffix}", grown(members), "members")
        service.upload(f"example{suffix}-readings", grown(readings), "readings")
        service.upload(f"distinct{suffix}", distinct_members(count), "members")


def main() -> None:
    with deployed("embedded") as (service, _, _):
        upload_all(service.start())
        against_the_paper(service)
        cost_of_readings(service, "reset")
        cost_of_readings(service, "renewal", **RENEWAL)
        best = seconds(service, "example", 1, **RENEWAL, **with_readings("example"), first_inspection="best")
        report("The last of those, with `first_inspection: best`", f"{best:.1f} s")
        growth(service, "the example's", "example")
        growth(service, "each with a reading", "example", has_readings=True)
        growth(service, "no two alike", "distinct")


if __name__ == "__main__":
    main()
