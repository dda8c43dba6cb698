"""What the reader of a seismic result should know about its inputs."""

import re
from collections import defaultdict
from collections.abc import Iterator

from spanlife.core.notices import Notice, warning
from spanlife.seismic.damage import Batch, DamageModel, Parts
from spanlife.seismic.hazard_curve import curve_notice
from spanlife.seismic.hazard_spec import GAL_OR_G, unit_doubts
from spanlife.seismic.summary import SourceSummary

SECOND_EVENT_LIMIT = 0.01
_DEGREE_OF_DAMAGE = re.compile(
    r"(?<![a-z])(slight|minor|moderate|extensive|severe|complete|collapse|[dl]s[-_ ]?\d)(?![a-z])|軽微|[小中大]破|倒壊",
    re.IGNORECASE,
)


class Notices:
    """Gathers one warning of each kind for the whole stock, naming the bridges that it concerns."""

    def __init__(self, model: DamageModel) -> None:
        self._model = model
        self._rows: defaultdict[str, set[int]] = defaultdict(set)
        for row, curve in enumerate(model.stock.curves):
            for code in curve.doubts if curve else ():
                self._rows[code].add(row)

    def check_curves(self, batch: Batch, parts: Parts) -> None:
        for code, rows in batch.curve_gaps(parts).items():
            self._rows[code].update(rows.tolist())

    def gathered(self, sources: list[SourceSummary], *, every_event: bool) -> list[Notice]:
        stock = self._model.stock
        return [
            *self._units(),
            *(
                curve_notice(code, [stock.bridges[row].bridge_id for row in sorted(rows)])
                for code, rows in self._rows.items()
                if rows
            ),
            *(_second_event(source, every_event) for source in sources if _may_recur(source)),
            *self._states_as_elements(),
            *self._ageing(),
            *self._model.ageing.warnings,
            *stock.warnings,
        ]

    def _units(self) -> list[Notice]:
        stock, unit = self._model.stock, self._model.request.intensity_unit
        odd = [
            bridge.bridge_id
            for bridge, shaking in zip(stock.bridges, stock.shaking.max(axis=1, initial=0), strict=True)
            if any(((each.median or 0) > GAL_OR_G) == (unit == "g") for e in bridge.elements for each in e.damages)
            or (unit == "g" and shaking > GAL_OR_G)
        ]
        return unit_doubts(unit, odd)

    def _states_as_elements(self) -> Iterator[Notice]:
        if names := [
            bridge.bridge_id
            for bridge in self._model.stock.bridges
            if sum(bool(_DEGREE_OF_DAMAGE.search(e.name)) for e in bridge.elements if not e.damage_states) > 1
        ]:
            yield warning("states_as_elements", names=names)

    def _ageing(self) -> Iterator[Notice]:
        request = self._model.request
        elements = [element for bridge in self._model.stock.bridges for element in bridge.elements]
        marked = any(e.deteriorates and not (e.deterioration or e.deterioration_model) for e in elements)
        if marked and not request.deterioration:
            yield warning("ageing_not_applied.no_model")
        if request.deterioration and not marked:
            yield warning("ageing_not_applied.no_element")
        chosen = {element.deterioration_model for element in elements}
        if unused := [name for name in request.deterioration_models if name not in chosen]:
            yield warning("ageing_not_applied.unused_models", names=unused)


def _may_recur(source: SourceSummary) -> bool:
    return (source.second_event_probability or 0) > SECOND_EVENT_LIMIT


def _second_event(source: SourceSummary, every_event: bool) -> Notice:
    if every_event:
        return warning("second_event.counted", source=source.name, probability=source.second_event_probability)
    return warning("second_event", source=source.name, probability=source.second_event_probability)
