"""Each bridge's forecast, and the stock's condition in earlier years."""

import numpy as np
import pytest
from scipy.linalg import expm

from tests.plan.stocks import HAZARDS, RATINGS, plan, record, surveyed


def test_a_forecast_is_the_matrix_exponential_from_the_latest_rating():
    rates = np.diag(HAZARDS, 1) - np.diag([*HAZARDS, 0])

    forecast = plan([record(rating, rating, "2021-03-01") for rating in RATINGS]).tables["forecast"]

    assert forecast["asset_id"].to_list() == ["I", "II", "III"]
    for start, row in enumerate(forecast.to_dicts()):
        assert str(row["rated_on"]) == "2021-03-01"
        for years in (2, 5, 10, 15, 20):
            shares, best, worst = expm(rates * years)[start], row[f"best_after_{years}"], row[f"worst_after_{years}"]
            assert row[f"mean_after_{years}"] == pytest.approx(shares @ np.arange(4), abs=0.005)
            assert shares[:best].sum() < 0.1 <= shares[: best + 1].sum()
            assert shares[worst + 1 :].sum() <= 0.1 < shares[worst:].sum()


def counts_by_year(outcome):
    return {
        earlier["year"]: [share["assets"] for share in earlier["condition"]]
        for earlier in outcome.result["earlier_condition"]
    }


def test_earlier_years_count_the_ratings_of_their_own_time():
    records = surveyed(200, years=(2014, 2019, 2024))

    def counted(year):
        ratings = [row["rating"] for row in records if row["date"].startswith(str(year))]
        return [ratings.count("I"), ratings.count("II"), ratings.count("III") + ratings.count("IV")]

    assert counts_by_year(plan(records)) == {2014: counted(2014), 2019: counted(2019)}


def test_one_survey_over_several_years_has_no_trend():
    assert counts_by_year(plan([record(f"b{i}", "II", f"{2019 + i % 5}-06-01") for i in range(50)])) == {}


def test_a_bridge_that_has_gone_counts_only_while_it_stood():
    records = [record(f"b{i}", "I", f"{year}-06-01") for i in range(9) for year in (2013, 2018, 2023)]

    outcome = plan([*records, record("demolished", "IV", "2013-06-01")], retired=["demolished"])

    assert counts_by_year(outcome) == {2013: [9, 0, 1], 2018: [9, 0, 0]}
