"""The request for a repair programme."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from spanlife.core.errors import InvalidInput, located, refuse_above, repeats
from spanlife.core.schema import Input, Money, Name, Probability, Rating
from spanlife.decisions.repair.spec import DECK_AREA, LISTED, NAME_OR_LIST, NamedStarter, RepairRequest
from spanlife.decisions.repair.terms import Terms, stock_terms
from spanlife.decisions.repair.treatments import MAX_TREATMENTS, ProgrammeTreatment, StateList
from spanlife.decisions.stock.columns import BridgeAmount, ValueFromColumn, require_column
from spanlife.decisions.stock.scope import Scope
from spanlife.messages import Message

MAX_YEARS = 15
MAX_OPTIONS = 60_000_000
NHS = "national_highway_system"

Year = Annotated[int, Field(ge=1, le=MAX_YEARS)]
Measure = Literal["count", "deck_area", "nhs_deck_area"]


def _form_of_budget(value: object) -> str:
    return "<split>" if isinstance(value, dict | SplitBudget) else "<list>" if isinstance(value, list) else "<number>"


_Constant = Annotated[Money, Tag("<number>")]
_ByYear = Annotated[list[Money], Field(min_length=1, max_length=MAX_YEARS), Tag("<list>")]
_Yearly = Annotated[_Constant | _ByYear, Discriminator(lambda v: "<list>" if isinstance(v, list) else "<number>")]


class SplitBudget(Input):
    """A budget for each class of a column, such as each district. None can spend another's money."""

    column: Name
    """Of the inspections."""
    values: Annotated[dict[Rating, _Yearly], Field(min_length=1, max_length=200)]
    """The yearly budget of each class: one number, or one for each year."""
    default: _Yearly | None = None
    """One budget for all other bridges together. Without it, they get no project."""


class CommittedProject(Input):
    """It stands, whatever `when`, `where` and the budget say."""

    asset_id: Name
    """The bridge."""
    treatment: Name
    """The name of one of `treatments`."""
    year: Year
    """Of the programme, from 1."""
    cost: Money | None = None
    """The agreed price, in the money of its year. By default, the treatment's."""


class BarredProject(Input):
    """What the programme may not choose for one bridge."""

    asset_id: Name
    """The bridge."""
    treatment: Name | None = None
    """Every treatment by default."""
    year: Year | None = None
    """Every year by default."""


class PreviousProject(Input):
    """A row of an earlier programme's table `projects`. One that can no longer be done is ignored."""

    asset_id: str
    """The bridge."""
    treatment: Name
    """As it was named then."""
    calendar_year: Annotated[int, Field(ge=1, le=20_000)]
    """In which it was to start."""


class Deadline(Input):
    """Bridges that were last rated in these states must be treated in time, and left better than all of them."""

    states: StateList
    """Of the worst component. A rating inside a state, such as the NBI's 2, stands for it and the worse ones there."""
    within_years: Year
    """The work must start before this many years have passed."""
    counted_from: Literal["as_of", "inspection"] = "as_of"
    """From the start of the programme, or from the bridge's last inspection. One already past falls due in year 1."""
    include_closed: bool = True
    """Whether it also applies to bridges that the data say are closed."""


class ConditionTarget(Input):
    """A share of the stock that may be poor. The result gives the smallest constant budget that keeps within it."""

    poor_share: Probability
    """0.1 is 10%."""
    measure: Measure = "count"
    """The share of bridges, of deck area, or of the deck area on the National Highway System."""
    year: Year | None = None
    """It is to be met at the end of this year. The last by default."""


class RepairProgrammeRequest(RepairRequest):
    """A stock, its treatments, and the money for each year."""

    treatments: (
        Annotated[
            NamedStarter | Annotated[list[ProgrammeTreatment], Field(min_length=1, max_length=MAX_TREATMENTS), LISTED],
            NAME_OR_LIST,
        ]
        | None
    ) = None
    """A list, or the name of the starter treatments, whose costs are assumed. By default, those for the scale."""
    budget_per_year: (
        Annotated[_Constant | _ByYear | Annotated[SplitBudget, Tag("<split>")], Discriminator(_form_of_budget)] | None
    ) = None
    """One number, one for each year, or those for each class of a column. What is not spent in its year is lost.

    With a `target` it may be left out, and is then the smallest that meets the target.
    """
    programme_years: Year = 10
    """A bridge gets at most one project in this time."""
    appraisal_years: Annotated[int, Field(ge=1, le=100)] = 30
    """The years of condition that a project's benefit is counted over."""
    objective: Literal["condition", "total_cost"] = "condition"
    """The best condition that the budgets buy, or the least total of the condition's cost and the projects' own."""
    importance: BridgeAmount = 1.0
    """Multiplies a bridge's condition cost."""
    inflation_rate: Annotated[float, Field(gt=-0.5, le=1)] = 0.0
    """How fast the treatments' costs rise after year 1, as a fraction a year. Budgets are in each year's own money."""
    committed: Annotated[list[CommittedProject], Field(max_length=50_000)] = []
    """Projects that are already decided."""
    barred: Annotated[list[BarredProject], Field(max_length=50_000)] = []
    """Projects that may not be chosen."""
    previous: Annotated[list[PreviousProject], Field(max_length=2_000_000)] | None = None
    """An earlier programme, to be changed only where that matters. A schedule takes its last run's by default."""
    deadlines: Annotated[list[Deadline], Field(max_length=10)] = []
    """As many as can be are met, before any benefit is weighed. A bridge takes the earliest that applies to it."""
    starter_deadlines: bool = True
    """With starter treatments, and no `deadlines` or `target`: whether the worst open bridges get assumed deadlines.

    They are 1 year for an NBI rating of 2 or less and for Japan's IV, and 5 years for Japan's III.
    """
    target: ConditionTarget | None = None
    """The programme meets it if the budgets allow, after the deadlines."""
    compare_budgets: Annotated[list[Money], Field(max_length=12)] = []
    """Other constant yearly budgets, for a curve of money against condition."""
    time_limit_seconds: Annotated[float, Field(gt=0, le=1500)] = 20.0
    """Of the search for the programme. After it, the best one found is returned with its gap."""
    gap_tolerance: Annotated[float, Field(ge=0, le=0.5)] | None = None
    """The search may stop once it is proven this close to the best. By default 0.0005, and 0 up to 100 bridges.

    Keeping to `previous` may widen the gap to this, or to twice the default.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.budget_per_year is None and self.target is None:
            raise InvalidInput(Message("repair.budget_or_target"), "budget_per_year")
        if self.appraisal_years < self.programme_years:
            raise InvalidInput(Message("repair.short_appraisal", years=self.programme_years), "appraisal_years")
        if self.size == 0:
            raise InvalidInput(Message("repair.size_as_number"), "size")
        self._check_budgets()
        self._check_years()
        return self

    def _check_budgets(self) -> None:
        given = self.budget_per_year
        budgets: dict[tuple[str, ...], object] = {(): given}
        if isinstance(given, SplitBudget):
            budgets = {("default",): given.default, **{("values", name): own for name, own in given.values.items()}}
        for place, budget in budgets.items():
            if isinstance(budget, list) and len(budget) != self.programme_years:
                message = Message("repair.budget_years", count=len(budget), years=self.programme_years)
                raise InvalidInput(message, "budget_per_year", *place)

    def _check_years(self) -> None:
        years: list[tuple[int | None, tuple[str | int, ...]]] = [
            *((each.year, ("committed", index, "year")) for index, each in enumerate(self.committed)),
            *((each.year, ("barred", index, "year")) for index, each in enumerate(self.barred)),
            *((each.within_years, ("deadlines", index, "within_years")) for index, each in enumerate(self.deadlines)),
            (self.target.year if self.target else None, ("target", "year")),
        ]
        for year, place in years:
            if year and year > self.programme_years:
                raise InvalidInput(Message("repair.past_programme", year=year, years=self.programme_years), *place)

    def check(self) -> None:
        self.scope()

    def scope(self) -> tuple[Scope, Terms]:
        """How the request reads its data and its treatments. Raises InvalidInput where they do not fit."""
        scope, terms = stock_terms(self)
        assert self.dataset.assets is not None
        options = self.dataset.assets.height * len(terms.works) * self.programme_years
        refuse_above(MAX_OPTIONS, options, Message("repair.size.options"), "treatments")
        if not (any(terms.condition_cost) or self.deadlines or self.target or self.committed):
            raise InvalidInput(Message("repair.nothing_to_gain"), "condition_cost")
        for index, deadline in enumerate(self.deadlines):
            with located("deadlines", index, "states"):
                spans = [terms.span(state, place) for place, state in enumerate(deadline.states)]
            if min(state for state, _ in spans) == 0:
                raise InvalidInput(Message("repair.deadline_on_best", state=terms.labels[0]), "deadlines", index)
        self._check_columns(terms)
        self._check_projects(terms)
        return scope, terms

    def assumed_deadlines(self, terms: Terms) -> list[Deadline]:
        """A target has none, since they would raise the least budget that was asked for."""
        if not (terms.starter and self.starter_deadlines) or self.deadlines or self.target:
            return []
        return [
            Deadline(states=[rating], within_years=years, include_closed=False)
            for rating, years in terms.starter.deadlines.items()
            if years <= self.programme_years
        ]

    def _check_columns(self, terms: Terms) -> None:
        for name in ("importance", "budget_per_year"):
            if isinstance(given := getattr(self, name), ValueFromColumn | SplitBudget):
                require_column(self.dataset, given.column, name, "column")
        for index, work in enumerate(terms.works):
            for name in ("fixed_cost", "cost_per_unit"):
                if isinstance(price := getattr(work, name), ValueFromColumn):
                    require_column(self.dataset, price.column, "treatments", index, name, "column")
            for column in work.where:
                require_column(self.dataset, column, "treatments", index, "where", column)
        measured_by = {"count": (), "deck_area": (DECK_AREA,), "nhs_deck_area": (DECK_AREA, NHS)}
        for column in measured_by[self.target.measure] if self.target else ():
            require_column(self.dataset, column, "target", "measure")

    def _check_projects(self, terms: Terms) -> None:
        from spanlife.readers.assets import stored_ids  # It loads Polars.

        assert self.dataset.assets is not None
        known = set(self.dataset.assets["asset_id"].to_list() if self.committed or self.barred else ())
        lists: dict[str, Sequence[CommittedProject | BarredProject]] = {
            "committed": self.committed,
            "barred": self.barred,
        }
        for field, projects in lists.items():
            ids = stored_ids(self.dataset, [project.asset_id for project in projects])
            if field == "committed" and (twice := repeats(ids)):
                raise InvalidInput(Message("repair.committed_twice", names=twice), field)
            for index, (asset_id, project) in enumerate(zip(ids, projects, strict=True)):
                if asset_id not in known:
                    raise InvalidInput(Message("repair.unknown_bridge", name=asset_id), field, index, "asset_id")
                if project.treatment is not None:
                    terms.work_named(project.treatment, field, index, "treatment")
