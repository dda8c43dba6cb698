"""A worse reading of a member never lowers its risk, nor lengthens the time to the next inspection."""

import pytest

from tests.monotonic.pairs import Family
from tests.monotonic.test_corrosion import bridge, members


def surveyed(random, by, build, noise_sd_mm=0, **fixed):
    request = build(random, by, **fixed)
    chord, group = request["members"][0], request["groups"]["steel"]
    group |= {"reading_sd_mm": random.uniform(0.05, 0.4), "noise_sd_mm": noise_sd_mm}
    loss, at = random.uniform(0.02, 0.25) * chord["age_years"], {"member_id": "chord", "age_years": chord["age_years"]}
    readings = [at | {"loss_mm": loss * by["loss"]}, at | {"age_years": at["age_years"] / 2, "loss_mm": loss / 2}]
    if "rating" in by:
        readings = [at | {"rating": "4" if by["rating"] > 1 else "2"}]
    return request | {"readings": readings}


def bridge_with_limit(random, by, law):
    return bridge(random, by, law, "renewal") | {"risk_limit": {"annual_risk": 1e-3}}


def risk_and_wait(outcome):
    return {
        "risk": outcome.tables["risk_over_time"]["unattended_risk"],
        "wait": -outcome.result["next_inspection_years"],
    }


LIFE = Family("corrosion-life", surveyed, lambda outcome: {"probability": outcome.tables["life_curves"]["probability"]})
INTERVAL = Family("inspection-interval", surveyed, risk_and_wait)
READINGS = [("dirichlet", "loss"), ("direct", "loss"), ("given", "loss"), ("dirichlet", "rating"), ("direct", "rating")]
QUADRATURE = 1e-3


@pytest.mark.parametrize("noise_sd_mm", [0, 0.2])
@pytest.mark.parametrize(("law", "worsened"), READINGS)
def test_a_members_life(law, worsened, noise_sd_mm):
    LIFE.never_improves(worsened, tolerance=QUADRATURE, build=members, law=law, noise_sd_mm=noise_sd_mm)


@pytest.mark.parametrize(("law", "worsened"), READINGS)
def test_the_next_inspection(law, worsened):
    INTERVAL.never_improves(worsened, tolerance=QUADRATURE, build=bridge_with_limit, law=law)
