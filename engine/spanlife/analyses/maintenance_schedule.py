"""When to inspect and repair a corroding pier."""

from spanlife.core.analysis import Analysis
from spanlife.core.progress import Progress, no_progress
from spanlife.decisions.maintenance.result import MaintenanceScheduleResult
from spanlife.decisions.maintenance.spec import MaintenanceScheduleRequest


def run(request: MaintenanceScheduleRequest, progress: Progress = no_progress) -> MaintenanceScheduleResult:
    from spanlife.decisions.maintenance.study import study

    return study(request, progress)


ANALYSIS = Analysis(
    name="maintenance-schedule",
    summary="Find the number and years of inspections with the least life-cycle cost under earthquakes",
    request=MaintenanceScheduleRequest,
    result=MaintenanceScheduleResult,
    run=run,
    example={
        "horizon_years": 50,
        "intensity_unit": "gal",
        "discount_rate": 0.02,
        "corrosion": {
            "start_year": 3,
            "rate_mm_per_year": 0.08,
            "bar_diameter_mm": 29,
            "step_probabilities": [0.1, 0.8, 0.1],
        },
        "detection": {"median": 0.1, "sd": 0.01},
        "costs": {"initial": 1, "failure": 10},
        "hazard_curve": {"levels": [20, 200, 2000], "annual_rates": [9.5, 0.03, 0.000095]},
        "fragility": {
            "ductility": [
                {"diameter_loss": 0, "mean": 406, "cov": 0.054},
                {"diameter_loss": 0.24, "mean": 183, "cov": 0.073},
                {"diameter_loss": 0.45, "mean": 78, "cov": 0.13},
            ]
        },
        "plans": {"none": [], "every-10-years": [10, 20, 30, 40]},
    },
)
