"""More hazard, faster ageing or less capacity never makes an earthquake's answer better."""

import numpy as np
import pytest

from tests.monotonic.pairs import Family, hazards

LEVELS = np.geomspace(5, 20_000, 8)


def curve(random, by):
    rates = random.uniform(0.002, 0.2) * (LEVELS / 100) ** -random.uniform(1.5, 3)
    return {"levels": LEVELS.tolist(), "annual_rates": (rates * by["hazard"]).tolist()}


def stock(random, by, formula):
    def damage(name, median, cost):
        fragility = {
            "median": median / by["capacity"],
            "median_retrofitted": 2 * median,
            "cov": random.uniform(0.2, 0.7),
        }
        return {"name": name, "restoration_cost": cost, **fragility}

    def ageing(states):
        ratio = random.uniform(0.4, 0.9) / by["capacity_when_worn"]
        return {"model": hazards(random, by["ageing"], states), "worst_capacity_ratio": ratio}

    def bridge(name):
        states = [damage(str(n), median, 100 * 3**n) for n, median in enumerate(np.sort(random.uniform(80, 900, 3)))]
        elements = [
            damage("bearing", random.uniform(60, 600), 150) | {"deteriorates": True},
            {"name": "pier", "damage_states": states, "deterioration": ageing(2)},
        ]
        age, cost = random.uniform(1, 40) * by["age"], random.uniform(20, 400)
        return {"bridge_id": name, "age_years": age, "retrofit_cost": cost, "elements": elements}

    timing = {"type": "bpt", "aperiodicity": random.uniform(0.2, 0.6), "elapsed_years": random.uniform(0, 60)}
    laws = [
        {"type": "poisson", "return_period_years": random.uniform(50, 900) / by["hazard"]},
        timing | {"mean_years": random.uniform(60, 200) / by["recurrence"]},
    ]
    return {
        "horizon_years": int(random.integers(10, 80)),
        "intensity_unit": "gal",
        "discount_rate": random.choice([0, 0.03]),
        "lcc_formula": formula,
        "hazard_curve": curve(random, by),
        "sources": [
            {
                "name": law["type"],
                "occurrence": law,
                "sigma_ln": 0.5,
                "median": random.uniform(100, 500) * by["shaking"],
            }
            for law in laws
        ],
        "deterioration": ageing(4),
        "bridges": [bridge(name) for name in "abc"],
    }


def damage_and_loss(outcome):
    figures = {
        "bridges": ["probability", "expected_loss"],
        "elements": ["probability"],
        "damage_states": ["probability"],
    }
    return {(table, name): outcome.tables[table][name] for table, names in figures.items() for name in names}


def of_ranking(*names):
    return lambda outcome: {name: outcome.tables["ranking"].sort("bridge_id")[name] for name in names}


def pier(random, by, basis):
    rate, means = random.uniform(0.2, 0.6), np.sort(random.uniform(80, 450, 4))[::-1] / by["capacity"]
    stages = [{"diameter_loss": n / 3} if basis == "loss" else {"corroded_years": n * 4 / rate} for n in range(4)]
    median = random.uniform(0.03, 0.2)
    return {
        "horizon_years": 16,
        "intensity_unit": "gal",
        "discount_rate": random.choice([0, 0.04]),
        "corrosion": {
            "start_year": random.uniform(1, 5) / by["early_start"],
            "rate_mm_per_year": rate * by["corrosion"],
            "bar_diameter_mm": 29,
            "step_probabilities": random.dirichlet([1, 4, 1]).tolist(),
        },
        "detection": {"median": median, "sd": median * random.uniform(0, 1 / 3)},
        "costs": {"initial": 1, "failure": 10 ** random.uniform(2, 3.5) * by["failure_cost"]},
        "hazard_curve": curve(random, by),
        "fragility": {
            "bending": [stage | {"mean": mean, "cov": 0.2} for stage, mean in zip(stages, means, strict=True)]
        },
        "fragility_rate_mm_per_year": rate if basis == "rate" else None,
        "sensitivity": False,
    }


def costs(outcome):
    return {"best": outcome.result["optimum"]["life_cycle_cost"], "none": outcome.result["cost_without_inspections"]}


RISK = Family("seismic-risk", stock, damage_and_loss)
LOSS = Family("seismic-risk", stock, lambda outcome: {"loss": outcome.tables["bridges"]["expected_loss"]})
RETROFIT_COSTS = Family("retrofit-priority", stock, of_ranking("lcc_unretrofitted", "lcc_retrofitted"))
RETROFIT_NEED = Family("retrofit-priority", stock, of_ranking("dlcc"))
SCHEDULE = Family("maintenance-schedule", pier, costs)
UNINSPECTED = Family("maintenance-schedule", pier, lambda outcome: {"none": outcome.result["cost_without_inspections"]})
FOUND_SOONER = 0.002
"""A little more corrosion can pass the threshold of detection one inspection sooner, which truly saves a little."""


@pytest.mark.parametrize("formula", ["first_damage", "every_event"])
@pytest.mark.parametrize("worsened", ["hazard", "shaking", "capacity", "capacity_when_worn", "ageing", "age"])
def test_seismic_risk(worsened, formula):
    RISK.never_improves(worsened, formula=formula)


def test_a_source_that_ruptures_more_often():
    """Where only the next event counts, an earlier one meets a younger bridge."""
    RISK.never_improves("recurrence", formula="first_damage", unless=["second_event"])
    RISK.never_improves("recurrence", formula="every_event", unless=["second_event"])
    LOSS.never_improves("recurrence", formula="every_event")


@pytest.mark.parametrize("worsened", ["hazard", "shaking", "capacity", "ageing"])
def test_the_life_cycle_cost_with_or_without_a_retrofit(worsened):
    RETROFIT_COSTS.never_improves(worsened, formula="every_event")


@pytest.mark.parametrize("worsened", ["hazard", "capacity", "age"])
def test_a_retrofit_is_never_worth_less_unless_the_loss_saturates(worsened):
    RETROFIT_NEED.never_improves(worsened, formula="every_event")
    RETROFIT_NEED.never_improves(worsened, formula="first_damage", unless=["loss_saturates", "repeat_damage"])


@pytest.mark.parametrize("worsened", ["hazard", "capacity", "failure_cost"])
def test_a_pier(worsened):
    SCHEDULE.never_improves(worsened, basis="loss")


@pytest.mark.parametrize(("worsened", "basis"), [("corrosion", "loss"), ("early_start", "loss"), ("corrosion", "rate")])
def test_a_pier_that_corrodes_more(worsened, basis):
    UNINSPECTED.never_improves(worsened, basis=basis)
    SCHEDULE.never_improves(worsened, basis=basis, tolerance=FOUND_SOONER)


def test_a_pier_whose_fragility_is_by_years_at_an_unknown_rate():
    SCHEDULE.never_improves("corrosion", basis="unknown", unless=["fragility_basis_unknown"])
