"""A plan's own skill, on stocks whose true hazards are known."""

import numpy as np
import pytest

from tests.plan.stocks import JAPAN, codes, plan, record, surveyed


def skill_of(rows, **fields):
    outcome = plan(rows, **{"components": None, **fields})
    return outcome.result["skill"], {each["message_id"] for each in outcome.result["warnings"]}


def two_visits(*moves):
    return [
        record(f"b{n}", rating, day)
        for n, move in enumerate(moves)
        for rating, day in zip(move.split(), ("2020-01-15", "2024-01-15"), strict=True)
    ]


def test_expected_and_found_can_be_counted_by_hand():
    rows = two_visits(*["III III"] * 40, *["III IV"] * 10, *["III II"] * 3, *["IV IV"] * 5)

    skill, _ = skill_of(rows, components={"bridge": JAPAN})

    chance = -np.expm1(-0.05 * 4)
    assert (skill["design"], skill["left_out"]) == ("held_out_bridges", 3)
    assert skill["scores"][0] == pytest.approx(
        {"model": "plan", "bridges": 50, "expected": 50 * chance, "found": 10, "auc": 0.5}
        | {"log_loss": -(0.2 * np.log(chance) + 0.8 * np.log(1 - chance))}
    )
    assert [band["bridges"] for band in skill["bands"] if band["model"] == "plan"] == [0, 0, 0, 50, 0]


def test_a_long_history_is_tested_forwards_in_time_and_the_test_sees_no_later_rating():
    rows = surveyed(600, years=(2012, 2016, 2019, 2024))
    failed = [row | {"rating": "IV"} if row["date"] > "2020" else row for row in rows]

    (skill, warnings), (surprised, doubts) = skill_of(rows), skill_of(failed)

    own = skill["scores"][0]
    assert (skill["design"], skill["known_until"]) == ("forwards_in_time", "2020-01-15")
    assert abs(own["found"] - own["expected"]) < 3 * np.sqrt(own["expected"])
    assert not any(each.startswith("poor_skill") for each in warnings)
    assert surprised["scores"][0]["expected"] == pytest.approx(own["expected"])
    assert "poor_skill.too_low" in doubts


@pytest.mark.parametrize(("factor", "said"), [(0.3, "poor_skill.too_low"), (5, "poor_skill.too_high")])
def test_a_wrong_model_is_caught_and_the_published_one_beats_it(factor, said):
    model = {**JAPAN, "hazards": [factor * hazard for hazard in JAPAN["hazards"]]}

    skill, warnings = skill_of(surveyed(900), components={"bridge": model})

    assert said in warnings
    assert skill["scores"][1]["log_loss"] < skill["scores"][0]["log_loss"]


def test_one_survey_says_that_it_cannot_be_tested_and_the_test_can_be_turned_off():
    once, off = plan(surveyed(50, years=[2024])), plan(surveyed(200), backtest=False)

    assert once.result["skill"] is off.result["skill"] is None
    assert "skill_unknown" in codes(once) - codes(off)
