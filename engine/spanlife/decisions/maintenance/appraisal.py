"""One request's plans: the search for the best, and the full account of each."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.decisions.maintenance.exact import branch_and_bound
from spanlife.decisions.maintenance.genetic import evolve
from spanlife.decisions.maintenance.pier import Pier
from spanlife.decisions.maintenance.problem import Plan, Solution
from spanlife.decisions.maintenance.result import (
    GeneticGeneration,
    MaintenanceOptimum,
    MaintenancePlan,
    MaintenanceYear,
)

LEAST_LISTED_PROBABILITY = 1e-12
LISTED_GENERATIONS = 6


def optimise(pier: Pier, known: Sequence[Plan], seconds: float, progress: Progress) -> Solution:
    request = pier.request
    if request.optimiser == "genetic":
        return evolve(pier.problem, known, request.genetic, request.seed, seconds, progress)
    return branch_and_bound(pier.problem, known, seconds, progress)


class Appraisal:
    """Some plans, followed year by year."""

    def __init__(self, pier: Pier, plans: Mapping[str, Plan]) -> None:
        self.pier, self.plans = pier, plans
        self._years = list(pier.problem.follow(list(plans.values())))
        self._meets_caps = pier.problem.price(list(plans.values()))[1] == 0
        self.cost_without_inspections = pier.request.costs.initial + float(pier.problem.price([()])[0][0])

    def account(self, name: str) -> MaintenancePlan:
        index, initial = list(self.plans).index(name), self.pier.request.costs.initial
        yearly = [
            MaintenanceYear(
                year=number,
                inspected=number in self.plans[name],
                repair_probability=year.repair_probability[index],
                mean_level=year.shares[index] @ self.pier.levels,
                damage_probability=year.damage_probability[index],
                inspection_cost=year.inspection_cost[index],
                repair_cost=year.repair_cost[index],
                risk_cost=year.risk_cost[index],
                total_cost=year.cost[index],
            )
            for number, year in enumerate(self._years, 1)
        ]
        total = initial + sum(year.total_cost for year in yearly)
        return MaintenancePlan(
            name=name,
            years=list(self.plans[name]),
            initial_cost=initial,
            inspection_cost=sum(year.inspection_cost for year in yearly),
            repair_cost=sum(year.repair_cost for year in yearly),
            risk_cost=sum(year.risk_cost for year in yearly),
            life_cycle_cost=total,
            saving=1 - total / self.cost_without_inspections if self.plans[name] else 0.0,
            max_annual_damage_probability=max(year.damage_probability for year in yearly),
            meets_caps=bool(self._meets_caps[index]),
            yearly=yearly,
        )

    def optimum(self, name: str, solution: Solution) -> MaintenanceOptimum:
        plan, unproven = self.account(name), solution.cost - solution.lower_bound
        return MaintenanceOptimum(
            **vars(plan),
            proven_optimal=solution.proven,
            lower_bound=plan.life_cycle_cost - unproven,
            gap=unproven / plan.life_cycle_cost,
        )

    def generations(self, solution: Solution) -> list[GeneticGeneration]:
        def life_cycle_cost(cost: float) -> float | None:
            return self.pier.request.costs.initial + cost if np.isfinite(cost) else None

        return [
            GeneticGeneration(
                generation=number,
                best_cost=life_cycle_cost(each.costs[0]),
                median_cost=life_cycle_cost(each.costs[(len(each.costs) - 1) // 2]),
                best_inspections=each.inspections[0],
            )
            for number, each in enumerate(solution.generations, 1)
        ]

    def population_table(self, solution: Solution) -> pl.DataFrame:
        """Of the first generation and of five more at even steps, as in the paper's Fig. 12."""
        count, initial = len(solution.generations), self.pier.request.costs.initial
        shown = sorted({max(round(each), 1) for each in np.linspace(0, count, LISTED_GENERATIONS)}) if count else []
        rows = [
            (number, inspections, initial + cost, 1 - (initial + cost) / self.cost_without_inspections)
            for number in shown
            for cost, inspections in zip(*(each.tolist() for each in solution.generations[number - 1]), strict=True)
            if np.isfinite(cost)
        ]
        schema = {"generation": pl.Int64, "inspections": pl.Int64, "life_cycle_cost": pl.Float64, "saving": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row")

    def risk_shares(self) -> Floats:
        """[year, plan, level]: the level's share of that year's damage probability."""
        risks = np.array([year.shares for year in self._years]) * self.pier.damage_probability
        return np.asarray(risks / np.maximum(risks.sum(axis=2, keepdims=True), np.finfo(float).tiny))

    def level_tables(self) -> dict[str, pl.DataFrame]:
        pier, shares = self.pier, np.stack([year.shares for year in self._years], axis=1)
        plan, year, level = np.nonzero(shares >= LEAST_LISTED_PROBABILITY)
        distribution = {
            "plan": pl.Series(list(self.plans), dtype=pl.String).gather(plan),
            "year": year + 1,
            "level": level,
            "probability": shares[plan, year, level],
        }
        levels = {
            "level": pier.levels,
            "corroded_years": pier.corroded_years,
            "diameter_loss": pier.loss,
            "detection_probability": pier.problem.detection,
            "worst_mode": pier.modes,
            "median": pier.medians,
            "damage_probability": pier.damage_probability,
        }
        return {"level_distribution": pl.DataFrame(distribution), "levels": pl.DataFrame(levels)}
