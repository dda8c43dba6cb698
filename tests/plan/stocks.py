"""Small stocks, and the plan of one."""

import json

import numpy as np
import polars as pl

import spanlife

HAZARDS = [0.2, 0.1, 0.05]
JAPAN = {"method": "hazards", "states": "japan", "hazards": HAZARDS}
NBI = {"method": "hazards", "states": "nbi", "hazards": [0.001] * 5}
RATINGS = np.array(["I", "II", "III", "IV"])
BY_RISK = {"type": "risk_limit", "max_probability": 0.05}


def record(asset_id, rating, date="2024-01-15", **columns):
    return {"asset_id": asset_id, "date": date, "rating": rating, **columns}


def dataset(*uploads):
    stock = None
    for rows in uploads:
        stock = spanlife.read_dataset(json.dumps(rows).encode(), "inspections", append_to=stock)
    return stock


def request(**fields):
    return {
        "inspections": {"dataset": "stock"},
        "components": {"bridge": JAPAN},
        "objective": BY_RISK,
        "allowed_months": [12, 24, 36, 60],
        "as_of": "2024-06-30",
        **fields,
    }


def plan(*uploads, jobs=None, datasets=None, **fields):
    stock, shares = dataset(*uploads), []
    datasets = {"stock": stock, **(datasets or {})}
    outcome = spanlife.run("inspection-plan", request(**fields), datasets=datasets, jobs=jobs, progress=shares.append)
    listed = pl.concat(outcome.tables[name]["asset_id"] for name in ("assets", "unplanned", "retired"))
    assert listed.sort().equals(stock.assets["asset_id"])
    assert shares == sorted(shares)
    assert "not_finite" not in codes(outcome)
    return outcome


def column(outcome, name, table="assets"):
    return dict(outcome.tables[table].select("asset_id", name).iter_rows())


def codes(outcome):
    return {warning["code"] for warning in outcome.result["warnings"]}


def surveyed(bridges, years=(2019, 2024), seed=0, component="bridge"):
    """Records of bridges that age by HAZARDS, times the square root of their traffic in thousands."""
    random = np.random.default_rng(seed)
    built, traffic = random.integers(1970, 2015, bridges), random.lognormal(7, 1, bridges).round() + 1
    hazards = np.sqrt(traffic / 1000)[:, None] * HAZARDS
    leaves_at = np.cumsum(random.exponential(1 / hazards), axis=1)
    return [
        record(
            f"{component}-{i}",
            RATINGS[(leaves_at[i] <= year - built[i]).sum()],
            f"{year}-01-15",
            component=component,
            year_built=int(built[i]),
            traffic=traffic[i],
        )
        for year in years
        for i in range(bridges)
    ]
