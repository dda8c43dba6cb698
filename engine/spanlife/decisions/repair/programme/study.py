"""From a request to its programme."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from spanlife.core.arrays import Indices
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.core.tables import typed_table
from spanlife.decisions.budgeting.least import LeastBudget
from spanlife.decisions.budgeting.problem import NOTHING, Floor
from spanlife.decisions.budgeting.search import Effort
from spanlife.decisions.repair.notices import step_warnings, treatment_warnings
from spanlife.decisions.repair.programme.appraisal import Appraiser
from spanlife.decisions.repair.programme.budgets import Budgets
from spanlife.decisions.repair.programme.choice import Chooser, Previous
from spanlife.decisions.repair.programme.condition import MEASURES, Condition, Forecaster
from spanlife.decisions.repair.programme.duties import Duties
from spanlife.decisions.repair.programme.figures import Figures
from spanlife.decisions.repair.programme.notices import programme_warnings
from spanlife.decisions.repair.programme.prices import Prices
from spanlife.decisions.repair.programme.reasons import Reasons
from spanlife.decisions.repair.programme.result import (
    BudgetPoint,
    ComparedProgramme,
    ConditionInYear,
    DeadlineOutcome,
    DeadlineUsed,
    PoorShares,
    ProgrammeSummary,
    ProgrammeYear,
    RepairProgrammeResult,
    TargetOutcome,
)
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest
from spanlife.decisions.repair.result import RepairTerms
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import size_of
from spanlife.decisions.stock.models import Component, modelled_components, stock_of
from spanlife.decisions.stock.naming import some_of
from spanlife.messages import Message

_SMALL_STOCK = 100
_USUAL_TOLERANCE = 5e-4
_SIDE_SHARE, _SIDE_TOLERANCE, _SIDE_PACKING_STEPS = 0.05, 1e-3, 2_000_000
"""A side search, for another budget or a least one, gets this share of the time limit, and is less exacting."""


def best_programme(request: RepairProgrammeRequest, progress: Progress) -> RepairProgrammeResult:
    progress(0)
    return _Study(request, part_of(progress, 0, 0.6)).result(part_of(progress, 0.6, 1))


class _Study:
    def __init__(self, request: RepairProgrammeRequest, progress: Progress) -> None:
        """Appraises every option."""
        self.scope, self.terms = scope, terms = request.scope()
        self.assumed_deadlines = request.assumed_deadlines(terms)
        self.request = request = request.model_copy(update={"deadlines": request.deadlines or self.assumed_deadlines})
        stock = stock_of(request, scope)
        components = list(map(_estimate_only, modelled_components(request, scope, stock, part_of(progress, 0.05, 0.3))))
        amounts = {"size": size_of(request, terms), "importance": request.importance}
        self.roster = roster = Roster(request, stock, components, amounts)
        self.models = {component.name: component.model for component in components if component.model}
        self.prices = Prices(roster, terms)
        self.duties = Duties(request, roster, terms, self.prices)
        self.appraisal = Appraiser(request, roster, terms, self.prices, self.duties).appraise(
            part_of(progress, 0.3, 0.9)
        )
        self.options = self.appraisal.options
        self.forecaster = Forecaster(roster, terms, self.prices, request.programme_years)
        self.budgets = Budgets(request, roster, self.options)
        self.target = self._target_floor()
        self.chooser = Chooser(self.appraisal, self.budgets, self.target)
        self.figures = Figures(request, terms, self.options, self.budgets, self.forecaster)
        tolerance = _USUAL_TOLERANCE if roster.planned.sum() > _SMALL_STOCK else 0
        tolerance = tolerance if request.gap_tolerance is None else request.gap_tolerance
        self.effort = Effort(request.time_limit_seconds, tolerance)
        self.previous = None
        if request.previous:
            earlier = self.duties.is_previous(self.options.bridge, self.options.year, self.options.work)
            self.previous = Previous(earlier, 2 * tolerance if request.gap_tolerance is None else tolerance)
        self.side_effort = Effort(_SIDE_SHARE * request.time_limit_seconds, 0, _SIDE_PACKING_STEPS)

    def result(self, progress: Progress) -> RepairProgrammeResult:
        request, roster, figures, chooser = self.request, self.roster, self.figures, self.chooser
        for_deadlines = chooser.least_budget(self.side_effort, for_target=False) if request.deadlines else None
        for_target = chooser.least_budget(self.side_effort, for_target=True) if request.target else None
        if request.budget_per_year is None and for_target is None:
            raise InvalidInput(Message("repair.target_beyond_money"), "target", "poor_share")
        amounts = (
            self.budgets.constant(for_target.budget)
            if for_target and request.budget_per_year is None
            else self.budgets.given
        )
        progress(0.2)
        rankings = chooser.rankings(amounts)
        choice = chooser.best(amounts, self.effort, *rankings.values(), previous=self.previous)
        progress(0.6)
        programmes = {"programme": choice.chosen, **rankings}
        conditions = {name: self.forecaster.under(self.options, chosen) for name, chosen in programmes.items()}
        totals = {name: figures.totals(chosen, conditions[name]) for name, chosen in programmes.items()}
        own, gap, target = totals["programme"], figures.gap(choice), self._target(conditions["programme"], for_target)
        own_point = BudgetPoint(
            **own, budget_per_year=amounts.sum(axis=0).mean(), is_own=True, gap=gap, target_met=target and target.met
        )
        reasons = Reasons(roster, self.terms, self.duties, self.appraisal, self.budgets, amounts, choice)
        helps_target = self.target.weights > 0 if self.target and target and target.met else self.options.committed
        tables = {
            "projects": reasons.projects(helps_target),
            "left_out": reasons.left_out(),
            "missed_deadlines": reasons.missed_deadlines(),
            "over_budget": reasons.over_budget(),
            "unplanned": roster.unplanned_table(),
            "budgets": figures.by_purse(amounts, choice),
        }
        conditions = {"no_work": self.forecaster.no_work, **conditions}
        deadlines = DeadlineOutcome(
            **_needed(for_deadlines),
            rules=[DeadlineUsed(**rule.model_dump()) for rule in request.deadlines],
            due=self.duties.due.sum(),
            met=own["deadlines_met"] or 0,
            upper_bound=choice.most_deadlines,
            beyond_money=reasons.beyond_money.sum(),
        )
        result = RepairProgrammeResult(
            benefit=own["benefit"],
            upper_bound=choice.upper_bound if gap else own["benefit"],
            gap=gap,
            proven_optimal=not gap,
            cost=own["cost"],
            no_work_cost=self.appraisal.no_work_cost,
            summary=self._summary(choice.chosen, int(reasons.poor.sum()), tables["left_out"].height),
            years=figures.years(tables["budgets"]),
            condition=list(figures.by_year(conditions)),
            comparisons=[_compared(name, each, own["benefit"]) for name, each in totals.items()],
            budget_curve=self._curve(own_point, part_of(progress, 0.8, 1)),
            deadlines=deadlines if request.deadlines else None,
            target=target,
            terms=RepairTerms.of(self.terms),
            models={name: model.summary for name, model in self.models.items()},
            warnings=[],
        )
        result.warnings = [
            *programme_warnings(request, result, tables, reasons),
            *self.budgets.warnings(amounts),
            *self._warnings(),
        ]
        tables |= {
            "years": typed_table(ProgrammeYear, result.years),
            "condition": _led_by(typed_table(ConditionInYear, result.condition), "programme", "year"),
            "comparisons": _led_by(typed_table(ComparedProgramme, result.comparisons), "programme", "benefit"),
            "budget_curve": _led_by(typed_table(BudgetPoint, result.budget_curve), "budget_per_year", "benefit"),
        }
        return result.with_tables({**tables, "condition_by_state": figures.by_state(conditions)})

    def _target_floor(self) -> Floor | None:
        if (target := self.request.target) is None:
            return None
        measure, forecaster = MEASURES.index(target.measure), self.forecaster
        if not (total := forecaster.totals[measure]):
            raise InvalidInput(Message("repair.nothing_measured"), "target", "measure")
        poor = forecaster.no_work.amounts[target.year or -1, self.terms.poor :, measure].sum()
        weights = forecaster.weights[self.options.bridge, measure] / total * self.options.poor_avoided
        # The margin keeps the share at or under the target in spite of rounding.
        return Floor(weights, poor / total - target.poor_share * (1 - 1e-7))

    def _target(self, condition: Condition, needed: LeastBudget | None) -> TargetOutcome | None:
        if (target := self.request.target) is None:
            return None
        year = target.year or self.request.programme_years
        share = self.forecaster.poor_shares(condition.amounts[year])[MEASURES.index(target.measure)] or 0
        return TargetOutcome(**_needed(needed), met=share <= target.poor_share + 1e-12, poor_share=share, year=year)

    def _summary(self, chosen: Indices, poor: int, poor_left_out: int) -> ProgrammeSummary:
        return ProgrammeSummary(
            assets=self.roster.planned.sum(),
            unplanned=self.roster.unplanned.sum(),
            retired=self.roster.retired.sum(),
            projects=len(chosen),
            kept=self.previous.options[chosen].sum() if self.previous else None,
            poor=poor,
            poor_left_out=poor_left_out,
            by_state=self.figures.rated_states(),
            as_rated=PoorShares(**self.figures.poor_shares(self.forecaster.as_rated)),
        )

    def _curve(self, own: BudgetPoint, progress: Progress) -> list[BudgetPoint]:
        """Each programme is a start for the next, so that more money never does worse."""
        totals, points, start = sorted(set(self.request.compare_budgets)), [own], NOTHING
        effort = replace(
            self.side_effort, tolerance=self.effort.tolerance and max(self.effort.tolerance, _SIDE_TOLERANCE)
        )
        for done, total in enumerate(totals):
            progress(done / len(totals))
            if np.array_equal(amounts := self.budgets.constant(total), self.budgets.given):
                continue
            choice = self.chooser.best(amounts, effort, start)
            condition = self.forecaster.under(self.options, choice.chosen)
            figures, target = self.figures.totals(choice.chosen, condition), self._target(condition, None)
            figures["target_met"] = target and target.met
            points.append(BudgetPoint(**figures, budget_per_year=total, is_own=False, gap=self.figures.gap(choice)))
            start = choice.chosen
        return sorted(points, key=lambda point: point.budget_per_year) if totals else []

    def _warnings(self) -> Iterator[Notice]:
        yield from (*self.terms.warnings, *self.duties.warnings(), *self.prices.warnings())
        if self.assumed_deadlines and len(ids := self.roster.stock.ids.filter(self.duties.due)):
            yield warning("deadlines_assumed", bridges=some_of(ids))
        yield from treatment_warnings(self.terms, self.appraisal.helpful, is_forecast=True)
        if len(ids := self.roster.stock.ids.filter(self.forecaster.beyond_repair)):
            yield warning("backlog_incomplete", bridges=some_of(ids))
        if self.forecaster.totals[1] and len(
            ids := self.roster.stock.ids.filter(self.roster.planned & (self.roster.deck_area == 0))
        ):
            yield warning("deck_area_missing", bridges=some_of(ids))
        yield from (*self.roster.warnings(), *self.scope.warnings, *step_warnings(self.models))


def _estimate_only(component: Component) -> Component:
    """A programme does not use the upper bound, which holds as many rates again for each bridge."""
    own = component.prediction
    return replace(component, prediction=own and replace(own, upper_bound=own.estimate))


def _led_by(table: pl.DataFrame, *columns: str) -> pl.DataFrame:
    return table.select(*columns, pl.exclude(columns))


def _needed(least: LeastBudget | None) -> dict[str, Any]:
    return {"budget_per_year": least and least.budget, "budget_lower_bound": least and least.lower_bound}


def _compared(name: str, totals: dict[str, Any], best: float) -> ComparedProgramme:
    gain = best / totals["benefit"] - 1 if totals["benefit"] > 0 else None
    return ComparedProgramme.model_validate({**totals, "programme": name, "gain": gain})
