"""Hazard curves ready for use, and what their user should know of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.messages import Message
from spanlife.seismic.hazard_integral import SHARPEST_BETA, damage_rate, rate_below_curve
from spanlife.seismic.hazard_sites import Sites
from spanlife.seismic.hazard_spec import (
    HazardCurveDataset,
    HazardCurveInput,
    InlineHazardCurve,
    IntensityUnit,
    check_unit,
)

FAR_SITE_KM = 10.0
TOLERATED_SHORTFALL = 0.05


@dataclass(frozen=True)
class HazardCurve:
    """The levels that have a positive, finite rate of exceedance. A curve of zeros keeps one level."""

    levels: Floats
    rates: Floats
    ceiling: float
    """The first level that is never exceeded, or infinity."""
    site: str | None = None
    site_distance_km: float | None = None
    warnings: list[Notice] = field(default_factory=list)
    """Filled in by `resolve_curve`."""

    @classmethod
    def through(cls, levels: Floats, rates: Floats, site: str | None = None, distance_km: float | None = None) -> Self:
        rates = np.minimum.accumulate(rates)
        positive = int(np.count_nonzero(rates))
        ceiling = float(levels[positive]) if positive < len(levels) else np.inf
        return cls(levels[: positive or 1], rates[: positive or 1], ceiling, site, distance_km)

    @property
    def doubts(self) -> list[str]:
        holds = {"zero_hazard": self.rates[0] == 0, "site_far": (self.site_distance_km or 0) > FAR_SITE_KM}
        return [code for code in holds if holds[code]]

    def damage_rate(self, medians: ArrayLike, betas: ArrayLike) -> Floats:
        """Damaging earthquakes a year, for lognormal fragilities of any shape that broadcasts."""
        return damage_rate(self.levels, self.rates, np.asarray(medians, float), np.asarray(betas, float))

    def coverage_warnings(self, medians: ArrayLike, betas: ArrayLike) -> list[Notice]:
        """Whether the curve spans the shaking that matters to every one of these fragilities."""
        every = (part.reshape(1, -1) for part in np.broadcast_arrays(np.asarray(medians, float), betas))
        return [curve_notice(code) for code, found in CurveStack.of([self]).gaps(*every).items() if found.any()]


@dataclass(frozen=True)
class CurveStack:
    """Many curves as arrays [curve, 1, level], for fragilities [curve, any number]."""

    levels: Floats
    rates: Floats
    ceilings: Floats

    @classmethod
    def of(cls, curves: Sequence[HazardCurve]) -> Self:
        lengths = np.array([len(curve.levels) for curve in curves])[:, None]
        points = np.cumsum(lengths, axis=0) - lengths + np.minimum(np.arange(max(lengths.max(), 2)), lengths - 1)
        return cls(
            np.concatenate([curve.levels for curve in curves])[points][:, None],
            np.concatenate([curve.rates for curve in curves])[points][:, None],
            np.array([[curve.ceiling] for curve in curves]),
        )

    def damage_rate(self, medians: Floats, betas: Floats) -> Floats:
        return damage_rate(self.levels, self.rates, medians, betas)

    def gaps(self, medians: Floats, betas: Floats) -> dict[str, NDArray[np.bool_]]:
        """By warning code, the fragilities whose damage rate lacks a part that lies off the curve."""
        tolerated = TOLERATED_SHORTFALL * self.damage_rate(medians, betas)
        first, last, ceiling = (
            ndtr(np.log(level / medians) / np.maximum(betas, SHARPEST_BETA))
            for level in (self.levels[..., 0], self.levels[..., -1], self.ceilings)
        )
        below = rate_below_curve(self.levels, self.rates, medians, betas)
        return {
            "curve_starts_late": (self.rates[..., 0] > 0) & ((below > tolerated) | (first > 0.5)),
            "curve_ends_early": self.rates[..., -1] * (ceiling - last) > tolerated,
        }

    def exceedance(self, levels: Floats) -> Floats:
        """The rate at `levels` [curve, any number] as the damage rate counts it: flat before the curve, 0 after."""
        log_rates = np.log(np.maximum(self.rates[:, 0], np.finfo(float).tiny))
        rows = zip(np.log(levels), np.log(self.levels[:, 0]), log_rates, strict=True)
        return np.where(self.rates[..., 0] > 0, np.exp([np.interp(*row, right=-np.inf) for row in rows]), 0)


def curve_notice(code: str, affected: Sequence[str] = ()) -> Notice:
    concerning = Message("hazard_curve.concerning", names=affected) if affected else ""
    messages = (
        Message("zero_hazard", concerning=concerning),
        Message("site_far", distance_km=FAR_SITE_KM, concerning=concerning),
        Message("curve_starts_late", concerning=concerning),
        Message("curve_ends_early", share=TOLERATED_SHORTFALL, concerning=concerning),
    )
    return Notice.of(next(message for message in messages if message.id == code))


class CurveFinder:
    """Resolves any number of curves, and indexes each dataset once."""

    def __init__(self, unit: IntensityUnit) -> None:
        self._unit = unit
        self._datasets: dict[tuple[str, int | None], Sites] = {}
        self.warnings: list[Notice] = []
        """Of the datasets that were used."""

    def find(
        self, given: HazardCurveInput, site: str | None = None, position: tuple[float, float] | None = None
    ) -> HazardCurve:
        """`site` overrules the choice in `given`, and `position` serves where it makes none."""
        if isinstance(given, InlineHazardCurve):
            check_unit(given.unit, self._unit, "unit")
            return _inline(given)
        sites, distance_km = self.sites(given), None
        if given.longitude is not None and given.latitude is not None:
            position = given.longitude, given.latitude
        if name := site or given.site:
            index = sites.named(name)
        elif position is not None:
            index, distance_km = sites.nearest(*position)
        else:
            index = sites.only()
        return HazardCurve.through(*sites.points(index), sites.names[index], distance_km)

    def sites(self, given: HazardCurveDataset) -> Sites:
        key = given.dataset, given.version
        if key not in self._datasets:
            sites = self._datasets[key] = Sites(given.data)
            check_unit(sites.unit, self._unit, "dataset", dataset=given.dataset)
            self.warnings += sites.warnings
            if sites.unit is None:
                self.warnings.append(warning("unit_assumed.hazard_dataset", dataset=given.dataset, unit=self._unit))
        return self._datasets[key]


def resolve_curve(given: HazardCurveInput, unit: IntensityUnit) -> HazardCurve:
    """Raises InvalidInput for another unit or an unknown site, and is quick enough for `check`."""
    finder = CurveFinder(unit)
    curve = finder.find(given)
    return replace(curve, warnings=[*finder.warnings, *map(curve_notice, curve.doubts)])


def _inline(given: InlineHazardCurve) -> HazardCurve:
    levels = np.array(given.levels)
    if given.probabilities is None or given.investigation_time_years is None:
        return HazardCurve.through(levels, np.array(given.annual_rates))
    probabilities = np.minimum.accumulate(given.probabilities)
    uncertain = probabilities < 1
    return HazardCurve.through(levels[uncertain], -np.log1p(-probabilities[uncertain]) / given.investigation_time_years)
