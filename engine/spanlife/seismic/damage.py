"""The chance of damage to each element, year by year (Sato et al., eqs. 4, 10 and 19).

Earthquakes reach an element through channels. Channel 0 is a yearly rate of damage: that of the hazard curve and of
the Poisson sources. Each further channel is one passage-time source, and holds the chance of damage given its event.

A part is an element with one fragility, or one damage state of an element. A damage state stands for reaching it or a
worse one, and bears only the cost that it adds to the state before, so the losses of an element's parts add up.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.seismic.ageing import Ageing
from spanlife.seismic.crossing import added_by_crossing, nested
from spanlife.seismic.hazard_curve import CurveStack, HazardCurve
from spanlife.seismic.hazard_integral import SHARPEST_BETA, beta_of
from spanlife.seismic.occurrence import events_by_year, next_event_by_year
from spanlife.seismic.source_spec import PassageTimeOccurrence, PoissonOccurrence
from spanlife.seismic.spec import SeismicStockRequest

_NO_CURVE = HazardCurve(np.ones(1), np.zeros(1), np.inf)
_BATCH_CELLS = 250_000
"""Small enough for a batch's arrays to stay in the processor's cache."""


@dataclass(frozen=True)
class Parts:
    """As they stand, or as retrofitted."""

    medians: Floats
    """[bridge, part, state]"""
    betas: Floats
    """[bridge, part, 1]"""
    costs: Floats
    """Of damage [bridge, part], before the social factor."""


class DamageModel:
    """What all the bridges of a request share."""

    def __init__(self, request: SeismicStockRequest, progress: Progress) -> None:
        self.request, self.stock = request, request.stock
        self.years = np.arange(1, request.horizon_years + 1)
        self.discount: Floats = (1 + request.discount_rate) ** -self.years.astype(float)
        self.ageing = Ageing(request, self.years, progress)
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

    @cached_property
    def event_weights(self) -> Floats:
        """[year, channel]: 1 for the rate, and for a source the expected number of its events in that year."""
        laws = [each.occurrence for each in self.request.sources if isinstance(each.occurrence, PassageTimeOccurrence)]
        return np.column_stack([np.ones(len(self.years)), *(events_by_year(law, len(self.years)) for law in laws)])

    def damaging_events(self, by_year: Floats) -> Floats:
        """The expected number in each year, from channels [..., year, channel] that are not weighted."""
        return np.asarray(np.einsum("...yc,yc->...y", by_year, self.event_weights))

    def batches(self, progress: Progress) -> Iterator["Batch"]:
        by_layout = defaultdict(list)
        for row, bridge in enumerate(self.stock.bridges):
            by_layout[tuple(len(element.damages) for element in bridge.elements)].append(row)
        terms = self.stock.most_levels + len(self.sigmas)
        cells, done = self.ageing.states * (terms + len(self.years)) + self.channel_weights.size, 0
        for layout, rows in by_layout.items():
            step = max(_BATCH_CELLS // (sum(layout) * cells), 1)
            for start in range(0, len(rows), step):
                yield Batch(self, np.array(rows[start : start + step]))
                done += len(rows[start : start + step])
                progress(done / len(self.stock.bridges))


class Batch:
    """Some bridges with the same numbers of elements and damage states, so that their figures form whole arrays."""

    def __init__(self, model: DamageModel, rows: NDArray[np.intp]) -> None:
        self.model, self.rows = model, rows
        self.bridges = [model.stock.bridges[row] for row in rows]
        self.curves = CurveStack.of([model.stock.curves[row] or _NO_CURVE for row in rows])
        self.shaking: Floats = model.stock.shaking[rows]
        edges = list(accumulate((len(element.damages) for element in self.bridges[0].elements), initial=0))
        self.spans = [slice(*ends) for ends in pairwise(edges)]
        """The parts of each element."""
        self.first_parts = np.array(edges[:-1])
        self._element_of = np.repeat(np.arange(len(self.spans)), np.diff(edges))
        ageing = np.array([list(map(model.ageing.model_and_worst_ratio, b.elements)) for b in self.bridges])
        self._models = ageing[:, self._element_of, 0].astype(int)
        self._capacity_ratios = model.ageing.capacity_ratios(self._models, ageing[:, self._element_of, 1])

    @cached_property
    def shares(self) -> Floats:
        """[bridge, part or 1, year, state]"""
        return self.model.ageing.shares(self._models, np.array([bridge.age_years for bridge in self.bridges]))

    @cached_property
    def shares_from_new(self) -> Floats:
        return self.model.ageing.shares(self._models, np.zeros(len(self.bridges)))

    @cached_property
    def renewed(self) -> NDArray[np.bool_]:
        """[bridge, part]: whether a retrofit makes it new."""
        return np.array([[each.renewed_by_retrofit for each in b.elements] for b in self.bridges])[:, self._element_of]

    @cached_property
    def as_built(self) -> Parts:
        return self._parts(retrofitted=False)

    @cached_property
    def retrofitted(self) -> Parts:
        return self._parts(retrofitted=True)

    def _parts(self, *, retrofitted: bool) -> Parts:
        states = [
            [damage.limit_state(retrofitted=retrofitted) for element in bridge.elements for damage in element.damages]
            for bridge in self.bridges
        ]
        medians, covs, restoration, closure = np.moveaxis(np.array(states), -1, 0)
        tolls, importance = np.array([(b.toll_loss_per_month, b.importance) for b in self.bridges]).T[..., None]
        whole = (restoration + closure * tolls) * importance
        added = np.diff(whole, prepend=0.0)
        added[:, self.first_parts] = whole[:, self.first_parts]
        return Parts(medians[..., None] * self._capacity_ratios, beta_of(covs)[..., None], added)

    def by_state(self, parts: Parts) -> Floats:
        """[bridge, part, state, channel]"""
        margins = np.log(self.shaking[:, None, None] / parts.medians[..., None])
        channels = ndtr(margins / np.hypot(self.model.sigmas, parts.betas[..., None])) @ self.model.source_channels
        if self.curves.rates.any():
            channels[..., 0] += self.curves.damage_rate(*_flat(parts)).reshape(parts.medians.shape)
        for span in self.spans:
            if np.ptp(parts.betas[:, span], axis=1).any():
                added = added_by_crossing(parts.medians[:, span], parts.betas[:, span], self.exceedance)
                channels[:, span] = nested(channels[:, span] + added)
        return np.asarray(channels)

    def exceedance(self, levels: Floats) -> Floats:
        """[bridge, level, channel]: the channels of an element that every shaking over the level damages."""
        channels = ndtr(np.log(self.shaking[:, None] / levels[..., None]) / self.model.sigmas)
        channels = channels @ self.model.source_channels
        if self.curves.rates.any():
            channels[..., 0] += self.curves.exceedance(levels)
        return np.asarray(channels)

    def curve_gaps(self, parts: Parts) -> dict[str, NDArray[np.intp]]:
        """By warning code, the bridges whose curve fails to span a part at its weakest or its strongest."""
        extremes = Parts(parts.medians[..., [0, -1]], parts.betas, parts.costs)
        return {code: self.rows[found.any(axis=1)] for code, found in self.curves.gaps(*_flat(extremes)).items()}


def _flat(parts: Parts) -> list[Floats]:
    return [each.reshape(len(each), -1) for each in np.broadcast_arrays(parts.medians, parts.betas)]


def mixed(by_state: Floats, shares: Floats) -> Floats:
    """Eq. 10: from [bridge, part, state, any] to [bridge, part, year, any].

    Only the excess over the first state is mixed, so an element that does not age keeps its figures to the last bit.
    """
    first = by_state[:, :, :1]
    return np.asarray(first + shares @ (by_state - first))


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
