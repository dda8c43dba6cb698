"""The result of a maintenance-schedule analysis."""

from typing import TYPE_CHECKING, Literal

from pydantic import PrivateAttr

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output

if TYPE_CHECKING:
    import polars as pl

VariedInput = Literal["failure_cost", "step_probabilities", "rate_mm_per_year", "horizon_years"]


class MaintenanceYear(Output):
    """Costs are expected values, discounted to construction."""

    year: int
    """From 1."""
    inspected: bool
    """Whether the plan inspects in this year."""
    repair_probability: float
    """That this year's inspection leads to a repair."""
    mean_level: float
    """After any repair."""
    damage_probability: float
    """From an earthquake in this year."""
    inspection_cost: float
    """0 in a year with no inspection."""
    repair_cost: float
    """Weighted by the chance of a repair."""
    risk_cost: float
    """The failure cost times the damage probability."""
    total_cost: float
    """The three items above."""


class MaintenancePlan(Output):
    """Costs are expected values over the horizon, discounted to construction."""

    name: str
    """As in the request, or `optimum`."""
    years: list[int]
    """Of its inspections."""
    initial_cost: float
    """Of building the pier."""
    inspection_cost: float
    """Of all its inspections."""
    repair_cost: float
    """Of the repairs that they lead to."""
    risk_cost: float
    """The loss from earthquakes."""
    life_cycle_cost: float
    """The four items above."""
    saving: float
    """As a fraction of the life-cycle cost with no inspections; negative for a plan that costs more."""
    max_annual_damage_probability: float
    """In its worst year."""
    meets_caps: bool
    """True when no cap was given."""
    yearly: list[MaintenanceYear]
    """From year 1."""


class MaintenanceOptimum(MaintenancePlan):
    """The cheapest plan that was found within the caps."""

    proven_optimal: bool
    """Whether it is proven that no plan within the caps costs less."""
    lower_bound: float
    """No plan that meets the caps has a lower life-cycle cost."""
    gap: float
    """(life_cycle_cost − lower_bound) / life_cycle_cost."""


class MaintenanceSensitivity(Output):
    """The optimum with one input changed."""

    input: VariedInput
    """The one that was changed."""
    value: float | list[float]
    """What it was changed to."""
    years: list[int] | None
    """Null when no plan that meets the caps was found."""
    life_cycle_cost: float | None
    """Of the new optimum."""
    saving: float | None
    """Of the new optimum, as a fraction of the cost with no inspections."""
    proven_optimal: bool
    """Whether the search proved its answer."""
    gap: float | None
    """Of the new optimum to its lower bound, as a fraction."""
    unchanged_plan_cost: float | None
    """The life-cycle cost of keeping the request's own optimum, cut short at a shorter horizon."""
    unchanged_plan_meets_caps: bool | None
    """Whether the request's own optimum still meets the caps."""


class GeneticGeneration(Output):
    """One generation of the genetic search. Plans that break a cap rank last."""

    generation: int
    """From 1."""
    best_cost: float | None
    """The life-cycle cost of its best plan. Null if that breaks a cap."""
    median_cost: float | None
    """The same for the plan in the middle of its ranking."""
    best_inspections: int
    """The number of inspections in its best plan."""


class MaintenanceScheduleResult(AnalysisResult):
    """Tables: `plans`, `yearly` and `level_distribution`, with the optimum first; `levels`; `sensitivity`;
    `convergence` and `population`, of the genetic search."""

    optimum: MaintenanceOptimum | None
    """Null, with a warning, when no plan that meets the caps was found."""
    plans: list[MaintenancePlan]
    """Those that the request names."""
    cost_without_inspections: float
    """The life-cycle cost that savings are measured from."""
    sensitivity: list[MaintenanceSensitivity]
    """One for each value that was tried."""
    convergence: list[GeneticGeneration] = []
    """Of the genetic search. Empty with the exact optimiser."""

    _long_tables: "dict[str, pl.DataFrame]" = PrivateAttr(default_factory=dict)

    def tables(self) -> "dict[str, pl.DataFrame]":
        import polars as pl

        plans = [self.optimum, *self.plans] if self.optimum else self.plans
        text, number, flag = pl.String, pl.Float64, pl.Boolean
        costs = dict.fromkeys(("inspection_cost", "repair_cost", "risk_cost"), number)
        of_plans = {"plan": text, "years": text, "inspections": pl.Int64, "initial_cost": number, **costs}
        of_plans |= dict.fromkeys(("life_cycle_cost", "saving", "max_annual_damage_probability"), number)
        of_years = {"plan": text, "year": pl.Int64, "inspected": flag}
        of_years |= dict.fromkeys(("repair_probability", "mean_level", "damage_probability"), number) | costs
        types = (text, text, text, number, number, flag, number, number, flag)
        return {
            "plans": pl.DataFrame(
                [
                    vars(plan) | {"plan": plan.name, "years": _text(plan.years), "inspections": len(plan.years)}
                    for plan in plans
                ],
                of_plans | {"meets_caps": flag},
            ),
            "yearly": pl.DataFrame(
                [{"plan": plan.name, **vars(year)} for plan in plans for year in plan.yearly],
                of_years | {"total_cost": number},
            ),
            **self._long_tables,
            "convergence": pl.DataFrame(
                [vars(each) for each in self.convergence],
                {"generation": pl.Int64, "best_cost": number, "median_cost": number, "best_inspections": pl.Int64},
            ),
            "sensitivity": pl.DataFrame(
                [vars(row) | {"value": _text(row.value), "years": _text(row.years)} for row in self.sensitivity],
                dict(zip(MaintenanceSensitivity.model_fields, types, strict=True)),
            ),
        }

    def key_figures(self) -> dict[str, Figure]:
        names = ("life_cycle_cost", "saving", "max_annual_damage_probability", "proven_optimal")
        return {
            "inspection_years": _text(self.optimum.years) if self.optimum else None,
            **{name: getattr(self.optimum, name, None) for name in names},
        }


def _text(value: float | list[float] | list[int] | None) -> str | None:
    if value is None:
        return None
    return ", ".join(f"{item:.12g}" for item in (value if isinstance(value, list) else [value]))
