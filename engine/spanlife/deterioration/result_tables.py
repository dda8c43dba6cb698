"""The tables of a fit and of a forecast."""

from collections.abc import Iterable, Sequence

import polars as pl

from spanlife.core.tables import typed_table
from spanlife.deterioration.stock_summary import DriftPeriod, Effect
from spanlife.deterioration.summary import HazardCoefficient, ModelSummary
from spanlife.deterioration.validation.studies import ForecastYear, ObservedShare


def _table(rows: Iterable[Sequence[object]], **schema: type) -> pl.DataFrame:
    return pl.DataFrame(list(rows), schema=schema, orient="row")


def shared_tables(
    model: ModelSummary, years: list[ForecastYear], observed: list[ObservedShare]
) -> dict[str, pl.DataFrame]:
    return {
        "states": _states(model),
        "matrix": _matrix(model),
        "coefficients": typed_table(HazardCoefficient, model.coefficients or ()),
        "effects": typed_table(Effect, model.stock.effects if model.stock else ()),
        "drift": typed_table(DriftPeriod, model.stock.drift if model.stock else ()),
        "shares": _shares(model, years),
        "observed_shares": typed_table(ObservedShare, observed),
    }


def score_table(years: list[ForecastYear]) -> pl.DataFrame:
    rows = ((year.year, year.mean_score, year.mean_score_lower, year.mean_score_upper) for year in years)
    return _table(rows, year=int, mean_score=float, mean_score_lower=float, mean_score_upper=float)


def _states(model: ModelSummary) -> pl.DataFrame:
    rows = (
        (
            model.states[index],
            sojourn,
            model.hazards[index] if model.hazards else None,
            *((model.hazard_intervals[index] if model.hazard_intervals else None) or (None, None)),
            model.data.events[index] if model.data else None,
        )
        for index, sojourn in enumerate(model.sojourn_years)
    )
    return _table(
        rows, state=str, sojourn_years=float, hazard=float, hazard_lower=float, hazard_upper=float, events=int
    )


def _matrix(model: ModelSummary) -> pl.DataFrame:
    errors = model.matrix_standard_errors
    rows = (
        (period * (model.period_years or 0), model.states[i], model.states[j], row[j], errors[i][j] if errors else None)
        for period, matrix in enumerate(model.period_matrices or [model.matrix])
        for i, row in enumerate(matrix)
        for j in range(i, len(row))
    )
    return _table(rows, from_year=int, from_state=str, to_state=str, probability=float, standard_error=float)


def _shares(model: ModelSummary, years: list[ForecastYear]) -> pl.DataFrame:
    none = [None] * len(model.states)
    rows = (
        (year.year, *cells)
        for year in years
        for cells in zip(model.states, year.shares, year.shares_lower or none, year.shares_upper or none, strict=True)
    )
    return _table(rows, year=int, state=str, share=float, share_lower=float, share_upper=float)
