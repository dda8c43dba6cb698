"""How the condition of an asset, or of a stock, develops without repair, and when repair falls due."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from spanlife.core.analysis import Analysis, AnalysisResult, Figure
from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.core.schema import AnalysisRequest, Seed
from spanlife.deterioration.forecast import add_band, band_warnings, forecast, observed_shares
from spanlife.deterioration.methods.given import Shares, sums_to_one
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.deterioration.summary import ModelSummary
from spanlife.deterioration.validation.studies import ForecastYear, ObservedShare
from spanlife.messages import Message
from spanlife.records.scales import MAX_STATES, default_scores

if TYPE_CHECKING:
    import polars as pl

Score = Annotated[float, Field(ge=-1e9, le=1e9)]


class ConditionForecastRequest(AnalysisRequest):
    model: DeteriorationSpec
    """The model to forecast with: given, fitted here, or from an earlier job."""
    horizon_years: Annotated[int, Field(ge=1, le=1000)] = 100
    """The last year of the forecast."""
    initial_shares: Shares | None = None
    """The share in each state at year 0. All new by default."""
    scores: Annotated[list[Score], Field(min_length=2, max_length=MAX_STATES)] | None = None
    """One for each state. By default the labels, where they are numbers (4 for NBI's poor), or else 1, 2, 3…"""
    repair_score: Score | None = None
    """Repair falls due once the mean score is past this, on the side of the last state."""
    seed: Seed = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.initial_shares is not None and not sums_to_one(self.initial_shares):
            raise InvalidInput(Message("forecast.shares_sum", total=sum(self.initial_shares)), "initial_shares")
        scores = self.scores
        ordered = scores is None or (scores[0] != scores[-1] and scores in (sorted(scores), sorted(scores)[::-1]))
        if self.repair_score is not None and not ordered:
            raise InvalidInput(Message("forecast.scores_unordered"), "scores")
        return self

    def check(self) -> None:
        states = self.model.scale.labels
        for name, given in (("initial_shares", self.initial_shares), ("scores", self.scores)):
            if given is not None and len(given) != len(states):
                message = Message("forecast.one_for_each_state", count=len(states), states=states)
                raise InvalidInput(message, name)
        scores = self.scores or default_scores(states)
        if self.repair_score is not None and not min(scores) <= self.repair_score <= max(scores):
            message = Message("forecast.repair_score_outside", first=scores[0], last=scores[-1])
            raise InvalidInput(message, "repair_score")


class ConditionForecastResult(AnalysisResult):
    model: ModelSummary
    """The model that was used. A later job can take it."""
    scores: list[float]
    """The score of each state."""
    forecast: list[ForecastYear]
    """From year 0 to the horizon."""
    repair_year: int | None
    """The first year with the mean score past `repair_score`. Null if there is none within the horizon."""
    repair_year_earliest: int | None
    """The same for the worse edge of the confidence band."""
    repair_year_latest: int | None
    """The same for its better edge."""
    observed_shares: list[ObservedShare]
    """By age, where the model was fitted here to data with ages."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        from spanlife.deterioration.result_tables import score_table, shared_tables

        return {
            "forecast": score_table(self.forecast),
            **shared_tables(self.model, self.forecast, self.observed_shares),
        }

    def key_figures(self) -> dict[str, Figure]:
        return {
            "repair_year": self.repair_year,
            "expected_life_years": self.model.expected_life_years,
            "final_mean_score": self.forecast[-1].mean_score,
            "final_share_in_last_state": self.forecast[-1].shares[-1],
        }


def run(request: ConditionForecastRequest, progress: Progress = no_progress) -> ConditionForecastResult:
    with located("model"):
        model = request.model.build(part_of(progress, 0, 0.9))
    scores = request.scores or default_scores(model.summary.states)
    years = forecast(model, request.horizon_years, scores, request.initial_shares)
    add_band(years, model, scores, request.seed)
    lower, upper = [year.mean_score_lower for year in years], [year.mean_score_upper for year in years]
    worse, better = (upper, lower) if scores[-1] > scores[0] else (lower, upper)
    due, earliest, latest = (
        _first_past(series, request.repair_score, scores) for series in ([y.mean_score for y in years], worse, better)
    )
    return ConditionForecastResult(
        model=model.stored,
        scores=scores,
        forecast=years,
        repair_year=due,
        repair_year_earliest=earliest,
        repair_year_latest=latest,
        observed_shares=observed_shares(request.model, model),
        warnings=[*model.warnings, *band_warnings(model.summary), *_warnings(request, model.summary, due)],
    )


def _first_past(series: Sequence[float | None], limit: float | None, scores: list[float]) -> int | None:
    if limit is None:
        return None
    # Measured along the scale, with room for rounding: a mean that rests on the limit is not past it.
    span = scores[-1] - scores[0]
    return next(
        (year for year, score in enumerate(series) if score is not None and (score - limit) / span > 1e-12), None
    )


def _warnings(request: ConditionForecastRequest, model: ModelSummary, repair_year: int | None) -> list[Notice]:
    warnings = []
    if request.repair_score is not None and repair_year is None:
        warnings.append(warning("repair_not_reached", score=request.repair_score, years=request.horizon_years))
    if model.period_matrices and any((request.initial_shares or [1])[1:]):
        warnings.append(warning("ages_unknown"))
    return warnings


ANALYSIS = Analysis(
    name="condition-forecast",
    summary="Forecast the share in each condition state by year, and the year in which repair falls due.",
    request=ConditionForecastRequest,
    result=ConditionForecastResult,
    run=run,
    example={
        "model": {"method": "hazards", "states": ["OK", "C", "B", "A&S"], "hazards": [0.05, 0.085, 0.055]},
        "horizon_years": 60,
        "repair_score": 3,
    },
)
