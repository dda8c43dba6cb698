"""Damage probabilities and expected losses for a stock of bridges."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.notices import warning
from spanlife.core.progress import Progress, part_of
from spanlife.seismic.damage import DamageModel, cumulative_probability, damage_probability, first_damage, mixed
from spanlife.seismic.hazard_tables import hazard_tables, source_summaries, texts
from spanlife.seismic.notices import Notices
from spanlife.seismic.risk_result import BridgeSeismicRisk, SeismicRiskResult
from spanlife.seismic.spec import SeismicStockRequest
from spanlife.seismic.summary import MAX_POINTS_IN_RESULT
from spanlife.seismic.whole_bridge import any_element


class _Series:
    """Figures [bridge or element, year]."""

    def __init__(self, count: int, years: int) -> None:
        self.annual, self.cumulative, self.annual_loss, self.cumulative_loss = np.zeros((4, count, years))

    def set_probabilities(self, rows: NDArray[np.intp], yearly: Floats) -> None:
        self.annual[rows], self.cumulative[rows] = damage_probability(yearly), cumulative_probability(yearly)

    def risk(self, row: int, with_series: bool) -> dict[str, object]:
        return {
            "probability": self.cumulative[row, -1],
            "expected_loss": self.cumulative_loss[row, -1],
            "annual_probability": self.annual[row].tolist() if with_series else None,
        }

    def totals(self, names: pl.DataFrame) -> pl.DataFrame:
        return names.with_columns(
            probability=self.cumulative[:, -1],
            expected_loss=self.cumulative_loss[:, -1],
            first_year_probability=self.annual[:, 0],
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
    def __init__(self, model: DamageModel, progress: Progress) -> None:
        self.model, self.notices = model, Notices(model)
        self.sizes = np.array([len(bridge.elements) for bridge in model.stock.bridges])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.costs = np.zeros(self.sizes.sum())
        self.bridges, self.elements = (_Series(len(each), len(model.years)) for each in (self.sizes, self.costs))
        for batch in model.batches(progress):
            by_year = mixed(batch.by_state(batch.as_built), batch.shares)
            rows = self.starts[batch.rows, None] + np.arange(by_year.shape[1])
            self.costs[rows] = batch.as_built.costs * model.request.social_factor
            self.elements.set_probabilities(rows, by_year * model.channel_weights)
            self.bridges.set_probabilities(batch.rows, any_element(batch, by_year) * model.channel_weights)
            self.notices.check_curves(batch, batch.as_built)
        elements, costs = self.elements, self.costs[:, None]
        elements.annual_loss[:] = elements.annual * costs
        np.cumsum(first_damage(elements.cumulative) * model.discount * costs, axis=1, out=elements.cumulative_loss)
        np.add.reduceat(elements.annual_loss, self.starts, out=self.bridges.annual_loss)
        np.add.reduceat(elements.cumulative_loss, self.starts, out=self.bridges.cumulative_loss)

    def bridge(self, row: int, with_series: bool) -> BridgeSeismicRisk:
        stock = self.model.stock
        bridge, curve = stock.bridges[row], stock.curves[row]
        names = [source.name for source in self.model.request.sources]
        elements = [
            {"name": element.name, "damage_cost": self.costs[at], **self.elements.risk(at, with_series)}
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
        return {
            "bridges": self.bridges.totals(of_bridges).with_columns(
                site=pl.Series([bridge.site for bridge in bridges], dtype=pl.String),
                site_distance_km=pl.Series([bridge.site_distance_km for bridge in bridges], dtype=pl.Float64),
            ),
            "elements": self.elements.totals(of_elements).with_columns(damage_cost=self.costs),
            "bridge_years": self.bridges.by_year(of_bridges),
            "element_years": self.elements.by_year(of_elements),
        }


def assess(request: SeismicStockRequest, progress: Progress) -> SeismicRiskResult:
    model = DamageModel(request, part_of(progress, 0, 0.1))
    found = _Assessment(model, part_of(progress, 0.1, 0.85))
    sources, losses = source_summaries(model), found.bridges.cumulative_loss[:, -1]
    warnings = found.notices.gathered(sources)
    with_series = found.bridges.annual.size + found.elements.annual.size <= MAX_POINTS_IN_RESULT
    if not with_series:
        warnings.append(warning("series_in_table.yearly_damage", limit=MAX_POINTS_IN_RESULT))
    result = SeismicRiskResult(
        expected_loss=losses.sum(),
        bridges=[found.bridge(row, with_series) for row in range(len(losses))],
        sources=sources,
        deterioration=model.ageing.summary if model.ageing else None,
        warnings=warnings,
    )
    leading = np.lexsort((-found.bridges.cumulative[:, -1], -losses))
    result._tables = found.tables(result.bridges) | hazard_tables(model, sources, leading, with_retrofit=False)
    return result
