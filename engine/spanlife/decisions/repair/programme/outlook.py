"""The future of some bridges that have the same components, with no work or after one project.

A component's condition is held as its chance of being in each state or worse, [state, bridge]. A treatment then only
sets some of those chances to 0, and the model itself combines them into the chances of the worst component.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from spanlife.core.arrays import Floats, Indices, Ints
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Work
from spanlife.decisions.stock.models import Component
from spanlife.deterioration.interface import ConditionCurves, any_reached
from spanlife.records.histories import DAYS_A_YEAR
from spanlife.records.stock import day_number

_CHUNK_CELLS = 40_000
"""Bridges × states², so that a year's step stays within the processor's cache."""
_PROBED = 16
"""Bridges enough to tell whether a model in continuous time keeps its rates."""


class Outlook:
    def __init__(self, components: Sequence[Component], bridges: Ints, today: int, years: int) -> None:
        self.components, self.bridges, self.years = components, bridges, years
        self.names = [component.name for component in components]
        self._predictions = [component.prediction for component in components if component.prediction]
        self._steps: list[list[Floats]] = []
        self.chances: list[Floats] = []
        """For each component with no work, [years from `as_of`, state, bridge]."""
        for component, prediction in zip(components, self._predictions, strict=True):
            days = today - component.ratings.day[bridges]
            self._steps.append(_yearly_steps(prediction.estimate, bridges, days, years))
            chances = [_or_worse(prediction.estimate.shares(bridges, days, np.zeros(1))[:, 0]).T]
            for step in self._steps[-1]:
                chances.append(_advanced(chances[-1], step))
            self.chances.append(np.array(chances))

    def worst(self, chances: Sequence[Floats]) -> Floats:
        """The chance that some component is in a state or worse, from each one's own, in any shape."""
        return chances[0] if len(chances) == 1 else any_reached(self._predictions, [own.clip(0, 1) for own in chances])

    def all_states(self, chances: Sequence[Floats]) -> Floats:
        """`worst`, for arrays that end in [state, bridge]."""
        worst = np.ones_like(chances[0])
        worst[..., 1:, :] = self.worst([own[..., 1:, :] for own in chances])
        return worst

    def after(self, rows: Indices, years: Indices, works: Indices, every: Sequence[Work]) -> Iterator[list[Floats]]:
        """For projects in order of `years` (from 0): each component's chances at the end of each year in turn.

        Each array is [state, project], of the projects that have been done by then.
        """
        states = np.arange(self.chances[0].shape[1])[:, None]
        caps = [np.array([work.restores.get(name, len(states)) for work in every])[works] for name in self.names]
        treated = [own[years, :, rows].T * (states <= cap) for own, cap in zip(self.chances, caps, strict=True)]
        treated = [np.ascontiguousarray(own) for own in treated]
        steps = [own[0] for own in self._steps]
        for year, done in enumerate(np.searchsorted(years, np.arange(self.years), side="right")):
            for index, (own, by_year) in enumerate(zip(treated, self._steps, strict=True)):
                if not year or by_year[year] is not by_year[year - 1]:
                    steps[index] = by_year[year].take(rows, axis=2)
                own[:, :done] = _advanced(own[:, :done], steps[index][:, :, :done])
            yield [own[:, :done] for own in treated]


def outlooks(roster: Roster, bridges: Ints, years: int) -> Iterator[tuple[Indices, Outlook]]:
    """In parts, each with its positions in `bridges`."""
    today = day_number(roster.stock.as_of)
    for components, rows in roster.by_components(bridges):
        size = max(_CHUNK_CELLS // len(components[0].labels) ** 2, 1)
        for first in range(0, len(rows), size):
            part = rows[first : first + size]
            yield part, Outlook(components, bridges[part], today, years)


def shares_of(chances: Floats) -> Floats:
    """The share of each state, for arrays that end in [state, bridge]."""
    return np.asarray(np.maximum(-np.diff(chances, axis=-2, append=0), 0))


def median_of(chances: Floats) -> Ints:
    """The first state whose cumulative probability reaches a half, for arrays that end in [state, bridge]."""
    return np.asarray((chances[..., 1:, :] > 0.5 + 1e-12).sum(axis=-2))


def _or_worse(shares: Floats) -> Floats:
    return np.cumsum(shares[..., ::-1], axis=-1)[..., ::-1]


def _advanced(chances: Floats, step: Floats) -> Floats:
    return np.asarray(np.einsum("ib,ijb->jb", chances, step))


def _yearly_steps(curves: ConditionCurves, bridges: Ints, days: Ints, years: int) -> list[Floats]:
    """For each year, [from, to, bridge]: what carries the chances on. Years that are alike share one array."""

    def step(year: int, most: int | None = None) -> Floats:
        matrices = curves.yearly_matrices(bridges[:most], days[:most] + int(np.ceil(year * DAYS_A_YEAR)))
        return np.ascontiguousarray(np.diff(_or_worse(matrices), axis=1, prepend=0).transpose(1, 2, 0))

    steps = [step(0)]
    if curves.step_years is None and np.array_equal(step(0, _PROBED), step(years - 1, _PROBED)):
        return steps * years
    for year in range(1, years):
        steps.append(steps[-1] if np.array_equal(following := step(year), steps[-1]) else following)
    return steps
