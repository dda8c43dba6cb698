"""A plan's costs and risks, against a simulation of single piers that shares no code with them."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import spanlife
from tests.maintenance.piers import PIER, changed, codes, random_pier, schedule

PIERS = 40_000


def damage_probability(request, corroded_years):
    """Under the power law H = 0.03 (a / 200)^-2.5, the damage rate is H(median) exp((2.5 beta)² / 2)."""
    rates = []
    for rows in request["fragility"].values():
        stages = [row["corroded_years"] for row in rows]
        mean, cov = (np.interp(corroded_years, stages, [row[name] for row in rows]) for name in ("mean", "cov"))
        rates.append(0.03 * (mean / np.hypot(1, cov) / 200) ** -2.5 * (1 + cov**2) ** (2.5**2 / 2))
    return 1 - np.exp(-np.max(rates, axis=0))


def simulate(request, years):
    random, corrosion, costs = np.random.default_rng(0), request["corrosion"], request["costs"]
    median, sd, start = request["detection"]["median"], request["detection"]["sd"], corrosion["start_year"]
    least, most = median - 3 * sd, median + 3 * sd
    pace, steps = 2 * corrosion["rate_mm_per_year"] / corrosion["bar_diameter_mm"], corrosion["step_probabilities"]
    level, total = np.zeros(PIERS), np.full(PIERS, float(costs["initial"]))
    for year in range(1, request["horizon_years"] + 1):
        level += random.choice(len(steps), PIERS, p=steps)
        cost = 0
        if year in years:
            loss = np.clip(pace * (level - start), 0, 1)
            found = (loss >= most) | ((loss > least) & (random.random(PIERS) < norm.cdf(loss, median, sd)))
            after = np.where(found, np.where(loss < most, (loss + least) / 2, median), loss)
            inspection = costs.get("inspection_factor", 0.07) * (1 - least) ** 20
            cost = costs["initial"] * (inspection + np.sqrt((1 - after) ** 2 - (1 - loss) ** 2))
            level = np.where(found, np.floor(start + after / pace + random.random(PIERS)), level)
        risk = damage_probability(request, level - start)
        total += (cost + costs["failure"] * risk) / (1 + request["discount_rate"]) ** year
    return total, risk, level


@pytest.mark.parametrize(
    ("pier", "years"),
    [(PIER, []), (PIER, [26, 31, 36, 41]), (changed(PIER, costs={"initial": 300, "failure": 900}), [1, 20, 21, 50])]
    + [(random_pier(seed), [2, 5, 6, 10]) for seed in range(4)],
)
def test_cost_risk_and_level_agree_with_simulated_piers(pier, years):
    plan = schedule(pier, plans={"plan": years})["plans"][0]
    computed = plan["life_cycle_cost"], plan["yearly"][-1]["damage_probability"], plan["yearly"][-1]["mean_level"]

    for value, samples in zip(computed, simulate(pier, years), strict=True):
        assert value == pytest.approx(samples.mean(), abs=4 * samples.std() / math.sqrt(PIERS), rel=1e-5)


def test_one_repair_by_hand():
    """After 30 corroded years 4.8 of 32 mm are gone, 15%. It is found for certain, and repaired to 10%: level 23."""
    corrosion = {"bar_diameter_mm": 32, "step_probabilities": [0, 1]}
    year = schedule(corrosion=corrosion, plans={"one": [33]})["plans"][0]["yearly"][32]

    assert year["repair_probability"] == 1
    assert year["mean_level"] == pytest.approx(23)
    assert year["repair_cost"] == pytest.approx(math.sqrt(0.9**2 - 0.85**2) / 1.02**33)
    assert year["inspection_cost"] == pytest.approx(0.07 * 0.93**20 / 1.02**33)
    assert year["risk_cost"] == pytest.approx(10 * damage_probability(PIER, 20) / 1.02**33)


def test_a_loss_exactly_at_an_end_of_the_detection_curve_is_not_left_to_rounding():
    levels = spanlife.run("maintenance-schedule", changed(PIER, corrosion={"bar_diameter_mm": 32})).tables["levels"]

    assert levels["diameter_loss"].gather([17, 29]).to_list() == pytest.approx([0.07, 0.13])
    assert levels["detection_probability"].gather([17, 29]).to_list() == [0, 1]


def test_the_tables_add_up():
    outcome = spanlife.run("maintenance-schedule", PIER)
    shares = outcome.tables["level_distribution"].group_by("plan", "year").sum()["probability"]
    yearly = dict(outcome.tables["yearly"].select("plan", "total_cost").group_by("plan").sum().rows())

    assert shares.to_list() == pytest.approx([1] * 200)
    for name, cost in outcome.tables["plans"].select("plan", "life_cycle_cost").rows():
        assert 1 + yearly[name] == pytest.approx(cost)
    assert codes(outcome.result) == []


@pytest.fixture(scope="module")
def varied():
    result = schedule(sensitivity=True)
    return result, {(row["input"], str(row["value"])): row for row in result["sensitivity"]}


@pytest.mark.parametrize(
    ("name", "value", "changes"),
    [
        ("failure_cost", 20.0, {"costs": {"failure": 20}}),
        ("step_probabilities", [0.0, 1.0, 0.0], {"corrosion": {"step_probabilities": [0, 1, 0]}}),
        ("step_probabilities", [0.3, 0.4, 0.3], {"corrosion": {"step_probabilities": [0.3, 0.4, 0.3]}}),
        ("horizon_years", 60.0, {"horizon_years": 60}),
    ],
)
def test_a_sensitivity_row_is_the_request_with_that_change(varied, name, value, changes):
    result, rows = varied
    direct, row = schedule(**changes, plans={"kept": result["optimum"]["years"]}), rows[name, str(value)]

    assert row["years"] == direct["optimum"]["years"]
    assert row["life_cycle_cost"] == pytest.approx(direct["optimum"]["life_cycle_cost"])
    assert row["unchanged_plan_cost"] == pytest.approx(direct["plans"][0]["life_cycle_cost"])


def test_at_twice_the_rate_each_row_of_the_fragility_is_reached_in_half_the_years(varied):
    result, rows = varied
    sooner = {
        mode: [row | {"corroded_years": row["corroded_years"] / 2} for row in table]
        for mode, table in PIER["fragility"].items()
    }
    direct = schedule(corrosion={"rate_mm_per_year": 0.16}, fragility=sooner, fragility_rate_mm_per_year=0.16)

    assert rows["rate_mm_per_year", "0.16"]["life_cycle_cost"] == pytest.approx(direct["optimum"]["life_cycle_cost"])
    assert codes(result) == ["sensitivity_fragility_held"]
    assert len(rows) == 8


def test_chosen_variations_replace_the_defaults():
    chosen = {"failure_cost": [0], "step_probabilities": [], "rate_mm_per_year": [], "horizon_years": [30]}
    free, short = schedule(sensitivity=chosen)["sensitivity"]

    assert (free["years"], free["life_cycle_cost"]) == ([], 1)
    kept = schedule(horizon_years=30, plans={"kept": [27]})["plans"][0]
    assert short["unchanged_plan_cost"] == pytest.approx(kept["life_cycle_cost"])
