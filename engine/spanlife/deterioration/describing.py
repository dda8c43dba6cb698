"""What every method reports of its model: the summary, and the warnings about sparse data."""

from collections.abc import Iterator, Sequence
from typing import Any

from spanlife.core.arrays import Flags
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.numerics.chains import HazardModel, MarkovModel, finite_years
from spanlife.deterioration.samples import FEW_EVENTS
from spanlife.deterioration.summary import FittedData, ModelSummary
from spanlife.messages import Message
from spanlife.records.scales import RatingScale
from spanlife.records.stock import LatestRatings

NOT_CONVERGED = warning("not_converged")


def summary_of(method: str, scale: RatingScale, chain: MarkovModel, **details: Any) -> ModelSummary:
    """Adds what every model reports to `details`, the fields that belong to the method."""
    if isinstance(chain, HazardModel):
        details["hazards"] = chain.hazards.tolist()
    return ModelSummary(
        method=method,
        states=chain.states,
        scale=scale,
        matrix=chain.matrix.tolist(),
        step_years=chain.step_years or 1.0,
        expected_life_years=finite_years(chain.remaining_years[0]),
        sojourn_years=[finite_years(years) for years in chain.sojourn_years],
        **details,
    )


def endless_life(summary: ModelSummary) -> list[Notice]:
    if summary.expected_life_years is not None:
        return []
    final = (summary.period_matrices or [summary.matrix])[-1]
    absorbing = [state for index, state in enumerate(summary.states[:-1]) if final[index][index] > 1 - 1e-12]
    return [warning("life_not_finite", states=absorbing, last=summary.states[-1])]


def few_events(states: list[str], data: FittedData) -> list[Notice]:
    sparse = [
        Message("noun.state_with_count", state=state, count=n)
        for state, n in zip(states, data.events, strict=False)
        if 0 < n < FEW_EVENTS
    ]
    return [warning("few_events", states=sparse)] if sparse else []


def sparse_states(summary: ModelSummary) -> list[int]:
    """The indices of the states that a fit saw left fewer than FEW_EVENTS times."""
    return [state for state, seen in enumerate(summary.data.events) if seen < FEW_EVENTS] if summary.data else []


def must_pass(ratings: LatestRatings, states: Sequence[int]) -> Flags:
    """The bridges that have one of `states` still ahead of them, or are in it."""
    return ratings.rated & (ratings.state <= max(states, default=-1))


def sparse_warning(ratings: LatestRatings, states: Sequence[int], labels: list[str]) -> Iterator[Notice]:
    if count := must_pass(ratings, states).sum():
        yield warning("sparse_component", states=[labels[state] for state in states], count=count, few=FEW_EVENTS)
