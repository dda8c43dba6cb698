"""The hazard and the fragilities behind a seismic result, as summaries and tables."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.seismic.crossing import nested
from spanlife.seismic.damage import Batch, DamageModel, damage_probability
from spanlife.seismic.occurrence import next_event_by_year, second_event_probability
from spanlife.seismic.source_spec import PassageTimeOccurrence
from spanlife.seismic.summary import SourceSummary

CHARTED_BRIDGES = 20
_CHART_LEVELS = 81


def texts(values: list[str], repeats: ArrayLike = 1) -> pl.Series:
    return pl.Series(values, dtype=pl.String).gather(np.repeat(np.arange(len(values)), np.asarray(repeats, int)))


def source_summaries(model: DamageModel) -> list[SourceSummary]:
    horizon = model.request.horizon_years
    return [
        SourceSummary(
            name=source.name,
            probability=min(float(next_event_by_year(source.occurrence, horizon).sum()), 1.0),
            second_event_probability=second_event_probability(source.occurrence, horizon)
            if isinstance(source.occurrence, PassageTimeOccurrence)
            else None,
        )
        for source in model.request.sources
    ]


def hazard_tables(
    model: DamageModel, sources: list[SourceSummary], leading: NDArray[np.intp], *, with_retrofit: bool
) -> dict[str, pl.DataFrame]:
    """`leading` orders the bridges. Only the first few get curves, which are for charts."""
    schema = {"name": pl.String, "probability": pl.Float64, "second_event_probability": pl.Float64}
    charted = [Batch(model, row) for row in leading[:CHARTED_BRIDGES, None]]
    return {
        "sources": pl.DataFrame([source.model_dump() for source in sources], schema),
        "source_years": _source_years(model),
        "ground_motion": _ground_motion(model),
        "hazard_curves": pl.concat(map(_hazard_curve, charted)),
        "fragility_curves": pl.concat(curve for batch in charted for curve in _fragility_curves(batch, with_retrofit)),
    }


def _source_years(model: DamageModel) -> pl.DataFrame:
    sources, horizon = model.request.sources, model.request.horizon_years
    return pl.DataFrame(
        {
            "source": texts([source.name for source in sources], horizon),
            "year": np.tile(model.years, len(sources)),
            "next_event_probability": np.ravel([next_event_by_year(source.occurrence, horizon) for source in sources]),
        }
    )


def _ground_motion(model: DamageModel) -> pl.DataFrame:
    stock, names = model.stock, [source.name for source in model.request.sources]
    return pl.DataFrame(
        {
            "bridge_id": texts([bridge.bridge_id for bridge in stock.bridges], len(names)),
            "source": texts(names * len(stock.bridges)),
            "distance_km": pl.Series(stock.distances_km.ravel(), nan_to_null=True),
            "median": stock.shaking.ravel(),
        }
    )


def _chart_levels(batch: Batch) -> Floats:
    medians = np.concatenate([batch.as_built.medians, batch.retrofitted.medians])
    return np.geomspace(medians.min() / 10, medians.max() * 5, _CHART_LEVELS)


def _hazard_curve(batch: Batch) -> pl.DataFrame:
    """Of the curve and all the sources together, in the first year and in the last."""
    levels, years = _chart_levels(batch), np.unique(batch.model.years[[0, -1]])
    channels = batch.exceedance(levels[None]) * batch.model.channel_weights[years - 1, None]
    return pl.DataFrame(
        {
            "bridge_id": batch.bridges[0].bridge_id,
            "year": np.repeat(years, len(levels)),
            "level": np.tile(levels, len(years)),
            "annual_probability": damage_probability(channels).ravel(),
        }
    )


def _fragility_curves(batch: Batch, with_retrofit: bool) -> Iterator[pl.DataFrame]:
    (bridge,), levels = batch.bridges, _chart_levels(batch)
    new, aged = np.eye(batch.model.ageing.states)[0], batch.shares[0]
    for element, span in zip(bridge.elements, batch.spans, strict=True):
        conditions = {"new": (batch.as_built, new)}
        if batch.model.request.ageing_of(element):
            by_year = aged[span.start if len(aged) > 1 else 0]
            conditions["first_year"] = batch.as_built, by_year[0]
            conditions["last_year"] = batch.as_built, by_year[-1]
        if with_retrofit and element.renewed_by_retrofit:
            conditions["retrofitted"] = batch.retrofitted, new
        states = [state.name for state in element.damage_states] or [None]
        for condition, (parts, shares) in conditions.items():
            margins = np.log(levels[:, None, None] / parts.medians[0, span]) / parts.betas[0, span]
            for state, chances in zip(states, (nested(ndtr(margins)) @ shares).T, strict=True):
                names = {"bridge_id": bridge.bridge_id, "element": element.name, "condition": condition}
                curve = pl.DataFrame({**names, "level": levels, "probability": np.minimum(chances, 1)})
                yield curve.with_columns(damage_state=pl.lit(state, pl.String))
