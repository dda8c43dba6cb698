"""More load or less strength never makes a structure's answer better."""

import numpy as np
import pytest
from scipy.stats import norm

from tests.monotonic.pairs import Family
from tests.truss.resolving import DenseTruss
from tests.truss.trusses import scattered


def truss(random, by):
    request = scattered(random.integers(1000), dimensions=random.integers(2, 4), extra=random.integers(5))
    factor = 0.2 * by["load"] / max(max(DenseTruss(request, case).utilisations()) for case in (None, "live", "wind"))
    for loads in (request["permanent_load"], *request["load_cases"].values()):
        for load in loads:
            load |= {name: load[name] * factor for name in ("fx_kn", "fy_kn", "fz_kn")}
    members = request["members"]
    for member in members:
        member |= {name: member[name] / by[name] for name in SECTION}
    return request | {"sets": {"neighbours": [member["member_id"] for member in random.choice(members, 3, False)]}}


def limits(outcome):
    names = ("limit_fraction", "limit_alone", "limit_with_group")
    return {name: -outcome.tables["limits"][name].fill_null(1) for name in names}


def limit_state(random, by):
    law = {"distribution": random.choice(["normal", "lognormal"]), "cov": random.uniform(0.05, 0.15)}
    return {
        "variables": {"strength": law | {"mean": random.uniform(200, 600) / by["strength"]}},
        "modes": {"shear": f"strength * (d / 13) ** 2 - {by['demand']} * a ** {random.uniform(0.8, 1.2)}"},
        "conditions": [{"corroded_years": 0, "d": 13}, {"corroded_years": 25, "d": 9 / by["corrosion"]}],
        "samples": 200,
    }


def analyses(random, by):
    levels, capacities = (
        np.geomspace(100, 1200, 6),
        random.uniform(300, 500) * np.exp(0.6 * norm.ppf(random.random(60))),
    )
    failures = (capacities[:, None] / by["strength"] < levels).sum(axis=0).tolist()
    rows = [{"shaking": level, "runs": 60, "failures": count} for level, count in zip(levels, failures, strict=True)]
    return {"results": {"shear": rows}}


def tree(random, by, kinds):
    events = [f"e{n}" for n in range(6)]
    gates = {}
    for number, inputs in enumerate([events[:3], events[2:5], [events[5], events[0]], ["g0", "g1", "g2"]]):
        kind = random.choice(kinds)
        gates[f"g{number}"] = {"type": kind, "inputs": inputs, "min": 2 if kind == "atleast" else None}
    chances = random.uniform(0.01, 0.5, 6) * by["probability"] ** (np.arange(6) == random.integers(6))
    return {"fault_tree": {"gates": gates}, "probabilities": dict(zip(events, chances, strict=True))}


def medians(outcome):
    return {"median": -outcome.tables["fragility"]["median"]}


SECTION = ("area_mm2", "thickness_mm", "radius_of_gyration_mm", "yield_mpa")
LIMITS = Family("corrosion-limits", truss, limits)
SAMPLED = Family("fragility", limit_state, medians)
COUNTED = Family("fragility", analyses, medians)
TREE = Family("fault-tree", tree, lambda outcome: {"top": outcome.result["top_probability"]})


@pytest.mark.parametrize("worsened", ["load", *SECTION])
def test_corrosion_limits(worsened):
    LIMITS.never_improves(worsened, tolerance=1e-6)


@pytest.mark.parametrize("worsened", ["strength", "demand", "corrosion"])
def test_fragility_from_a_limit_state(worsened):
    SAMPLED.never_improves(worsened)


def test_fragility_from_analyses():
    COUNTED.never_improves("strength")


def test_a_fault_tree():
    TREE.never_improves("probability", kinds=["or", "and", "atleast"])


def test_a_fault_tree_in_which_a_failure_can_help():
    TREE.never_improves("probability", kinds=["or", "and", "xor"], unless=["negative_importance"])
