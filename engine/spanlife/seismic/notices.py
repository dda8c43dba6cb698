"""What the reader of a seismic result should know about its inputs."""

from collections import defaultdict

from spanlife.core.notices import Notice, warning
from spanlife.seismic.damage import Batch, DamageModel, Elements
from spanlife.seismic.hazard_curve import curve_notice
from spanlife.seismic.hazard_spec import GAL_OR_G, unit_doubts
from spanlife.seismic.summary import SourceSummary

SECOND_EVENT_LIMIT = 0.01


class Notices:
    """Gathers one warning of each kind for the whole stock, naming the bridges that it concerns."""

    def __init__(self, model: DamageModel) -> None:
        self._model = model
        self._rows: defaultdict[str, set[int]] = defaultdict(set)
        for row, curve in enumerate(model.stock.curves):
            for code in curve.doubts if curve else ():
                self._rows[code].add(row)

    def check_curves(self, batch: Batch, elements: Elements) -> None:
        for code, rows in batch.curve_gaps(elements).items():
            self._rows[code].update(rows.tolist())

    def gathered(self, sources: list[SourceSummary]) -> list[Notice]:
        stock, ageing = self._model.stock, self._model.ageing
        return [
            *self._units(),
            *(
                curve_notice(code, [stock.bridges[row].bridge_id for row in sorted(rows)])
                for code, rows in self._rows.items()
                if rows
            ),
            *(_second_event(source) for source in sources if _may_recur(source)),
            *self._ageing(),
            *(ageing.warnings if ageing else []),
            *stock.warnings,
        ]

    def _units(self) -> list[Notice]:
        stock, unit = self._model.stock, self._model.request.intensity_unit
        odd = [
            bridge.bridge_id
            for bridge, shaking in zip(stock.bridges, stock.shaking.max(axis=1, initial=0), strict=True)
            if any((element.median > GAL_OR_G) == (unit == "g") for element in bridge.elements)
            or (unit == "g" and shaking > GAL_OR_G)
        ]
        return unit_doubts(unit, odd)

    def _ageing(self) -> list[Notice]:
        marked = any(element.deteriorates for bridge in self._model.stock.bridges for element in bridge.elements)
        if marked == (self._model.ageing is not None):
            return []
        return [warning("ageing_not_applied.no_model") if marked else warning("ageing_not_applied.no_element")]


def _may_recur(source: SourceSummary) -> bool:
    return (source.second_event_probability or 0) > SECOND_EVENT_LIMIT


def _second_event(source: SourceSummary) -> Notice:
    return warning("second_event", source=source.name, probability=source.second_event_probability)
