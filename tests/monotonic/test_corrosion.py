"""Faster corrosion, a lower limit or a heavier load never makes a steel bridge's answer better."""

import pytest

from tests.monotonic.pairs import Family, hazards


def members(random, by, law):
    paths = [{"rate_mm_per_year": 0.4 * by["paths"]}, {"rate_mm_per_year": 0.0013 * by["paths"]}]
    site = {"temperature_c": 15, "humidity_pct": 75, "so2_mg_m2_day": 20, "chloride_mg_m2_day": 20 * by["salt"] ** 5}
    model, alpha = hazards(random, by["hazards"]), [random.uniform(1, 4) * by["alpha"], random.uniform(3, 9)]
    groups = {
        "dirichlet": {"deterioration": model},
        "direct": {"deterioration": model, "calibration": "direct"},
        "given": {"alpha": alpha, "paths": paths},
        "site": {"alpha": alpha, "environment": site},
    }
    rows = [
        {
            "member_id": name,
            "group": "steel",
            "thickness_mm": random.uniform(12, 22) / by["thickness"],
            "age_years": random.uniform(5, 20) * by["age"],
            "limits": {load: random.uniform(0.2, 0.4) / by["limit"] for load in ("live", "wind")},
        }
        for name in ("chord", "hanger")
    ]
    return {"members": rows, "groups": {"steel": groups[law]}, "horizon_years": 80}


def bridge(random, by, law, repair_model):
    return members(random, by, law) | {
        "loads": {"live": 1, "wind": 0.02 * by["load"]},
        "costs": {"inspection": 40, "repair": 900, "reconstruction": 50_000 * by["failure_cost"]},
        "discount_rate": 0.03,
        "intervals_years": [1, 2, 5, 10, 20, 40],
        "repair_model": repair_model,
        "sensitivity": False,
    }


LIFE = Family("corrosion-life", members, lambda outcome: {"probability": outcome.tables["life_curves"]["probability"]})
INTERVAL = Family(
    "inspection-interval", bridge, lambda outcome: {"cost": outcome.tables["intervals"]["total_cost"].min()}
)
FASTER = [("dirichlet", "hazards"), ("direct", "hazards"), ("given", "paths"), ("given", "alpha"), ("site", "salt")]
WEAKER = [("dirichlet", "limit"), ("direct", "limit"), ("given", "thickness")]
"""Ratings fix the pace as a share of the thickness, so with a fitted group a thinner plate is no worse an input."""


@pytest.mark.parametrize(("law", "worsened"), FASTER + WEAKER)
def test_a_members_life(law, worsened):
    LIFE.never_improves(worsened, law=law)


@pytest.mark.parametrize(
    ("law", "worsened"), [*FASTER, *WEAKER, *(("direct", each) for each in ("age", "load", "failure_cost"))]
)
def test_the_least_cost_of_a_bridge(law, worsened):
    INTERVAL.never_improves(worsened, law=law, repair_model="renewal")


def test_the_published_reset_model_can_reward_faster_corrosion_and_warns():
    """A member that passes the threshold one inspection sooner is made new for next to nothing."""
    base, worse = (INTERVAL.run(5, {"alpha": by}, law="given", repair_model="reset") for by in (1.0, 1.3))

    assert INTERVAL.badness(worse)["cost"] < INTERVAL.badness(base)["cost"]
    assert "reset_model" in {warning["code"] for warning in worse.result["warnings"]}
