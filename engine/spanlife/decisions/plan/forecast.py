"""Where each bridge's governing component is heading, if it is not repaired."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Ints
from spanlife.decisions.plan.roster import Roster
from spanlife.deterioration.interface import ConditionCurves
from spanlife.records.stock import dates_of

YEARS = (2, 5, 10, 15, 20)
BAND = {"best": 0.1, "worst": 0.9}
_AT_ONCE = 50_000
_SCHEMA = {
    "asset_id": pl.String,
    "component": pl.String,
    "rated_on": pl.Date,
    **{
        f"{name}_after_{years}": pl.Int64 if name in BAND else pl.Float64 for years in YEARS for name in ("mean", *BAND)
    },
}


def forecast_table(roster: Roster, assets: pl.DataFrame) -> pl.DataFrame:
    """A row for each bridge that has a model and can still get worse. States count from 0 for the best."""
    return pl.concat([pl.DataFrame(schema=_SCHEMA), *_parts(roster, assets)]).sort("asset_id")


def _parts(roster: Roster, assets: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for component in roster.components:
        if component.prediction is None:
            continue
        modelled = ~component.unknown & (component.ratings.state < len(component.labels) - 1)
        governed = roster.bridges[(assets["governing_component"] == component.name).to_numpy()]
        chosen = governed[modelled[governed]]
        for first in range(0, len(chosen), _AT_ONCE):
            bridges = chosen[first : first + _AT_ONCE]
            columns = {
                "asset_id": roster.stock.ids.gather(bridges),
                "component": pl.repeat(component.name, len(bridges), eager=True),
                "rated_on": dates_of(component.ratings.day[bridges]),
                **dict(_figures(component.prediction.estimate, bridges)),
            }
            yield pl.DataFrame(columns, schema=_SCHEMA)


def _figures(curves: ConditionCurves, bridges: Ints) -> Iterator[tuple[str, Floats]]:
    by_time = curves.shares(bridges, np.zeros_like(bridges), np.array(YEARS, dtype=float)).swapaxes(0, 1)
    for years, shares in zip(YEARS, by_time, strict=True):
        yield f"mean_after_{years}", (shares @ np.arange(shares.shape[1])).round(2)
        this_or_better = shares.cumsum(axis=1)
        for name, quantile in BAND.items():
            yield f"{name}_after_{years}", (this_or_better < quantile).sum(axis=1)
