"""Life curves, median lives and the fan of loss, for every law of a model."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.corrosion.members import CorrodingMember
from spanlife.corrosion.model import CorrosionModel, LawKey
from spanlife.corrosion.updates import FAN_LEVELS, LONGEST_LIFE_YEARS, SHORTEST_LIFE_YEARS, ages_at_losses, fan_of


@dataclass(frozen=True)
class LifeCurve:
    probability: Floats
    standard_error: Floats | None
    median_years: float | None


class Lives:
    def __init__(self, model: CorrosionModel, progress: Progress) -> None:
        self.model, self.ages = model, np.arange(model.request.horizon_years + 1.0)
        sharing: dict[LawKey, list[CorrodingMember]] = defaultdict(list)
        for member in model.members:
            if member.limits:
                sharing[model.laws.key_of(member)].append(member)
        self._curves: dict[LawKey, dict[float, LifeCurve]] = {}
        for key, members in sharing.items():
            progress(len(self._curves) / len(sharing))
            self._curves[key] = self._by_limit(key, members)

    def curve(self, member: CorrodingMember, limit: float) -> LifeCurve:
        return self._curves[self.model.laws.key_of(member)][limit]

    def curve_table(self) -> pl.DataFrame:
        rows = [
            (member.member_id, load, self.curve(member, limit))
            for member in self.model.members
            for load, limit in member.limits.items()
        ]
        keys = pl.DataFrame([row[:2] for row in rows], {"member_id": pl.String, "load": pl.String}, orient="row")
        exact = np.full(len(self.ages), np.nan)
        errors = np.ravel([exact if curve.standard_error is None else curve.standard_error for *_, curve in rows])
        return self._by_age(keys).with_columns(
            probability=np.ravel([curve.probability for *_, curve in rows]),
            standard_error=pl.Series(errors, nan_to_null=True),
        )

    def fan_table(self, progress: Progress) -> pl.DataFrame:
        plates, fans = self.model.laws.plates, []
        for index, plate in enumerate(plates.values()):
            progress(index / len(plates))
            fans.append(fan_of(plate.law, self.ages))
        keys = pl.DataFrame(list(plates), {"group": pl.String, "thickness_mm": pl.Float64}, orient="row")
        return self._by_age(keys).with_columns(**dict(zip(FAN_LEVELS, np.hstack(fans), strict=True)))

    def _by_age(self, keys: pl.DataFrame) -> pl.DataFrame:
        ages = pl.DataFrame({"age_years": np.arange(len(self.ages))})
        return keys.join(ages, how="cross", maintain_order="left_right")

    def _by_limit(self, key: LawKey, members: list[CorrodingMember]) -> dict[float, LifeCurve]:
        law, group = self.model.laws[key], self.model.groups[members[0].group]
        limits = sorted({limit for member in members for limit in member.limits.values()})
        losses = np.array(limits) * members[0].thickness_mm
        searched = np.geomspace(SHORTEST_LIFE_YEARS, min(group.spec.crossing_years, LONGEST_LIFE_YEARS), 200)
        medians = ages_at_losses(losses, searched, law.quantiles(np.array([0.5]), searched)[0])
        group_samples = group.sampling.samples if group.sampling else None
        samples = self.model.laws.own[key].effective_samples if isinstance(key, str) else group_samples
        return {
            limit: LifeCurve(curve, np.sqrt(curve * (1 - curve) / samples) if samples else None, median)
            for limit, curve, median in zip(limits, law.exceedance(losses, self.ages), medians, strict=True)
        }
