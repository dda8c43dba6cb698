"""What a model says of the future: shares and the mean score by year, and the expected path, with their bands."""

from __future__ import annotations

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.interface import Model, ModelSpec
from spanlife.deterioration.numerics.chains import arrival_years, finite_years
from spanlife.deterioration.numerics.intervals import percentile_band
from spanlife.deterioration.summary import ModelSummary
from spanlife.deterioration.validation.studies import ForecastYear, ObservedShare, StateArrival

DRAWS = 2000
MAX_AGE_GROUPS = 30


def forecast(
    model: Model, horizon_years: int, state_scores: list[float], initial_shares: list[float] | None
) -> list[ForecastYear]:
    initial = np.array(initial_shares or np.eye(len(state_scores))[0])
    initial /= initial.sum()
    scores = np.array(state_scores)
    shares = model.typical.shares(np.arange(horizon_years + 1), initial)
    return [ForecastYear(year=year, shares=row.tolist(), mean_score=row @ scores) for year, row in enumerate(shares)]


def add_band(years: list[ForecastYear], model: Model, scores: list[float], seed: int) -> None:
    """Repeats the forecast for parameters drawn from their sampling distribution, if the model has one."""
    if (matrices := model.draw_yearly_matrices(DRAWS, seed)) is not None:
        drawn = np.tile(years[0].shares, (DRAWS, 1))
        for year in years:
            year.shares_lower, year.shares_upper = percentile_band(drawn).tolist()
            year.mean_score_lower, year.mean_score_upper = percentile_band(drawn @ scores).tolist()
            drawn = np.einsum("di,dij->dj", drawn, matrices)


def band_warnings(summary: ModelSummary) -> list[Notice]:
    unbounded = [state for state, ends in zip(summary.states, summary.hazard_intervals or (), strict=False) if not ends]
    return [warning("band_incomplete", states=unbounded)] if unbounded else []


def expected_path(model: Model, seed: int, replicates: Floats | None) -> list[StateArrival]:
    """`replicates` are a bootstrap's paths."""
    if replicates is None and (sojourns := model.draw_sojourn_years(DRAWS, seed)) is not None:
        with np.errstate(over="ignore"):
            replicates = np.pad(np.cumsum(sojourns, axis=1), ((0, 0), (1, 0)))
    states = model.typical.states
    band = (
        np.full((2, len(states)), np.inf) if replicates is None or len(replicates) < 2 else percentile_band(replicates)
    )
    return [
        StateArrival(
            state=state, years=finite_years(years), lower_years=finite_years(low), upper_years=finite_years(high)
        )
        for state, years, low, high in zip(states, arrival_years(model.typical), *band, strict=True)
    ]


def observed_shares(spec: ModelSpec, model: Model) -> list[ObservedShare]:
    """Empty unless the model was fitted to data that give each asset's age."""
    if (by_age := spec.ratings_by_age()) is None:
        return []
    moves = by_age.rows
    ages, counts = moves["interval_years"].to_numpy(), moves["count"].to_numpy()
    distinct, group_of_age = np.unique(ages, return_inverse=True)
    totals = np.zeros((len(distinct), len(model.typical.states)))
    np.add.at(totals, (group_of_age, moves["to_state"].to_numpy()), counts)
    fitted, groups = model.typical.shares(distinct), distinct
    if len(distinct) > MAX_AGE_GROUPS:
        groups = distinct // (5 * np.ceil(distinct[-1] / (5 * MAX_AGE_GROUPS)))
    shares = []
    for group in np.unique(groups):
        members = groups == group
        weights, found = totals[members].sum(axis=1), totals[members].sum(axis=0)
        age, expected = np.average(distinct[members], weights=weights), np.average(fitted[members], 0, weights)
        shares += [
            ObservedShare(age_years=age, state=state, count=round(count), observed=count / found.sum(), fitted=share)
            for state, count, share in zip(model.typical.states, found, expected, strict=True)
        ]
    return shares
