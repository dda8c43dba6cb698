"""Small requests that tests vary."""

import spanlife

POISSON = {"type": "poisson", "return_period_years": 100}
BPT = {"type": "bpt", "mean_years": 90.1, "aperiodicity": 0.24, "elapsed_years": 56}
CURVE = {"levels": [5, 50, 500, 50_000], "annual_rates": [40, 0.4, 0.004, 4e-7]}
"""1000 / a² a year."""
AGEING = {"model": {"method": "hazards", "hazards": [0.08, 0.15]}, "worst_capacity_ratio": 0.5}
EVERY_EVENT = {"lcc_formula": "every_event"}


def source(occurrence=POISSON, **fields):
    return {"name": occurrence["type"], "occurrence": occurrence, "sigma_ln": 0.4, "median": 300, **fields}


def element(**fields):
    return {"name": "pier", "median": 400, "cov": 0.5, "restoration_cost": 100, **fields}


def bridge(*elements, **fields):
    return {"bridge_id": "b", "elements": list(elements or [element()]), **fields}


def request(*bridges, **fields):
    return {"horizon_years": 30, "intensity_unit": "gal", "bridges": list(bridges or [bridge()]), **fields}


def risk(*bridges, datasets=None, **fields):
    return spanlife.run("seismic-risk", request(*bridges) | fields, datasets=datasets)


def priority(*bridges, **fields):
    return spanlife.run("retrofit-priority", request(*bridges) | fields)


def codes(outcome):
    return [warning["code"] for warning in outcome.result["warnings"]]
