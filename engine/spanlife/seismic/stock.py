"""A request's bridges, each with the shaking that it faces from every source and from its hazard curve."""

from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice
from spanlife.messages import Message
from spanlife.seismic.annaka import peak_acceleration_gal
from spanlife.seismic.bridge_spec import BY_SOURCE, BridgesInput, SeismicBridge, at_bridge
from spanlife.seismic.element_spec import refuse_repeats
from spanlife.seismic.geometry import distances_to_plane_km, unit_vectors
from spanlife.seismic.hazard_curve import CurveFinder, HazardCurve
from spanlife.seismic.hazard_spec import GAL_PER_G, HazardCurveDataset, HazardCurveInput, IntensityUnit
from spanlife.seismic.source_spec import EarthquakeSource


@dataclass(frozen=True)
class Stock:
    bridges: list[SeismicBridge]
    curves: list[HazardCurve | None]
    distances_km: Floats
    """[bridge, source]; NaN where the shaking was given."""
    shaking: Floats
    """The median [bridge, source]."""
    warnings: list[Notice]
    """Of the datasets that were used."""

    @property
    def element_count(self) -> int:
        """Each damage state counts as an element."""
        return sum(len(element.damages) for bridge in self.bridges for element in bridge.elements)

    @property
    def most_levels(self) -> int:
        return max(len(curve.levels) if curve else 0 for curve in self.curves)


def stock_of(
    given: BridgesInput, sources: list[EarthquakeSource], hazard_curve: HazardCurveInput | None, unit: IntensityUnit
) -> Stock:
    by_name = {source.name: source for source in sources}
    if isinstance(given, list):
        bridges, warnings = given, list[Notice]()
        refuse_repeats((bridge.bridge_id for bridge in bridges), Message("seismic.duplicate.bridge"), "bridges")
    else:
        with located("bridges", "dataset"):
            bridges, warnings = given.bridges(unit, list(by_name))
    finder, curves = CurveFinder(unit), []
    with located("hazard_curve"):
        common = _common_curve(hazard_curve, finder)
    for index, bridge in enumerate(bridges):
        with at_bridge(given, index, bridge.bridge_id):
            _check_sources(bridge, by_name)
            curve = _curve_of(bridge, hazard_curve, finder, common)
            if curve is None and not sources:
                raise InvalidInput(Message("seismic.no_hazard"), "hazard_curve")
            curves.append(curve)
    distances, shaking = np.empty((2, len(bridges), len(by_name)))
    points = unit_vectors(*np.array([bridge.position or (np.nan, np.nan) for bridge in bridges]).T)
    for column, source in enumerate(sources):
        distances[:, column], shaking[:, column] = _shaking(source, bridges, points, unit)
    return Stock(bridges, curves, distances, shaking, [*warnings, *finder.warnings])


def _common_curve(given: HazardCurveInput | None, finder: CurveFinder) -> HazardCurve | None:
    """The request's curve, unless it leaves the choice of a site to each bridge."""
    if isinstance(given, HazardCurveDataset) and given.site is None and given.longitude is None:
        finder.sites(given)
        return None
    return None if given is None else finder.find(given)


def _curve_of(
    bridge: SeismicBridge, of_request: HazardCurveInput | None, finder: CurveFinder, common: HazardCurve | None
) -> HazardCurve | None:
    given = bridge.hazard_curve or of_request
    if bridge.site is not None and not isinstance(given, HazardCurveDataset):
        raise InvalidInput(Message("seismic.site_needs_dataset"), "site")
    if given is None:
        return None
    if bridge.site is None and bridge.hazard_curve is None and common is not None:
        return common
    with located(*(["hazard_curve"] if bridge.hazard_curve and bridge.site is None else [])):
        return finder.find(given, bridge.site, bridge.position)


def _check_sources(bridge: SeismicBridge, sources: dict[str, EarthquakeSource]) -> None:
    for field in BY_SOURCE:
        if unknown := [name for name in getattr(bridge, field) if name not in sources]:
            if not sources:
                raise InvalidInput(Message("seismic.no_sources", name=unknown[0]), field, unknown[0])
            message = Message("seismic.unknown_source", name=unknown[0], known=list(sources))
            raise InvalidInput(message, field, unknown[0])
    for name, source in sources.items():
        if name in bridge.distances_km:
            if source.magnitude is None:
                raise InvalidInput(Message("seismic.distance_needs_magnitude", source=name), "distances_km", name)
        elif name not in bridge.ground_motion and source.median is None:
            _check_position(bridge, source)


def _check_position(bridge: SeismicBridge, source: EarthquakeSource) -> None:
    if source.magnitude is None:
        raise InvalidInput(Message("seismic.no_shaking", source=source.name), "ground_motion", source.name)
    if not source.fault_planes or bridge.position is None:
        message = Message("seismic.no_distance", bridge=bridge.bridge_id, source=source.name)
        raise InvalidInput(message, "distances_km", source.name)


def _shaking(
    source: EarthquakeSource, bridges: list[SeismicBridge], points: Floats, unit: IntensityUnit
) -> tuple[Floats, Floats]:
    """Each bridge's distance and median shaking. What a bridge gives for itself comes first."""
    given = np.array([bridge.ground_motion.get(source.name, source.median) for bridge in bridges], dtype=float)
    distances = np.array([bridge.distances_km.get(source.name) for bridge in bridges], dtype=float)
    if source.magnitude is None or source.depth_km is None:
        return distances, given
    if source.fault_planes:
        nearest = np.min([distances_to_plane_km(plane, points) for plane in source.fault_planes], axis=0)
        distances = np.where(np.isnan(distances) & np.isnan(given), nearest, distances)
    predicted = peak_acceleration_gal(source.magnitude, source.depth_km, distances) / (GAL_PER_G if unit == "g" else 1)
    return distances, np.where(np.isnan(given), predicted, given)
