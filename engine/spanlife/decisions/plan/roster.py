"""Who gets a plan. Each bridge of the stock is planned, retired, or unplanned for a stated reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.decisions.plan.risk import PlanRisk
from spanlife.decisions.plan.rules import Cap, tightest
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.stock.columns import MAX_AMOUNT, ValueFromColumn, column_values
from spanlife.decisions.stock.inventory import descriptions, retired_bridges
from spanlife.decisions.stock.models import Component
from spanlife.records.stock import NEVER, Stock, dates_of

_LARGEST = {
    "max_probability": 1.0,
    "inspection_cost": MAX_AMOUNT,
    "undetected_cost_per_year": MAX_AMOUNT,
    "importance": MAX_AMOUNT,
}


@dataclass(frozen=True)
class _Obstacle:
    reason: str
    column: str | None
    bridges: Flags


class Roster:
    """Its arrays have an entry for each planned bridge, unless they say otherwise."""

    def __init__(self, request: InspectionPlanRequest, stock: Stock, components: Sequence[Component]) -> None:
        self.stock, self.components = stock, components
        self.left_out = [ratings for ratings in stock.components if all(ratings is not c.ratings for c in components)]
        """The components that have no model."""
        self.last_day_in_stock: Ints = np.max([component.ratings.day for component in components], axis=0)
        at_limit = np.any([component.at_limit for component in components], axis=0)
        unknown = np.any([component.unknown for component in components], axis=0) & ~at_limit
        self.risk = PlanRisk.of(request, stock, components, self.last_day_in_stock)
        values, obstacles = _objective_values(request, stock)
        obstacles += [
            _Obstacle("missing_covariate", *lack)
            for c in components
            if c.prediction
            for lack in c.prediction.lacking.items()
        ]
        # A bridge that gets the shortest interval whatever its values are does not need them.
        needs_values = ~at_limit & ~unknown
        lacks_value = np.any([np.zeros_like(at_limit), *(obstacle.bridges for obstacle in obstacles)], axis=0)
        optimised = needs_values | (self.risk.past_limit & ~lacks_value)
        self._obstacles = [
            *_unrated(stock, self.last_day_in_stock == NEVER),
            *(_Obstacle(obstacle.reason, obstacle.column, obstacle.bridges & needs_values) for obstacle in obstacles),
        ]
        self._retired = retired_bridges(request, stock)
        self._unplanned = np.any([obstacle.bridges for obstacle in self._obstacles], axis=0) & ~self._retired

        self.bridges: Ints = np.flatnonzero(~self._unplanned & ~self._retired)
        """Their places in the stock."""
        self.last_day = self.last_day_in_stock[self.bridges]
        self.at_limit: Flags = at_limit[self.bridges]
        self.unknown: Flags = unknown[self.bridges]
        self.optimised: Flags = optimised[self.bridges]
        """Those whose interval is left to the objective."""
        self.values: dict[str, Floats] = {name: column[self.bridges] for name, column in values.items()}
        """The objective's numbers, by field. They are NaN where a bridge that is not optimised has none."""
        self.left_inventory: Flags = stock.left_inventory[self.bridges]
        self.legal_caps = request.regulation.caps(stock, self.last_day_in_stock) if request.regulation else []
        self.rule_caps = [rule.cap(stock, number) for number, rule in enumerate(request.rules, 1)]
        everyone = np.ones(stock.size, dtype=bool)
        self.common_caps = [Cap("max_months", request.max_months, everyone)] if request.max_months else []
        self.caps = [*self.legal_caps, *self.common_caps, *self.rule_caps]
        self.cap_months, self.cap_reasons = tightest(self.caps, self.bridges)

    def unplanned(self) -> pl.DataFrame:
        bridges = np.flatnonzero(self._unplanned)
        first = np.argmax([obstacle.bridges[bridges] for obstacle in self._obstacles], axis=0)
        reasons = pl.DataFrame(
            [(obstacle.reason, obstacle.column) for obstacle in self._obstacles],
            schema={"reason": pl.String, "column": pl.String},
            orient="row",
        )
        listed = self._listed(bridges)  # The reason stays where release 0.1 had it.
        return listed[:, :3].hstack(reasons[first]).hstack(listed[:, 3:])

    def retired(self) -> pl.DataFrame:
        return self._listed(np.flatnonzero(self._retired))

    @cached_property
    def descriptions(self) -> pl.DataFrame:
        """Of every bridge of the stock."""
        return descriptions(self.stock)

    def _listed(self, bridges: Ints) -> pl.DataFrame:
        days = np.max([ratings.day[bridges] for ratings in self.stock.components], axis=0)
        return pl.DataFrame(
            {
                "asset_id": self.stock.ids.gather(bridges),
                "last_inspection": dates_of(days),
                "in_latest_upload": self.stock.in_latest_upload.gather(bridges),
                "left_inventory": self.stock.left_inventory[bridges],
            }
        ).hstack(self.descriptions.select("name", "route", "place")[bridges])


def _unrated(stock: Stock, unrated: Flags) -> list[_Obstacle]:
    """The first reason that applies is the one that is given."""
    has_other_component = np.any([ratings.rated for ratings in stock.components], axis=0)
    return [
        _Obstacle("component_left_out", None, unrated & has_other_component),
        _Obstacle("not_rated_since_rebuilt", None, unrated & stock.rebuilt),
        _Obstacle("rated_after_as_of", None, unrated & stock.inspected_later),
        _Obstacle("no_rating", None, unrated),
    ]


def _objective_values(request: InspectionPlanRequest, stock: Stock) -> tuple[dict[str, Floats], list[_Obstacle]]:
    values, obstacles = {}, []
    for name, given in request.objective:
        if isinstance(given, ValueFromColumn):
            values[name], missing = column_values(stock.latest(given.column), given, _LARGEST[name])
            unusable = np.isnan(values[name])
            obstacles.append(_Obstacle("missing_value", given.column, unusable & missing))
            obstacles.append(_Obstacle("invalid_value", given.column, unusable & ~missing))
        elif name in _LARGEST:
            values[name] = np.full(stock.size, float(given))
    return values, obstacles
