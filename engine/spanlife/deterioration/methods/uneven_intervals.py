"""The estimator of Sugisaki et al. for pairs at any intervals, with the one-step matrix left free."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np, pl
from spanlife.core.errors import LimitExceeded
from spanlife.core.progress import Progress, no_progress
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.describing import NOT_CONVERGED
from spanlife.deterioration.estimators import PairsSpec, StepYears
from spanlife.deterioration.free_matrix import NEGLIGIBLE_COUNT, allowed_moves, matrix_model
from spanlife.deterioration.interface import Model
from spanlife.deterioration.numerics.maximise import inverse_information
from spanlife.deterioration.samples import Sample, whole_steps
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.scales import MAX_STATES

MAX_STEPS = 1200


class UnevenIntervalsSpec(PairsSpec):
    """A free one-step matrix by maximum likelihood on pairs at any intervals (Sugisaki et al.)."""

    method: Literal["uneven_intervals"]
    """Names the method."""
    step_years: StepYears = 1.0
    """The time that one step of the matrix takes."""
    max_drop: Annotated[int, Field(ge=1, le=MAX_STATES)] | None = None
    """The most states that one step can drop. Any number by default."""

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        return _fit(sample, self.step_years, self.max_drop, progress)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return ChainModel.of_matrices(summary)


def _fit(sample: Sample, step_years: float, max_drop: int | None, progress: Progress) -> Model:
    """Sugisaki et al., eq. 8. Their eqs. 9 and 14 are printed without the logarithm."""
    steps = whole_steps(step_years)
    sample = sample.without("zero_steps", steps == 0, Message("excluded.zero_steps"))
    if max_drop is not None:
        why = Message("excluded.impossible_drop", states=max_drop)
        sample = sample.without(
            "impossible_drop", (pl.col("to_state") - pl.col("from_state")).gt(steps * max_drop), why
        )
    likelihood = _Likelihood(sample.merged().with_columns(steps=steps), sample.last_state + 1)
    allowed = allowed_moves(sample.last_state + 1, max_drop)
    matrix, converged = likelihood.maximise(allowed, progress)
    value, gradient = likelihood(matrix)
    expected = matrix * gradient
    expected[(expected < NEGLIGIBLE_COUNT) | (expected.sum(axis=1, keepdims=True) < 100 * NEGLIGIBLE_COUNT)] = 0
    errors = likelihood.standard_errors(matrix, expected > 0)
    warnings = [] if converged else [NOT_CONVERGED]
    return matrix_model("uneven_intervals", sample, step_years, expected, errors, value, allowed, warnings)


class _Likelihood:
    """Σ count × ln Pˢᵗᵉᵖˢ[from, to], as a function of the one-step matrix P."""

    def __init__(self, moves: pl.DataFrame, size: int) -> None:
        steps = moves["steps"].to_numpy().astype(np.int64)
        if steps.max() > MAX_STEPS:
            message = Message("fit.too_many_steps", steps=steps.max(), limit=MAX_STEPS)
            raise LimitExceeded(message, "step_years")
        self.counts = np.zeros((steps.max(), size, size))
        np.add.at(self.counts, (steps - 1, moves["from_state"], moves["to_state"]), moves["count"].to_numpy())

    def __call__(self, matrix: Floats) -> tuple[float, Floats]:
        """The value and its gradient, by a pass forward through the powers and one back."""
        powers = [np.eye(len(matrix))]
        for _ in self.counts:
            powers.append(powers[-1] @ matrix)
        chances = np.maximum(powers[1:], 1e-200)
        gradient, carried = np.zeros(matrix.shape), np.zeros(matrix.shape)
        for before, weights in zip(powers[-2::-1], (self.counts / chances)[::-1], strict=True):
            carried = weights + carried @ matrix.T
            gradient += before.T @ carried
        return float((self.counts * np.log(chances)).sum()), gradient

    def maximise(self, allowed: Flags, progress: Progress) -> tuple[Floats, bool]:
        """Searches over square roots of expected counts, where the problem is well scaled and 0 is no boundary."""
        from scipy.optimize import minimize  # slow to load, and most models never need it

        steps = np.arange(1, len(self.counts) + 1)
        mean_steps = steps @ self.counts.sum(axis=(1, 2)) / self.counts.sum()
        matrix = _row_shares(np.eye(len(allowed)) + allowed * 0.1 / mean_steps)
        for _ in range(10):  # EM steps, for a start and for the size of each row
            expected = matrix * self(matrix)[1] + allowed * 0.01
            matrix = _row_shares(expected)
        roots, evaluations = np.zeros(matrix.shape), 0

        def loss(point: Floats) -> tuple[float, Floats]:
            nonlocal evaluations
            progress(1 - 0.98**evaluations)
            evaluations += 1
            roots[allowed] = point
            shares = _row_shares(roots**2)
            value, gradient = self(shares)
            centred = gradient - (gradient * shares).sum(axis=1, keepdims=True)
            return -value, (-2 * roots * centred / (roots**2).sum(axis=1, keepdims=True))[allowed]

        options = {"maxiter": 2000, "ftol": 0.0, "gtol": 1e-7}
        found = minimize(loss, np.sqrt(expected[allowed]), jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
        roots[allowed] = found.x
        return _row_shares(roots**2), bool(np.abs(found.jac).max() < 0.02)

    def standard_errors(self, matrix: Floats, seen: Flags) -> Floats:
        """From the observed information, with each row's largest entry making up its sum."""
        largest = matrix.argmax(axis=1)
        cells = [(row, column) for row, column in np.argwhere(seen) if column != largest[row]]
        directions = np.zeros((len(cells), *matrix.shape))
        information = np.zeros((len(cells), len(cells)))
        for direction, (row, column) in zip(directions, cells, strict=True):
            direction[row, column], direction[row, largest[row]] = 1, -1
        for index, cell in enumerate(cells):
            step = 1e-3 * matrix[cell]
            change = self(matrix - step * directions[index])[1] - self(matrix + step * directions[index])[1]
            information[index] = np.tensordot(directions, change, 2) / (2 * step)
        flat = directions.reshape(len(cells), matrix.size)
        variances = (flat * (inverse_information((information + information.T) / 2) @ flat)).sum(axis=0)
        return np.reshape(np.sqrt(np.maximum(variances, 0)), matrix.shape)


def _row_shares(counts: Floats) -> Floats:
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))
