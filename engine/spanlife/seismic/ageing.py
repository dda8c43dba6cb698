"""The deterioration models of a stock's elements, each fitted once however many elements share it."""

import numpy as np

from spanlife.core.arrays import Floats, Ints
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, part_of
from spanlife.deterioration.summary import ModelSummary
from spanlife.seismic.element_spec import SeismicElement
from spanlife.seismic.spec import SeismicStockRequest

NOT_AGEING = -1


class Ageing:
    """Arrays have room for the model with the most states. The others repeat their last, with a share of 0."""

    def __init__(self, request: SeismicStockRequest, years: Ints, progress: Progress) -> None:
        self._request, self._years, self._uses = request, years, request.ageing_uses
        specs = self._uses.models
        self._models = [
            spec.build(part_of(progress, index / len(specs), (index + 1) / len(specs)))
            for index, spec in enumerate(specs)
        ]
        counts = np.array([*(len(model.typical.states) for model in self._models), 1])[:, None]
        self.states = int(counts.max())
        self._worn = np.minimum(np.arange(self.states), counts - 1) / np.maximum(counts - 1, 1)
        """[model, state], from 0 when new to 1 in the last state. The last row is that of `NOT_AGEING`."""

    def model_and_worst_ratio(self, element: SeismicElement) -> tuple[int, float]:
        ageing = self._request.ageing_of(element)
        return (self._uses.index_of(ageing), ageing.worst_capacity_ratio) if ageing else (NOT_AGEING, 1.0)

    def capacity_ratios(self, models: Ints, worst_ratios: Floats) -> Floats:
        """[..., state]"""
        return np.asarray(1 + (worst_ratios[..., None] - 1) * self._worn[models])

    def shares(self, models: Ints, ages: Floats) -> Floats:
        """Of each state [bridge, part, year, state], from `models` [bridge, part] and `ages` [bridge].

        With one model or none, the axis of parts has a length of 1: any shares serve for a part that does not age.
        """
        used = np.unique(models[models != NOT_AGEING])
        if len(used) < 2:
            return self._shares(int(used.max(initial=NOT_AGEING)), ages)[:, None]
        shares = np.empty((*models.shape, len(self._years), self.states))
        for model in np.unique(models):
            bridges, parts = np.nonzero(models == model)
            shares[bridges, parts] = self._shares(model, ages[bridges])
        return shares

    def _shares(self, model: int, ages: Floats) -> Floats:
        distinct, which = np.unique(ages[:, None] + self._years, return_inverse=True)
        found = np.ones((len(distinct), 1)) if model == NOT_AGEING else self._models[model].typical.shares(distinct)
        return np.pad(found, ((0, 0), (0, self.states - found.shape[1])))[which.reshape(len(ages), -1)]

    @property
    def common_summary(self) -> ModelSummary | None:
        common = self._request.deterioration
        return self._models[self._uses.index_of(common)].summary if common else None

    @property
    def summaries(self) -> dict[str, ModelSummary]:
        return {name: self._models[index].summary for name, index in (self._uses.named | self._uses.own).items()}

    @property
    def warnings(self) -> list[Notice]:
        common, uses = self._request.deterioration, self._uses
        return [
            *(self._models[uses.index_of(common)].warnings if common else []),
            *(each.about("group", name) for name, at in uses.named.items() for each in self._models[at].warnings),
            *(each.about("element", name) for name, at in uses.own.items() for each in self._models[at].warnings),
        ]
