"""When to inspect each bridge of a stock, and why."""

from spanlife.core.analysis import Analysis, TrackedTable
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.plan.result import InspectionPlanResult
from spanlife.decisions.plan.spec import InspectionPlanRequest


def run(request: InspectionPlanRequest, progress: Progress = no_progress) -> InspectionPlanResult:
    from spanlife.decisions.plan.study import plan

    return plan(request, progress)


ANALYSIS = Analysis(
    name="inspection-plan",
    summary="Give every bridge of a stock its next inspection, within the law, by risk, cost or capacity",
    request=InspectionPlanRequest,
    result=InspectionPlanResult,
    run=run,
    example={
        "inspections": [
            {"asset_id": "mill-creek", "date": "2023-05-12", "rating": "I"},
            {"asset_id": "north-ramp", "date": "2022-10-03", "rating": "II"},
            {"asset_id": "old-ford", "date": "2021-07-20", "rating": "III"},
            {"asset_id": "quarry-road", "date": "2024-02-29", "rating": "IV"},
        ],
        "components": {"bridge": {"method": "hazards", "states": "japan", "hazards": [0.06, 0.04, 0.015]}},
        "objective": {"type": "risk_limit", "max_probability": 0.03},
        "allowed_months": [12, 24, 36, 60],
        "max_months": 60,
        "as_of": "2025-04-01",
    },
    # `status` names only the gravest flag, so it would hide a bridge at the limit that becomes overdue.
    tracked=TrackedTable("assets", "asset_id", ("interval_months", "status", "overdue")),
)
