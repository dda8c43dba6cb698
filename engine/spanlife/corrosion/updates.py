"""What the readings did to each member: the tables that show it, and the warnings of readings that do not fit."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.corrosion.law import LossLaw
from spanlife.corrosion.members import CorrodingMember
from spanlife.corrosion.model import CorrosionModel
from spanlife.corrosion.plates import Plate, plate_of
from spanlife.corrosion.survey import Observation
from spanlife.corrosion.updating import FAR_SCORE

FAN_LEVELS = {"p05_mm": 0.05, "p25_mm": 0.25, "median_mm": 0.5, "p75_mm": 0.75, "p95_mm": 0.95}
SHORTEST_LIFE_YEARS, LONGEST_LIFE_YEARS = 0.01, 100_000.0
EARLY_SHARE = 0.01
FEW_SAMPLES = 200
MISFIT_SCORE = FAR_SCORE + 0.5
"""By chance, one reading in 4,000 is this far above its member's law."""

_LEVELS = np.array([0.5, 1 - EARLY_SHARE])
_LIFE_AGES = np.geomspace(SHORTEST_LIFE_YEARS, LONGEST_LIFE_YEARS, 200)


def ages_at_losses(losses_mm: Floats, ages: Floats, curve_mm: Floats) -> list[float | None]:
    """The ages at which a quantile of the loss reaches each limit. On log axes it is straight, or nearly so."""
    rising = np.maximum.accumulate(np.maximum(curve_mm, 1e-300))
    log_ages = np.interp(np.log(losses_mm), np.log(rising), np.log(ages), left=-np.inf, right=np.inf)
    return [float(age) if np.isfinite(age) else None for age in np.exp(log_ages)]


def fan_of(law: LossLaw, ages: Floats) -> Floats:
    """[level, age]. Noise can make the modelled loss negative, which no plate shows."""
    return np.maximum(law.quantiles(np.array(list(FAN_LEVELS.values())), ages), 0)


class Updates:
    def __init__(self, model: CorrosionModel) -> None:
        self.model = model
        self._group_early: dict[Plate, Floats] = {}

    @cached_property
    def _own_quantiles(self) -> dict[str, Floats]:
        """[level, age], at the member's observations and then at the ages in which lives are sought."""
        return {
            name: self.model.laws[name].quantiles(_LEVELS, np.append([each.age_years for each in seen], _LIFE_AGES))
            for name, seen in self.model.observations.items()
        }

    def readings_table(self) -> pl.DataFrame:
        """One row for each member and day."""
        rows = [
            (name, each.day, each.age_years, each.loss_mm, each.rating, max(fitted, 0))
            for name, seen in self.model.observations.items()
            for each, fitted in zip(seen, self._own_quantiles[name][0, : len(seen)].tolist(), strict=True)
        ]
        types = (pl.String, pl.Date, pl.Float64, pl.Float64, pl.String, pl.Float64)
        names = ("member_id", "date", "age_years", "loss_mm", "rating", "fitted_loss_mm")
        return pl.DataFrame(rows, dict(zip(names, types, strict=True)), orient="row")

    def member_table(self) -> pl.DataFrame:
        """One row for each member that has readings."""
        figures = ("limit_mm", "group_early_life_years", "early_life_years", "latest_loss_mm")
        schema = {"member_id": pl.String, "readings": pl.Int64, **dict.fromkeys(figures, pl.Float64)}
        rows = [self._row(member) for member in self.model.seen_members]
        return pl.DataFrame(rows, {**schema, "latest_rating": pl.String, "findings": pl.String}, orient="row")

    def fan_table(self, members: Sequence[CorrodingMember], last_age: int) -> pl.DataFrame:
        """Each member's fan of loss after its readings, and beside it its group's."""
        ages, laws = np.arange(last_age + 1.0), self.model.laws
        before = {plate: fan_of(laws[plate], ages) for plate in set(map(plate_of, members))}
        names = [*FAN_LEVELS, *(f"group_{name}" for name in FAN_LEVELS)]
        fans = [np.vstack([fan_of(laws[member.member_id], ages), before[plate_of(member)]]) for member in members]
        keys = pl.DataFrame({"member_id": [member.member_id for member in members]}, {"member_id": pl.String})
        by_age = keys.join(pl.DataFrame({"age_years": ages.astype(int)}), how="cross", maintain_order="left_right")
        return by_age.with_columns(**dict(zip(names, np.hstack([np.empty((len(names), 0)), *fans]), strict=True)))

    def warnings(self) -> Iterator[Notice]:
        own = self.model.laws.own
        if names := [member.member_id for member in self.model.seen_members if self._reads_past_limit(member)]:
            yield warning("reading_past_limit", names=names)
        if names := [name for name, model in own.items() if model.beyond_paths]:
            yield warning("reading_beyond_paths", names=names)
        if names := [name for name, model in own.items() if model.rating_set_aside]:
            yield warning("readings_set_aside.rating", names=names)
        scores = {name: self._misfits(name) for name in own}
        if names := [name for name, each in scores.items() if max(each, default=0) > MISFIT_SCORE]:
            yield warning("readings_disagree.above", names=names)
        below = (name for name, each in scores.items() if min(each, default=0) < -MISFIT_SCORE)
        if others := [name for name in below if name not in names]:
            yield warning("readings_disagree.below", names=others)
        least = min(FEW_SAMPLES, self.model.request.samples / 2)
        if names := [name for name, model in own.items() if (model.effective_samples or least) < least]:
            yield warning("few_samples_fit", names=names, least=least)

    def _reads_past_limit(self, member: CorrodingMember) -> bool:
        losses = [each.loss_mm for each in self.model.observations[member.member_id] if each.loss_mm is not None]
        return bool(losses and member.limits) and max(losses) >= min(member.limits.values()) * member.thickness_mm

    def _misfits(self, name: str) -> list[float]:
        """How far each measurement lies above the member's own median loss, in the readings' standard deviations."""
        seen, sd = self.model.observations[name], self.model.laws.own[name].evidence.reading_sd_mm
        pairs = zip(seen, self._own_quantiles[name][0, : len(seen)].tolist(), strict=True)
        return [(each.loss_mm - fitted) / sd for each, fitted in pairs if each.loss_mm is not None]

    def _row(self, member: CorrodingMember) -> tuple[object, ...]:
        name, plate, seen = member.member_id, plate_of(member), self.model.observations[member.member_id]
        limit = min(member.limits.values(), default=0) * member.thickness_mm or None
        if plate not in self._group_early:
            self._group_early[plate] = self.model.laws[plate].quantiles(_LEVELS[1:], _LIFE_AGES)[0]
        curves = self._group_early[plate], self._own_quantiles[name][1, len(seen) :]
        lives = [limit and ages_at_losses(np.array([limit]), _LIFE_AGES, curve)[0] for curve in curves]
        loss = next((each.loss_mm for each in reversed(seen) if each.loss_mm is not None), None)
        rating = next((each.rating for each in reversed(seen) if each.rating is not None), None)
        return name, len(seen), limit, *lives, loss, rating, "; ".join(map(_in_words, seen))


def _in_words(seen: Observation) -> str:
    """By the date where there is one, since an age that is counted back from `as_of` changes from run to run."""
    found = [None if seen.loss_mm is None else f"{round(seen.loss_mm, 6):g} mm", seen.rating]
    return f"{seen.day or format(seen.age_years, 'g')}: {', '.join(filter(None, found))}"
