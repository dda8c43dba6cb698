"""How the condition of an asset, or of a stock, develops without repair, and when repair falls due."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from spanlife.core.analysis import Analysis, AnalysisResult, Figure
from spanlife.core.errors import InvalidInput, listing, located
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.core.schema import Input, Seed
from spanlife.deterioration.scales import MAX_STATES, default_scores
from spanlife.deterioration.spec import DeteriorationSpec, Shares, sums_to_one
from spanlife.deterioration.studies import ForecastYear, ObservedShare
from spanlife.deterioration.summary import ModelSummary

if TYPE_CHECKING:
    import polars as pl

Score = Annotated[float, Field(ge=-1e9, le=1e9)]


class ConditionForecastRequest(Input):
    model: DeteriorationSpec
    horizon_years: Annotated[int, Field(ge=1, le=1000)] = 100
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
            raise InvalidInput(f"These sum to {sum(self.initial_shares):.6g}; make them sum to 1.", "initial_shares")
        scores = self.scores
        ordered = scores is None or (scores[0] != scores[-1] and scores in (sorted(scores), sorted(scores)[::-1]))
        if self.repair_score is not None and not ordered:
            raise InvalidInput("With `repair_score`, the scores must rise or fall from state to state.", "scores")
        return self

    def check(self) -> None:
        states = self.model.scale.labels
        for name, given in (("initial_shares", self.initial_shares), ("scores", self.scores)):
            if given is not None and len(given) != len(states):
                message = f"Give one for each of the {len(states)} states, {listing(states, MAX_STATES)}."
                raise InvalidInput(message, name)
        scores = self.scores or default_scores(states)
        if self.repair_score is not None and not min(scores) <= self.repair_score <= max(scores):
            message = f"The scores run from {scores[0]:g} to {scores[-1]:g}; give a value between, or set `scores`."
            raise InvalidInput(message, "repair_score")


class ConditionForecastResult(AnalysisResult):
    model: ModelSummary
    scores: list[float]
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
    from spanlife.deterioration.fitting import build_model
    from spanlife.deterioration.forecast import add_band, band_warnings, forecast, observed_shares

    with located("model"):
        built = build_model(request.model, part_of(progress, 0, 0.9))
    scores = request.scores or default_scores(built.summary.states)
    years = forecast(built, request.horizon_years, scores, request.initial_shares)
    add_band(years, built.summary, scores, request.seed)
    lower, upper = [year.mean_score_lower for year in years], [year.mean_score_upper for year in years]
    worse, better = (upper, lower) if scores[-1] > scores[0] else (lower, upper)
    due, earliest, latest = (
        _first_past(series, request.repair_score, scores) for series in ([y.mean_score for y in years], worse, better)
    )
    return ConditionForecastResult(
        model=built.summary,
        scores=scores,
        forecast=years,
        repair_year=due,
        repair_year_earliest=earliest,
        repair_year_latest=latest,
        observed_shares=observed_shares(request.model, built),
        warnings=[*built.warnings, *band_warnings(built.summary), *_warnings(request, built.summary, due)],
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
        message = f"The mean score does not pass {request.repair_score:g} within {request.horizon_years} years."
        warnings.append(Notice(code="repair_not_reached", message=message))
    if model.period_matrices and any((request.initial_shares or [1])[1:]):
        message = (
            "This model's matrices change with age and were fitted from new. The forecast starts with those of age 0, "
            "which the data barely fix for worn states; forecast from new and read off the later years instead."
        )
        warnings.append(Notice(code="ages_unknown", message=message))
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
