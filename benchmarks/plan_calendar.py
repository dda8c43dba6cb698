"""The levelled calendar of a generated stock whose inspections bunch, each bridge with its own cost.

python -m benchmarks.plan_calendar [BRIDGES]
"""

import io
import sys
from datetime import date

import numpy as np
import polars as pl

import spanlife
from benchmarks.harness import report

REQUEST = {
    "inspections": {"dataset": "stock"},
    "components": {"bridge": {"method": "hazards", "states": "japan", "hazards": [0.06, 0.02, 0.03]}},
    "regulation": {"name": "japan"},
    "objective": {"type": "risk_limit", "max_probability": 0.08},
    "as_of": "2025-04-01",
    "backtest": False,
}
NO_WINTER = {"months": list(range(4, 13)), "inspection_cost": {"column": "cost"}}


def stock(bridges: int) -> spanlife.Dataset:
    random, file = np.random.default_rng(0), io.BytesIO()
    years = random.choice(range(2019, 2025), bridges, p=[0.02, 0.08, 0.12, 0.45, 0.23, 0.1]).tolist()
    months = random.integers(4, 13, bridges).tolist()
    columns = {
        "asset_id": [f"b{n}" for n in range(bridges)],
        "date": [date(year, month, 15) for year, month in zip(years, months, strict=True)],
        "rating": random.choice(["I", "II", "III", "IV"], bridges, p=[0.45, 0.45, 0.09, 0.01]),
        "cost": random.lognormal(12.5, 0.8, bridges).round(),
    }
    pl.DataFrame(columns).write_parquet(file)
    return spanlife.read_dataset(file.getvalue(), "inspections")


def main(bridges: int) -> None:
    datasets = {"stock": stock(bridges)}

    def plan(calendar: dict | None) -> dict:
        return spanlife.run("inspection-plan", {**REQUEST, "calendar": calendar}, datasets=datasets).result

    plan(None)
    without = plan(None)["provenance"]["compute_seconds"]
    even = plan(NO_WINTER)
    peak = max(year["inspections"] for year in even["calendar"]["years"])
    runs = {
        "as even as can be": even,
        "within a capacity 5% above that": plan({**NO_WINTER, "inspections_per_year": round(1.05 * peak)}),
        "with too little capacity, so that it searches for the least": plan(
            {**NO_WINTER, "inspections_per_year": peak // 2}
        ),
    }
    for name, result in runs.items():
        seconds, gap = result["provenance"]["compute_seconds"] - without, result["calendar"]["gap"]
        report(
            f"The calendar of {bridges:,} bridges over 10 years, {name}",
            f"{seconds:.1f} s, {gap:.3%} above its bound",
            "about 10 s, within 0.5%",
            seconds < 12 and gap <= 0.005,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 25_000)
