"""The bridges that one policy is solved for: one typical bridge, or those of a stock that have the same components."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.policy.spec import refuse_too_many_states
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms
from spanlife.deterioration.interface import Model, any_reached
from spanlife.messages import Message
from spanlife.records.stock import day_number

_SAMPLE = 5000
_LONG_LIFE_YEARS = 200


@dataclass(frozen=True)
class Cohort:
    matrices: dict[str, Floats]
    """Of each component, over a year."""
    start: Floats
    """[bridges or their size, state]."""
    warnings: list[Notice]

    @property
    def bridges(self) -> int:
        return round(float(self.start[0].sum()))

    @property
    def mean_size(self) -> float:
        return float(self.start[1].sum() / self.start[0].sum())


def new_bridge(models: Mapping[str, Model], size: float) -> Cohort:
    matrices = {name: _yearly(name, model) for name, model in models.items()}
    start = np.zeros((2, np.prod([len(matrix) for matrix in matrices.values()])))
    start[:, 0] = 1, size
    return Cohort(matrices, start, [])


def cohorts_of(roster: Roster, terms: Terms) -> Iterator[Cohort]:
    """One policy needs one chain for each component, so it takes the mean of its bridges' own."""
    planned = np.flatnonzero(roster.planned)
    for components, rows in roster.by_components(planned):
        refuse_too_many_states(terms, [component.name for component in components])
        bridges, shape = planned[rows], (len(terms.labels),) * len(components)
        sample = bridges[:: -(-len(bridges) // _SAMPLE)]
        predictions = [component.prediction for component in components if component.prediction]
        matrices, warnings = {}, []
        for component, prediction in zip(components, predictions, strict=True):
            days = day_number(roster.stock.as_of) - component.ratings.day[sample]
            own = prediction.estimate.yearly_matrices(sample, days)
            matrices[component.name] = own.mean(axis=0)
            later = prediction.estimate.yearly_matrices(sample[:1], days[:1] + 365 * _LONG_LIFE_YEARS)
            if not (np.allclose(own, own[0]) and np.allclose(later, own[0])):
                warnings.append(warning("policy_simplified.mean_rates"))
        halves = [np.full(1, 0.5) for _ in predictions]
        if len(halves) > 1 and not np.isclose(any_reached(predictions, halves)[0], 1 - 0.5 ** len(halves)):
            warnings.append(warning("policy_simplified.independent"))
        states = np.ravel_multi_index(tuple(component.ratings.state[bridges] for component in components), shape)
        start = [np.bincount(states, weights, np.prod(shape)) for weights in (None, roster.size[bridges])]
        yield Cohort(matrices, np.array(start, dtype=float), warnings)


def _yearly(name: str, model: Model) -> Floats:
    step, starts = model.typical.step_years or 1, np.eye(len(model.typical.states))
    years = [1, step, *(step * np.arange(2, _LONG_LIFE_YEARS))]
    yearly, first, *later = np.transpose([model.typical.shares(years, start) for start in starts], (1, 0, 2))
    if not np.allclose(np.array([first, *later[:-1]]) @ first, later):
        raise InvalidInput(Message("repair.changes_with_age"), "components", name)
    return np.asarray(yearly)
