"""Which bridges of a stock to repair, how, and in which year."""

from spanlife.core.analysis import Analysis, TrackedTable
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.repair.programme.result import RepairProgrammeResult
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest


def run(request: RepairProgrammeRequest, progress: Progress = no_progress) -> RepairProgrammeResult:
    from spanlife.decisions.repair.programme.study import best_programme

    return best_programme(request, progress)


ANALYSIS = Analysis(
    name="repair-programme",
    summary="Choose the repairs, by bridge and year, that give the most benefit within the budget",
    request=RepairProgrammeRequest,
    result=RepairProgrammeResult,
    run=run,
    example={
        "inspections": [
            {"asset_id": "mill-creek", "date": "2023-05-12", "rating": "II", "deck_area_m2": 310},
            {"asset_id": "north-ramp", "date": "2022-10-03", "rating": "III", "deck_area_m2": 120},
            {"asset_id": "old-ford", "date": "2021-07-20", "rating": "III", "deck_area_m2": 85},
            {"asset_id": "quarry-road", "date": "2024-02-29", "rating": "IV", "deck_area_m2": 40},
        ],
        "components": {"bridge": {"method": "hazards", "states": "japan", "hazards": [0.06, 0.04, 0.015]}},
        "treatments": "japan",
        "budget_per_year": 20_000_000,
        "programme_years": 5,
        "deadlines": [{"states": ["III", "IV"], "within_years": 5}],
        "as_of": "2025-04-01",
    },
    # A project of year 3 has not moved if it is in year 2 of a run one year later.
    tracked=TrackedTable(
        "projects", "asset_id", ("calendar_year", "treatment"), beside=("year",), carried_in="previous"
    ),
)
