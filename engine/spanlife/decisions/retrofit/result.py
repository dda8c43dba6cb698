"""The result of a retrofit-priority analysis."""

from typing import Literal

from spanlife.core.analysis import Figure
from spanlife.core.schema import Output
from spanlife.seismic.summary import SeismicStockResult


class RankedRetrofit(Output):
    """One bridge, if it were retrofitted now."""

    rank: int
    """From 1. Bridges that tie keep the order of the request."""
    bridge_id: str
    """As in the request."""
    retrofit_cost: float
    """As in the request."""
    lcc_unretrofitted: float
    """The expected loss over the horizon with no retrofit."""
    lcc_retrofitted: float
    """The retrofit's cost, and the expected loss after it."""
    dlcc: float
    """The first less the second. A retrofit pays if this is above 0."""
    benefit_cost_ratio: float | None
    """The loss avoided over the retrofit's cost. Null if it is free."""
    dlcc_every_event: float | None = None
    """`dlcc` with every damaging earthquake counted, whatever the formula. Null in what release 0.1 stored."""
    rank_every_event: int | None = None
    """The rank by that."""


class ScheduledRetrofit(Output):
    """One retrofit of a programme."""

    year: int
    """The whole years that pass before it: 0 is now."""
    bridge_id: str
    """As in the request."""
    retrofit_cost: float
    """As it is charged to its year's budget, not discounted."""
    dlcc: float
    """Of the retrofit in that year."""


class RetrofitSchedule(Output):
    """Retrofits by year."""

    total_dlcc: float
    """The life-cycle cost that all its retrofits save."""
    total_cost: float
    """Not discounted."""
    retrofits: list[ScheduledRetrofit]
    """By year. A bridge that is not listed is left as it is."""


class RetrofitProgramme(RetrofitSchedule):
    """The best schedule that was found within the yearly limit."""

    proven_optimal: bool
    """Whether it is proven that no programme saves more."""
    upper_bound: float
    """No programme has a higher total DLCC."""
    gap: float
    """The share of `upper_bound` by which this one falls short of it."""
    greedy: RetrofitSchedule
    """The paper's order: each year, the bridges left with the highest DLCC that fit."""


class RankUnderStudy(Output):
    """One bridge, with one assumption changed."""

    bridge_id: str
    """As in the request."""
    rank: int
    """From 1."""
    rank_move: int
    """Places gained on the main ranking; negative if lost."""
    dlcc: float
    """Of a retrofit now."""


class RankingStudy(Output):
    """The ranking with one assumption changed."""

    parameter: Literal["cov", "social_factor", "ageing"]
    """The assumption that was changed."""
    value: float | None
    """Null for `ageing`, which is the ranking without it."""
    bridges_moved: int
    """How many have another rank than in the main ranking."""
    largest_move: int
    """In places, up or down."""
    bridges_worth_retrofitting: int
    """How many have a DLCC above 0."""
    ranking: list[RankUnderStudy] | None
    """Null in a very large result: see the table `sensitivity_ranks`."""


class RetrofitPriorityResult(SeismicStockResult):
    """Tables: `ranking`, `programme`, `programme_years`, `dlcc_by_year`, `sensitivity`, `sensitivity_ranks`, and five
    on the hazard and the fragilities."""

    ranking: list[RankedRetrofit]
    """Every bridge, from the highest DLCC."""
    programme: RetrofitProgramme | None
    """Null if the request has no `programme`."""
    sensitivity: list[RankingStudy]
    """One for each value in the request's `sensitivity`."""

    def key_figures(self) -> dict[str, Figure]:
        figures: dict[str, Figure] = {
            "first_bridge": self.ranking[0].bridge_id,
            "first_bridge_dlcc": self.ranking[0].dlcc,
            "bridges_worth_retrofitting": sum(bridge.dlcc > 0 for bridge in self.ranking),
        }
        if self.programme:
            figures |= {"total_dlcc": self.programme.total_dlcc, "proven_optimal": self.programme.proven_optimal}
        return figures
