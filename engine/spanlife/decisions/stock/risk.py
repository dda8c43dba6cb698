"""A bridge's probability p(t) of being at its limit, and the time ∫ p dt that it spends there unnoticed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats, Ints
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.stock.models import Component
from spanlife.deterioration.interface import any_reached

PANEL_NODES = 5
CHUNK_CELLS = 1_000_000
MAX_KINKS = 120


@dataclass(frozen=True)
class Curves:
    """[bridge, interval]."""

    probability: Floats
    upper_bound: Floats
    """Of the probability."""
    unnoticed_years: Floats
    """Expected, within one interval."""
    governing: NDArray[np.int8]
    """The index of the component that is likeliest to be at its limit."""


@dataclass(frozen=True)
class StockRisk:
    """For bridges that are not yet at the limit, and whose every component has a model."""

    components: Sequence[Component]
    last_day: Ints
    """Of each bridge's last inspection, from which time is counted."""

    def curves(self, bridges: Ints, months: Ints, progress: Progress = no_progress) -> Curves:
        years = months / 12
        nodes, weights = self._quadrature(years)
        times, shape = np.concatenate([years, nodes]), (len(bridges), len(years))
        curves = Curves(np.empty(shape), np.empty(shape), np.empty(shape), np.zeros(shape, dtype=np.int8))
        rows = max(1, CHUNK_CELLS // len(times))
        for first in range(0, len(bridges), rows):
            progress(first / len(bridges))
            part = slice(first, first + rows)
            chunk = bridges[part]
            chances = self._by_component(chunk, self.last_day[chunk], times)
            total = self._any_of(chances)
            curves.probability[part] = total[:, : len(years)]
            upper = self._any_of(self._by_component(chunk, self.last_day[chunk], years, upper=True))
            curves.upper_bound[part] = np.maximum(upper, curves.probability[part])
            curves.unnoticed_years[part] = total[:, len(years) :] @ weights
            rated = np.array([component.ratings.row[chunk, None] >= 0 for component in self.components])
            curves.governing[part] = np.where(rated, [own[:, : len(years)] for own in chances], -1).argmax(axis=0)
        return curves

    def probability_on(self, bridges: Ints, day: int | Ints) -> Floats:
        return self._any_of(self._by_component(bridges, np.full(len(bridges), day), np.zeros(1)))[:, 0]

    def _by_component(self, bridges: Ints, from_day: Ints, years: Floats, *, upper: bool = False) -> list[Floats]:
        """Each component has aged since its own rating, which may be older than the bridge's last inspection."""
        chances = [np.zeros((len(bridges), len(years))) for _ in self.components]
        for component, own in zip(self.components, chances, strict=True):
            having = np.flatnonzero(component.ratings.row[bridges] >= 0)
            if len(having) and component.prediction is not None:
                days = from_day[having] - component.ratings.day[bridges[having]]
                curves = component.prediction.upper_bound if upper else component.prediction.estimate
                own[having] = curves.reached(bridges[having], days, years).clip(0, 1)
        return chances

    def _any_of(self, chances: Sequence[Floats]) -> Floats:
        known = [(c.prediction, own) for c, own in zip(self.components, chances, strict=True) if c.prediction]
        return any_reached(*zip(*known, strict=True)) if known else chances[0]

    def _quadrature(self, years: Floats) -> tuple[Floats, Floats]:
        """Gauss-Legendre nodes, and weights [node, interval] for the integral from 0 to each of `years`.

        Panels end at each interval and each step of a matrix, and double in length from the fastest time scale.
        """
        curves, end = [c.prediction.estimate for c in self.components if c.prediction], years.max()
        first = 1 / max(sum(own.fastest_rate for own in curves), 1 / end)
        ends = [np.zeros(1), years, first * 2.0 ** np.arange(np.log2(end / first))]
        steps = {own.step_years for own in curves if own.step_years and end / own.step_years <= MAX_KINKS}
        edges = np.unique(np.concatenate([*ends, *(np.arange(0, end, step) for step in steps)]))
        points, shares = np.polynomial.legendre.leggauss(PANEL_NODES)
        halves = np.diff(edges)[:, None] / 2
        nodes = (edges[:-1, None] + halves * (1 + points)).ravel()
        within = np.repeat(edges[1:], PANEL_NODES)[:, None] <= years
        return nodes, (halves * shares).reshape(-1, 1) * within
