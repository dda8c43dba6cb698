"""Each bridge's own hazards, their upper bounds, and what sets it apart from a typical bridge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import expit

from spanlife.core.arrays import Floats, Ints
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.describing import must_pass
from spanlife.deterioration.interface import Prediction, RiskFactor
from spanlife.deterioration.numerics.drop_chains import OwnDrops, landing_of
from spanlife.deterioration.pooled.attributes import DERIVED, Attributes
from spanlife.deterioration.pooled.choosing import COMPONENT
from spanlife.deterioration.pooled.parameters import Parameters
from spanlife.deterioration.pooled.terms import Coded, as_numbers, placed
from spanlife.deterioration.stock_summary import Categories, Quantity
from spanlife.records.stock import LatestRatings

MAX_HAZARD = 12.0
"""A month in a state. No inspections can show a shorter stay."""
Z_BOUND = 1.6448536269514722
"""The bound is one-sided, at 95%."""
MAX_BOUND_RATIO = 8.0
"""A hazard whose bound is more than this many times its estimate counts as one that the data cannot bound."""
COORDINATES = ("latitude", "longitude")
REASONS = {**DERIVED, **dict.fromkeys(COORDINATES, "location")}
"""The covariates that make one reason together, and its name."""


def hazards_of(logs: Floats) -> Floats:
    return np.asarray(np.exp(np.clip(logs, -30, np.log(MAX_HAZARD))))


@dataclass(frozen=True)
class Predictor:
    parameters: Parameters
    typical_terms: Floats
    given: Mapping[str, float | str]
    """Values for the bridges that have none of their own, and the component."""
    dependence: float
    never_left: Sequence[int]
    """The states that nothing was seen to leave, so that only the prior bounds their hazards."""

    def predict(self, attributes: Attributes, ratings: LatestRatings, limit: int) -> Prediction:
        parameters, rated = self.parameters, np.flatnonzero(ratings.rated)
        frame, starts = self._frame(attributes, ratings, rated), ratings.state[rated]
        coded = Coded.of(parameters.covariates, frame, starts)
        logs, errors = np.zeros((2, len(ratings.state), len(parameters.point)))
        logs[rated], errors[rated] = parameters.log_hazards(coded, starts, limit)
        # Not every hazard on the way is at its bound at once. This puts their product at its own.
        joint = np.sqrt(np.einsum("bk,bk->b", errors @ parameters.correlation.clip(0), errors))
        raised = Z_BOUND * errors * (joint / np.maximum(errors.sum(axis=1), 1e-12))[:, None]
        skips, skips_raised = parameters.skip_logits, Z_BOUND * parameters.skip_errors / 2
        uncertain = Z_BOUND * errors.max(axis=1) > np.log(MAX_BOUND_RATIO)
        uncertain |= must_pass(ratings, [state for state in self.never_left if state < limit])
        warnings = list(self._about_columns(frame.filter(starts < limit)))
        if count := int(uncertain.sum()):
            warnings.append(warning("sparse_component.stock", count=count, ratio=MAX_BOUND_RATIO))
        return Prediction(
            estimate=OwnDrops(hazards_of(logs), landing_of(expit(skips)), limit, ratings.state),
            upper_bound=OwnDrops(
                hazards_of(logs + raised), landing_of(expit(skips + skips_raised)), limit, ratings.state
            ),
            unknown=np.zeros(len(ratings.state), dtype=bool),
            uncertain=uncertain,
            dependence=self.dependence,
            risk_factors=lambda bridges: self._risk_factors(attributes, ratings, limit, bridges),
            warnings=warnings,
        )

    def _frame(self, attributes: Attributes, ratings: LatestRatings, bridges: Ints) -> pl.DataFrame:
        frame = attributes.at(ratings.row[bridges], (covariate.name for covariate in self.parameters.covariates))
        for name, value in self.given.items():
            kind = pl.String if isinstance(value, str) else pl.Float64
            own = frame.get_column(name)
            if name == COMPONENT:
                own = own.clear(len(own))
            elif own.dtype.is_float() and kind == pl.String:
                own = own.cast(pl.String).str.strip_suffix(".0")
            frame = frame.with_columns(own.cast(kind, strict=False).fill_null(value))
        return frame

    def _risk_factors(
        self, attributes: Attributes, ratings: LatestRatings, limit: int, bridges: Ints
    ) -> list[RiskFactor]:
        """Each is the geometric mean, over the states on the way to the limit, of the ratio of hazards."""
        parameters, starts = self.parameters, ratings.state[bridges]
        frame, states = self._frame(attributes, ratings, bridges), np.arange(len(parameters.point) + 1)
        ahead = (states[:-1] >= states[:, None]) & (states[:-1] < limit)
        means = ahead / np.maximum(ahead.sum(axis=1, keepdims=True), 1)
        by_start, of_typical = means @ parameters.coefficients, means @ (parameters.coefficients * self.typical_terms)
        coded, logs, shown = Coded.of(parameters.covariates, frame, starts), dict[str, Floats](), dict[str, str]()
        for (covariate, place), values in zip(placed(parameters.covariates), coded.values, strict=True):
            if covariate.name == COMPONENT:
                continue
            effects, typical = by_start[:, place], of_typical[:, place].sum(axis=1)
            if isinstance(covariate, Categories):
                own = effects[starts, np.nan_to_num(values).astype(np.intp)] - (effects @ covariate.shares)[starts]
            else:
                own = effects[starts, 0] * values
            name = REASONS.get(covariate.name, covariate.name)
            logs[name] = logs.get(name, 0) + np.where(np.isnan(values), 0, own - typical[starts])
            shown.setdefault(name, covariate.name)
        return [RiskFactor(name, _shown(frame, shown[name]).alias(name), np.exp(own)) for name, own in logs.items()]

    def _about_columns(self, frame: pl.DataFrame) -> Iterator[Notice]:
        absent = []
        for covariate in self.parameters.covariates if frame.height else ():
            name = covariate.name
            if frame.get_column(name).is_null().all():
                absent.append(name)
            elif isinstance(covariate, Quantity) and name not in DERIVED:
                values = as_numbers(frame, name, years_since=covariate.years_since)
                low, high = covariate.minimum, covariate.maximum
                if (count := int(((values < low) | (values > high)).sum())) > max(frame.height / 2, 10):
                    yield warning("extrapolated.held", name=name, low=low, high=high, count=count)
        if absent := [name for name in absent if DERIVED.get(name, name) not in ("other_components", COMPONENT)]:
            yield warning("covariates_missing", names=absent)


def _shown(frame: pl.DataFrame, name: str) -> pl.Series:
    if name not in COORDINATES:
        return frame.get_column(name)
    degrees = [pl.col(each).cast(pl.Float64, strict=False).round(2) for each in COORDINATES if each in frame.columns]
    return frame.select(pl.concat_str(degrees, separator=", ")).to_series()
