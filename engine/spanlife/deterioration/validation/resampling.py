"""How sure the expected life is: a bootstrap, and the sample-size study of Sugisaki et al. (§4.4)."""

from __future__ import annotations

from collections.abc import Callable

from spanlife.core.arrays import Floats, Ints
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.deterioration.interface import Estimator
from spanlife.deterioration.numerics.chains import arrival_years, finite_years
from spanlife.deterioration.numerics.intervals import percentile_band
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.validation.studies import (
    BootstrapSettings,
    LifeAtSampleSize,
    LifeBootstrap,
    LifeSpread,
    SampleSizeSettings,
)
from spanlife.messages import Message

MAX_WITHOUT_REPLACEMENT = 10**9 - 1


def asset_numbers(sample: Sample) -> Ints | None:
    """Each row's asset, numbered from 0. None where the data do not name at least two."""
    if "asset_id" not in sample.rows.columns or sample.rows["asset_id"].n_unique() < 2:
        return None
    return sample.rows["asset_id"].rank("dense").to_numpy().astype(np.int64) - 1


def recounted(sample: Sample, counts: Floats | Ints) -> Sample:
    rows = sample.rows.drop("asset_id", strict=False).with_columns(count=pl.Series(counts, dtype=pl.Float64))
    return sample.with_rows(rows.filter(pl.col("count") > 0))


def bootstrap(
    spec: Estimator, sample: Sample, settings: BootstrapSettings, seed: int, progress: Progress
) -> tuple[LifeBootstrap, Floats, list[Notice]]:
    """Also gives the years to each state [replicate, state]."""
    rng, counts, assets = np.random.default_rng([seed, 1]), sample.rows["count"].to_numpy(), asset_numbers(sample)

    def draw() -> Floats | Ints:
        if assets is None:
            return rng.multinomial(sample.size, counts / counts.sum())
        number = assets.max() + 1
        return np.asarray(counts * np.bincount(rng.integers(number, size=number), minlength=number)[assets])

    paths, warnings = _refit(spec, sample, draw, settings.replicates, Message("resample.bootstrap"), progress)
    lives = paths[:, -1]
    result = LifeBootstrap(
        **_spread(lives).model_dump(),
        resampled="rows" if assets is None else "assets",
        standard_error_years=float(lives.std(ddof=1)) if len(lives) > 1 and np.isfinite(lives).all() else None,
    )
    return result, paths, warnings


def sample_size_study(
    spec: Estimator, sample: Sample, settings: SampleSizeSettings, seed: int, progress: Progress
) -> tuple[list[LifeAtSampleSize], list[Notice]]:
    counts = sample.rows["count"].to_numpy()
    if not settings.with_replacement and not max(settings.pairs) < sample.size <= MAX_WITHOUT_REPLACEMENT:
        raise InvalidInput(Message("resample.too_many_pairs", pairs=sample.size), "pairs")
    rows, warnings = [], []
    for index, size in enumerate(settings.pairs):
        rng = np.random.default_rng([seed, 2, size])

        def draw(size: int = size, rng: np.random.Generator = rng) -> Floats | Ints:
            if settings.with_replacement:
                return rng.multinomial(size, counts / counts.sum())
            return rng.multivariate_hypergeometric(np.ceil(counts).astype(np.int64), size)

        share = part_of(progress, index / len(settings.pairs), (index + 1) / len(settings.pairs))
        paths, notices = _refit(spec, sample, draw, settings.replicates, Message("resample.at_size", pairs=size), share)
        rows.append(LifeAtSampleSize(pairs=size, **_spread(paths[:, -1]).model_dump()))
        warnings += notices
    return rows, warnings


def _refit(
    spec: Estimator,
    sample: Sample,
    draw: Callable[[], Floats | Ints],
    replicates: int,
    where: Message,
    progress: Progress,
) -> tuple[Floats, list[Notice]]:
    paths, unsound = [], 0
    for replicate in range(replicates):
        progress(replicate / replicates)
        try:
            model = spec.estimate(recounted(sample, draw()))
        except InvalidInput:
            continue
        paths.append(arrival_years(model.typical))
        unsound += any(each.code in ("not_identified", "not_converged") for each in model.warnings)
    failed = replicates - len(paths)
    warnings = (
        [warning("unstable_resamples", where=where, failed=failed, replicates=replicates, unsound=unsound)]
        if unsound or failed
        else []
    )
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
