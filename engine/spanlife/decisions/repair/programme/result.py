"""The result of a repair programme. Its tables of one row per bridge are served apart from it."""

from datetime import date
from typing import Literal

from spanlife.core.analysis import Figure
from spanlife.core.schema import Output
from spanlife.decisions.repair.result import RepairResult

NHS_LINE = 0.1
"""23 CFR 490.411: the most of the National Highway System's deck area that may be poor."""


class PoorShares(Output):
    poor_share: float
    """Of the bridges."""
    poor_deck_area_share: float | None
    """Of the deck area. Null where the data give none."""
    nhs_poor_share: float | None
    """Of the deck area on the National Highway System. Null where the data give none."""


class StockCondition(PoorShares):
    """Expected, at the end of a year."""

    backlog: float
    """The cost of the cheapest treatments that would leave no bridge poor, in the money of year 1."""


class ConditionInYear(StockCondition):
    year: int
    """Of the programme. 0 is `as_of`."""
    programme: Literal["no_work", "programme", "worst_first", "benefit_cost"]
    """What is done."""


class RatedState(Output):
    state: str
    """The worst of a bridge's components, as last rated."""
    assets: int
    """How many bridges are in it."""
    deck_area_m2: float | None
    """Their deck area. Null where the data give none."""


class ProgrammeSummary(Output):
    assets: int
    """Bridges that were appraised. With `unplanned` and `retired`, they are all that the dataset has ever held."""
    unplanned: int
    """Bridges that could not be appraised. The table of that name says why."""
    retired: int
    """Bridges that `retired` lists, or that have left the inventory."""
    projects: int
    """Committed ones included."""
    kept: int | None
    """Projects that are as in `previous`. Null without it."""
    poor: int
    """Bridges that were poor when last rated, unplanned ones included."""
    poor_left_out: int
    """Those of them that get no project. The table `left_out` says why."""
    by_state: list[RatedState]
    """The appraised bridges, as last rated."""
    as_rated: PoorShares
    """Of the appraised bridges by their last ratings, with no ageing since."""


class ProgrammeYear(Output):
    year: int
    """From 1."""
    starts: date
    """The day on which its projects are taken to be done."""
    budget: float
    """In the money of the year."""
    cost: float
    """Of its projects, in the money of the year."""
    projects: int
    """How many it has."""
    benefit: float
    """Of its projects."""
    marginal_benefit: float
    """The benefit of one more unit of money in this year, were projects divisible. Of a split budget, the highest.

    Projects that cost more than the year's budget are left out of it.
    """


class ComparedProgramme(StockCondition):
    """What a way of choosing projects gives, with the condition at the end of the last year."""

    programme: Literal["programme", "worst_first", "benefit_cost"]
    """This programme, or one of the two rankings."""
    benefit: float
    """With the same budgets and committed projects."""
    cost: float
    """Over all years."""
    projects: int
    """Over all years."""
    deadlines_met: int | None
    """Null without `deadlines`."""
    gain: float | None
    """How much more benefit the programme gives, as a share of this one's. Null if this one gives none."""


class BudgetPoint(StockCondition):
    """The programme for one budget, with the condition at the end of the last year."""

    budget_per_year: float
    """The mean, if the request's own differs by year."""
    is_own: bool
    """Whether this is the request's own budget."""
    benefit: float
    """Of its programme."""
    gap: float
    """Other budgets get a shorter search than the request's own."""
    target_met: bool | None
    """Null without a `target`. A programme that meets it may give up benefit to do so."""
    cost: float
    """Over all years."""
    projects: int
    """Over all years."""
    deadlines_met: int | None
    """Null without `deadlines`."""


class NeededBudget(Output):
    budget_per_year: float | None
    """The smallest constant yearly budget that was found to do, to three figures. Null if no budget does."""
    budget_lower_bound: float | None
    """No smaller constant budget can do it."""


class DeadlineUsed(Output):
    states: list[str]
    """The ratings that it applies to."""
    within_years: int
    """The work must start before this many years have passed."""
    counted_from: Literal["as_of", "inspection"]
    """The start of the programme, or the bridge's last inspection."""
    include_closed: bool
    """Whether it also applies to closed bridges."""


class DeadlineOutcome(NeededBudget):
    """The budget is for all the deadlines that money can meet."""

    rules: list[DeadlineUsed]
    """The request's own, or those that come with the starter treatments."""
    due: int
    """Bridges that have a deadline."""
    met: int
    """Those that the programme treats in time. The table `missed_deadlines` lists the others."""
    upper_bound: int
    """No programme within the budgets meets more."""
    beyond_money: int
    """Deadlines that no budget would meet, as no allowed treatment does so in time."""


class TargetOutcome(NeededBudget):
    """The budget also meets all the deadlines that money can."""

    met: bool
    """By this programme."""
    poor_share: float
    """Under this programme, by the target's measure at the end of its year."""
    year: int
    """Of the target."""


class RepairProgrammeResult(RepairResult):
    benefit: float
    """The fall in the stock's discounted condition cost. Under `total_cost`, less the projects' discounted cost."""
    upper_bound: float
    """No programme that meets as many deadlines, and the target if this one does, has more benefit."""
    gap: float
    """The share of the bound that `benefit` falls short of."""
    proven_optimal: bool
    """Whether the gap is 0."""
    cost: float
    """Of all projects, each in the money of its year."""
    no_work_cost: float
    """The stock's discounted condition cost over `appraisal_years`, if nothing is done."""
    summary: ProgrammeSummary
    """Counts of bridges and projects."""
    years: list[ProgrammeYear]
    """Money and projects by year."""
    condition: list[ConditionInYear]
    """With no work, under the programme, and under each ranking."""
    comparisons: list[ComparedProgramme]
    """The programme, then worst-first, then the year-by-year ranking by benefit over cost."""
    budget_curve: list[BudgetPoint]
    """The request's own budget and `compare_budgets`, from the smallest. Empty without those."""
    deadlines: DeadlineOutcome | None
    """Null without deadlines, given or assumed."""
    target: TargetOutcome | None
    """Null without a `target`."""

    def key_figures(self) -> dict[str, Figure]:
        figures: dict[str, Figure] = {
            "projects": self.summary.projects,
            "programme_cost": self.cost,
            "benefit": self.benefit,
            "final_poor_share": self.comparisons[0].poor_share,
            "poor_left_out": self.summary.poor_left_out,
            "unplanned": self.summary.unplanned,
        }
        if self.deadlines:
            figures["deadlines_missed"] = self.deadlines.due - self.deadlines.met
        if self.target:
            figures["target_budget"] = self.target.budget_per_year
        return figures
