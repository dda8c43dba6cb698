"""What the reader should know about a programme."""

from collections.abc import Iterator, Mapping

import polars as pl

from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.programme.reasons import Reasons
from spanlife.decisions.repair.programme.result import NHS_LINE, RepairProgrammeResult
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest
from spanlife.decisions.stock.naming import some_of

_WIDE_GAP = 0.001
_IDLE_SHARE = 0.5


def programme_warnings(
    request: RepairProgrammeRequest,
    result: RepairProgrammeResult,
    tables: Mapping[str, pl.DataFrame],
    reasons: Reasons,
) -> Iterator[Notice]:
    if len(critical := reasons.critical_waiting):
        yield warning("critical_waiting", bridges=some_of(critical))
    yield from _missed(result, tables)
    if len(ids := tables["left_out"]["asset_id"]):
        yield warning("poor_left_out", bridges=some_of(ids))
    if len(ids := tables["over_budget"]["asset_id"]):
        yield warning("project_over_budget", bridges=some_of(ids))
    if len(ids := reasons.closed_treated):
        yield warning("closed_treated", bridges=some_of(ids))
    if request.objective == "condition":
        dear = reasons.not_paying((1 + request.discount_rate) * (1 + request.inflation_rate))
        if dear.height:
            yield warning("costs_more_than_benefit", bridges=some_of(dear["asset_id"]), cost=round(dear["cost"].sum()))
    last = max((year.year for year in result.years if year.projects), default=0)
    if years := [year.year for year in result.years[:last][:-1] if year.cost < _IDLE_SHARE * year.budget]:
        yield warning("money_unspent", years=years)
    own = [each for each in result.condition if each.programme == "programme" and each.year]
    if years := [each.year for each in own if (each.nhs_poor_share or 0) > NHS_LINE]:
        yield warning("nhs_over_line", years=years)
    if result.gap > max(_WIDE_GAP, request.gap_tolerance or 0):
        yield warning("time_limit.repair", gap_pct=100 * result.gap)


def _missed(result: RepairProgrammeResult, tables: Mapping[str, pl.DataFrame]) -> Iterator[Notice]:
    if (deadlines := result.deadlines) and deadlines.met < deadlines.due:
        bridges = some_of(tables["missed_deadlines"]["asset_id"])
        if deadlines.budget_per_year and deadlines.met + deadlines.beyond_money < deadlines.due:
            most = deadlines.due - deadlines.beyond_money
            yield warning(
                "deadlines_missed", bridges=bridges, budget=deadlines.budget_per_year, most=most, due=deadlines.due
            )
        else:
            yield warning("deadlines_missed.beyond_money", bridges=bridges)
        if deadlines.met < deadlines.upper_bound:
            yield warning("time_limit.deadlines", met=deadlines.met, most=deadlines.upper_bound)
    if (target := result.target) and not target.met:
        if target.budget_per_year is None:
            yield warning("target_missed.beyond_money", share=target.poor_share, year=target.year)
        else:
            yield warning("target_missed", share=target.poor_share, year=target.year, budget=target.budget_per_year)
