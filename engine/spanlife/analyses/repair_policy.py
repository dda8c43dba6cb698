"""What to do at each rating, and when to look again."""

from spanlife.core.analysis import Analysis
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.repair.policy.result import RepairPolicyResult
from spanlife.decisions.repair.policy.spec import RepairPolicyRequest


def run(request: RepairPolicyRequest, progress: Progress = no_progress) -> RepairPolicyResult:
    from spanlife.decisions.repair.policy.study import best_policy

    return best_policy(request, progress)


ANALYSIS = Analysis(
    name="repair-policy",
    summary="Find the repair and the next inspection that cost least at each rating, and price the owner's own rules",
    request=RepairPolicyRequest,
    result=RepairPolicyResult,
    run=run,
    example={
        "inspections": [
            {"asset_id": "mill-creek", "date": "2023-05-12", "rating": "II", "deck_area_m2": 310},
            {"asset_id": "north-ramp", "date": "2022-10-03", "rating": "III", "deck_area_m2": 120},
        ],
        "components": {"bridge": {"method": "hazards", "states": "japan", "hazards": [0.06, 0.04, 0.02]}},
        "treatments": "japan",
        "as_of": "2025-04-01",
    },
)
