"""The two estimators of Sugisaki et al. that leave the one-step matrix free: any intervals, and the simple count."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.errors import LimitExceeded
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress
from spanlife.deterioration.built import NOT_CONVERGED, BuiltModel, describe, few_events, not_identified
from spanlife.deterioration.chains import MatrixModel
from spanlife.deterioration.maximise import inverse_information
from spanlife.deterioration.samples import FROM, TO, Sample, whole_steps

MAX_STEPS = 1200
NEVER = 1e-4
"""A move that the fit expects to have happened fewer times than this did not happen."""
MAX_SHARE_ERROR = 1.0
"""A probability with a larger standard error could be anything."""

Mask = NDArray[np.bool_]


def commonest_interval(sample: Sample) -> int:
    """In whole years, among the pairs that do not start in the last state."""
    years = sample.merged().group_by(years=whole_steps(1)).agg(pl.col("count").sum()).filter(pl.col("years") >= 1)
    return int(years.sort("count", "years", descending=[True, False])["years"][0]) if years.height else 1


def fit_simple_count(sample: Sample, interval_years: int | None) -> BuiltModel:
    """Sugisaki et al., eq. 17."""
    years = interval_years or commonest_interval(sample)
    why = f"their interval is not {years} years. `uneven_intervals` and `exponential_hazard` use every interval."
    sample = sample.without("other_interval", whole_steps(1) != years, why)
    sample.require_data()
    counts = sample.moves()
    totals = np.maximum(counts.sum(axis=1, keepdims=True), NEVER)
    shares = counts / totals
    log_likelihood = float(counts[counts > 0] @ np.log(shares[counts > 0]))
    errors = np.sqrt(shares * (1 - shares) / totals)
    return _describe("simple_count", sample, years, counts, errors, log_likelihood, _allowed(len(counts), None), [])


def fit_uneven_intervals(sample: Sample, step_years: float, max_drop: int | None, progress: Progress) -> BuiltModel:
    """Sugisaki et al., eq. 8. Their eqs. 9 and 14 are printed without the logarithm."""
    steps = whole_steps(step_years)
    sample = sample.without(
        "zero_steps", steps == 0, "their interval rounds to no step. Lower `step_years` to use them."
    )
    if max_drop is not None:
        why = f"they dropped more than {max_drop} states a step. That slows the model; raise `max_drop` to use them."
        sample = sample.without("impossible_drop", (TO - FROM).gt(steps * max_drop), why)
    likelihood = _Likelihood(sample.merged().with_columns(steps=steps), sample.last_state + 1)
    allowed = _allowed(sample.last_state + 1, max_drop)
    matrix, converged = likelihood.maximise(allowed, progress)
    value, gradient = likelihood(matrix)
    expected = matrix * gradient
    expected[(expected < NEVER) | (expected.sum(axis=1, keepdims=True) < 100 * NEVER)] = 0
    errors = likelihood.standard_errors(matrix, expected > 0)
    warnings = [] if converged else [NOT_CONVERGED]
    return _describe("uneven_intervals", sample, step_years, expected, errors, value, allowed, warnings)


class _Likelihood:
    """Σ count × ln Pˢᵗᵉᵖˢ[from, to], as a function of the one-step matrix P."""

    def __init__(self, moves: pl.DataFrame, size: int) -> None:
        steps = moves["steps"].to_numpy().astype(np.int64)
        if steps.max() > MAX_STEPS:
            message = f"An interval spans {steps.max():,} steps, over the limit of {MAX_STEPS:,}; use a longer step."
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

    def maximise(self, allowed: Mask, progress: Progress) -> tuple[Floats, bool]:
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

    def standard_errors(self, matrix: Floats, seen: Mask) -> Floats:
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


def _allowed(size: int, max_drop: int | None) -> Mask:
    drop = np.arange(size) - np.arange(size)[:, None]
    return (drop >= 0) & (drop <= (max_drop or size))


def _row_shares(counts: Floats) -> Floats:
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _describe(
    method: str,
    sample: Sample,
    step_years: float,
    counts: Floats,
    errors: Floats,
    log_likelihood: float,
    allowed: Mask,
    warnings: list[Notice],
) -> BuiltModel:
    """From the counts of one-step moves, observed or expected."""
    states, data = sample.scale.labels, sample.account()
    unseen = np.flatnonzero(counts[:-1].sum(axis=1) == 0)
    pooled = np.triu(counts, 1).sum() / max(counts[:-1].sum(), NEVER)
    filled = counts.copy()
    filled[-1, -1] = 1
    filled[unseen, unseen], filled[unseen, unseen + 1] = 1 - pooled, pooled
    parameters = int((allowed.sum(axis=1) - 1)[counts.sum(axis=1) > 0].sum())
    known = ~allowed | ((errors > 0) & (errors <= MAX_SHARE_ERROR))
    known[-1] = True
    return describe(
        method,
        sample.scale,
        MatrixModel(states, filled, step_years),
        [*sample.warnings, *_unknown_rows(sample, counts, errors, pooled), *few_events(states, data), *warnings],
        matrix_standard_errors=np.where(known, errors, np.array(None)).tolist(),
        log_likelihood=log_likelihood,
        aic=2 * parameters - 2 * log_likelihood,
        data=data,
    )


def _unknown_rows(sample: Sample, counts: Floats, errors: Floats, pooled: float) -> Iterator[Notice]:
    remedy = "Merge the state with a neighbour in `states`, or add inspections."
    moves = sample.moves()
    for row, state in enumerate(sample.scale.labels[:-1]):
        if not counts[row].any():
            yield not_identified(
                f"No pair shows a step from state '{state}'. It is assumed to be left for the next as often as the "
                f"other states are, in {pooled:.1%} of steps. {remedy}"
            )
        elif not counts[row, row + 1 :].any():
            yield not_identified(f"No asset was seen to leave state '{state}', so the model never does. {remedy}")
        elif errors[row].max() > MAX_SHARE_ERROR or not (moves[row].any() or moves[:, row].any()):
            yield not_identified(
                f"The data cannot fix the matrix's row for state '{state}'; it is no estimate. {remedy}"
            )
