"""Each repair model against a plain calculation that shares no code with it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from tests.corrosion.requests import CURVED, member, paths
from tests.interval.bridge import COSTS, REQUEST, interval

LOADS, RATE = REQUEST["loads"], REQUEST["discount_rate"]
LIMITS = st.dictionaries(st.sampled_from(list(LOADS)), st.sampled_from([0.05, 0.2, 0.35, 0.99]))
MEMBERS = st.lists(st.tuples(st.floats(6, 30), st.floats(0, 40), LIMITS), min_size=1, max_size=4).map(
    lambda rows: [member(index, thickness, age, **limits) for index, (thickness, age, limits) in enumerate(rows)]
)


def reset_year_by_year(members, first, every, horizon, threshold):
    def past(each, age, load):
        needed = (each["limits"].get(load, math.inf) * each["thickness_mm"] - 0.0013 * age) / (0.3987 * age)
        return special.betaincc(2, 5, np.clip(needed, 0, 1))

    ages, repairs, risks = [each["age_years"] for each in members], 0, []
    for year in range(1, horizon + 1):
        ages = [age + 1 for age in ages]
        chances = {load: [past(each, age, load) for each, age in zip(members, ages, strict=True)] for load in LOADS}
        risks.append(sum(LOADS[load] * (1 - math.prod(1 - p for p in chances[load])) for load in LOADS))
        for index, worst in enumerate(np.max(list(chances.values()), axis=0)):
            if year >= first and (year - first) % every == 0 and worst > threshold:
                repairs += COSTS["repair"] * worst / (1 + RATE) ** year
                ages[index] = 0
    return repairs, risks


@given(
    members=MEMBERS,
    first=st.none() | st.integers(1, 40),
    every=st.integers(1, 30),
    horizon=st.integers(1, 90),
    threshold=st.sampled_from([0, 1e-4, 0.3]),
)
def test_reset_agrees_with_a_year_by_year_loop(members, first, every, horizon, threshold):
    repairs, risks = reset_year_by_year(members, first or every, every, horizon, threshold)

    result = interval(
        members=members,
        groups={"g": {"alpha": [2, 5]}},
        intervals_years=[every],
        horizon_years=horizon,
        reset_threshold=threshold,
        first_inspection=first,
    ).result

    assert result["intervals"][0]["repair_cost"] == pytest.approx(repairs, rel=1e-8, abs=1e-12)
    assert [row["annual_risk"] for row in result["risk_over_time"]] == pytest.approx(risks, rel=1e-8, abs=1e-14)


def simulate_renewal(each, group, every, trigger, lives, horizon=45):
    """One member, many times over: its discounted repair costs, and the share past each limit by year."""
    generator = np.random.default_rng(7)
    weights, noise = generator.dirichlet(group["alpha"], lives), generator.normal(0, group["noise_sd_mm"], lives)
    ages, costs, past = np.full(lives, float(each["age_years"])), np.zeros(lives), []
    lowest = min(each["limits"].values())
    for year in range(1, horizon + 1):
        ages += 1
        along = [path["rate_mm_per_year"] * ages ** path.get("exponent", 1) for path in group["paths"]]
        lost = ((weights.T * along).sum(axis=0) + noise) / each["thickness_mm"]
        past.append([np.mean(lost >= each["limits"][load]) for load in LOADS])
        if year % every == 0:
            found = lost >= min(trigger or 1, lowest)
            costs += found * np.where(lost >= lowest, COSTS["repair"], 60) / (1 + RATE) ** year
            ages[found], weights[found] = 0, generator.dirichlet(group["alpha"], found.sum())
            noise[found] = generator.normal(0, group["noise_sd_mm"], found.sum())
    return costs, np.array(past)


@pytest.mark.parametrize(("every", "trigger"), [(1, 0.2), (4, None), (7, 0.12), (10, 0.9), (50, 0.1)])
@pytest.mark.parametrize(
    "group",
    [
        {"alpha": [2, 4], "paths": paths(0.4, 0.0013), "noise_sd_mm": 0},
        {"alpha": [0.6, 1.5], "paths": CURVED, "noise_sd_mm": 0.8},
        {"alpha": [1, 1, 2], "paths": [{"rate_mm_per_year": 0.01, "exponent": 2}, *CURVED], "noise_sd_mm": 0.3},
    ],
    ids=["straight", "noisy", "three paths"],
)
def test_renewal_agrees_with_a_simulation(group, every, trigger):
    each, lives = member("a", 10, 6.5, live=0.3, wind=0.22), 40_000
    costs, past = simulate_renewal(each, group, every, trigger, lives)

    result = interval(
        members=[each],
        groups={"g": group},
        costs={**COSTS, "preventive_repair": 60},
        intervals_years=[every],
        horizon_years=45,
        repair_model="renewal",
        trigger_fraction=trigger,
        samples=200_000,
    ).result

    computed = np.array([list(row["annual_risk_by_load"].values()) for row in result["risk_over_time"]])
    computed /= list(LOADS.values())
    assert (np.abs(computed - past) <= 4.5 * np.sqrt(computed * (1 - computed) / lives) + 2 / lives).all()
    assert result["intervals"][0]["repair_cost"] == pytest.approx(costs.mean(), abs=4 * costs.std() / lives**0.5)


@pytest.mark.parametrize("sd", [0.1, 0.25, 1])
@pytest.mark.parametrize("limit_mm", [2.5, 2.9, 3.2])
def test_the_undetected_risk_with_noise_agrees_with_direct_integration(limit_mm, sd):
    """In year 16, after one inspection in year 12. Given the weight, each event is a slice of the normal noise."""
    weights = (np.arange(200_000) + 0.5) / 200_000
    density = weights * (1 - weights) ** 4 / special.beta(2, 5)
    short_at_12 = special.ndtr((2 - 4.8 * weights) / sd)
    missed = np.maximum(short_at_12 - special.ndtr((limit_mm - 6.4 * weights) / sd), 0)
    renewed = np.mean(density * (1 - short_at_12))
    expected = np.mean(density * (missed + renewed * special.ndtr((1.6 * weights - limit_mm) / sd)))

    result = interval(
        members=[member("a", 10, live=limit_mm / 10)],
        groups={"g": {"alpha": [2, 5], "paths": paths(0.4, 0), "noise_sd_mm": sd}},
        intervals_years=[12],
        horizon_years=16,
        repair_model="renewal",
        trigger_fraction=0.2,
    ).result

    assert result["risk_over_time"][-1]["annual_risk"] == pytest.approx(
        expected, rel=0.01 if expected > 1e-12 else 0.03, abs=1e-18
    )


@given(members=MEMBERS, model=st.sampled_from(["reset", "renewal"]))
def test_members_add_their_repairs_whatever_their_order(members, model):
    def repairs(chosen):
        settings = {"groups": {"g": {"alpha": [2, 5]}}, "intervals_years": [7], "trigger_fraction": 0.1}
        return interval(members=chosen, repair_model=model, **settings).result["intervals"][0]["repair_cost"]

    assert repairs(members[::-1]) == pytest.approx(sum(repairs([each]) for each in members))
