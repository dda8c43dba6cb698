"""Members thinned together, against hand statics and against solving the truss afresh at each loss."""

import numpy as np
import pytest
from scipy.optimize import brentq

import spanlife
from spanlife.structure.truss import response
from tests.truss.resolving import DenseTruss
from tests.truss.trusses import bar, girder, load, members_of, node, refusal, scattered, solve, triangle, warnings_of


def hanger(bars, **fields):
    """The same steel, 55% used, in any number of parallel bars."""
    return {
        "nodes": [node("A", 0, 0, fixed="xy"), node("B", 0, -4, fixed="x")],
        "members": [bar("A", "B", member_id=str(index), area_mm2=10_000 / bars) for index in range(bars)],
        "load_cases": {"live": [load("B", fy=-0.55 * 2350)]},
        **fields,
    }


@pytest.mark.parametrize(("bars", "alone"), [(1, 0.45), (2, 0.9), (4, None), (250, None)])
def test_the_same_steel_has_the_same_limit_however_it_is_split(bars, alone):
    apart, as_set = solve(hanger(bars)), solve(hanger(bars, sets={"hanger": [str(n) for n in range(bars)]}))

    for outcome in (apart, as_set):
        under = outcome.result["members"][-1]["loads"]["live"]
        assert (under["limit_alone"], under["limit_with_group"]) == pytest.approx((alone, 0.45))
    assert apart.result["members"][0]["limits"].get("live") == pytest.approx(alone)
    assert as_set.tables["members"]["limit_live"].to_list() == pytest.approx([0.45] * bars)
    severities = {each["code"]: each["severity"] for each in apart.result["warnings"]}
    assert severities.get("neighbours_corrode") == ("action" if bars > 1 else None)
    assert [each["code"] for each in as_set.result["warnings"]] == ["screening_model"]


def test_a_split_member_is_warned_of_behind_a_weaker_one_of_its_group():
    request = triangle(2115)
    request["members"][:1] = [bar("A", "B", member_id=name, area_mm2=5000) for name in ("near", "far")]

    assert members_of(request)["near"]["loads"]["live"]["limit_with_group"] == pytest.approx(0.25)
    message = warnings_of(request)["neighbours_corrode"]
    assert "of 'near', 'far' are" in message
    assert "80% of its thickness alone, but a member fails at 40%" in message


def test_a_group_that_overloads_a_member_outside_it_is_warned_of():
    request = hanger(4)
    request["members"][3] |= {"group": "weak", "yield_mpa": 200}
    (steel, _) = solve(request).result["together"]

    assert (steel["limit_fraction"], steel["failing_member"]) == (pytest.approx((1 - 0.55 * 235 / 200) / 0.75), "3")
    assert "neighbours_corrode" in warnings_of(request)


def test_a_determinate_truss_gains_nothing_from_its_neighbours():
    request = girder(6, down_kn=900)
    limits = solve(request).tables["limits"].drop_nulls("limit_fraction")

    assert limits["limit_with_group"].to_list() == pytest.approx([limits["limit_fraction"].min()] * limits.height)
    assert limits["own_limit_with_group"].to_list() == pytest.approx(limits["limit_fraction"].to_list())
    assert "neighbours_corrode" not in warnings_of(request)


def loaded(seed, dimensions):
    request = scattered(seed, dimensions, extra=4)
    factor = 0.6 / max(max(DenseTruss(request, case).utilisations()) for case in (None, "live", "wind"))
    for loads in (request["permanent_load"], *request["load_cases"].values()):
        for each in loads:
            each |= {name: each[name] * factor for name in ("fx_kn", "fy_kn", "fz_kn")}
    return request


@pytest.mark.parametrize("by_series", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_sets_of_random_trusses_match_solving_afresh(seed, by_series, monkeypatch):
    if by_series:
        monkeypatch.setattr(response, "MAX_MODAL_MEMBERS", 0)
    request = loaded(seed, 2 + seed % 2)
    ids = np.array([member["member_id"] for member in request["members"]])
    sets = {str(size): np.random.default_rng([seed, size]).permutation(len(ids))[:size] for size in (2, 4, 9)}
    result = solve(request | {"sets": {name: ids[each].tolist() for name, each in sets.items()}}).result

    for row in result["together"]:
        truss, thinned = DenseTruss(request, row["load"]), sets.get(row["name"], np.arange(len(ids)))
        limit = row["limit_fraction"]
        for loss in np.linspace(0, (limit or 0.99) - 1e-7, 12):
            assert max(truss.utilisations(thinned, loss)) < 1
        if limit:
            assert truss.utilisations(thinned, limit)[list(ids).index(row["failing_member"])] == pytest.approx(1)
    for index, member in enumerate(result["members"]):
        under, truss = member["loads"]["live"], DenseTruss(request, "live")
        of_sets = [
            r["limit_fraction"] for r in result["together"] if r["load"] == "live" and index in sets.get(r["name"], [])
        ]
        assert member["limits"].get("live") == min(filter(None, [under["limit_alone"], *of_sets]), default=None)
        if own := under["own_limit_with_group"]:
            exact = brentq(lambda x, i=index, t=truss: t.utilisations(np.arange(len(ids)), x)[i] - 1, 0, 0.99)
            assert own == pytest.approx(exact, abs=1e-3)


def test_later_analyses_take_the_limit_of_the_set():
    limits = solve(hanger(2, sets={"hanger": ["0", "1"]}))
    request = {"members": {"job_id": "truss"}, "groups": {"steel": {"alpha": [2, 5]}}, "horizon_years": 10}

    life = spanlife.run("corrosion-life", request, jobs={"truss": limits}).result
    assert life["members"][0]["loads"]["live"]["limit_fraction"] == pytest.approx(0.45)
    assert "The set “hanger” has the lowest limit" in limits.report()


def test_a_set_of_one_says_that_the_member_corrodes_alone():
    request = hanger(2, sets={"near": ["0"], "far": ["1"]})

    assert members_of(request)["0"]["limits"] == {"live": pytest.approx(0.9)}
    assert "neighbours_corrode" not in warnings_of(request)


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ({"pair": ["0", "7"]}, "sets.pair: There is no member '7'"),
        ({"pair": ["0", "0"]}, "more than once"),
        ({"pair": []}, "sets.pair"),
        ({"pair": ["0"], "pair ": ["1"]}, "More than one set"),
    ],
)
def test_bad_sets_are_refused_by_name(sets, words):
    assert words in str(refusal(hanger(2, sets=sets)))
