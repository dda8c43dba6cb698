"""From a request's description of a deterioration model to the model."""

from dataclasses import replace

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, no_progress
from spanlife.deterioration.assumptions import broken_assumptions
from spanlife.deterioration.built import BuiltModel, describe
from spanlife.deterioration.chains import HazardModel, MarkovModel, MatrixModel
from spanlife.deterioration.covariates import complete_pairs
from spanlife.deterioration.exponential_hazard import fit_hazards
from spanlife.deterioration.fitted_specs import (
    ExponentialHazardSpec,
    MomentMatchingSpec,
    PairsSpec,
    SimpleCountSpec,
    TransitionYearsSpec,
    UnevenIntervalsSpec,
)
from spanlife.deterioration.free_matrix import fit_simple_count, fit_uneven_intervals
from spanlife.deterioration.moment_matching import fit_moments
from spanlife.deterioration.regression import HazardRegression
from spanlife.deterioration.samples import TO, YEARS, Sample, ages_in, pairs_in
from spanlife.deterioration.sources import FittedSpec
from spanlife.deterioration.spec import DeteriorationSpec, FittedJobSpec, HazardsSpec, MatrixSpec
from spanlife.deterioration.summary import ModelSummary, with_values
from spanlife.deterioration.transition_years import fit_transition_years

__all__ = ["BuiltModel", "build_model", "fit_sample", "model_of", "sample_of"]

OF_ONE_FORECAST = ("repair_not_reached", "band_incomplete", "ages_unknown")
OF_ONE_ASSET = ("covariates_assumed", "extrapolated", "life_not_finite")


def build_model(spec: DeteriorationSpec, progress: Progress = no_progress) -> BuiltModel:
    match spec:
        case HazardsSpec():
            return describe(spec.method, spec.scale, HazardModel(spec.scale.labels, spec.hazards))
        case MatrixSpec():
            return describe(spec.method, spec.scale, MatrixModel(spec.scale.labels, spec.matrix, spec.step_years))
        case FittedJobSpec():
            return _from_job(spec)
        case MomentMatchingSpec():
            return fit_moments(spec, progress)
        case _:
            sample = sample_of(spec)
            built = fit_sample(spec, sample, progress)
            doubts = broken_assumptions(sample, built) if sample.paired else []
            return replace(built, warnings=[*built.warnings, *doubts])


def sample_of(spec: FittedSpec) -> Sample:
    """The moves in a spec's data, before its method sets aside those that it cannot use."""
    scale, warnings = spec.scale_and_warnings()
    if isinstance(spec, PairsSpec):
        covariates = spec.covariates if isinstance(spec, ExponentialHazardSpec) else []
        sample = complete_pairs(pairs_in(spec.rows(), scale, [covariate.name for covariate in covariates]), covariates)
    else:
        sample = ages_in(spec.rows(), scale)
    return replace(sample, warnings=(*spec.dataset.report.warnings, *warnings, *sample.warnings))


def fit_sample(spec: FittedSpec, sample: Sample, progress: Progress = no_progress) -> BuiltModel:
    """Fits a spec's method to `sample`, which may be a part or a resample of the spec's own data."""
    match spec:
        case ExponentialHazardSpec():
            return fit_hazards(spec.method, sample, spec.covariates, spec.covariate_values, progress)
        case UnevenIntervalsSpec():
            return fit_uneven_intervals(sample, spec.step_years, spec.max_drop, progress)
        case SimpleCountSpec():
            return fit_simple_count(sample, spec.interval_years)
        case TransitionYearsSpec():
            return fit_transition_years(spec, sample)
        case _:
            return _fit_aggregate(sample, progress)


def model_of(summary: ModelSummary) -> MarkovModel:
    if summary.hazards is not None:
        return HazardModel(summary.states, summary.hazards)
    matrices = summary.period_matrices or [summary.matrix]
    return MatrixModel(summary.states, matrices, summary.step_years, summary.period_years or 1)


def _fit_aggregate(sample: Sample, progress: Progress) -> BuiltModel:
    why = f"at age 0 they are past state '{sample.scale.labels[0]}', in which this method has every asset begin."
    sample = sample.without("worn_when_new", YEARS.lt(1e-6) & TO.gt(0), why)
    sample.require_data()
    if not (sample.rows["interval_years"] >= 1e-6).any():
        raise InvalidInput("Every rating is at age 0, which says nothing of deterioration; add older assets.")
    return fit_hazards("aggregate", sample, (), {}, progress)


def _from_job(spec: FittedJobSpec) -> BuiltModel:
    summary = spec.summary
    warnings = [Notice(**warning) for warning in spec.taken["warnings"] if warning["code"] not in OF_ONE_FORECAST]
    regression = HazardRegression.of(summary)
    if regression is None or not spec.covariate_values:
        return BuiltModel(model_of(summary), summary, warnings)
    built = regression.for_covariates(with_values(summary.covariates, spec.covariate_values)).describe(
        summary.method, [], log_likelihood=summary.log_likelihood, aic=summary.aic, data=summary.data
    )
    kept = [warning for warning in warnings if warning.code not in OF_ONE_ASSET and warning not in built.warnings]
    return replace(built, warnings=[*kept, *built.warnings])
