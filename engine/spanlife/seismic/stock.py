"""A request's bridges, each with the shaking that it faces from every source and from its hazard curve."""

from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput, listing, located
from spanlife.core.notices import Notice
from spanlife.seismic.annaka import peak_acceleration_gal
from spanlife.seismic.bridge_spec import BY_SOURCE, SeismicBridge, refuse_repeats
from spanlife.seismic.geometry import distances_to_plane_km, unit_vectors
from spanlife.seismic.hazard_curve import CurveFinder, HazardCurve
from spanlife.seismic.hazard_spec import GAL_PER_G, HazardCurveDataset, IntensityUnit
from spanlife.seismic.source_spec import EarthquakeSource
from spanlife.seismic.spec import SeismicStockRequest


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
        return sum(len(bridge.elements) for bridge in self.bridges)

    @property
    def most_levels(self) -> int:
        return max(len(curve.levels) if curve else 0 for curve in self.curves)


def stock_of(request: SeismicStockRequest) -> Stock:
    sources = {source.name: source for source in request.sources}
    if isinstance(request.bridges, list):
        bridges, warnings = request.bridges, list[Notice]()
        refuse_repeats((bridge.bridge_id for bridge in bridges), "bridge_id", "bridges")
    else:
        with located("bridges", "dataset"):
            bridges, warnings = request.bridges.bridges(request.intensity_unit, list(sources))
    finder, curves = CurveFinder(request.intensity_unit), []
    with located("hazard_curve"):
        common = _common_curve(request, finder)
    for index, bridge in enumerate(bridges):
        with request.at_bridge(index, bridge.bridge_id):
            _check_sources(bridge, sources)
            curves.append(_curve_of(bridge, request, finder, common))
    distances, shaking = np.empty((2, len(bridges), len(sources)))
    points = unit_vectors(*np.array([bridge.position or (np.nan, np.nan) for bridge in bridges]).T)
    for column, source in enumerate(request.sources):
        distances[:, column], shaking[:, column] = _shaking(source, bridges, points, request.intensity_unit)
    return Stock(bridges, curves, distances, shaking, [*warnings, *finder.warnings])


def _common_curve(request: SeismicStockRequest, finder: CurveFinder) -> HazardCurve | None:
    """The request's curve, unless it leaves the choice of a site to each bridge."""
    given = request.hazard_curve
    if isinstance(given, HazardCurveDataset) and given.site is None and given.longitude is None:
        finder.sites(given)
        return None
    return None if given is None else finder.find(given)


def _curve_of(
    bridge: SeismicBridge, request: SeismicStockRequest, finder: CurveFinder, common: HazardCurve | None
) -> HazardCurve | None:
    given = bridge.hazard_curve or request.hazard_curve
    if bridge.site is not None and not isinstance(given, HazardCurveDataset):
        raise InvalidInput('A site needs a dataset to be found in; give hazard_curve as {"dataset": name}.', "site")
    if given is None:
        if not request.sources:
            raise InvalidInput("This bridge faces no hazard; give it a hazard_curve, or add sources.", "hazard_curve")
        return None
    if bridge.site is None and bridge.hazard_curve is None and common is not None:
        return common
    with located(*(["hazard_curve"] if bridge.hazard_curve and bridge.site is None else [])):
        return finder.find(given, bridge.site, bridge.position)


def _check_sources(bridge: SeismicBridge, sources: dict[str, EarthquakeSource]) -> None:
    for field in BY_SOURCE:
        if unknown := [name for name in getattr(bridge, field) if name not in sources]:
            remedy = f"choose among {listing(list(sources))}" if sources else "add it to sources"
            raise InvalidInput(f"There is no source '{unknown[0]}'; {remedy}.", field, unknown[0])
    for name, source in sources.items():
        if name in bridge.distances_km:
            if source.magnitude is None:
                message = f"The source '{name}' has no magnitude, so a distance gives no shaking; add one and depth_km."
                raise InvalidInput(message, "distances_km", name)
        elif name not in bridge.ground_motion and source.median is None:
            _check_position(bridge, source)


def _check_position(bridge: SeismicBridge, source: EarthquakeSource) -> None:
    if source.magnitude is None:
        message = f"The source '{source.name}' has no magnitude and no median; give it one, or its ground_motion here."
        raise InvalidInput(message, "ground_motion", source.name)
    if not source.fault_planes or bridge.position is None:
        message = (
            f"Bridge '{bridge.bridge_id}' has no distance to the source '{source.name}'. Give one or a ground_motion, "
            "or give the bridge coordinates and the source fault_planes."
        )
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
