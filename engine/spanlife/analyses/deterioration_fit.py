"""Fits a Markov model of deterioration to an owner's ratings, and says how far it can be trusted."""

from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from spanlife.core.analysis import Analysis, AnalysisResult, Figure
from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput, located
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.core.schema import AnalysisRequest, Seed
from spanlife.core.tables import typed_table
from spanlife.deterioration.forecast import band_warnings, expected_path, forecast, observed_shares
from spanlife.deterioration.interface import Estimator
from spanlife.deterioration.spec import DeteriorationSpec, estimator_for
from spanlife.deterioration.summary import ModelSummary
from spanlife.deterioration.validation.holdout import check_on_held_out
from spanlife.deterioration.validation.resampling import bootstrap, sample_size_study
from spanlife.deterioration.validation.studies import (
    BootstrapSettings,
    CalibrationBin,
    Contender,
    ForecastYear,
    HoldoutCheck,
    HoldoutScore,
    HoldoutSettings,
    LifeAtSampleSize,
    LifeBootstrap,
    ObservedShare,
    SampleSizeSettings,
    StateArrival,
    require_few_refits,
)
from spanlife.messages import Message
from spanlife.records.scales import default_scores

if TYPE_CHECKING:
    import polars as pl

CURVE_YEARS = 100


class DeteriorationFitRequest(AnalysisRequest):
    model: DeteriorationSpec
    """The method, and the data to fit it to."""
    bootstrap: BootstrapSettings | None = None
    """Asks for an interval of the expected life, by refitting to resampled data."""
    sample_size: SampleSizeSettings | None = None
    """Asks how wide that interval would be with other numbers of pairs."""
    holdout: HoldoutSettings | None = None
    """Asks how well the model predicts assets that it was not fitted to."""
    seed: Seed = 0

    @model_validator(mode="after")
    def _studies_have_data(self) -> Self:
        if self.bootstrap and not (isinstance(self.model, Estimator) and self.model.has_single_ratings):
            raise InvalidInput(Message("resample.needs_ratings"), "bootstrap")
        for name, study in (("sample_size", self.sample_size), ("holdout", self.holdout)):
            if study and not (isinstance(self.model, Estimator) and self.model.fits_pairs):
                message = Message("resample.needs_pairs")
                raise InvalidInput(message, name)
        return self

    def check(self) -> None:
        for name, study in (("bootstrap", self.bootstrap), ("sample_size", self.sample_size)):
            if study and isinstance(self.model, Estimator):
                with located(name):
                    require_few_refits(study.refits, self.model.rows().height)


class DeteriorationFitResult(AnalysisResult):
    model: ModelSummary
    """The fitted model. A later job can take it."""
    expected_path: list[StateArrival] = []
    """The mean age on reaching each state."""
    forecast: list[ForecastYear]
    """From new, over 100 years or to the greatest age observed. `condition-forecast` adds a band."""
    observed_shares: list[ObservedShare]
    """By age, where the data give ages."""
    bootstrap: LifeBootstrap | None = None
    """Where it was asked for."""
    sample_size: list[LifeAtSampleSize] = []
    """Where it was asked for."""
    holdout: HoldoutCheck | None = None
    """Where it was asked for."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        from spanlife.deterioration.result_tables import shared_tables

        return {
            **shared_tables(self.model, self.forecast, self.observed_shares),
            "expected_path": typed_table(StateArrival, self.expected_path),
            "sample_size": typed_table(LifeAtSampleSize, self.sample_size),
            "holdout": typed_table(HoldoutScore, self.holdout.scores if self.holdout else ()),
            "calibration": typed_table(CalibrationBin, self.holdout.calibration if self.holdout else ()),
        }

    def key_figures(self) -> dict[str, Figure]:
        return {
            "expected_life_years": self.model.expected_life_years,
            "expected_life_lower_years": self.expected_path[-1].lower_years,
            "expected_life_upper_years": self.expected_path[-1].upper_years,
            "log_likelihood": self.model.log_likelihood,
        }


def run(request: DeteriorationFitRequest, progress: Progress = no_progress) -> DeteriorationFitResult:
    studied = bool(request.bootstrap or request.sample_size or request.holdout)
    with located("model"):
        model = request.model.build(part_of(progress, 0, 0.1 if studied else 0.95))
    observed = observed_shares(request.model, model)
    horizon = max([CURVE_YEARS, *(int(share.age_years) + 1 for share in observed)])
    result = DeteriorationFitResult(
        model=model.stored,
        forecast=forecast(model, horizon, default_scores(model.summary.states), None),
        observed_shares=observed,
        warnings=[*model.warnings, *band_warnings(model.summary)],
    )
    replicates = None
    if studied and isinstance(request.model, Estimator):
        replicates = _add_studies(result, request, request.model, part_of(progress, 0.1, 1))
    result.expected_path = expected_path(model, request.seed, replicates)
    return result


def _add_studies(
    result: DeteriorationFitResult,
    request: DeteriorationFitRequest,
    spec: Estimator,
    progress: Progress,
) -> Floats | None:
    """Returns the bootstrap's expected paths, if there is one."""
    sample = spec.sample(spec.histories())
    spec, seed, paths = spec.for_refits(result.model), request.seed, None
    if request.holdout:
        estimators: dict[Contender, Estimator] = {
            "fitted": spec,
            "no_covariates": estimator_for("exponential_hazard"),
            "simple_count": estimator_for("simple_count"),
        }
        with located("holdout"):
            result.holdout, warnings = check_on_held_out(
                estimators, sample, request.holdout, seed, part_of(progress, 0, 0.1)
            )
        result.warnings += warnings
    middle = 1.0 if not request.sample_size else 0.5 if request.bootstrap else 0.1
    if request.bootstrap:
        result.bootstrap, paths, warnings = bootstrap(
            spec, sample, request.bootstrap, seed, part_of(progress, 0.1, middle)
        )
        result.warnings += warnings
    if request.sample_size:
        with located("sample_size"):
            rest = part_of(progress, middle, 1)
            result.sample_size, warnings = sample_size_study(spec, sample, request.sample_size, seed, rest)
        result.warnings += warnings
    return paths


ANALYSIS = Analysis(
    name="deterioration-fit",
    summary="Fit a Markov model of deterioration to inspection records, pairs or counts.",
    request=DeteriorationFitRequest,
    result=DeteriorationFitResult,
    run=run,
    example={  # Kaito et al., table 3
        "model": {
            "method": "aggregate",
            "states": ["OK", "C", "B", "A&S"],
            "counts": [
                {"age_years": age, "rating": rating, "count": count}
                for age, counts in {18: (148, 33, 31, 4), 22: (47, 80, 70, 19), 32: (0, 13, 30, 71)}.items()
                for rating, count in zip(("OK", "C", "B", "A&S"), counts, strict=True)
            ],
        }
    },
)
