"""The year-by-year programme as the result reports it, beside the paper's greedy order."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Indices
from spanlife.core.notices import Notice, warning
from spanlife.decisions.budgeting.problem import Problem
from spanlife.decisions.budgeting.ranking import ranked
from spanlife.decisions.budgeting.search import Effort, best_programme
from spanlife.decisions.retrofit.result import RetrofitProgramme, RetrofitSchedule, ScheduledRetrofit
from spanlife.decisions.retrofit.spec import RetrofitLimits


@dataclass(frozen=True)
class Candidates:
    ids: list[str]
    costs: list[float]
    dlcc: Floats
    """[bridge, year of the retrofit]"""

    def problem(self, limits: RetrofitLimits) -> Problem:
        """Its options are the cells of `dlcc`."""
        bridge, year = np.indices(self.dlcc.shape).reshape(2, -1)
        costs = np.ones(len(self.ids)) if limits.budget_per_year is None else np.array(self.costs, dtype=float)
        budgets = np.full(self.dlcc.shape[1], limits.bridges_per_year or limits.budget_per_year, dtype=float)
        return Problem.of(bridge, year, costs[bridge], self.dlcc.ravel(), budgets)

    def schedule(self, options: Indices) -> RetrofitSchedule:
        cells = (divmod(option, self.dlcc.shape[1]) for option in sorted(options.tolist()))
        retrofits = [
            ScheduledRetrofit(
                year=year, bridge_id=self.ids[row], retrofit_cost=self.costs[row], dlcc=self.dlcc[row, year]
            )
            for row, year in sorted(cells, key=lambda cell: (cell[1], -self.dlcc[cell]))
        ]
        return RetrofitSchedule(total_dlcc=_gained(retrofits), total_cost=_spent(retrofits), retrofits=retrofits)


def plan(candidates: Candidates, limits: RetrofitLimits) -> tuple[RetrofitProgramme, list[Notice]]:
    problem = candidates.problem(limits)
    # Sato et al., section 6(4): each year, the bridges left with the highest DLCC, passing any that do not fit.
    greedy = ranked(problem, problem.gains)
    found = best_programme(problem, Effort(limits.time_limit_seconds, limits.gap_tolerance), greedy)
    best = candidates.schedule(found.chosen)
    gap = 1 - best.total_dlcc / found.upper_bound if found.upper_bound else 0.0
    programme = RetrofitProgramme(
        **dict(best),
        proven_optimal=gap == 0,
        upper_bound=found.upper_bound,
        gap=gap,
        greedy=candidates.schedule(greedy),
    )
    warnings = []
    if found.timed_out and gap:
        warnings.append(warning("time_limit.retrofit", gap_pct=100 * gap))
    if len(dear := np.flatnonzero((candidates.dlcc > 0).any(axis=1) & ~problem.fits[problem.firsts])):
        warnings.append(warning("over_budget", names=[candidates.ids[row] for row in dear]))
    return programme, warnings


def programme_tables(programme: RetrofitProgramme | None, years: int) -> dict[str, pl.DataFrame]:
    orders = {"best": programme, "greedy": programme.greedy} if programme else {}
    retrofits = [{"order": order, **dict(each)} for order, schedule in orders.items() for each in schedule.retrofits]
    by_year = []
    for order, schedule in orders.items():
        for year in range(years):
            done = [retrofit for retrofit in schedule.retrofits if retrofit.year == year]
            by_year.append((order, year, len(done), _spent(done), _gained(done)))
    keys, money = {"order": pl.String(), "year": pl.Int64()}, {"retrofit_cost": pl.Float64(), "dlcc": pl.Float64()}
    return {
        "programme": pl.DataFrame(retrofits, {**keys, "bridge_id": pl.String, **money}),
        "programme_years": pl.DataFrame(by_year, {**keys, "bridges": pl.Int64, **money}, orient="row"),
    }


def _gained(retrofits: list[ScheduledRetrofit]) -> float:
    return math.fsum(retrofit.dlcc for retrofit in retrofits)


def _spent(retrofits: list[ScheduledRetrofit]) -> float:
    """Adds the decimals that the caller wrote, so that 0.1 and 0.2 make 0.3."""
    return float(sum(Fraction(repr(float(retrofit.retrofit_cost))) for retrofit in retrofits))
