"""Repair programmes for generated stocks, a policy over 1,296 states, and the gain over two rankings on real files.

python -m benchmarks.repair               the policy, and 25,000 bridges
python -m benchmarks.repair national      620,000 bridges
python -m benchmarks.repair FILE...       a state's inventory files, the oldest first
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import spanlife
from benchmarks.harness import measured, report
from benchmarks.inventory import HAZARDS, inventory
from spanlife.core.datasets import Dataset
from spanlife.decisions.repair.starters import STARTERS

STARTER = STARTERS["nbi"]
FIFTH = {"name": "steel repair", "cost_per_unit": 900, "restores": {"superstructure": "7"}}
TREATMENTS = [
    *(treatment.model_dump() | {"fixed_cost": 30_000} for treatment in STARTER.treatments),
    FIFTH | {"fixed_cost": 30_000, "when": {"superstructure": ["6", "5", "poor"]}},
]
COSTS = {"treatments": TREATMENTS, "condition_cost": STARTER.condition_cost, "discount_rate": 0.03}
BUDGET_PER_BRIDGE = 12_000
FITTED_BRIDGES = 25_000


def policy() -> None:
    components = {name: {"method": "hazards", "states": "nbi", "hazards": own} for name, own in HAZARDS.items()}
    request = {**COSTS, "components": components, "size": 600, "inspection_cost": 4000, "allowed_years": [1, 2, 4, 6]}
    spanlife.run("repair-policy", request | {"components": {"deck": components["deck"]}})  # loads the libraries
    started = time.process_time()
    with measured() as usage:
        states = spanlife.run("repair-policy", request).tables["policy"].height
    figures = f"{usage.seconds:.2f} s ({time.process_time() - started:.2f} s of CPU)"
    report(f"Repair policy over {states:,} states, 5 treatments, 4 intervals", figures, "2 s", usage.seconds <= 2)


def stock(bridges: int) -> Dataset:
    first = spanlife.read_dataset(inventory(bridges, 2022), "inspections")
    return spanlife.read_dataset(inventory(bridges, 2024), "inspections", append_to=first)


def fitted() -> dict[str, Any]:
    """The generator ages components independently. Real ones worsen together, which takes longer to appraise."""
    request = {"model": {"method": "stock", "inspections": {"dataset": "stock"}}}
    result = spanlife.run("deterioration-fit", request, datasets={"stock": stock(FITTED_BRIDGES)}).result
    assert "dependence" in result["model"]["stock"]
    result["model"]["stock"]["dependence"] = 0.3
    return result


def programme(bridges: int, most_seconds: float, most_gb: float | None) -> None:
    # Reading is measured elsewhere, so another process does it. The dataset itself counts in the memory.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        fit, data = pool.submit(fitted).result(), pool.submit(stock, bridges).result()
    request = COSTS | {
        "inspections": {"dataset": "stock"},
        "components": {name: {"method": "job", "job_id": "fit"} for name in HAZARDS},
        "size": {"column": "deck_area_m2"},
        "as_of": "2024-01-01",
        "budget_per_year": BUDGET_PER_BRIDGE * bridges,
    }
    started = time.process_time()
    with measured() as usage:
        result = spanlife.run("repair-programme", request, datasets={"stock": data}, jobs={"fit": fit}).result
    report(
        f"Repair programme, {bridges:,} bridges, 5 treatments, 10 years, with the stock model already fitted",
        f"gap {result['gap']:.4%} in {usage.seconds:.0f} s ({time.process_time() - started:.0f} s of CPU), "
        f"{usage.peak_gb:.1f} GB; {result['summary']['projects']:,} projects",
        f"0.1% in {most_seconds:.0f} s" + (f" and {most_gb:.0f} GB" if most_gb else ""),
        result["gap"] <= 0.001 and usage.seconds <= most_seconds and usage.peak_gb <= (most_gb or usage.peak_gb),
    )


def gains(files: list[str]) -> None:
    data = None
    for file in files:
        data = spanlife.read_dataset(file, "inspections", append_to=data)
    assert data is not None
    for millions in (50, 150, 400):
        request = {
            "inspections": {"dataset": "stock"},
            "as_of": data.rows["date"].max(),
            "budget_per_year": millions * 1e6,
            "starter_deadlines": False,  # The rankings heed none.
        }
        result = spanlife.run("repair-programme", request, datasets={"stock": data}).result
        _, worst_first, by_ratio = result["comparisons"]
        poor = ", ".join(f"{each['poor_deck_area_share']:.1%}" for each in result["comparisons"])
        report(
            f"Repair programme, {result['summary']['assets']:,} bridges, starter costs, ${millions} million a year",
            f"{worst_first['gain']:.1%} more benefit than worst-first, {by_ratio['gain']:.1%} more than the "
            f"benefit-cost ranking; gap {result['gap']:.3%}; poor deck area after 10 years {poor}",
        )


if __name__ == "__main__":
    if sys.argv[1:] == ["national"]:
        programme(620_000, 300, 4)
    elif sys.argv[1:]:
        gains(sys.argv[1:])
    else:
        policy()
        programme(25_000, 30, None)
