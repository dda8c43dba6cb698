"""Does the model predict? It is refitted without some assets and scored on them, beside two simpler models."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, part_of
from spanlife.deterioration.built import BuiltModel
from spanlife.deterioration.exponential_hazard import fit_hazards
from spanlife.deterioration.fitted_specs import ExponentialHazardSpec
from spanlife.deterioration.fitting import fit_sample
from spanlife.deterioration.free_matrix import fit_simple_count
from spanlife.deterioration.regression import Z_95, HazardRegression
from spanlife.deterioration.resampling import asset_numbers, recounted
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.sources import FittedSpec
from spanlife.deterioration.studies import CalibrationBin, Contender, HoldoutCheck, HoldoutScore, HoldoutSettings
from spanlife.deterioration.transition import transition_probability

LEAST_CHANCE = 1e-6
BINS = 10


def check_on_held_out(
    spec: FittedSpec, sample: Sample, settings: HoldoutSettings, seed: int, progress: Progress
) -> tuple[HoldoutCheck, list[Notice]]:
    counts, assets = sample.rows["count"].to_numpy(), asset_numbers(sample)
    held = _held_out(counts, assets, settings.share, np.random.default_rng([seed, 3]))
    scored = (held > 0) & (sample.rows["from_state"] < sample.last_state).to_numpy()
    if not scored.any():
        raise InvalidInput("There are too few pairs to hold any out; add inspections, or raise `share`.")
    models = _contenders(spec, recounted(sample, counts - held), progress)
    pairs, weights = sample.rows.filter(scored), held[scored]
    groups = None if assets is None else np.unique(assets[scored], return_inverse=True)[1]
    worsened = (pairs["to_state"] > pairs["from_state"]).to_numpy()
    predictions = {name: _predict(built, pairs) for name, built in models.items()}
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


def _held_out(counts: Floats, assets: NDArray[np.int64] | None, share: float, rng: np.random.Generator) -> Floats:
    """How much of each row's count is held out."""
    if assets is None:
        return np.asarray(rng.binomial(counts.astype(np.int64), share), dtype=float)
    number = assets.max() + 1
    return np.asarray(counts * (rng.permutation(number) < max(1, round(share * number)))[assets])


def _contenders(spec: FittedSpec, kept: Sample, progress: Progress) -> dict[Contender, BuiltModel]:
    if isinstance(spec, ExponentialHazardSpec):
        # Each pair brings its own values, and the chosen asset's category may be among those held out.
        spec = spec.model_copy(update={"covariate_values": {}})
    try:
        models: dict[Contender, BuiltModel] = {"fitted": fit_sample(spec, kept, part_of(progress, 0, 0.6))}
        models["no_covariates"] = fit_hazards("exponential_hazard", kept, (), {}, part_of(progress, 0.6, 1))
    except InvalidInput as error:
        raise InvalidInput(f"The model cannot be fitted without the held-out assets: {error}") from error
    try:
        return {**models, "simple_count": fit_simple_count(kept, None)}
    except InvalidInput:  # no interval rounds to a year or more
        return models


def _predict(built: BuiltModel, pairs: pl.DataFrame) -> tuple[Floats, Floats]:
    """For each pair, the chance of the state that was found, and the chance of any worse state than its first."""
    starts, ends, years = (pairs[name].to_numpy() for name in ("from_state", "to_state", "interval_years"))
    found, regression = np.zeros(pairs.height), HazardRegression.of(built.summary)
    if regression is not None:
        hazards = regression.asset_hazards(pairs)
        for start, end in pairs.select("from_state", "to_state").unique().iter_rows():
            rows = (starts == start) & (ends == end)
            found[rows] = transition_probability(hazards[rows], start, end, years[rows])
        return found, -np.expm1(-hazards[np.arange(pairs.height), starts] * years)
    worse = np.zeros(pairs.height)
    for start, initial in enumerate(np.eye(len(built.model.states))):
        rows = starts == start
        shares = built.model.shares(years[rows], initial)
        found[rows], worse[rows] = shares[np.arange(len(shares)), ends[rows]], 1 - shares[:, start]
    return found, worse


def _standard_error(values: Floats, weights: Floats, assets: NDArray[np.intp] | None) -> float | None:
    """Of the weighted mean, allowing for the likeness of one asset's pairs."""
    deviations = values - np.average(values, weights=weights)
    if assets is None:
        units, squares = weights.sum(), weights @ deviations**2
    else:
        units, squares = assets.max() + 1, np.square(np.bincount(assets, weights * deviations)).sum()
    return float(np.sqrt(squares * units / (units - 1)) / weights.sum()) if units > 1 else None


def _calibration(
    model: Contender, predicted: Floats, worsened: NDArray[np.bool_], weights: Floats
) -> list[CalibrationBin]:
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
        message = "The pairs name no assets, so single pairs were held out, which can flatter a model; add `asset_id`."
        yield Notice(code="holdout_by_pairs", message=message)
    for score in check.scores:
        if score.excess_standard_error and score.excess_log_loss < -Z_95 * score.excess_standard_error:
            message = (
                f"On held-out data `{score.model}` predicts better than this model, by {-score.excess_log_loss:.3g} in "
                "log-loss. Prefer it, or use fewer covariates."
            )
            yield Notice(code="beaten_on_holdout", message=message)
