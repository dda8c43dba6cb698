"""A model that is ready for use, with its report."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from spanlife.core.errors import listing
from spanlife.core.notices import Notice
from spanlife.deterioration.chains import FOREVER_YEARS, HazardModel, MarkovModel
from spanlife.deterioration.scales import RatingScale
from spanlife.deterioration.summary import FittedData, ModelSummary

FEW_EVENTS = 20
"""Below this many, a rate is uncertain by more than half of itself, and Wald intervals are rough."""
NOT_CONVERGED = Notice(
    code="not_converged",
    message="The fit stopped short of the maximum, so its figures are unreliable. Use fewer states or covariates.",
)


@dataclass(frozen=True)
class BuiltModel:
    model: MarkovModel
    summary: ModelSummary
    warnings: list[Notice]


def describe(
    method: str, scale: RatingScale, model: MarkovModel, warnings: Iterable[Notice] = (), **details: Any
) -> BuiltModel:
    """Adds what every model reports to `details`, the summary's fields that belong to the method."""
    summary = ModelSummary(
        method=method,
        states=model.states,
        scale=scale,
        matrix=model.matrix.tolist(),
        step_years=model.step_years or 1.0,
        expected_life_years=finite_years(model.remaining_years[0]),
        sojourn_years=[finite_years(years) for years in model.sojourn_years],
        hazards=model.hazards.tolist() if isinstance(model, HazardModel) else None,
        **details,
    )
    return BuiltModel(model, summary, [*warnings, *_endless_life(summary)])


def finite_years(years: float) -> float | None:
    return float(years) if math.isfinite(years) and abs(years) < FOREVER_YEARS else None


def not_identified(message: str) -> Notice:
    return Notice(code="not_identified", message=message)


def few_events(states: list[str], data: FittedData) -> list[Notice]:
    sparse = [f"'{state}' ({n})" for state, n in zip(states, data.events, strict=False) if 0 < n < FEW_EVENTS]
    message = (
        f"Few assets were seen to leave state {', '.join(sparse)}, so the time spent there is uncertain. Plan on the "
        "fast end of its interval, merge it with a neighbour in `states`, or add inspections."
    )
    return [Notice(code="few_events", message=message)] if sparse else []


def _endless_life(summary: ModelSummary) -> list[Notice]:
    if summary.expected_life_years is not None:
        return []
    final = (summary.period_matrices or [summary.matrix])[-1]
    stuck = [state for index, state in enumerate(summary.states[:-1]) if final[index][index] > 1 - 1e-12]
    message = (
        f"In this model state {listing(stuck)} is never left, so '{summary.states[-1]}' may never be reached: there is "
        "no expected life, and any forecast past that state is too hopeful."
    )
    return [Notice(code="life_not_finite", message=message)]
