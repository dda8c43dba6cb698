"""How often to inspect one bridge."""

from dataclasses import replace

from spanlife.core.analysis import Analysis
from spanlife.core.progress import Progress, no_progress
from spanlife.corrosion.summary import UPDATES
from spanlife.decisions.interval.result import InspectionIntervalResult
from spanlife.decisions.interval.spec import InspectionIntervalRequest


def run(request: InspectionIntervalRequest, progress: Progress = no_progress) -> InspectionIntervalResult:
    from spanlife.decisions.interval.study import study

    return study(request, progress)


ANALYSIS = Analysis(
    name="inspection-interval",
    summary="Find the inspection interval with the least life-cycle cost and risk",
    request=InspectionIntervalRequest,
    result=InspectionIntervalResult,
    run=run,
    tracked=replace(UPDATES, effect="risk_cost_change"),
    example={
        "members": [
            {"member_id": "chord-1", "group": "steel", "thickness_mm": 19, "limits": {"live": 0.3, "wind": 0.25}},
            {"member_id": "hanger-1", "group": "steel", "thickness_mm": 14, "age_years": 5, "limits": {"live": 0.3}},
        ],
        "groups": {"steel": {"deterioration": {"method": "hazards", "hazards": [0.0726, 0.1755, 0.121]}}},
        "loads": {"live": 1, "wind": 0.02},
        "costs": {"inspection": 40, "repair": 900, "preventive_repair": 60, "reconstruction": 50000},
        "horizon_years": 100,
        "discount_rate": 0.03,
        "repair_model": "renewal",
        "trigger_fraction": 0.1,
    },
)
