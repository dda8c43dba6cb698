"""Lognormal fragility by stage of corrosion."""

from spanlife.core.analysis import Analysis
from spanlife.core.progress import Progress, no_progress
from spanlife.structure.fragility.result import FragilityResult
from spanlife.structure.fragility.spec import FragilityRequest


def run(request: FragilityRequest, progress: Progress = no_progress) -> FragilityResult:
    from spanlife.structure.fragility.study import study

    return study(request, progress)


ANALYSIS = Analysis(
    name="fragility",
    summary="Fit lognormal fragility by stage of corrosion, to limit states or to your own analyses",
    request=FragilityRequest,
    result=FragilityResult,
    run=run,
    example={
        "intensity_unit": "gal",
        "rate_mm_per_year": 0.08,
        "variables": {
            "strength": {"distribution": "normal", "mean": 360, "cov": 0.05},
            "error": {"distribution": "lognormal", "mean": 1.1, "cov": 0.2},
        },
        "modes": {"shear": "strength * error * (d / 13) ** 2 - a"},
        "conditions": [{"corroded_years": 0, "d": 13}, {"corroded_years": 25, "d": 9}],
        "samples": 10000,
    },
)
