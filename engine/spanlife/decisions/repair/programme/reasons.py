"""The tables that explain a programme: why each project is in it, and why each poor or overdue bridge is not."""

from functools import cached_property

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Indices, Ints
from spanlife.decisions.budgeting.problem import blockwise
from spanlife.decisions.repair.programme.appraisal import Appraisal
from spanlife.decisions.repair.programme.budgets import Budgets
from spanlife.decisions.repair.programme.choice import Choice
from spanlife.decisions.repair.programme.duties import NONE, Duties
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms

_CLOSE = 1 - 1e-6
_ALTERNATIVE = ("year", "treatment", "cost", "benefit")


class Reasons:
    def __init__(
        self,
        roster: Roster,
        terms: Terms,
        duties: Duties,
        appraisal: Appraisal,
        budgets: Budgets,
        amounts: Floats,
        choice: Choice,
    ) -> None:
        self._roster, self._terms, self._duties, self._appraisal = roster, terms, duties, appraisal
        self._budgets, self._amounts, self._choice, self._options = budgets, amounts, choice, appraisal.options
        options = self._options
        self._project: Indices = np.full(roster.stock.size, NONE)
        self._project[options.bridge[choice.chosen]] = choice.chosen
        self._has_money: Flags = amounts.sum(axis=1)[budgets.group] > 0
        self._allowed: Flags = ~appraisal.barred
        self._fits: Flags = options.cost <= budgets.free(amounts).ravel()[budgets.purse]
        self._cut_off: Floats = choice.prices.ravel()[budgets.purse]
        self._ratio: Floats = options.benefit / np.maximum(options.cost, 1e-100)

    def projects(self, for_target: Flags) -> pl.DataFrame:
        """`for_target` tells which options help towards a target that the programme meets."""
        options, chosen = self._options, self._choice.chosen
        chosen = chosen[np.lexsort((-self._ratio[chosen], options.year[chosen]))]
        bridges, others = options.bridge[chosen], self._allowed & self._fits
        others[chosen] = False
        next_best = self._best_of(options.benefit - self._cut_off * options.cost, others)[bridges]
        reason = _first_that_holds(
            committed=options.committed[chosen],
            deadline=options.meets_deadline[chosen],
            best_value=self._ratio[chosen] >= self._cut_off[chosen] * _CLOSE,
            target=for_target[chosen],
            fills_budget=True,
        )
        about, figures = self._about(bridges), self._figures(chosen)
        after = self._duties.state_after[options.work[chosen], bridges]
        return pl.DataFrame(
            {
                "asset_id": about["asset_id"],
                **figures.select(_ALTERNATIVE).to_dict(),
                "reason": reason,
                "calendar_year": options.year[chosen].astype(np.int64) + self._roster.stock.as_of.year,
                **figures.drop(_ALTERNATIVE).to_dict(),
                "probability_poor": options.chance_poor[chosen].astype(float).round(6).clip(0, 1),
                "state_after": pl.Series(self._terms.labels).gather(after),
                **{
                    f"alternative_{name}": own for name, own in self._figures(next_best)[_ALTERNATIVE].to_dict().items()
                },
                **about.drop("asset_id").to_dict(),
            }
        )

    @cached_property
    def poor(self) -> Flags:
        return np.asarray((self._roster.worst >= self._terms.poor) & ~self._roster.retired)

    @property
    def critical_waiting(self) -> pl.Series:
        """The IDs of open bridges that need action at once and get none in year 1, the worst first."""
        roster, is_at_once = self._roster, np.append(self._options.year == 0, False)[self._project]
        is_open = ~roster.retired & ~roster.closed
        bridges = np.flatnonzero((roster.severity >= self._terms.critical) & is_open & ~is_at_once)
        return roster.stock.ids.gather(bridges[np.argsort(-roster.severity[bridges], kind="stable")])

    @property
    def closed_treated(self) -> pl.Series:
        """The IDs of closed bridges that get a project which the owner did not ask for."""
        is_chosen = np.append(~self._options.committed, False)[self._project]
        return self._roster.stock.ids.filter(self._roster.closed & is_chosen)

    def not_paying(self, yearly_factor: float) -> pl.DataFrame:
        """Projects that cost more than their benefit. For a deadline, only where another that meets it loses less."""
        options, chosen = self._options, self._choice.chosen
        chosen = chosen[np.argsort(-options.cost[chosen], kind="stable")]
        net = options.benefit - options.cost / yearly_factor**options.year
        best_in_time = self._best_of(net, self._allowed & self._fits & options.meets_deadline)[options.bridge[chosen]]
        is_needed = options.meets_deadline[chosen] & (options.work[best_in_time] == options.work[chosen])
        is_needed |= options.committed[chosen] | (
            (options.poor_avoided[chosen] > 0) & (self._ratio[chosen] < self._cut_off[chosen] * _CLOSE)
        )
        chosen = chosen[(net[chosen] < 0) & ~is_needed]
        return pl.DataFrame(
            {"asset_id": self._roster.stock.ids.gather(options.bridge[chosen]), "cost": options.cost[chosen]}
        )

    def left_out(self) -> pl.DataFrame:
        """The poor bridges that have no project, the worst first."""
        options, bridges = self._options, np.flatnonzero(self.poor & (self._project == NONE))
        pays = self._allowed & (options.benefit > 0)
        best = self._best_of(self._ratio, pays & self._fits, pays, self._allowed)[bridges]
        above_cut_off = np.append(self._ratio >= self._cut_off * _CLOSE, False)[best]
        reason = _first_that_holds(
            no_treatment=~self._appraisal.treatable[bridges],
            barred=self._has(options.benefit > 0)[bridges] & ~self._has(pays)[bridges],
            no_benefit=~self._has(pays)[bridges],
            no_budget=~self._has_money[bridges],
            over_budget=~self._has(pays & self._fits)[bridges],
            outranked=~above_cut_off,
            no_room=True,
        )
        table = self._explained(bridges, reason, best)
        return table[np.lexsort((-np.append(self._ratio, 0)[best], -self._roster.severity[bridges]))]

    @cached_property
    def missed(self) -> Flags:
        return np.asarray(self._duties.due & ~np.append(self._options.meets_deadline, False)[self._project])

    @cached_property
    def beyond_money(self) -> Flags:
        has_share = self._budgets.shares[self._budgets.group] > 0
        return self.missed & ~(self._has(self._allowed & self._options.meets_deadline) & has_share)

    def missed_deadlines(self) -> pl.DataFrame:
        """Each with the cheapest project that would have met it, the worst and earliest first."""
        options, duties, bridges = self._options, self._duties, np.flatnonzero(self.missed)
        bridges = bridges[np.lexsort((duties.last_year[bridges], -self._roster.worst[bridges]))]
        meets = self._allowed & options.meets_deadline
        reason = _first_that_holds(
            committed_otherwise=duties.committed_work[bridges] != NONE,
            no_treatment=~self._has(options.meets_deadline)[bridges],
            barred=~self._has(meets)[bridges],
            no_budget=~self._has_money[bridges],
            over_budget=~self._has(meets & self._fits)[bridges],
            budget_spent=True,
        )
        table = self._explained(bridges, reason, self._best_of(-options.cost, meets)[bridges])
        late = self._figures(self._project[bridges])["year"]
        return table.insert_column(2, pl.Series("due_year", duties.last_year[bridges] + 1)).insert_column(
            3, late.alias("project_year")
        )

    def over_budget(self) -> pl.DataFrame:
        """Bridges with a treatment that no year's budget can pay for, and that would do more than their project."""
        options, pays = self._options, self._allowed & (self._options.benefit > 0) & ~self._options.committed
        kinds = options.bridge * len(self._terms.works) + options.work
        has_money = self._has_money[options.bridge]
        is_affordable = np.bincount(kinds, pays & (options.cost <= self._amounts.ravel()[self._budgets.purse])) > 0
        is_better = options.benefit > np.append(options.benefit, 0)[self._project][options.bridge]
        best = self._best_of(self._ratio, pays & has_money & is_better & ~is_affordable[kinds])
        bridges = np.flatnonzero(best != NONE)
        bridges = bridges[np.argsort(-options.benefit[best[bridges]], kind="stable")]
        instead = self._figures(self._project[bridges])["treatment"].alias("treatment_instead")
        table = self._explained(bridges, pl.repeat("over_budget", len(bridges), eager=True), best[bridges])
        return table.drop("reason").insert_column(1, instead)

    def _explained(self, bridges: Ints, reason: pl.Series, best: Indices) -> pl.DataFrame:
        """A bridge that is not planned keeps the reason for that."""
        about, is_planned = self._about(bridges), pl.Series(self._roster.planned[bridges])
        reason = reason.zip_with(is_planned, self._roster.obstacles(bridges)["reason"])
        figures = {f"best_{name}": own for name, own in self._figures(best).to_dict().items()}
        figures["cut_off_ratio"] = figures.pop("best_cut_off_ratio")
        return pl.DataFrame({"asset_id": about["asset_id"], "reason": reason, **figures, **about[:, 1:].to_dict()})

    def _about(self, bridges: Ints) -> pl.DataFrame:
        size = pl.Series("size", self._roster.size[bridges], nan_to_null=True)
        group = self._budgets.names.gather(self._budgets.group[bridges])
        return self._roster.described(bridges).hstack(
            [size, group, pl.Series("uncertain", self._roster.uncertain[bridges])]
        )

    def _figures(self, chosen: Indices) -> pl.DataFrame:
        """With a row of nulls for NONE."""
        options, known = self._options, chosen[chosen != NONE]
        table = pl.DataFrame(
            {
                "year": options.year[known].astype(np.int64) + 1,
                "treatment": pl.Series([work.name for work in self._terms.works]).gather(options.work[known]),
                "cost": options.cost[known],
                "benefit": options.benefit[known],
                "benefit_cost_ratio": np.where(options.cost[known] > 0, self._ratio[known], np.nan),
                "cut_off_ratio": self._cut_off[known],
            },
            nan_to_null=True,
        )
        return pl.concat([table, table.clear(1)])[np.where(chosen == NONE, len(known), np.cumsum(chosen != NONE) - 1)]

    def _has(self, options: Flags) -> Flags:
        return np.bincount(self._options.bridge[options], minlength=self._roster.stock.size) > 0

    def _best_of(self, values: Floats, *pools: Flags) -> Indices:
        """For each bridge, the option of the highest value in the first of `pools` that holds any of its, or NONE."""
        best = np.full(self._roster.stock.size, NONE)
        for pool in reversed(pools):
            options = self._highest(values, pool)[::-1]
            best[self._options.bridge[options]] = options
        return best

    def _highest(self, values: Floats, pool: Flags) -> Indices:
        """The options of the pool that no other of their bridge's there beats."""
        bridge, highest = self._options.bridge, np.full(self._roster.stock.size, -np.inf)
        np.maximum.at(highest, bridge[pool], values[pool])
        return np.flatnonzero(blockwise(len(pool), lambda at: pool[at] & (values[at] == highest[bridge[at]])))


def _first_that_holds(**reasons: Flags | bool) -> pl.Series:
    return pl.Series(list(reasons)).gather(np.argmax(np.broadcast_arrays(*reasons.values()), axis=0))
