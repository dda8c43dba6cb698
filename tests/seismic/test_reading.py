"""Hazard files and bridge lists, from their bytes to a result. All the figures are made up."""

import math

import pytest

from spanlife import read_dataset
from spanlife.core.errors import InvalidInput
from tests.seismic.requests import bridge, codes, element, risk, source

COMMENT = "#,,,,,,\"generated_by='OpenQuake engine 3.20.0', kind='mean', investigation_time=50.0, imt='PGA'\"\n"
OPENQUAKE = COMMENT + "lon,lat,depth,poe-0.0100000,poe-1e-01,poe-0.5000000,poe-2.0\n135.4,34.6,0.0,1.0E+00,0.5,0.01,0\n"
USGS = """name,lon,lat,0.005,0.05,0.5,5.0
Coast,-122.25,37.80,2.0e-01,1.0e-01,1.0e-03,1.0e-07
Hills,-121.90,37.35,2.0e-02,2.00000001e-02,1.0e-04,0.0
Plain,179.99,10.00,0.0,0.0,0.0,0.0
"""
BRIDGES = """bridge_id,element,median,cov,restoration_cost,deteriorates,importance,distance_km_poisson
007,pier,400,0.5,100,no,2,5
B,pier,300,40%,80,no,1,9
007,deck,700,0.3,50,,,
"""
SCENARIO = source(median=None, magnitude=7, depth_km=10)


def curves(text, **options):
    return read_dataset(text.encode(), "hazard_curves", **options)


def bridges(text, **options):
    return read_dataset(text.encode(), "bridges", **options)


def under_usgs(*stock, **fields):
    datasets = {"usgs": curves(USGS, values="annual_rates")}
    return risk(*stock, datasets=datasets, **{"intensity_unit": "g", "hazard_curve": {"dataset": "usgs"}, **fields})


def in_g(**fields):
    return bridge(element(median=0.4), **fields)


@pytest.mark.parametrize(
    "text",
    [
        OPENQUAKE,
        OPENQUAKE.replace(COMMENT, "# gsim_tree_path=('b1',), investigation_time=50.0, imt=\"PGA\"\n"),
        OPENQUAKE.replace("lon,", "custom_site_id,lon,").replace("135.4,", "a1,135.4,"),
        OPENQUAKE.upper().replace("POE-2.0", "poe-２.０"),
        OPENQUAKE + OPENQUAKE.splitlines()[-1],
    ],
)
def test_openquakes_probabilities_become_rates(text):
    dataset = curves(text)

    assert dataset.report.format == "openquake"
    assert dataset.rows["level"].to_list() == [0.1, 0.5, 2]
    assert dataset.rows["annual_rate"].to_list() == pytest.approx([math.log(2) / 50, -math.log(0.99) / 50, 0])
    assert "probability_of_one" in [entry.reason for entry in dataset.report.skipped]


def test_a_stated_investigation_time_holds_under_a_header_of_bare_levels():
    bare = OPENQUAKE.replace("poe-", "")

    assert curves(bare, values="probabilities").rows.equals(curves(OPENQUAKE).rows)


def test_usgs_probabilities_are_yearly():
    assert curves(USGS, values="probabilities").rows["annual_rate"][0] == pytest.approx(-math.log(0.8))


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("level,annual_rate\n400,0.001\n100,0.02\n", None),
        ("PGA (gal);Return period (years)\n100;50\n400;1000\n", "gal"),
        (f"最大加速度（gal）,年超過確率\n100,{-math.expm1(-0.02)}\n400,{-100 * math.expm1(-0.001)}%\n", "gal"),
        ('[{"level_g": 100, "annual_rate": 0.02}, {"level_g": 400, "annual_rate": 1e-3}]', "g"),
    ],
)
def test_a_plain_table(text, unit):
    rows = curves(text).rows

    assert rows.select("level", "unit").rows() == [(100, unit), (400, unit)]
    assert rows["annual_rate"].to_list() == pytest.approx([0.02, 0.001])


def test_the_rows_of_several_sites_may_be_mixed():
    rows = curves("site,level,annual_rate\nb,1,0.5\na,1,0.9\nb,2,0.1\na,2,0.8\n").rows

    assert rows.select("site", "annual_rate").rows() == [("b", 0.5), ("b", 0.1), ("a", 0.9), ("a", 0.8)]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (USGS, {}, "values: A USGS header does not say"),
        (USGS.replace("1.0e-03", "0.3"), {"values": "annual_rates"}, "line 2, column 0.5: The hazard curve rises"),
        (USGS.replace("2.0e-01", "2"), {"values": "probabilities"}, "line 2.* not a probability"),
        (USGS.replace("Hills", "Coast"), {"values": "annual_rates"}, "line 3: This site has another curve"),
        (USGS.replace(",5.0", ",500"), {"values": "annual_rates"}, "too high for the unit g"),
        (USGS.replace("lon,lat", "lat,lon"), {"values": "annual_rates"}, "not a latitude"),
        (OPENQUAKE.removeprefix(COMMENT), {}, "investigation_time"),
        (OPENQUAKE.replace("PGA", "PGV"), {}, "of PGV"),
        (OPENQUAKE.replace("0.5,0.01", "0,0"), {}, "1 or 0"),
        (OPENQUAKE, {"unit": "gal"}, "unit is g"),
        (OPENQUAKE, {"values": "annual_rates"}, "holds probabilities"),
        ("level,annual_rate\n1,0.1\n2,0.2\n", {"on_error": "skip"}, "line 3: The hazard curve rises at level 2"),
        ("level,annual_rate\n1,0.2\n1,0.1\n", {}, "another value"),
        ("level,annual_rate\n1,0.1\n", {}, "from 2 to"),
        ("level,annual_rate\n-1,0.2\n1,0.1\n", {}, "not a level"),
        ("level (g),annual_rate\n1,0.2\n2,0.1\n", {"unit": "gal"}, "unit is g"),
        ("level (%g),annual_rate\n1,0.2\n2,0.1\n", {}, "other than g or gal"),
        ("level,probability\n1,0.2\n2,0.1\n", {}, "annual_probability"),
    ],
)
def test_a_doubtful_hazard_file_is_refused(text, options, words):
    with pytest.raises(InvalidInput, match=words):
        curves(text, **options)


def test_an_appended_site_replaces_its_curve_in_the_same_unit_only():
    first, again = curves(USGS, values="annual_rates"), "site,level,annual_rate\nCoast,1,0.5\nCoast,2,0.1\n"
    both = curves(again, unit="g", append_to=first)

    assert both.rows.filter(site="Coast")["annual_rate"].to_list() == [0.5, 0.1]
    assert (both.report.rows, both.report.warnings[0].code) == (10, "values_replaced")
    with pytest.raises(InvalidInput, match="units must match"):
        curves(again, unit="gal", append_to=first)


def test_sites_are_found_by_name_or_as_the_nearest():
    outcome = under_usgs(
        in_g(bridge_id="named", site="Coast", longitude=-121.9, latitude=37.35),
        in_g(bridge_id="near", longitude=-122.25, latitude=37.81),
        in_g(bridge_id="own", hazard_curve={"dataset": "usgs", "site": "Coast"}),
        in_g(bridge_id="far", longitude=-179.5, latitude=10),
    )
    named, near, own, far = outcome.result["bridges"]

    assert named["probability"] == near["probability"] == own["probability"] > 0
    assert near["site_distance_km"] == pytest.approx(1.112, abs=1e-3)
    assert (far["site"], far["probability"]) == ("Plain", 0)
    assert codes(outcome) == ["zero_hazard", "site_far"]
    assert outcome.result["warnings"][1]["message"].endswith("concerns 'far'.")


@pytest.mark.parametrize(
    ("stock", "fields", "words"),
    [
        (in_g(), {}, "has 3 sites"),
        (in_g(site="coast"), {}, "bridges.0.site: .* did you mean 'Coast'"),
        (in_g(), {"hazard_curve": {"dataset": "usgs", "site": "Moon"}}, "hazard_curve.site: .* no site 'Moon'"),
        (in_g(site="Coast"), {"intensity_unit": "gal"}, "hazard_curve.dataset: .* in g, but intensity_unit is gal"),
    ],
)
def test_a_site_that_cannot_be_used_is_refused(stock, fields, words):
    with pytest.raises(InvalidInput, match=words):
        under_usgs(stock, **fields)


def test_a_table_with_no_unit_takes_the_requests_and_says_so():
    table = b"level,annual_rate\n10,1\n9000,1e-7\n"

    assert codes(risk(hazard_curve={"dataset": "t"}, datasets={"t": table})) == ["unit_assumed"]


def test_a_dataset_of_bridges_gives_what_the_list_does():
    deck = element(name="deck", median=700, cov=0.3, restoration_cost=50)
    listed = risk(
        bridge(element(), deck, bridge_id="007", importance=2, distances_km={"poisson": 5}),
        bridge(element(median=300, cov=0.4, restoration_cost=80), bridge_id="B", distances_km={"poisson": 9}),
        sources=[SCENARIO],
    )
    stored = risk(bridges={"dataset": "d"}, datasets={"d": BRIDGES.encode()}, sources=[SCENARIO])

    assert stored.result["bridges"] == listed.result["bridges"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("50,,,", "50,,3,", "line 4, column importance: Bridge '007' has another importance"),
        ("deck", "pier", "line 4: Bridge '007' has this element"),
        ("700", "-1", "line 4, column median"),
        ("80,no", "80,maybe", "neither true nor false"),
        (",1,9", ",1,", "bridges.dataset: Bridge 'B' .* no distance"),
        ("median", "median (g)", "is in g, but intensity_unit is gal"),
    ],
)
def test_a_bad_bridge_is_named(old, new, words):
    with pytest.raises(InvalidInput, match=words):
        risk(bridges={"dataset": "d"}, datasets={"d": bridges(BRIDGES.replace(old, new))}, sources=[SCENARIO])


def test_a_sources_column_is_matched_in_any_case_and_may_go_unused():
    stored = {"bridges": {"dataset": "d"}, "datasets": {"d": bridges(BRIDGES.replace("poisson", "POISSON"))}}

    assert risk(sources=[SCENARIO], **stored).tables["ground_motion"]["distance_km"].to_list() == [5, 9]
    assert codes(risk(sources=[source(name="other")], **stored)) == ["columns_ignored"]


def test_skipping_a_damaged_element_skips_its_whole_bridge():
    assert bridges(BRIDGES.replace("700", "x"), on_error="skip").rows["bridge_id"].to_list() == ["B"]


def test_an_appended_bridge_replaces_all_its_elements():
    both = bridges("bridge_id,element,median,cov\n007,arch,900,0.2\n", append_to=bridges(BRIDGES))

    assert both.rows.select("bridge_id", "element").rows() == [("B", "pier"), ("007", "arch")]
    assert [warning.code for warning in both.report.warnings] == ["values_replaced", "values_empty"]


def test_a_bridge_of_a_dataset_is_refused_in_japanese_with_its_names():
    without_distance = bridges(BRIDGES.replace(",1,9", ",1,"))

    with pytest.raises(InvalidInput) as refusal:
        risk(bridges={"dataset": "d"}, datasets={"d": without_distance}, sources=[SCENARIO])

    assert "橋梁「B」から震源「poisson」までの距離がありません" in refusal.value.text("ja")
