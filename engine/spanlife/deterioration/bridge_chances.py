"""One model's chances for every bridge of a dataset, as a table. A notebook asks for this without making a plan."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, merged, warning
from spanlife.deterioration.interface import Model, any_reached
from spanlife.messages import Message
from spanlife.records.scales import RatingScale
from spanlife.records.stock import Stock, dates_of, day_number


def bridge_chances(
    model: Model,
    component: str | None,
    data: Dataset,
    years: Sequence[float],
    limit_state: str | None,
    as_of: date | None,
) -> tuple[pl.DataFrame, list[Notice]]:
    """Of `component`, or of all that the data rate. Time counts from `as_of`, or else each bridge's last inspection."""
    if data.assets is None or "date" not in data.rows.columns:
        raise InvalidInput(Message("predict.needs_records"), "inspections")
    scale, rated = model.summary.scale, data.rows["component"].unique().sort().to_list()
    if component is not None and component not in rated:
        raise InvalidInput(Message("rows.unknown_component", name=component, found=rated), "inspections")
    names, limit = [component] if component else rated, _limit(scale, limit_state)
    stock = Stock(data, dict.fromkeys(names, scale), as_of or date.max)
    predictions = [(model.for_component(own.name) or model).predict(stock, own, limit) for own in stock.components]
    last_day = np.max([own.day for own in stock.components], axis=0)
    bridges = np.flatnonzero(np.any([own.rated for own in stock.components], axis=0))
    start, times = np.full(stock.size, day_number(as_of)) if as_of else last_day, np.array(years, dtype=float)
    chances = np.zeros((2, len(predictions), stock.size, len(times)))
    for index, (own, prediction) in enumerate(zip(stock.components, predictions, strict=True)):
        if len(having := np.flatnonzero(own.rated)):
            for side, curves in enumerate((prediction.estimate, prediction.upper_bound)):
                chances[side, index, having] = curves.reached(having, (start - own.day)[having], times).clip(0, 1)
            chances[:, index, prediction.unknown] = np.nan
    estimate, upper = (any_reached(predictions, list(side[:, bridges])).ravel() for side in chances)
    rows = np.repeat(bridges, len(times))
    table = pl.DataFrame(
        {
            "asset_id": stock.ids.gather(rows),
            "last_inspection": dates_of(last_day[rows]),
            "years": np.tile(times, len(bridges)),
            "probability": estimate,
            "upper_bound": upper,
            "uncertain": np.any([prediction.uncertain for prediction in predictions], axis=0)[rows],
        },
        nan_to_null=True,
    )
    notices = []
    for name, prediction in zip(names, predictions, strict=True):
        lacking = [column for column, flags in prediction.lacking.items() if flags.any()]
        assumed = [warning("covariates_missing.typical", names=lacking)] if lacking else []
        notices += [notice.about("component", name) for notice in (*prediction.warnings, *assumed)]
    return table, merged(notices)


def _limit(scale: RatingScale, state: str | None) -> int:
    if state is None:
        return len(scale.states) - 1
    if not (index := scale.labels.index(state) if state in scale.labels else scale.index_of(state)):
        raise InvalidInput(Message("predict.unknown_limit", state=state, known=scale.labels[1:]), "limit_state")
    return index
