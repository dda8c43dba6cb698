"""What a model says of the future: shares and the mean score by year, and the expected path, with their bands."""

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.deterioration.built import BuiltModel, finite_years
from spanlife.deterioration.chains import FOREVER_YEARS, MarkovModel
from spanlife.deterioration.regression import HazardRegression
from spanlife.deterioration.samples import ages_in
from spanlife.deterioration.sources import FittedSpec, holds_pairs
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.deterioration.studies import ForecastYear, ObservedShare, StateArrival
from spanlife.deterioration.summary import ModelSummary
from spanlife.deterioration.transition import transition_matrices

DRAWS = 2000
MAX_AGE_GROUPS = 30


def forecast(
    built: BuiltModel, horizon_years: int, state_scores: list[float], initial_shares: list[float] | None
) -> list[ForecastYear]:
    initial = np.array(initial_shares or np.eye(len(state_scores))[0])
    initial /= initial.sum()
    scores = np.array(state_scores)
    shares = built.model.shares(np.arange(horizon_years + 1), initial)
    return [ForecastYear(year=year, shares=row.tolist(), mean_score=row @ scores) for year, row in enumerate(shares)]


def add_band(years: list[ForecastYear], summary: ModelSummary, scores: list[float], seed: int) -> None:
    """Repeats the forecast for hazards drawn from their sampling distribution, if the model has one."""
    if regression := HazardRegression.of(summary):
        matrices = transition_matrices(regression.draw_hazards(DRAWS, seed), 1.0)
        drawn = np.tile(years[0].shares, (DRAWS, 1))
        for year in years:
            year.shares_lower, year.shares_upper = percentile_band(drawn).tolist()
            year.mean_score_lower, year.mean_score_upper = percentile_band(drawn @ scores).tolist()
            drawn = np.einsum("di,dij->dj", drawn, matrices)


def percentile_band(values: Floats) -> Floats:
    """The 2.5% and 97.5% points down the first axis. They are values of the sample, which may hold infinities."""
    tail = max(int(0.025 * (len(values) + 1)) - 1, 0)
    return np.sort(values, axis=0)[[tail, -1 - tail]]


def band_warnings(summary: ModelSummary) -> list[Notice]:
    unbounded = [state for state, ends in zip(summary.states, summary.hazard_intervals or (), strict=False) if not ends]
    message = f"The confidence band leaves out the unknown hazard of state {listing(unbounded)}, so it is too narrow."
    return [Notice(code="band_incomplete", message=message)] if unbounded else []


def arrival_years(model: MarkovModel) -> Floats:
    """The expected path (Sugisaki et al., eqs. 15 and 16): the sum of the sojourns before each state."""
    sojourns = model.sojourn_years
    return np.append(0, np.cumsum(np.where(np.abs(sojourns) < FOREVER_YEARS, sojourns, np.inf)))


def expected_path(built: BuiltModel, seed: int, replicates: Floats | None) -> list[StateArrival]:
    """`replicates` are a bootstrap's paths."""
    if replicates is None and (regression := HazardRegression.of(built.summary)):
        with np.errstate(divide="ignore", over="ignore"):
            replicates = np.pad(np.cumsum(1 / regression.draw_hazards(DRAWS, seed), axis=1), ((0, 0), (1, 0)))
    states = built.model.states
    band = (
        np.full((2, len(states)), np.inf) if replicates is None or len(replicates) < 2 else percentile_band(replicates)
    )
    return [
        StateArrival(
            state=state, years=finite_years(years), lower_years=finite_years(low), upper_years=finite_years(high)
        )
        for state, years, low, high in zip(states, arrival_years(built.model), *band, strict=True)
    ]


def observed_shares(spec: DeteriorationSpec, built: BuiltModel) -> list[ObservedShare]:
    """Empty unless the model was fitted to data that give each asset's age."""
    if not isinstance(spec, FittedSpec) or not spec.has_single_ratings:
        return []
    rows = spec.rows()
    if holds_pairs(rows):
        return []
    moves = ages_in(rows, built.summary.scale).rows
    ages, counts = moves["interval_years"].to_numpy(), moves["count"].to_numpy()
    distinct, group_of_age = np.unique(ages, return_inverse=True)
    totals = np.zeros((len(distinct), len(built.model.states)))
    np.add.at(totals, (group_of_age, moves["to_state"].to_numpy()), counts)
    fitted, groups = built.model.shares(distinct), distinct
    if len(distinct) > MAX_AGE_GROUPS:
        groups = distinct // (5 * np.ceil(distinct[-1] / (5 * MAX_AGE_GROUPS)))
    shares = []
    for group in np.unique(groups):
        members = groups == group
        weights, found = totals[members].sum(axis=1), totals[members].sum(axis=0)
        age, expected = np.average(distinct[members], weights=weights), np.average(fitted[members], 0, weights)
        shares += [
            ObservedShare(age_years=age, state=state, count=round(count), observed=count / found.sum(), fitted=share)
            for state, count, share in zip(built.model.states, found, expected, strict=True)
        ]
    return shares
