"""How likely earthquakes are to damage each bridge, and what that is expected to cost."""

from typing import Literal

from spanlife.core.analysis import Analysis, TrackedTable
from spanlife.core.errors import refuse_above
from spanlife.core.progress import Progress, no_progress
from spanlife.messages import Message
from spanlife.seismic.risk_result import SeismicRiskResult
from spanlife.seismic.spec import SeismicStockRequest

MAX_JOINT_EFFORT = 2_000_000_000


class SeismicRiskRequest(SeismicStockRequest):
    """Bridges, the earthquakes that they face, and how they age."""

    lcc_formula: Literal["first_damage", "every_event"] = "first_damage"
    """What `expected_loss` counts: each element's first damage, as Sato et al. do, or every damaging earthquake."""

    def check(self) -> None:
        super().check()
        pairs = sum(len(bridge.elements) ** 2 for bridge in self.stock.bridges)
        size = pairs * (self.horizon_years + len(self.sources)) * (1 + self.passage_time_sources)
        refuse_above(MAX_JOINT_EFFORT, size, Message("seismic.size.element_pairs"), "bridges")


def run(request: SeismicRiskRequest, progress: Progress = no_progress) -> SeismicRiskResult:
    from spanlife.seismic.risk import assess

    return assess(request, progress, every_event=request.lcc_formula == "every_event")


ANALYSIS = Analysis(
    name="seismic-risk",
    summary="Find the chance of earthquake damage, and the expected loss, for each element and bridge",
    request=SeismicRiskRequest,
    result=SeismicRiskResult,
    run=run,
    tracked=TrackedTable("bridges", key="bridge_id", columns=("probability", "expected_loss")),
    example={
        "horizon_years": 20,
        "intensity_unit": "gal",
        "lcc_formula": "every_event",
        "sources": [
            {
                "name": "nankai",
                "magnitude": 8.5,
                "depth_km": 20,
                "sigma_ln": 0.5,
                "occurrence": {"type": "bpt", "mean_years": 90.1, "aperiodicity": 0.24, "elapsed_years": 56},
            }
        ],
        "hazard_curve": {"levels": [20, 100, 400, 3200], "annual_rates": [0.1, 0.01, 0.0004, 1e-7]},
        "bridges": [
            {
                "bridge_id": "harbour",
                "distances_km": {"nankai": 90},
                "toll_loss_per_month": 50,
                "elements": [
                    {"name": "bearings", "median": 300, "cov": 0.5, "restoration_cost": 60, "closure_months": 3},
                    {"name": "chords", "median": 700, "cov": 0.4, "restoration_cost": 148, "closure_months": 4},
                ],
            }
        ],
    },
)
