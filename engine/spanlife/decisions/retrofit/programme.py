"""The year-by-year programme as the result reports it, beside the paper's greedy order."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.decisions.retrofit.problem import LEFT_OUT, Problem, Years, as_written
from spanlife.decisions.retrofit.result import RetrofitProgramme, RetrofitSchedule, ScheduledRetrofit
from spanlife.decisions.retrofit.search import best_programme
from spanlife.decisions.retrofit.spec import RetrofitLimits


@dataclass(frozen=True)
class Candidates:
    ids: list[str]
    costs: list[float]
    dlcc: Floats
    """[bridge, year of the retrofit]"""

    def schedule(self, years: Years) -> RetrofitSchedule:
        chosen = sorted(np.flatnonzero(years != LEFT_OUT), key=lambda row: (years[row], -self.dlcc[row, years[row]]))
        retrofits = [
            ScheduledRetrofit(
                year=years[row], bridge_id=self.ids[row], retrofit_cost=self.costs[row], dlcc=self.dlcc[row, years[row]]
            )
            for row in chosen
        ]
        return RetrofitSchedule(total_dlcc=_gained(retrofits), total_cost=_spent(retrofits), retrofits=retrofits)


def plan(candidates: Candidates, limits: RetrofitLimits) -> tuple[RetrofitProgramme, list[Notice]]:
    if limits.budget_per_year is None:
        problem = Problem(candidates.dlcc.clip(min=0), [1] * len(candidates.ids), limits.bridges_per_year or 0)
    else:
        problem = Problem.of(candidates.dlcc, candidates.costs, limits.budget_per_year)
    found = best_programme(problem, limits.time_limit_seconds, limits.gap_tolerance)
    best = candidates.schedule(found.years)
    gap = 1 - best.total_dlcc / found.upper_bound if found.upper_bound else 0.0
    programme = RetrofitProgramme(
        **dict(best),
        proven_optimal=gap == 0,
        upper_bound=found.upper_bound,
        gap=gap,
        greedy=candidates.schedule(problem.greedy()),
    )
    warnings = []
    if found.timed_out and gap:
        warnings.append(warning("time_limit.retrofit", gap_pct=100 * gap))
    if len(dear := np.flatnonzero((candidates.dlcc > 0).any(axis=1) & ~problem.gains.any(axis=1))):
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
    return float(sum(as_written(retrofit.retrofit_cost) for retrofit in retrofits))
