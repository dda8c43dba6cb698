"""What the two estimators of Sugisaki et al. that leave the one-step matrix free have in common."""

from __future__ import annotations

from collections.abc import Iterator

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.describing import few_events
from spanlife.deterioration.interface import Model
from spanlife.deterioration.numerics.chains import MatrixModel
from spanlife.deterioration.samples import Sample

NEGLIGIBLE_COUNT = 1e-4
"""A move that the fit expects to have happened fewer times than this did not happen."""
MAX_SHARE_ERROR = 1.0
"""A probability with a larger standard error could be anything."""


def allowed_moves(size: int, max_drop: int | None) -> Flags:
    drop = np.arange(size) - np.arange(size)[:, None]
    return (drop >= 0) & (drop <= (max_drop or size))


def matrix_model(
    method: str,
    sample: Sample,
    step_years: float,
    counts: Floats,
    errors: Floats,
    log_likelihood: float,
    allowed: Flags,
    warnings: list[Notice],
) -> Model:
    """From the counts of one-step moves, observed or expected."""
    states, data = sample.scale.labels, sample.account()
    unseen = np.flatnonzero(counts[:-1].sum(axis=1) == 0)
    pooled = np.triu(counts, 1).sum() / max(counts[:-1].sum(), NEGLIGIBLE_COUNT)
    filled = counts.copy()
    filled[-1, -1] = 1
    filled[unseen, unseen], filled[unseen, unseen + 1] = 1 - pooled, pooled
    parameters = int((allowed.sum(axis=1) - 1)[counts.sum(axis=1) > 0].sum())
    known = ~allowed | ((errors > 0) & (errors <= MAX_SHARE_ERROR))
    known[-1] = True
    return ChainModel.of(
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
    moves = sample.moves()
    for row, state in enumerate(sample.scale.labels[:-1]):
        if not counts[row].any():
            yield warning("not_identified.row_unseen", state=state, share=pooled)
        elif not counts[row, row + 1 :].any():
            yield warning("not_identified.row_absorbs", state=state)
        elif errors[row].max() > MAX_SHARE_ERROR or not (moves[row].any() or moves[:, row].any()):
            yield warning("not_identified.row", state=state)
