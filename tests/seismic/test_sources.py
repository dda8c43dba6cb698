"""Occurrence, shaking and fault geometry, each against something independent."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import invgauss

import spanlife
from spanlife.seismic.geometry import distances_to_plane_km, unit_vectors
from spanlife.seismic.occurrence import next_event_by_year, second_event_probability
from spanlife.seismic.source_spec import FaultPlane, PassageTimeOccurrence
from tests.seismic.requests import BPT, bridge, codes, element, risk, source

EXAMPLE = Path(__file__).parents[2] / "examples" / "osaka-bay"
TABLE_2_GAL = [
    *(507.99, 307.81, 320.92, 334.45, 375.18, 464.17, 484.38, 507.11, 537.15),
    *(554.17, 574.58, 565.15, 605.04, 597.52, 588.35, 525.69, 517.94, 564.04),
]
# Sato et al., Table 1: longitude, latitude, length and strike. The first latitude is misprinted there as 31.811.
TABLE_1 = [
    (135.481, 34.811, 8, -16.2),
    (135.504, 34.744, 12, 7.4),
    (135.502, 34.637, 24, 21.4),
    (135.488, 34.682, 4, 48.4),
    (135.485, 34.624, 6, 55.8),
]
UEMACHI = [
    {"longitude": east, "latitude": north, "length_km": length, "strike_degrees": strike}
    | {"reference": "end", "width_km": 22, "dip_degrees": 60, "top_depth_km": 1}
    for east, north, length, strike in TABLE_1
]


def passage_time(mean, aperiodicity, elapsed):
    return PassageTimeOccurrence(type="bpt", mean_years=mean, aperiodicity=aperiodicity, elapsed_years=elapsed)


@pytest.mark.parametrize("aperiodicity", [0.001, 0.02, 0.24, 2, 10])
@pytest.mark.parametrize("elapsed", [0, 56, 88, 900, 90_000, 1e7])
def test_the_passage_time_keeps_its_digits(aperiodicity, elapsed):
    def survival(years):
        if not years:
            return 1
        root, alpha = mpmath.sqrt(mpmath.mpf(years) / 90), mpmath.mpf(aperiodicity)
        return mpmath.ncdf((1 / root - root) / alpha) - mpmath.exp(2 / alpha**2) * mpmath.ncdf(
            -(root + 1 / root) / alpha
        )

    with mpmath.workdps(320):
        left = [survival(elapsed + year) for year in range(5)]
        expected = [float((left[year] - left[year + 1]) / left[0]) for year in range(4)]

    found = next_event_by_year(passage_time(90, aperiodicity, elapsed), 4)
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-290)


def test_a_second_event_from_new_follows_the_sum_of_two_intervals():
    """That sum is inverse Gaussian too, with twice the mean and four times the shape."""
    shape = 4 * 30 / 0.5**2
    expected = invgauss.cdf(50, 60 / shape, scale=shape)

    assert second_event_probability(passage_time(30, 0.5, 0), 50) == pytest.approx(expected, rel=1e-5)


def test_a_likely_second_event_is_warned_of():
    assert codes(risk(sources=[source(BPT)], horizon_years=100)) == ["repeat_damage", "second_event"]
    assert codes(risk(sources=[source(BPT)], horizon_years=50)) == []


def test_the_example_has_the_shaking_of_satos_table_2():
    request = json.loads((EXAMPLE / "risk.json").read_text())
    result = spanlife.run("seismic-risk", request, datasets={"osaka-bay": EXAMPLE / "bridges.csv"}).result

    assert [each["ground_motion"]["uemachi"] for each in result["bridges"]] == pytest.approx(TABLE_2_GAL, abs=0.2)


def test_annakas_relation_gives_the_same_risk_in_g():
    sources, near = [source(median=None, magnitude=7.4, depth_km=12)], {"distances_km": {"poisson": 5}}
    (in_gal,) = risk(bridge(**near), sources=sources).result["bridges"]
    (in_g,) = risk(bridge(element(median=400 / 980.665), **near), sources=sources, intensity_unit="g").result["bridges"]

    assert in_g["ground_motion"]["poisson"] == pytest.approx(in_gal["ground_motion"]["poisson"] / 980.665)
    assert in_g["probability"] == pytest.approx(in_gal["probability"])


def mesh_of(plane):
    """Points of the fault in three dimensions, by turning its reference point about the Earth's centre."""
    up = unit_vectors(plane.longitude, plane.latitude)
    east = np.cross([0, 0, 1], up) / np.cos(np.radians(plane.latitude))
    strike = Rotation.from_rotvec(-np.radians(plane.strike_degrees) * up).apply(np.cross(up, east))
    start = {"start": 0, "centre": -0.5, "end": -1}[plane.reference] * plane.length_km
    along, down = np.meshgrid(start + np.linspace(0, plane.length_km, 150), np.linspace(0, plane.width_km, 150))
    along, down, dip = along.reshape(-1, 1), down.reshape(-1, 1), np.radians(plane.dip_degrees)
    surface = Rotation.from_rotvec(np.cross(up, along * strike + down * np.cos(dip) * np.cross(strike, up)) / 6371)
    return surface.apply(up) * (6371 - plane.top_depth_km - down * np.sin(dip))


@pytest.mark.parametrize(
    "fields",
    [
        *UEMACHI,
        UEMACHI[2] | {"reference": "start", "dip_degrees": 90, "longitude": 179.9},
        UEMACHI[2] | {"reference": "centre", "dip_degrees": 10, "latitude": -62, "strike_degrees": 230},
    ],
)
def test_the_distance_to_a_plane_is_that_to_the_nearest_point_of_a_mesh(fields):
    plane, offsets = FaultPlane(**fields), np.random.default_rng(0).uniform(-0.3, 0.3, (2, 25))
    points, mesh = unit_vectors(plane.longitude + offsets[0], plane.latitude + offsets[1]), mesh_of(plane)

    expected = [np.linalg.norm(mesh - 6371 * point, axis=1).min() for point in points]
    np.testing.assert_allclose(distances_to_plane_km(plane, points), expected, rtol=3e-3)


def test_satos_first_two_segments_join_only_if_his_points_are_their_ends():
    second = unit_vectors([UEMACHI[1]["longitude"]], [UEMACHI[1]["latitude"]])

    assert distances_to_plane_km(FaultPlane(**UEMACHI[0]), second) == pytest.approx(1, abs=0.05)
    assert distances_to_plane_km(FaultPlane(**UEMACHI[0] | {"reference": "start"}), second) > 7


def test_a_bridges_own_shaking_or_distance_comes_before_the_nearest_plane():
    above_an_end = {"longitude": 135.485, "latitude": 34.624}
    outcome = risk(
        bridge(bridge_id="planes", **above_an_end),
        bridge(bridge_id="distance", distances_km={"poisson": 4.69}, **above_an_end),
        bridge(bridge_id="given", ground_motion={"poisson": 123}, **above_an_end),
        sources=[source(median=None, magnitude=7.4, depth_km=12, fault_planes=UEMACHI)],
    )
    table = outcome.tables["ground_motion"]

    assert table["distance_km"].to_list() == [pytest.approx(1), 4.69, None]
    assert table["median"].to_list()[1:] == pytest.approx([507.99, 123], abs=0.2)
