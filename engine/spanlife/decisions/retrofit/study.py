"""Ranks the retrofits, tests the ranking against its assumptions, and plans the programme."""

from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.notices import warning
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.retrofit.losses import AS_GIVEN, EVERY_EVENT, Assumptions, Losses, expected_losses
from spanlife.decisions.retrofit.notices import about_retrofits
from spanlife.decisions.retrofit.programme import Candidates, plan, programme_tables
from spanlife.decisions.retrofit.result import RankedRetrofit, RankingStudy, RetrofitPriorityResult
from spanlife.decisions.retrofit.spec import RetrofitPriorityRequest
from spanlife.seismic.damage import DamageModel
from spanlife.seismic.hazard_tables import hazard_tables, source_summaries, texts
from spanlife.seismic.notices import Notices
from spanlife.seismic.saturation import about_retrofit_savings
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
    every_event = request.lcc_formula == "every_event"
    complete = AS_GIVEN if every_event else EVERY_EVENT
    studies = {complete, *(case.assumed for case in cases)}
    losses = expected_losses(request, model, studies, notices, part_of(progress, 0.1, 0.5))
    ids, costs = [bridge.bridge_id for bridge in bridges], [bridge.retrofit_cost or 0.0 for bridge in bridges]
    candidates = Candidates(ids, costs, _dlcc(request, costs, losses[AS_GIVEN], request.social_factor))
    complete_dlcc = _dlcc(request, costs, losses[complete], request.social_factor)[:, 0]
    ranking = _ranking(candidates, losses[AS_GIVEN], request.social_factor, complete_dlcc)
    ranks = [_moves(candidates, _dlcc(request, costs, losses[case.assumed], case.social_factor)) for case in cases]
    with_ranks = len(cases) * len(ids) <= MAX_POINTS_IN_RESULT
    programme, of_programme = plan(candidates, request.programme) if request.programme else (None, [])
    progress(0.95)
    sources = source_summaries(model)
    as_counted, in_full = (losses[each].unretrofitted for each in (AS_GIVEN, complete))
    result = RetrofitPriorityResult(
        ranking=[RankedRetrofit(**row) for row in ranking.iter_rows(named=True)],
        programme=programme,
        sensitivity=[_study(case, table, with_ranks) for case, table in zip(cases, ranks, strict=True)],
        sources=sources,
        deterioration=model.ageing.common_summary,
        deterioration_models=model.ageing.summaries,
        warnings=[
            *about_retrofit_savings(bridges, as_counted, in_full, candidates.dlcc[:, 0], complete_dlcc),
            *of_programme,
            *about_retrofits(request),
            *notices.gathered(sources, every_event=every_event),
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


def _ranking(candidates: Candidates, losses: Losses, social_factor: float, complete_dlcc: Floats) -> pl.DataFrame:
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
            "dlcc_every_event": complete_dlcc,
            "rank_every_event": np.argsort(_order(complete_dlcc[:, None])) + 1,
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
