"""The method of Sato et al. (§4): yearly matrices that follow the mean and spread of levels implied by repair ages."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, no_progress
from spanlife.core.schema import Input
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.estimators import Headcount
from spanlife.deterioration.interface import Model, ModelSpec
from spanlife.deterioration.numerics.chains import MatrixModel
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.histories import Histories
from spanlife.records.scales import MAX_STATES, RatingScale, States, given_scale

PULL = 1e-3
"""The weight of a pull towards the lines' own speed. It settles the levels that a period's years say nothing of."""
POOR_FIT_LEVELS = 0.5


class RepairAge(Input):
    age_years: Annotated[float, Field(ge=0.01, le=2000)]
    """The age at repair."""
    count: Headcount = 1
    """Of the members repaired at that age."""


class MomentMatchingSpec(ModelSpec):
    """Yearly matrices, period by period, that follow the mean and spread implied by ages at repair (Sato et al.)."""

    method: Literal["moment_matching"]
    """Names the method."""
    repair_ages: Annotated[list[RepairAge], Field(min_length=1, max_length=10_000)]
    """The ages at which members were repaired."""
    levels: Annotated[int, Field(ge=2, le=MAX_STATES)] = 10
    """The states are the levels from 1, which is new, to this."""
    states: States | None = None
    """The ratings that those levels stand for, from best to worst, or a scale's name. Numbered from 1 by default."""
    repair_level: Annotated[float, Field(gt=1, le=MAX_STATES)] = 9
    """The level that members had reached when they were repaired."""
    period_years: Annotated[int, Field(ge=1, le=200)] = 5
    """How long each matrix holds."""
    horizon_years: Annotated[int, Field(ge=1, le=200)] = 50
    """The years that are fitted."""

    @property
    def scale(self) -> RatingScale:
        return given_scale(self.states, self.levels, Message("scale.levels", levels=self.levels))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.repair_level > self.levels:
            raise InvalidInput(Message("repairs.level_too_high", levels=self.levels), "repair_level")
        if not any(row.count for row in self.repair_ages):
            raise InvalidInput(Message("repairs.none"), "repair_ages")
        _ = self.scale
        return self

    @property
    def numbers_its_states(self) -> bool:
        return self.states is None

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        return _fit(self, histories.scale, progress)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return ChainModel.of_matrices(summary)


def _fit(spec: MomentMatchingSpec, scale: RatingScale, progress: Progress) -> Model:
    counts = np.array([row.count for row in spec.repair_ages], dtype=float)
    speeds = (spec.repair_level - 1) / np.array([row.age_years for row in spec.repair_ages])
    targets = _line_moments(spec, speeds, counts)
    usual = np.full(spec.levels - 1, min(np.average(speeds, weights=counts), 0.99))
    shares, moves, matrices = np.eye(spec.levels)[0], usual, []
    errors: list[Floats] = []
    for first in range(0, spec.horizon_years, spec.period_years):
        progress(first / spec.horizon_years)
        wanted = targets[first : first + spec.period_years]
        moves = _fit_period(shares, wanted, usual, moves)
        moments, _, shares = _follow(shares, moves, len(wanted))
        matrices.append(_matrix(moves))
        errors.extend(moments - wanted)
    model = MatrixModel(scale.labels, matrices, step_years=1.0, period_steps=spec.period_years)
    return ChainModel.of(
        spec.method,
        scale,
        model,
        [*_poor_fit(float(np.abs(errors).max())), *_short_horizon(shares[-1])],
        period_years=spec.period_years,
        period_matrices=model.matrices.tolist(),
        objective=float(np.square(errors).sum()),
    )


def _line_moments(spec: MomentMatchingSpec, speeds: Floats, counts: Floats) -> Floats:
    """[year, (mean, standard deviation)] of the straight lines' levels (eqs. 11 and 12)."""
    levels = np.minimum(1 + np.outer(np.arange(1, spec.horizon_years + 1), speeds), spec.levels)
    means = np.average(levels, axis=1, weights=counts)
    return np.column_stack([means, np.sqrt(np.average((levels - means[:, None]) ** 2, axis=1, weights=counts))])


def _fit_period(shares: Floats, wanted: Floats, usual: Floats, previous: Floats) -> Floats:
    """The chances of moving up a level that minimise eq. 8. It has local minima, so several starts are tried."""
    from scipy.optimize import least_squares  # slow to load, and most models never need it

    def residuals(moves: Floats) -> Floats:
        return np.append(_follow(shares, moves, len(wanted))[0] - wanted, PULL * (moves - usual))

    def jacobian(moves: Floats) -> Floats:
        return np.vstack([*_follow(shares, moves, len(wanted))[1], PULL * np.eye(len(moves))])

    starts = np.clip([usual, previous, np.linspace(0.9, 0.1, len(usual))], 0.01, 0.99)
    fits = [least_squares(residuals, start, jacobian, bounds=(0, 1), max_nfev=100) for start in starts]
    best = min(fits, key=lambda fit: fit.cost).x
    # The solver only nears a bound, and a chance of 1e-12 would pass for a life of 1e12 years.
    return np.where(best < 1e-6, 0, best)


def _follow(shares: Floats, moves: Floats, years: int) -> tuple[Floats, Floats, Floats]:
    """Each year's (mean, standard deviation), their derivatives by `moves`, and the shares at the end."""
    matrix, levels = _matrix(moves), np.arange(1, len(shares) + 1)
    one_up = np.diff(np.eye(len(shares)), axis=0)
    slopes = np.zeros(one_up.shape)
    moments, derivatives = [], []
    for _ in range(years):
        slopes = slopes @ matrix + shares[:-1, None] * one_up
        shares = shares @ matrix
        mean = shares @ levels
        squares = (levels - mean) ** 2
        spread = float(np.sqrt(shares @ squares))
        moments.append([mean, spread])
        derivatives.append([slopes @ levels, slopes @ squares / (2 * max(spread, 1e-9))])
    return np.array(moments), np.array(derivatives), shares


def _matrix(moves: Floats) -> Floats:
    """Eq. 13."""
    return np.diag(np.append(1 - moves, 1)) + np.diag(moves, 1)


def _short_horizon(share_at_last_level: float) -> list[Notice]:
    return [warning("not_identified.short_horizon", share=share_at_last_level)] if share_at_last_level < 0.5 else []


def _poor_fit(worst: float) -> list[Notice]:
    return [warning("poor_fit.moments", levels=worst)] if worst > POOR_FIT_LEVELS else []
