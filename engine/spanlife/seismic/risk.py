"""Damage probabilities and expected losses for a stock of bridges."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.notices import warning
from spanlife.core.progress import Progress, part_of
from spanlife.seismic.damage import Batch, DamageModel, cumulative_probability, damage_probability, first_damage, mixed
from spanlife.seismic.element_spec import SeismicElement
from spanlife.seismic.hazard_tables import hazard_tables, source_summaries, texts
from spanlife.seismic.notices import Notices
from spanlife.seismic.risk_result import BridgeSeismicRisk, SeismicRiskResult
from spanlife.seismic.saturation import about_losses
from spanlife.seismic.spec import SeismicStockRequest
from spanlife.seismic.summary import MAX_POINTS_IN_RESULT
from spanlife.seismic.whole_bridge import any_element

_STATE_FIGURES = ("damage_cost", "probability", "probability_as_worst", "expected_events")


class _Series:
    """Figures [bridge or element, year]."""

    def __init__(self, count: int, years: int) -> None:
        self.annual, self.cumulative, self.annual_loss, self.cumulative_loss = np.zeros((4, count, years))
        self.every_event_loss = np.zeros(count)

    def set_probabilities(self, rows: NDArray[np.intp], yearly: Floats) -> None:
        self.annual[rows], self.cumulative[rows] = damage_probability(yearly), cumulative_probability(yearly)

    def risk(self, row: int, with_series: bool) -> dict[str, object]:
        return {
            "probability": self.cumulative[row, -1],
            "expected_loss": self.cumulative_loss[row, -1],
            "expected_loss_every_event": self.every_event_loss[row],
            "annual_probability": self.annual[row].tolist() if with_series else None,
        }

    def totals(self, names: pl.DataFrame, **others: pl.Series | Floats) -> pl.DataFrame:
        return names.with_columns(
            probability=self.cumulative[:, -1],
            expected_loss=self.cumulative_loss[:, -1],
            first_year_probability=self.annual[:, 0],
            **others,
            expected_loss_every_event=self.every_event_loss,
        )

    def by_year(self, names: pl.DataFrame) -> pl.DataFrame:
        count, years = self.annual.shape
        return names[np.repeat(np.arange(count), years)].with_columns(
            year=np.tile(np.arange(1, years + 1), count),
            annual_probability=self.annual.ravel(),
            cumulative_probability=self.cumulative.ravel(),
            annual_loss=self.annual_loss.ravel(),
            cumulative_loss=self.cumulative_loss.ravel(),
        )


class _Assessment:
    def __init__(self, model: DamageModel, every_event: bool, progress: Progress) -> None:
        self.model, self.notices, self._every_event = model, Notices(model), every_event
        self.sizes = np.array([len(bridge.elements) for bridge in model.stock.bridges])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.costs = np.zeros(self.sizes.sum())
        self.states: dict[int, Floats] = {}
        """By element: `_STATE_FIGURES` [damage state, figure]."""
        self.bridges, self.elements = (_Series(len(each), len(model.years)) for each in (self.sizes, self.costs))
        for batch in model.batches(progress):
            self._add(batch)
        for name in ("annual_loss", "cumulative_loss", "every_event_loss"):
            np.add.reduceat(getattr(self.elements, name), self.starts, out=getattr(self.bridges, name))

    def _add(self, batch: Batch) -> None:
        model, elements, first = self.model, self.elements, batch.first_parts
        by_year = mixed(batch.by_state(batch.as_built), batch.shares)
        yearly, events = by_year * model.channel_weights, model.damaging_events(by_year)
        reached = cumulative_probability(yearly)
        rows = self.starts[batch.rows, None] + np.arange(len(first))
        costs = batch.as_built.costs * model.request.social_factor

        def priced(damage: Floats) -> Floats:
            return np.add.reduceat(damage * costs[..., None], first, axis=1)

        annual, counted = (events, events) if self._every_event else (damage_probability(yearly), first_damage(reached))
        self.costs[rows] = np.add.reduceat(costs, first, axis=1)
        elements.set_probabilities(rows, yearly[:, first])
        elements.annual_loss[rows] = priced(annual)
        elements.cumulative_loss[rows] = priced(counted * model.discount).cumsum(axis=-1)
        elements.every_event_loss[rows] = priced(events * model.discount).cumsum(axis=-1)[..., -1]
        self.bridges.set_probabilities(batch.rows, any_element(batch, by_year) * model.channel_weights)
        self.notices.check_curves(batch, batch.as_built)
        for places, span in zip(rows.T, batch.spans, strict=True):
            chances, counts = reached[:, span, -1], events[:, span].sum(axis=-1)
            in_just_one = (np.maximum(-np.diff(each, append=0.0), 0) for each in (chances, counts))
            figures = np.stack([costs[:, span].cumsum(axis=1), chances, *in_just_one], axis=-1)
            self.states.update(zip(places.tolist(), figures, strict=True))

    def _damage_states(self, element: SeismicElement, at: int) -> list[dict[str, Any]]:
        return [
            {"name": state.name, **dict(zip(_STATE_FIGURES, figures.tolist(), strict=True))}
            for state, figures in zip(element.damage_states, self.states[at], strict=False)
        ]

    def bridge(self, row: int, with_series: bool) -> BridgeSeismicRisk:
        stock = self.model.stock
        bridge, curve = stock.bridges[row], stock.curves[row]
        names = [source.name for source in self.model.request.sources]
        elements = [
            {"name": element.name, "damage_cost": self.costs[at], **self.elements.risk(at, with_series)}
            | {"damage_states": self._damage_states(element, at)}
            for at, element in enumerate(bridge.elements, int(self.starts[row]))
        ]
        return BridgeSeismicRisk.model_validate(
            {
                "bridge_id": bridge.bridge_id,
                "ground_motion": dict(zip(names, stock.shaking[row].tolist(), strict=True)),
                "site": curve.site if curve else None,
                "site_distance_km": curve.site_distance_km if curve else None,
                "elements": elements,
                **self.bridges.risk(row, with_series),
            }
        )

    def tables(self, bridges: list[BridgeSeismicRisk]) -> dict[str, pl.DataFrame]:
        ids = [bridge.bridge_id for bridge in bridges]
        names = [element.name for bridge in bridges for element in bridge.elements]
        of_bridges = pl.DataFrame({"bridge_id": ids})
        of_elements = pl.DataFrame({"bridge_id": texts(ids, self.sizes), "element": names})
        states = [
            (bridge.bridge_id, element.name, *vars(state).values())
            for bridge in bridges
            for element in bridge.elements
            for state in element.damage_states
        ]
        of_states = dict.fromkeys(("bridge_id", "element", "damage_state"), pl.String)
        return {
            "bridges": self.bridges.totals(
                of_bridges,
                site=pl.Series([bridge.site for bridge in bridges], dtype=pl.String),
                site_distance_km=pl.Series([bridge.site_distance_km for bridge in bridges], dtype=pl.Float64),
            ),
            "elements": self.elements.totals(of_elements, damage_cost=self.costs),
            "damage_states": pl.DataFrame(
                states, {**of_states, **dict.fromkeys(_STATE_FIGURES, pl.Float64)}, orient="row"
            ),
            "bridge_years": self.bridges.by_year(of_bridges),
            "element_years": self.elements.by_year(of_elements),
        }


def assess(request: SeismicStockRequest, progress: Progress, *, every_event: bool) -> SeismicRiskResult:
    model = DamageModel(request, part_of(progress, 0, 0.1))
    found = _Assessment(model, every_event, part_of(progress, 0.1, 0.85))
    sources, losses = source_summaries(model), found.bridges.cumulative_loss[:, -1]
    warnings = [
        *about_losses(model.stock.bridges, losses, found.bridges.every_event_loss),
        *found.notices.gathered(sources, every_event=every_event),
    ]
    with_series = found.bridges.annual.size + found.elements.annual.size <= MAX_POINTS_IN_RESULT
    if not with_series:
        warnings.append(warning("series_in_table.yearly_damage", limit=MAX_POINTS_IN_RESULT))
    result = SeismicRiskResult(
        expected_loss=losses.sum(),
        expected_loss_every_event=found.bridges.every_event_loss.sum(),
        bridges=[found.bridge(row, with_series) for row in range(len(losses))],
        sources=sources,
        deterioration=model.ageing.common_summary,
        deterioration_models=model.ageing.summaries,
        warnings=warnings,
    )
    leading = np.lexsort((-found.bridges.cumulative[:, -1], -losses))
    result._tables = found.tables(result.bridges) | hazard_tables(model, sources, leading, with_retrofit=False)
    return result
