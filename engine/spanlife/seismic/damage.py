"""The chance of damage to each element, year by year (Sato et al., eqs. 4, 10 and 19).

Earthquakes reach an element through channels. Channel 0 is a yearly rate of damage: that of the hazard curve and of
the Poisson sources. Each further channel is one passage-time source, and holds the chance of damage given its event.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.seismic.hazard_curve import CurveStack, HazardCurve
from spanlife.seismic.hazard_integral import SHARPEST_BETA, beta_of
from spanlife.seismic.occurrence import next_event_by_year
from spanlife.seismic.source_spec import PoissonOccurrence
from spanlife.seismic.spec import SeismicStockRequest

_NO_CURVE = HazardCurve(np.ones(1), np.zeros(1), np.inf)
_BATCH_CELLS = 250_000
"""Small enough for a batch's arrays to stay in the processor's cache."""


@dataclass(frozen=True)
class Elements:
    """Elements as they stand, or as retrofitted."""

    medians: Floats
    """[bridge, element, state]"""
    betas: Floats
    """[bridge, element, 1]"""
    costs: Floats
    """Of damage [bridge, element], before the social factor."""


class DamageModel:
    """What all the bridges of a request share."""

    def __init__(self, request: SeismicStockRequest, progress: Progress) -> None:
        self.request, self.stock = request, request.stock
        self.years = np.arange(1, request.horizon_years + 1)
        self.discount: Floats = (1 + request.discount_rate) ** -self.years.astype(float)
        self.ageing = request.deterioration.model.build(progress) if request.deterioration else None
        worst = request.deterioration.worst_capacity_ratio if request.deterioration else 1
        self.capacity_ratios = np.linspace(1, worst, len(self.ageing.typical.states) if self.ageing else 1)
        self.sigmas = np.array([max(source.sigma_ln, SHARPEST_BETA) for source in request.sources])
        self.source_channels = np.zeros((len(request.sources), 1 + request.passage_time_sources))
        """What certain damage by each source's event adds to each channel."""
        weights = [np.ones(request.horizon_years)]
        for row, source in enumerate(request.sources):
            if isinstance(source.occurrence, PoissonOccurrence):
                self.source_channels[row, 0] = 1 / source.occurrence.return_period_years
            else:
                self.source_channels[row, len(weights)] = 1
                weights.append(next_event_by_year(source.occurrence, request.horizon_years))
        self.channel_weights: Floats = np.column_stack(weights)
        """[year, channel]: 1 for the rate, and for a source the chance that its event falls in that year."""

    def shares(self, ages: Floats) -> Floats:
        """Of each state [age, year, state], in each year of the horizon."""
        if self.ageing is None:
            return np.ones((len(ages), len(self.years), 1))
        distinct, which = np.unique(ages[:, None] + self.years, return_inverse=True)
        return self.ageing.typical.shares(distinct)[which.reshape(len(ages), -1)]

    def batches(self, progress: Progress) -> Iterator["Batch"]:
        by_size = defaultdict(list)
        for row, bridge in enumerate(self.stock.bridges):
            by_size[len(bridge.elements)].append(row)
        terms = self.stock.most_levels + len(self.sigmas)
        cells, done = len(self.capacity_ratios) * (terms + len(self.years)) + self.channel_weights.size, 0
        for size, rows in by_size.items():
            step = max(_BATCH_CELLS // (size * cells), 1)
            for start in range(0, len(rows), step):
                yield Batch(self, np.array(rows[start : start + step]))
                done += len(rows[start : start + step])
                progress(done / len(self.stock.bridges))


class Batch:
    """Some bridges with the same number of elements, so that their figures form whole arrays."""

    def __init__(self, model: DamageModel, rows: NDArray[np.intp]) -> None:
        self.model, self.rows = model, rows
        self.bridges = [model.stock.bridges[row] for row in rows]
        self.curves = CurveStack.of([model.stock.curves[row] or _NO_CURVE for row in rows])
        self.shaking: Floats = model.stock.shaking[rows]

    @cached_property
    def shares(self) -> Floats:
        return self.model.shares(np.array([bridge.age_years for bridge in self.bridges]))

    @cached_property
    def shares_from_new(self) -> Floats:
        return self.model.shares(np.zeros(1))

    @cached_property
    def renewed(self) -> NDArray[np.bool_]:
        """[bridge, element]: whether a retrofit makes it new."""
        return ~np.isnan(self._column("median_retrofitted"))

    @cached_property
    def as_built(self) -> Elements:
        return self._elements(retrofitted=False)

    @cached_property
    def retrofitted(self) -> Elements:
        return self._elements(retrofitted=True)

    def _elements(self, *, retrofitted: bool) -> Elements:
        def column(name: str) -> Floats:
            before = self._column(name)
            after = self._column(f"{name}_retrofitted") if retrofitted else before
            return np.where(np.isnan(after), before, after)

        ratios = np.where(self._column("deteriorates")[..., None], self.model.capacity_ratios, 1)
        tolls, importance = np.array([(b.toll_loss_per_month, b.importance) for b in self.bridges]).T[..., None]
        costs = (column("restoration_cost") + column("closure_months") * tolls) * importance
        return Elements(column("median")[..., None] * ratios, beta_of(column("cov"))[..., None], costs)

    def _column(self, name: str) -> Floats:
        return np.array([[getattr(element, name) for element in b.elements] for b in self.bridges], dtype=float)

    def by_state(self, elements: Elements) -> Floats:
        """[bridge, element, state, channel]"""
        margins = np.log(self.shaking[:, None, None] / elements.medians[..., None])
        channels = ndtr(margins / np.hypot(self.model.sigmas, elements.betas[..., None])) @ self.model.source_channels
        if self.curves.rates.any():
            channels[..., 0] += self.curves.damage_rate(*_flat(elements)).reshape(elements.medians.shape)
        return np.asarray(channels)

    def exceedance(self, levels: Floats) -> Floats:
        """[bridge, level, channel]: the channels of an element that every shaking over the level damages."""
        channels = ndtr(np.log(self.shaking[:, None] / levels[..., None]) / self.model.sigmas)
        channels = channels @ self.model.source_channels
        if self.curves.rates.any():
            channels[..., 0] += self.curves.exceedance(levels)
        return np.asarray(channels)

    def curve_gaps(self, elements: Elements) -> dict[str, NDArray[np.intp]]:
        """By warning code, the bridges whose curve fails to span an element at its weakest or its strongest."""
        extremes = Elements(elements.medians[..., [0, -1]], elements.betas, elements.costs)
        return {code: self.rows[found.any(axis=1)] for code, found in self.curves.gaps(*_flat(extremes)).items()}


def _flat(elements: Elements) -> list[Floats]:
    return [part.reshape(len(part), -1) for part in np.broadcast_arrays(elements.medians, elements.betas)]


def mixed(by_state: Floats, shares: Floats) -> Floats:
    """Eq. 10: from [bridge, element, state, any] to [bridge, element, year, any].

    Only the excess over the first state is mixed, so an element that does not age keeps its figures to the last bit.
    """
    first = by_state[:, :, :1]
    return np.asarray(first + shares[:, None] @ (by_state - first))


def damage_probability(channels: Floats) -> Floats:
    """Of damage through any channel, from their weighted figures over one year or summed over several."""
    with np.errstate(divide="ignore"):
        spared = np.log1p(-np.minimum(channels[..., 1:], 1)).sum(axis=-1) - channels[..., 0]
    return np.asarray(np.abs(np.expm1(spared)))


def cumulative_probability(yearly: Floats) -> Floats:
    """Of damage at least once by the end of each year, from weighted channels [..., year, channel]."""
    return damage_probability(yearly.cumsum(axis=-2))


def first_damage(cumulative: Floats) -> Floats:
    """The chance that the first damage falls in each year."""
    return np.diff(cumulative, prepend=0.0)
