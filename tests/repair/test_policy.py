"""The policy against a simulation, a closed form and every other policy."""

from itertools import product

import numpy as np
import pytest

import spanlife
from tests.repair.stocks import COMMON, HAZARDS, STATES, TREATMENTS, bridge, matrix, price, warned

RULE = {"name": "late", "interval_years": 4, "treat": {"III": "repair", "IV": "replace"}}
REQUEST = {**COMMON, "size": 140, "inspection_cost": 400, "allowed_years": [1, 2, 5], "policies": [RULE]}
DECK_ONLY = {"components": {"deck": COMMON["components"]["deck"]}, "policies": []}


def policy(**changes):
    return spanlife.run("repair-policy", REQUEST | changes)


def simulate(choose, start, size, years=250, runs=20_000):
    """Spending and condition cost [year, run], and the worst state at the end of each year."""
    random, named = np.random.default_rng(0), {each["name"]: each for each in TREATMENTS}
    names, states = list(start), np.array([[STATES.index(state)] * runs for state in start.values()])
    cumulative, rules = [matrix(name).cumsum(axis=1) for name in names], []
    for found in product(range(4), repeat=len(names)):
        name, interval = choose(dict(zip(names, (STATES[state] for state in found), strict=True)))
        caps = [STATES.index(named[name]["restores"].get(part, "IV")) if name else 3 for part in names]
        rules.append([price(named[name], max(found), size) if name else 0, interval, *np.minimum(found, caps)])
    due, spending, worst = np.zeros(runs), np.zeros((years, runs)), np.zeros((years, runs), dtype=int)
    for year in range(years):
        now = due == year
        cost, interval, *after = np.array(rules)[np.ravel_multi_index(states[:, now], (4,) * len(names))].T
        spending[year, now], due[now], states[:, now] = cost + 400 * (year > 0), year + interval, after
        for own, limits in zip(states, cumulative, strict=True):
            own[:] = (random.random(runs)[:, None] > limits[own, :-1]).sum(axis=1)
        worst[year] = states.max(axis=0)
    return spending, size * np.array(list(COMMON["condition_cost"].values()))[worst], worst


def choices(outcome):
    rows = {(row["deck"], row.get("pier")): row for row in outcome.tables["policy"].to_dicts()}

    def choose(state):
        row = rows[state["deck"], state.get("pier")]
        return row["treatment"], row["interval_years"]

    return choose


def by_rule(state):
    return RULE["treat"].get(max(state.values(), key=STATES.index)), 4


def assert_near(expected, samples):
    assert (
        np.abs(expected - samples.mean(axis=-1)) <= 4.5 * samples.std(axis=-1) / samples.shape[-1] ** 0.5 + 1e-3
    ).all()


@pytest.mark.parametrize("name", ["optimal", "late"])
def test_a_stocks_costs_and_condition_agree_with_a_simulation_of_each_bridge(name):
    bridges = [({"deck": "III", "pier": "II"}, 60), ({"deck": "I", "pier": "IV"}, 400), ({"deck": "II"}, 90)]
    rows = [row for index, (state, size) in enumerate(bridges) for row in bridge(index, area=size, **state)]
    outcome = policy(inspections=rows, size={"column": "deck_area_m2"})
    choose = choices(outcome) if name == "optimal" else by_rule

    runs = [simulate(choose, state, size, runs=4000) for state, size in bridges]

    # The runs of the bridges share their random numbers, which the spread of their sum allows for.
    spending, condition = (sum(own[part] for own in runs) for part in (0, 1))
    discount, by_year = 1.04 ** -np.arange(250), outcome.tables["by_year"].filter(policy=name)
    priced = next(each for each in outcome.result["policies"] if each["name"] == name)
    assert_near(priced["life_cycle_cost"], discount @ (spending + condition / 1.04))
    assert_near(by_year["spending"].cum_sum().to_numpy(), spending[:50].cumsum(axis=0))
    assert_near(by_year["poor_share"].to_numpy()[9::10], np.mean([own[2][9:50:10] >= 2 for own in runs], axis=0))
    assert [(each["assets"], each["mean_size"]) for each in outcome.result["component_sets"]] == [(2, 230), (1, 90)]


def test_the_cost_from_new_agrees_with_a_simulation():
    outcome = policy()

    spending, condition, _ = simulate(choices(outcome), {"deck": "I", "pier": "I"}, 140)

    best, rule = outcome.result["policies"]
    assert_near(best["life_cycle_cost_from_new"], 1.04 ** -np.arange(250) @ (spending + condition / 1.04))
    assert rule["saving"] == pytest.approx(rule["life_cycle_cost_from_new"] - best["life_cycle_cost_from_new"])


@pytest.mark.parametrize("must_treat", [[], ["III", "IV"]])
def test_no_policy_costs_less_from_any_state(must_treat):
    treatments = [each | {"restores": {"deck": each["restores"]["deck"]}} for each in TREATMENTS]
    costs, least, by_state = 40 * np.array([0, 0, 1, 40]), np.full(4, np.inf), []
    for state, label in enumerate(STATES):
        allowed = [each for each in treatments if label in next(iter(each["when"].values()))]
        actions = [(price(each, state, 40), min(state, STATES.index(each["restores"]["deck"]))) for each in allowed]
        by_state.append(list(product(actions + [(0, state)] * (label not in must_treat), (1, 2, 5))))
    ahead = {years: matrix("deck", years) / 1.04**years for years in range(1, 6)}
    for chosen in product(*by_state):
        now = [c + 400 / 1.04**z + sum(ahead[k][x] @ costs for k in range(1, z + 1)) for (c, x), z in chosen]
        least = np.minimum(least, np.linalg.solve(np.eye(4) - [ahead[z][x] for (_, x), z in chosen], now))

    outcome = policy(
        **DECK_ONLY, treatments=treatments, must_treat=must_treat, size=40, condition_cost={"III": 1, "IV": 40}
    )

    assert outcome.tables["policy"]["life_cycle_cost"].to_list() == pytest.approx(least, rel=1e-9)


def test_with_nothing_at_stake_only_the_rarest_inspections_are_paid_for():
    outcome = policy(condition_cost={})

    assert outcome.tables["policy"].select("treatment", "interval_years").unique().rows() == [(None, 5)]
    assert outcome.result["policies"][0]["life_cycle_cost"] == pytest.approx(400 / (1.04**5 - 1))
    assert warned(outcome, "no_condition_cost")


def test_a_rule_that_cannot_be_followed_and_a_treatment_that_cannot_apply_are_named():
    jacket = {
        "name": "jacket",
        "cost_per_unit": 5,
        "restores": {"pier": "I"},
        "when": {"pier": ["IV"], "worst": ["II"]},
    }
    rule = RULE | {"treat": {"II": "jacket"}}

    outcome = policy(inspections=bridge("a", "II"), treatments=[*TREATMENTS, jacket], policies=[rule])

    assert "'jacket'" in warned(outcome, "rule_skipped")
    assert outcome.result["policies"][1]["works_cost"] == 0
    assert "'jacket'" in warned(policy(treatments=[*TREATMENTS, jacket]), "treatment_never_applies")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"discount_rate": 0}, "above 0"),
        ({"allowed_years": None}, "allowed_years"),
        ({"components": None}, "or the `inspections`"),
        ({"size": {"column": "deck_area_m2"}}, "only where there are `inspections`"),
        ({"must_treat": ["II"]}, "deck I, pier II"),
        ({"must_treat": ["V"]}, "no state 'V'"),
        ({"policies": [RULE | {"treat": {"II": "paint"}}]}, "policies.0.treat.II: There is no treatment 'paint'"),
        ({"policies": [RULE | {"name": "optimal"}]}, "'optimal' is already taken"),
        ({"components": {**COMMON["components"], "x": {"method": "hazards", "hazards": [1]}}}, "share one scale"),
        ({"components": {"treatment": COMMON["components"]["deck"]}}, "cannot be called 'treatment'"),
        ({"components": dict.fromkeys([*HAZARDS, *"abcde"], COMMON["components"]["deck"])}, "16,384 states"),
    ],
)
def test_bad_input_is_refused_by_name(changes, words):
    with pytest.raises(spanlife.InvalidInput, match=words):
        policy(**changes)


def test_inspections_that_cost_nothing_by_default_are_warned_of():
    request = COMMON | {"allowed_years": [1, 5]}

    assert warned(spanlife.run("repair-policy", request), "inspection_free")
    assert not warned(spanlife.run("repair-policy", request | {"inspection_cost": 0}), "inspection_free")


def test_the_best_state_cannot_be_poor():
    with pytest.raises(spanlife.InvalidInput, match="limit_state: 'I' is the best state"):
        spanlife.run("repair-policy", COMMON | {"allowed_years": [1], "limit_state": "I"})
