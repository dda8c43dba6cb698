"""Does the model predict? It is refitted without some assets and scored on them, beside two simpler models."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from spanlife.core.arrays import Flags, Floats, Indices, Ints
from spanlife.core.deferred import np
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.deterioration.interface import Estimator, Model
from spanlife.deterioration.numerics.intervals import Z_95
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.validation.resampling import asset_numbers, recounted
from spanlife.deterioration.validation.studies import (
    CalibrationBin,
    Contender,
    HoldoutCheck,
    HoldoutScore,
    HoldoutSettings,
)
from spanlife.messages import Message

LEAST_CHANCE = 1e-6
BINS = 10


def check_on_held_out(
    estimators: Mapping[Contender, Estimator], sample: Sample, settings: HoldoutSettings, seed: int, progress: Progress
) -> tuple[HoldoutCheck, list[Notice]]:
    """`estimators` holds the one to judge, as `fitted`, and those to set beside it."""
    counts, assets = sample.rows["count"].to_numpy(), asset_numbers(sample)
    held = _held_out(counts, assets, settings.share, np.random.default_rng([seed, 3]))
    scored = (held > 0) & (sample.rows["from_state"] < sample.last_state).to_numpy()
    if not scored.any():
        raise InvalidInput(Message("holdout.too_few"))
    models = _refitted(estimators, recounted(sample, counts - held), progress)
    pairs, weights = sample.rows.filter(scored), held[scored]
    groups = None if assets is None else np.unique(assets[scored], return_inverse=True)[1]
    worsened = (pairs["to_state"] > pairs["from_state"]).to_numpy()
    predictions = {name: model.chances_of(pairs) for name, model in models.items()}
    losses = {name: -np.log(np.maximum(found, LEAST_CHANCE)) for name, (found, _) in predictions.items()}
    scores = [
        HoldoutScore(
            model=name,
            log_loss=np.average(losses[name], weights=weights),
            excess_log_loss=np.average(losses[name] - losses["fitted"], weights=weights),
            excess_standard_error=_standard_error(losses[name] - losses["fitted"], weights, groups),
            ruled_out=round(weights[found < LEAST_CHANCE].sum()),
        )
        for name, (found, _) in predictions.items()
    ]
    check = HoldoutCheck(
        pairs=round(weights.sum()),
        assets=None if groups is None else int(groups.max()) + 1,
        scores=scores,
        calibration=[row for name, (_, p) in predictions.items() for row in _calibration(name, p, worsened, weights)],
    )
    return check, list(_warnings(check))


def _held_out(counts: Floats, assets: Ints | None, share: float, rng: np.random.Generator) -> Floats:
    """How much of each row's count is held out."""
    if assets is None:
        return np.asarray(rng.binomial(counts.astype(np.int64), share), dtype=float)
    number = assets.max() + 1
    return np.asarray(counts * (rng.permutation(number) < max(1, round(share * number)))[assets])


def _refitted(estimators: Mapping[Contender, Estimator], kept: Sample, progress: Progress) -> dict[Contender, Model]:
    models = {}
    for done, (name, estimator) in enumerate(estimators.items()):
        share = part_of(progress, done / len(estimators), (done + 1) / len(estimators))
        try:
            models[name] = estimator.for_any_asset().estimate(kept, share)
        except InvalidInput as error:
            # A simpler model that does not suit the data, as when no interval rounds to a year, is left out.
            if name == "fitted":
                raise InvalidInput(Message("holdout.cannot_refit", cause=error.faults[0].placed)) from error
    return models


def _standard_error(values: Floats, weights: Floats, assets: Indices | None) -> float | None:
    """Of the weighted mean, allowing for the likeness of one asset's pairs."""
    deviations = values - np.average(values, weights=weights)
    if assets is None:
        units, squares = weights.sum(), weights @ deviations**2
    else:
        units, squares = assets.max() + 1, np.square(np.bincount(assets, weights * deviations)).sum()
    return float(np.sqrt(squares * units / (units - 1)) / weights.sum()) if units > 1 else None


def _calibration(model: Contender, predicted: Floats, worsened: Flags, weights: Floats) -> list[CalibrationBin]:
    edges = np.quantile(predicted, np.arange(1, BINS) / BINS, weights=weights, method="inverted_cdf")
    bins = np.searchsorted(edges, predicted)
    return [
        CalibrationBin(
            model=model,
            pairs=round(weights[rows].sum()),
            predicted=np.average(predicted[rows], weights=weights[rows]),
            observed=np.average(worsened[rows], weights=weights[rows]),
        )
        for rows in (bins == number for number in np.unique(bins))
    ]


def _warnings(check: HoldoutCheck) -> Iterator[Notice]:
    if check.assets is None:
        yield warning("holdout_by_pairs")
    for score in check.scores:
        if score.excess_standard_error and score.excess_log_loss < -Z_95 * score.excess_standard_error:
            yield warning("beaten_on_holdout", model=score.model, margin=-score.excess_log_loss)
