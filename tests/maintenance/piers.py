"""Requests for the tests: the paper's pier, and small random ones."""

import json
from pathlib import Path

import numpy as np

import spanlife
from spanlife.decisions.maintenance.pier import Pier
from spanlife.decisions.maintenance.spec import MaintenanceScheduleRequest
from spanlife.seismic.hazard_curve import resolve_curve

EXAMPLE = Path(__file__).parents[2] / "examples" / "pier" / "exact.json"
PIER = json.loads(EXAMPLE.read_text()) | {"sensitivity": False}


def changed(request, **changes):
    """A change to `corrosion`, `costs` or `detection` keeps that part's other fields."""
    parts = ("corrosion", "costs", "detection")
    return request | {name: request[name] | value if name in parts else value for name, value in changes.items()}


def schedule(request=PIER, **changes):
    return spanlife.run("maintenance-schedule", changed(request, **changes)).result


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def problem_of(request):
    parsed = MaintenanceScheduleRequest.model_validate(request)
    return Pier(parsed, resolve_curve(parsed.hazard_curve, "gal")).problem


def random_pier(seed, horizon=11):
    """Corrodes fast enough for repairs to matter in a few years. One in five has capacity that rises and falls."""
    random = np.random.default_rng(seed)
    median, means = random.uniform(0.03, 0.3), random.uniform(80, 450, 4)
    means = means if seed % 5 == 0 else np.sort(means)[::-1]
    return changed(
        PIER,
        horizon_years=horizon,
        discount_rate=random.choice([0, 0.05]),
        corrosion={
            "start_year": random.uniform(0, 2),
            "rate_mm_per_year": random.uniform(0.3, 2),
            "step_probabilities": random.dirichlet(np.ones(random.integers(2, 5))).tolist(),
        },
        detection={"median": median, "sd": median * random.uniform(0, 1 / 3)},
        costs={"failure": 10 ** random.uniform(0.3, 2), "inspection_factor": random.choice([0, 0.07, 1])},
        fragility={"bending": [{"corroded_years": 4 * i, "mean": mean, "cov": 0.2} for i, mean in enumerate(means)]},
        fragility_rate_mm_per_year=None,
        plans={},
    )
