"""How sure the expected life is: a bootstrap, and the sample-size study of Sugisaki et al. (§4.4)."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, part_of
from spanlife.deterioration.built import finite_years
from spanlife.deterioration.fitted_specs import ExponentialHazardSpec, SimpleCountSpec
from spanlife.deterioration.fitting import fit_sample
from spanlife.deterioration.forecast import arrival_years, percentile_band
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.sources import FittedSpec
from spanlife.deterioration.studies import (
    BootstrapSettings,
    LifeAtSampleSize,
    LifeBootstrap,
    LifeSpread,
    SampleSizeSettings,
)
from spanlife.deterioration.summary import ModelSummary

MAX_WITHOUT_REPLACEMENT = 10**9 - 1


def pinned(spec: FittedSpec, summary: ModelSummary) -> FittedSpec:
    """The spec with the choices that the whole data made, so that every refit estimates the same thing."""
    if isinstance(spec, ExponentialHazardSpec):
        return spec.model_copy(update={"covariate_values": {c.name: c.value for c in summary.covariates}})
    if isinstance(spec, SimpleCountSpec):
        return spec.model_copy(update={"interval_years": int(summary.step_years)})
    return spec


def asset_numbers(sample: Sample) -> NDArray[np.int64] | None:
    """Each row's asset, numbered from 0. None where the data do not name at least two."""
    if "asset_id" not in sample.rows.columns or sample.rows["asset_id"].n_unique() < 2:
        return None
    return sample.rows["asset_id"].rank("dense").to_numpy().astype(np.int64) - 1


def recounted(sample: Sample, counts: NDArray[np.number]) -> Sample:
    rows = sample.rows.drop("asset_id", strict=False).with_columns(count=pl.Series(counts, dtype=pl.Float64))
    return sample.with_rows(rows.filter(pl.col("count") > 0))


def bootstrap(
    spec: FittedSpec, sample: Sample, settings: BootstrapSettings, seed: int, progress: Progress
) -> tuple[LifeBootstrap, Floats, list[Notice]]:
    """Also gives the years to each state [replicate, state]."""
    rng, counts, assets = np.random.default_rng([seed, 1]), sample.rows["count"].to_numpy(), asset_numbers(sample)

    def draw() -> NDArray[np.number]:
        if assets is None:
            return rng.multinomial(sample.size, counts / counts.sum())
        number = assets.max() + 1
        return np.asarray(counts * np.bincount(rng.integers(number, size=number), minlength=number)[assets])

    paths, warnings = _refit(spec, sample, draw, settings.replicates, "In the bootstrap", progress)
    lives = paths[:, -1]
    result = LifeBootstrap(
        **_spread(lives).model_dump(),
        resampled="rows" if assets is None else "assets",
        standard_error_years=float(lives.std(ddof=1)) if len(lives) > 1 and np.isfinite(lives).all() else None,
    )
    return result, paths, warnings


def sample_size_study(
    spec: FittedSpec, sample: Sample, settings: SampleSizeSettings, seed: int, progress: Progress
) -> tuple[list[LifeAtSampleSize], list[Notice]]:
    counts = sample.rows["count"].to_numpy()
    if not settings.with_replacement and not max(settings.pairs) < sample.size <= MAX_WITHOUT_REPLACEMENT:
        raise InvalidInput(f"The data hold {sample.size:,} pairs; try fewer, or set `with_replacement`.", "pairs")
    rows, warnings = [], []
    for index, size in enumerate(settings.pairs):
        rng = np.random.default_rng([seed, 2, size])

        def draw(size: int = size, rng: np.random.Generator = rng) -> NDArray[np.number]:
            if settings.with_replacement:
                return rng.multinomial(size, counts / counts.sum())
            return rng.multivariate_hypergeometric(np.ceil(counts).astype(np.int64), size)

        share = part_of(progress, index / len(settings.pairs), (index + 1) / len(settings.pairs))
        paths, notices = _refit(spec, sample, draw, settings.replicates, f"At {size:,} pairs", share)
        rows.append(LifeAtSampleSize(pairs=size, **_spread(paths[:, -1]).model_dump()))
        warnings += notices
    return rows, warnings


def _refit(
    spec: FittedSpec,
    sample: Sample,
    draw: Callable[[], NDArray[np.number]],
    replicates: int,
    where: str,
    progress: Progress,
) -> tuple[Floats, list[Notice]]:
    paths, unsound = [], 0
    for replicate in range(replicates):
        progress(replicate / replicates)
        try:
            built = fit_sample(spec, recounted(sample, draw()))
        except InvalidInput:
            continue
        paths.append(arrival_years(built.model))
        unsound += any(warning.code in ("not_identified", "not_converged") for warning in built.warnings)
    message = (
        f"{where}, {replicates - len(paths)} of {replicates} samples could not be fitted and were left out, and "
        f"{unsound} could not fix some parameter. The interval of the life is rough; merge sparse states or add data."
    )
    warnings = [Notice(code="unstable_resamples", message=message)] if unsound or len(paths) < replicates else []
    return np.reshape(paths, (len(paths), sample.last_state + 1)), warnings


def _spread(lives: Floats) -> LifeSpread:
    lower, upper = map(finite_years, percentile_band(lives)) if len(lives) > 1 else (None, None)
    return LifeSpread(
        replicates=len(lives),
        median_years=finite_years(float(np.median(lives))) if len(lives) else None,
        lower_years=lower,
        upper_years=upper,
        width_years=None if lower is None or upper is None else upper - lower,
    )
