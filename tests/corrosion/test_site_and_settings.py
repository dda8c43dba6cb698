"""A site together with ratings, and the settings that change nothing."""

import pytest

from spanlife.core.errors import InvalidInput
from tests.corrosion.requests import CURVED, HAZARDS, life, live, member

# By hand from the dose-response function, this site loses 41.161 µm in its first year. C2 runs from 1.3 to 25.
SITE = {"temperature_c": 10, "humidity_pct": 75, "so2_mg_m2_day": 10, "chloride_mg_m2_day": 30}
RATED = {"deterioration": HAZARDS}


def message_ids(outcome):
    return [warning["message_id"] for warning in outcome.result["warnings"]]


@pytest.mark.parametrize("calibration", ["dirichlet", "direct"])
@pytest.mark.parametrize(
    ("site", "rated_at", "factor"),
    [
        (SITE, "C2", 41.161 / 13.15),
        (SITE, "CX", 41.161 / 450),
        (SITE, SITE, 1),
        ({**SITE, "ponding_factor": 2}, SITE, 2),
    ],
)
def test_a_site_scales_the_pace_of_ratings_made_elsewhere(calibration, site, rated_at, factor):
    group = {**RATED, "calibration": calibration}

    moved = life({**group, "environment": site, "ratings_environment": rated_at})

    assert moved.result["groups"]["g"]["site_factor"] == pytest.approx(factor, rel=1e-4)
    assert live(moved)["median_life_years"] == pytest.approx(live(life(group))["median_life_years"] / factor, rel=1e-3)
    assert message_ids(moved) == []


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ({**RATED, "environment": SITE}, "add ratings_environment.*leave out environment"),
        ({**RATED, "ratings_environment": "C3"}, "give both deterioration and environment"),
        (
            {"alpha": [2, 5], "environment": SITE, "ratings_environment": "C3"},
            "give both deterioration and environment",
        ),
        (
            {
                **RATED,
                "environment": {**SITE, "so2_mg_m2_day": 0, "chloride_mg_m2_day": 0},
                "ratings_environment": "C3",
            },
            "too unlike",
        ),
    ],
)
def test_a_site_that_cannot_be_used_is_refused_with_the_way_out(group, words):
    with pytest.raises(InvalidInput, match=words):
        life(group)


@pytest.mark.parametrize(
    ("group", "setting", "fields", "name"),
    [
        ({**RATED, "calibration": "direct"}, {"environment": SITE}, {}, "environment"),
        ({**RATED, "calibration": "direct"}, {"paths": [{**each, "exponent": 1} for each in CURVED]}, {}, "path_rates"),
        ({"alpha": [2, 5]}, {"visual_limit_fraction": 0.2}, {}, "visual_limit"),
        (RATED, {"reading_sd_mm": 0.2}, {}, "reading_sd"),
        (RATED, {}, {"samples": 500, "seed": 3}, "sampling"),
        (RATED, {}, {"year_built": 2010, "as_of": "2020-07-01"}, "year_built"),
    ],
)
def test_a_setting_with_no_effect_is_named(group, setting, fields, name):
    members = [member(age_years=10, live=0.3)]
    plain, changed = life(group, members), life(group | setting, members, **fields)

    assert live(changed) == live(plain)
    assert message_ids(changed) == [f"unused_setting.{name}"]
