"""Which bridges to retrofit first, and in which years."""

from spanlife.core.analysis import Analysis, TrackedTable
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.retrofit.result import RetrofitPriorityResult
from spanlife.decisions.retrofit.spec import RetrofitPriorityRequest


def run(request: RetrofitPriorityRequest, progress: Progress = no_progress) -> RetrofitPriorityResult:
    from spanlife.decisions.retrofit.study import prioritise

    return prioritise(request, progress)


ANALYSIS = Analysis(
    name="retrofit-priority",
    summary="Rank seismic retrofits by the life-cycle cost that they save, and find the best programme",
    request=RetrofitPriorityRequest,
    result=RetrofitPriorityResult,
    run=run,
    tracked=TrackedTable("ranking", key="bridge_id", columns=("rank",)),
    example={
        "horizon_years": 20,
        "intensity_unit": "gal",
        "lcc_formula": "every_event",
        "hazard_curve": {"levels": [20, 100, 400, 6400], "annual_rates": [0.2, 0.04, 0.003, 1e-7]},
        "bridges": [
            {
                "bridge_id": name,
                "retrofit_cost": cost,
                "elements": [
                    {"name": "pier", "median": median, "median_retrofitted": 900, "cov": 0.5, "restoration_cost": 1500}
                ],
            }
            for name, cost, median in (("harbour", 100, 250), ("canal", 50, 280), ("river", 50, 320))
        ],
        "programme": {"budget_per_year": 100, "years": 5},
        "sensitivity": {"cov": [0.4, 0.6]},
    },
)
