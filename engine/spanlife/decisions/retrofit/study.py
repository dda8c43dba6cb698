"""Ranks the retrofits, tests the ranking against its assumptions, and plans the programme."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.retrofit.losses import AS_GIVEN, Assumptions, Losses, expected_losses
from spanlife.decisions.retrofit.programme import Candidates, plan, programme_tables
from spanlife.decisions.retrofit.result import RankedRetrofit, RankingStudy, RetrofitPriorityResult
from spanlife.decisions.retrofit.spec import RetrofitPriorityRequest
from spanlife.seismic.bridge_spec import SeismicBridge
from spanlife.seismic.damage import DamageModel
from spanlife.seismic.hazard_tables import hazard_tables, source_summaries, texts
from spanlife.seismic.notices import Notices
from spanlife.seismic.summary import MAX_POINTS_IN_RESULT

_STUDY = pl.Schema({"parameter": pl.String(), "value": pl.Float64()})
_STUDY_COUNTS = dict.fromkeys(("bridges_moved", "largest_move", "bridges_worth_retrofitting"), pl.Int64)
_STUDY_RANKS = pl.Schema({"bridge_id": pl.String(), "rank": pl.Int64(), "rank_move": pl.Int64(), "dlcc": pl.Float64()})


class _Case(NamedTuple):
    parameter: Literal["cov", "social_factor", "ageing"]
    value: float | None
    assumed: Assumptions
    social_factor: float


def prioritise(request: RetrofitPriorityRequest, progress: Progress) -> RetrofitPriorityResult:
    model, cases = DamageModel(request, part_of(progress, 0, 0.1)), _cases(request)
    notices, bridges = Notices(model), model.stock.bridges
    losses = expected_losses(request, model, {case.assumed for case in cases}, notices, part_of(progress, 0.1, 0.5))
    ids, costs = [bridge.bridge_id for bridge in bridges], [bridge.retrofit_cost or 0.0 for bridge in bridges]
    candidates = Candidates(ids, costs, _dlcc(request, costs, losses[AS_GIVEN], request.social_factor))
    ranking = _ranking(candidates, losses[AS_GIVEN], request.social_factor)
    ranks = [_moves(candidates, _dlcc(request, costs, losses[case.assumed], case.social_factor)) for case in cases]
    with_ranks = len(cases) * len(ids) <= MAX_POINTS_IN_RESULT
    programme, of_programme = plan(candidates, request.programme) if request.programme else (None, [])
    progress(0.95)
    sources = source_summaries(model)
    result = RetrofitPriorityResult(
        ranking=[RankedRetrofit(**row) for row in ranking.iter_rows(named=True)],
        programme=programme,
        sensitivity=[_study(case, table, with_ranks) for case, table in zip(cases, ranks, strict=True)],
        sources=sources,
        deterioration=model.ageing.summary if model.ageing else None,
        warnings=[
            *of_programme,
            *_retrofit_notices(bridges, with_ageing=model.ageing is not None),
            *notices.gathered(sources),
            *([] if with_ranks else [warning("series_in_table.rankings", limit=MAX_POINTS_IN_RESULT)]),
        ],
    )
    result._tables = {
        "ranking": ranking,
        **programme_tables(programme, request.programme_years),
        "dlcc_by_year": _dlcc_by_year(candidates),
        **_study_tables(result.sensitivity, ranks),
        **hazard_tables(model, sources, _order(candidates.dlcc), with_retrofit=True),
    }
    return result


def _cases(request: RetrofitPriorityRequest) -> list[_Case]:
    studies, factor = request.sensitivity, request.social_factor
    return [
        *(_Case("cov", cov, Assumptions(cov=cov), factor) for cov in dict.fromkeys(studies.cov)),
        *(_Case("social_factor", value, AS_GIVEN, value) for value in dict.fromkeys(studies.social_factor)),
        *([_Case("ageing", None, Assumptions(ageing=False), factor)] if studies.ageing else []),
    ]


def _dlcc(request: RetrofitPriorityRequest, costs: list[float], losses: Losses, social_factor: float) -> Floats:
    """Eq. 3 [bridge, year of the retrofit]. The retrofit is paid for at the start of its year."""
    discount = (1 + request.discount_rate) ** -np.arange(losses.retrofitted.shape[1], dtype=float)
    return social_factor * (losses.unretrofitted[:, None] - losses.retrofitted) - np.outer(costs, discount)


def _order(dlcc: Floats) -> NDArray[np.intp]:
    return np.argsort(-dlcc[:, 0], kind="stable")


def _ranking(candidates: Candidates, losses: Losses, social_factor: float) -> pl.DataFrame:
    before, after = social_factor * losses.unretrofitted, social_factor * losses.retrofitted[:, 0]
    ratio = pl.Series(before - after) / pl.Series(candidates.costs)
    table = pl.DataFrame(
        {
            "bridge_id": candidates.ids,
            "retrofit_cost": candidates.costs,
            "lcc_unretrofitted": before,
            "lcc_retrofitted": after + candidates.costs,
            "dlcc": candidates.dlcc[:, 0],
            "benefit_cost_ratio": ratio.set(~ratio.is_finite(), None),
        }
    )
    return table[_order(candidates.dlcc)].select(pl.int_range(1, pl.len() + 1).alias("rank"), pl.all())


def _moves(candidates: Candidates, dlcc: Floats) -> pl.DataFrame:
    order, places = _order(dlcc), np.arange(len(dlcc))
    moves = np.argsort(_order(candidates.dlcc))[order] - places
    ids = pl.Series(candidates.ids).gather(order)
    return pl.DataFrame(
        {"bridge_id": ids, "rank": places + 1, "rank_move": moves, "dlcc": dlcc[order, 0]}, _STUDY_RANKS
    )


def _study(case: _Case, ranks: pl.DataFrame, with_ranks: bool) -> RankingStudy:
    return RankingStudy.model_validate(
        {
            "parameter": case.parameter,
            "value": case.value,
            "bridges_moved": (ranks["rank_move"] != 0).sum(),
            "largest_move": ranks["rank_move"].abs().max(),
            "bridges_worth_retrofitting": (ranks["dlcc"] > 0).sum(),
            "ranking": ranks.to_dicts() if with_ranks else None,
        }
    )


def _study_tables(studies: list[RankingStudy], ranks: list[pl.DataFrame]) -> dict[str, pl.DataFrame]:
    summary = pl.DataFrame([study.model_dump(exclude={"ranking"}) for study in studies], {**_STUDY, **_STUDY_COUNTS})
    keyed = (
        summary[row].select(*_STUDY).join(table, how="cross", maintain_order="left_right")
        for row, table in enumerate(ranks)
    )
    return {
        "sensitivity": summary,
        "sensitivity_ranks": pl.concat([pl.DataFrame(schema={**_STUDY, **_STUDY_RANKS}), *keyed]),
    }


def _dlcc_by_year(candidates: Candidates) -> pl.DataFrame:
    count, years = candidates.dlcc.shape
    ids = texts(candidates.ids, years)
    return pl.DataFrame({"bridge_id": ids, "year": np.tile(np.arange(years), count), "dlcc": candidates.dlcc.ravel()})


def _retrofit_notices(bridges: list[SeismicBridge], *, with_ageing: bool) -> Iterator[Notice]:
    if names := [
        bridge.bridge_id
        for bridge in bridges
        if not any(e.restoration_cost or e.closure_months * bridge.toll_loss_per_month for e in bridge.elements)
    ]:
        yield warning("no_damage_cost", names=names)
    if names := [bridge.bridge_id for bridge in bridges if all(e.median_retrofitted is None for e in bridge.elements)]:
        yield warning("nothing_strengthened", names=names)
    if names := [
        bridge.bridge_id
        for bridge in bridges
        if with_ageing and any(e.deteriorates and e.median_retrofitted is None for e in bridge.elements)
    ]:
        yield warning("not_renewed", names=names)
    if names := [
        bridge.bridge_id
        for bridge in bridges
        if any((e.median_retrofitted or np.inf) < e.median for e in bridge.elements)
    ]:
        yield warning("retrofit_weakens", names=names)
