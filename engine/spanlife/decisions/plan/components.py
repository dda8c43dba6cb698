"""A component's model, put to work on each bridge. Where the data are sparse, it errs towards fast deterioration."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from spanlife.core.arrays import Flags, Floats
from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.decisions.plan.laws import Law, OwnLaw, SharedLaw
from spanlife.decisions.plan.stock import Ints, LatestRatings, Stock
from spanlife.deterioration.built import FEW_EVENTS, BuiltModel
from spanlife.deterioration.chains import HazardModel, MarkovModel, MatrixModel
from spanlife.deterioration.covariates import usable
from spanlife.deterioration.regression import HazardRegression, sparse_states
from spanlife.deterioration.spec import MAX_HAZARD
from spanlife.deterioration.summary import INTERCEPT, FittedCovariate

_GIVEN = ("hazards", "matrix")
_OLDEST_YEARS = 1000


@dataclass(frozen=True)
class Component:
    """Its flags have an entry for each bridge of the stock."""

    ratings: LatestRatings
    limit: int
    law: Law | None
    unknown: Flags
    """The model says nothing of the way from the bridge's state to the limit."""
    uncertain: Flags
    """That way passes a state with little data, or is closed in a model that the caller gave."""
    lacking: Mapping[str, Flags]
    """By column, the bridges that lack a value which the model needs."""
    cautious_states: list[int]
    warnings: list[Notice]

    @property
    def name(self) -> str:
        return self.ratings.scope.name

    @property
    def at_limit(self) -> Flags:
        return self.ratings.state >= self.limit


def component_of(
    stock: Stock, ratings: LatestRatings, built: BuiltModel | None, stand_ins: Mapping[str, float | str]
) -> Component:
    """`stand_ins` are covariate values for the bridges that have none of their own."""
    limit = ratings.scope.limit
    assert limit is not None
    moving = ratings.rated & (ratings.state < limit)
    if built is None:
        return Component(ratings, limit, None, moving, moving, {}, [], [])
    sparse = [state for state in sparse_states(built.summary) if state < limit]
    on_sparse_way = moving & (ratings.state <= max(sparse, default=-1))
    plain = Component(ratings, limit, None, np.zeros_like(moving), on_sparse_way, {}, sparse, [])
    regression = HazardRegression.of(built.summary)
    if regression is None:
        component = _from_chain(stock, plain, built, moving)
    else:
        component = _from_regression(stock, plain, regression, stand_ins, moving)
    return replace(component, warnings=[*component.warnings, *_sparse_warning(component, built.summary.states)])


def _from_regression(
    stock: Stock, plain: Component, regression: HazardRegression, stand_ins: Mapping[str, float | str], moving: Flags
) -> Component:
    ratings, limit, covariates = plain.ratings, plain.limit, regression.covariates
    columns = [_values(stock, ratings, covariate, covariate.name in stand_ins) for covariate in covariates]
    assets = pl.DataFrame(columns or {"any": [0]})
    hazards = regression.asset_hazards(assets, plain.cautious_states)
    intercepts = [c for c in regression.coefficients if c.term == INTERCEPT]
    unbounded = [
        state
        for state in range(limit)
        if intercepts[state].standard_error is None and state not in regression.no_event_bounds
    ]
    # With no upper bound on its hazard, a state gets no credit: it is passed at once.
    hazards[:, unbounded] = MAX_HAZARD
    last_bounded = max(set(range(limit)) - set(unbounded), default=-1)
    law: Law
    if covariates:
        law = OwnLaw(hazards[:, :limit] * moving[:, None], ratings.state)
    else:
        law = SharedLaw(HazardModel(regression.scale.labels, hazards[0]), limit, ratings.state, _no_ages(stock))
    return replace(
        plain,
        law=law,
        unknown=moving & (ratings.state > last_bounded),
        uncertain=plain.uncertain | (moving & (ratings.state <= max(unbounded, default=-1))),
        lacking={column.name: moving & column.is_null().to_numpy() for column in columns},
        cautious_states=sorted({*plain.cautious_states, *unbounded}),
        warnings=list(_extrapolated(plain.name, covariates, assets, moving)),
    )


def _values(stock: Stock, ratings: LatestRatings, covariate: FittedCovariate, has_stand_in: bool) -> pl.Series:
    """Null where a bridge has no value that the model can use."""
    categories = covariate.categories
    values = usable(stock.latest(covariate.name, ratings), categorical=categories is not None, log=covariate.log)
    if categories is not None:
        values = values.clone().set(~values.is_in(categories).fill_null(False), None)
    return values.fill_null(covariate.value) if has_stand_in else values


def _extrapolated(
    name: str, covariates: list[FittedCovariate], assets: pl.DataFrame, moving: Flags
) -> Iterator[Notice]:
    for covariate in covariates:
        low, high = covariate.minimum, covariate.maximum
        if low is None or high is None:
            continue
        if outside := (~assets[covariate.name].filter(moving).is_between(low, high)).sum():
            message = (
                f"Component '{name}': '{covariate.name}' lies outside the fitted range ({low:.6g} to {high:.6g}) for "
                f"{outside:,} of the bridges, whose hazards are an extrapolation. If they are many, check its unit."
            )
            yield Notice(code="extrapolated", message=message)


def _from_chain(stock: Stock, plain: Component, built: BuiltModel, moving: Flags) -> Component:
    ratings, limit, model = plain.ratings, plain.limit, built.model
    ages, lacking = _no_ages(stock), {}
    if isinstance(model, MatrixModel) and len(model.matrices) > 1:
        years = stock.at(ratings.row, "date").dt.year() - stock.latest("year_built", ratings)
        ages, lacking = years.fill_null(0).clip(0, _OLDEST_YEARS).to_numpy(), {"year_built": years.is_null().to_numpy()}
    elif isinstance(model, MatrixModel) and built.summary.data:
        model = _hastened(model, {state: built.summary.data.events[state] for state in plain.cautious_states})
    closed = moving & ~_can_reach(model, limit)[ratings.state]
    given = built.summary.method in _GIVEN
    outcome = (
        "count it as no risk, and are marked `uncertain`" if given else "get the shortest interval and no probability"
    )
    message = (
        f"Component '{plain.name}': in its model, the limit state '{model.states[limit]}' cannot be reached from "
        f"{listing([model.states[state] for state in np.unique(ratings.state[closed])])}. The bridges there "
        f"({closed.sum():,}) {outcome}. Give a model that can reach it, or an earlier `limit_state`."
    )
    return replace(
        plain,
        law=SharedLaw(model, limit, ratings.state, ages),
        unknown=closed & (not given),
        uncertain=plain.uncertain | closed,
        lacking={column: moving & flags for column, flags in lacking.items()},
        warnings=[Notice(code="limit_unreachable", message=message)] if closed.any() else [],
    )


def _no_ages(stock: Stock) -> Ints:
    return np.zeros(stock.size, dtype=np.int64)


def _hastened(model: MatrixModel, events: Mapping[int, int]) -> MatrixModel:
    """Raises each state's rate of leaving to the upper 95% limit for a Poisson count of its events (1 at least)."""
    matrix = model.matrix.copy()
    for state, seen in events.items():
        stay = matrix[state, state]
        if stay < 1:
            hastened = stay ** (gammaincinv(max(seen, 1) + 1, 0.975) / max(seen, 1))
            matrix[state] *= (1 - hastened) / (1 - stay)
            matrix[state, state] = hastened
    return MatrixModel(model.states, matrix, model.step_years)


def _can_reach(model: MarkovModel, limit: int) -> Flags:
    """For each state, whether any way leads from it to the limit."""
    moves: Floats = model.matrices[-1] if isinstance(model, MatrixModel) else np.diag(1 / model.sojourn_years, 1)
    reaches = np.arange(len(moves)) >= limit
    for state in reversed(range(limit)):
        reaches[state] = (moves[state, reaches] > 0).any()
    return reaches


def _sparse_warning(component: Component, labels: list[str]) -> Iterator[Notice]:
    affected = component.ratings.rated & (component.ratings.state <= max(component.cautious_states, default=-1))
    if affected.any():
        message = (
            f"Component '{component.name}': the data say too little of state "
            f"{listing([labels[state] for state in component.cautious_states])} (under {FEW_EVENTS} moves seen, or no "
            "bound on the rate), so the plan takes the fast end of the 95% interval there. Bridges that it touches "
            f"({affected.sum():,}) are marked `uncertain`; their probabilities err high and their intervals short."
        )
        yield Notice(code="sparse_component", message=message)
