"""When corrosion takes each member past its limit under each load."""

from collections import Counter
from typing import TYPE_CHECKING

from pydantic import PrivateAttr

from spanlife.core.analysis import Analysis, AnalysisResult, Figure
from spanlife.core.notices import warning
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.core.schema import Output
from spanlife.corrosion.spec import CorrosionRequest, limit_effort
from spanlife.corrosion.summary import UPDATES, CalibratedMember, CorrosionGroupSummary, member_table
from spanlife.messages import Message

if TYPE_CHECKING:
    import polars as pl

    from spanlife.corrosion.life import LifeCurve

MAX_TABLE_ROWS = 10_000_000
MAX_POINTS_IN_RESULT = 1_000_000
MAX_SAMPLED_FAN = 5_000_000_000
MAX_NOISY_FAN = 500_000


class CorrosionLifeRequest(CorrosionRequest):
    """Members, their limits, and how their groups corrode."""

    def curve_points(self) -> int:
        return sum(len(member.limits) for member in self.member_rows) * (self.horizon_years + 1)

    def check(self) -> None:
        super().check()
        plates = {(member.group, member.thickness_mm) for member in self.member_rows}
        fans = [group for group, _ in plates] + [m.group for m in self.member_rows if self.law_of(m)[-1]]
        curves = {(*self.law_of(member), limit) for member in self.member_rows for limit in member.limits.values()}
        rows = self.curve_points() + len(fans) * (self.horizon_years + 1)
        limit_effort(MAX_TABLE_ROWS, rows, Message("corrosion.size.table_rows"))
        self.check_effort(Counter(group for group, *_ in curves))
        # Each law's quantiles are found at every age, and at 200 more for its median lives.
        sampled, noisy = self.count_costly(Counter(fans))
        ages = self.horizon_years + 200
        limit_effort(MAX_SAMPLED_FAN, sampled * self.samples * ages, Message("corrosion.size.sampled_losses"))
        limit_effort(MAX_NOISY_FAN, noisy * ages, Message("corrosion.size.noisy_losses"))


class LifeUnderLoad(Output):
    """When one member passes its limit under one load."""

    limit_fraction: float
    """The limit, as a fraction of the thickness."""
    limit_mm: float
    """The limit, as a loss."""
    median_life_years: float | None
    """The age at which half are past the limit, beyond the horizon too; null if over 100,000 years."""
    probability: list[float] | None
    """Of being past the limit, at each age from 0 to the horizon. Null in a very large result: see `life_curves`."""
    standard_error: list[float] | None
    """Of each probability, when it was sampled."""


class MemberLife(CalibratedMember):
    """A member's lives, given its own readings."""

    loads: dict[str, LifeUnderLoad]
    """For each load that it has a limit for."""


class CorrosionLifeResult(AnalysisResult):
    """Tables: `members`, `lives`, `life_curves`, `loss_fan`, `readings`, `updates` and `member_fans`."""

    members: list[MemberLife]
    """In the order given."""
    groups: dict[str, CorrosionGroupSummary]
    """Those that have members."""

    _series: "dict[str, pl.DataFrame]" = PrivateAttr(default_factory=dict)

    def tables(self) -> "dict[str, pl.DataFrame]":
        import polars as pl

        figures = ("limit_fraction", "limit_mm", "median_life_years")
        lives = [
            (member.member_id, load, *(getattr(life, name) for name in figures))
            for member in self.members
            for load, life in member.loads.items()
        ]
        schema = {"member_id": pl.String, "load": pl.String, **dict.fromkeys(figures, pl.Float64)}
        return {
            "members": member_table(self.members),
            "lives": pl.DataFrame(lives, schema, orient="row"),
            **self._series,
        }

    def key_figures(self) -> dict[str, Figure]:
        lives = [
            (life.median_life_years, member.member_id)
            for member in self.members
            for life in member.loads.values()
            if life.median_life_years is not None
        ]
        years, member_id = min(lives, default=(None, None))
        return {"shortest_median_life_years": years, "shortest_lived_member": member_id}


def run(request: CorrosionLifeRequest, progress: Progress = no_progress) -> CorrosionLifeResult:
    from spanlife.corrosion.life import Lives
    from spanlife.corrosion.model import CorrosionModel
    from spanlife.corrosion.updates import Updates

    model = CorrosionModel(request, part_of(progress, 0, 0.3))
    lives, updates = Lives(model, part_of(progress, 0.3, 0.7)), Updates(model)
    with_series = request.curve_points() <= MAX_POINTS_IN_RESULT
    members = [
        MemberLife(
            **model.describe(member),
            loads={
                load: _under_load(lives.curve(member, limit), limit, member.thickness_mm, with_series)
                for load, limit in member.limits.items()
            },
        )
        for member in model.members
    ]
    warnings = [*updates.warnings(), *model.warnings()]
    if unmeasured := [
        name for name, group in model.groups.items() if group.spec.reading_sd_mm and not group.is_measured
    ]:
        warnings.append(warning("unused_setting.reading_sd", names=unmeasured))
    if not with_series:
        warnings.append(warning("series_in_table.life_curves", limit=MAX_POINTS_IN_RESULT))
    result = CorrosionLifeResult(members=members, groups=model.summaries(), warnings=warnings)
    result._series = {
        "life_curves": lives.curve_table(),
        "loss_fan": lives.fan_table(part_of(progress, 0.7, 0.9)),
        "readings": updates.readings_table(),
        "updates": updates.member_table(),
        "member_fans": updates.fan_table(model.seen_members, request.horizon_years),
    }
    return result


def _under_load(curve: "LifeCurve", limit: float, thickness_mm: float, with_series: bool) -> LifeUnderLoad:
    return LifeUnderLoad(
        limit_fraction=limit,
        limit_mm=limit * thickness_mm,
        median_life_years=curve.median_years,
        probability=curve.probability.tolist() if with_series else None,
        standard_error=curve.standard_error.tolist() if with_series and curve.standard_error is not None else None,
    )


ANALYSIS = Analysis(
    name="corrosion-life",
    summary="Predict when corrosion takes each member past its limit under each load",
    request=CorrosionLifeRequest,
    result=CorrosionLifeResult,
    run=run,
    tracked=UPDATES,
    example={
        "members": [
            {"member_id": "chord-1", "group": "chord", "thickness_mm": 19, "limits": {"live": 0.3, "wind": 0.4}}
        ],
        "groups": {"chord": {"deterioration": {"method": "hazards", "hazards": [0.0726, 0.1755, 0.121]}}},
        "horizon_years": 150,
    },
)
