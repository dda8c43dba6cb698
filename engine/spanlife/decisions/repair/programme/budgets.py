"""The money of each year, for the whole stock or for each of its groups."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Indices, Ints
from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.programme.appraisal import Options, tidied
from spanlife.decisions.repair.programme.prices import texts
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest, SplitBudget
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.stock.naming import some_of


class Budgets:
    """Amounts are [group, year]. The last group holds every bridge that a split does not name, or the whole stock."""

    def __init__(self, request: RepairProgrammeRequest, roster: Roster, options: Options) -> None:
        given, self._roster, self._options = request.budget_per_year, roster, options
        self._split = given if isinstance(given, SplitBudget) else None
        self.group: Ints = np.zeros(roster.stock.size, dtype=np.int64)
        """Of each bridge of the stock."""
        named = list(self._split.values) if self._split else []
        self.names = pl.Series("group", [*named, None], dtype=pl.String)
        if isinstance(given, SplitBudget):
            groups = texts(roster.stock, given.column).replace_strict(named, range(len(named)), default=len(named))
            self.group, amounts = groups.cast(pl.Int64).to_numpy(), [*given.values.values(), given.default]
        else:
            amounts = [given]
        self.given: Floats = np.array([np.broadcast_to(own or 0.0, request.programme_years) for own in amounts], float)
        totals = self.given.sum(axis=1)
        self.shares: Floats = totals / totals.sum() if totals.any() else np.full(len(totals), 1 / len(totals))
        self.purse: Indices = (self.group[options.bridge] * request.programme_years + options.year).astype(np.int16)
        """Of each option: its place in the flattened amounts."""
        self.committed = self.spent(np.flatnonzero(options.committed))

    def constant(self, total: float) -> Floats:
        """The same total in every year, shared among the groups as their own budgets are."""
        return tidied(np.outer(total * self.shares, np.ones(self.given.shape[1])))

    def total_for(self, spending: Floats) -> float:
        """The least constant total that pays for it, in the groups that have a share."""
        return float((spending[self.shares > 0].max(axis=1) / self.shares[self.shares > 0]).max())

    def free(self, amounts: Floats) -> Floats:
        """What committed projects leave."""
        return np.where(self.committed > 0, tidied(np.maximum(amounts - self.committed, 0)), amounts)

    def summed(self, chosen: Indices, values: Floats | None = None) -> Floats:
        sums = np.bincount(self.purse[chosen], None if values is None else values[chosen], self.given.size)
        return sums.reshape(self.given.shape).astype(float)

    def spent(self, chosen: Indices) -> Floats:
        return tidied(self.summed(chosen, self._options.cost))

    def warnings(self, amounts: Floats) -> Iterator[Notice]:
        ids, options = self._roster.stock.ids, self._options
        for group, year in np.argwhere(self.committed > amounts):
            bridges = options.bridge[options.committed & (self.purse == group * amounts.shape[1] + year)]
            cost, budget = self.committed[group, year], amounts[group, year]
            named = some_of(ids.gather(bridges))
            yield warning("committed_over_budget", year=year + 1, cost=cost, budget=budget, bridges=named)
        if self._split is None:
            return
        column, planned = self._split.column, self._roster.planned
        found = texts(self._roster.stock, column).filter(planned).drop_nulls().unique().sort().to_list()
        if absent := [name for name in self._split.values if name not in found]:
            yield warning("value_not_found", column=column, values=absent, known=found)
        if self._split.default is None and len(others := ids.filter(planned & (self.group == len(amounts) - 1))):
            yield warning("no_budget", column=column, bridges=some_of(others))
