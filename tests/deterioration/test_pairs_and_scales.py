"""From an owner's records and ratings to states, pairs and ages."""

import pytest

import spanlife
from spanlife.deterioration.samples import ages_in, pairs_in
from spanlife.records.scales import NAMED_SCALES, RatingGroup, default_scale, scale_of
from tests.deterioration.simulated import fit, refusal, warned

RECORDS = """asset_id,date,rating,year_built,traffic
A,2010-01-01,A,1990,100
A,2012-01-01,S1,1990,150
A,2014-01-01,B,1990,200
A,2016-01-01,A,1990,300
B,2010-01-01,M,1960,400
B,2011-01-01,C1,,500
B,2015-01-01,A,2014,600
C,2010-01-01,E1,1950,700
C,2013-01-01,E2,1950,800
C,2014-01-01,S2,1950,800
D,2012-01-01,B,,900
"""
ROWS = spanlife.read_dataset(RECORDS.encode(), "inspections").rows


def test_pairs_are_successive_rated_inspections_with_the_earlier_covariates():
    sample = pairs_in(ROWS, NAMED_SCALES["action_classes"], ["traffic"])
    pairs = sample.rows.select("asset_id", "from_state", "to_state", "interval_years", "traffic").rows()

    assert pairs == [
        ("A", 0, 1, 4, 100),
        ("B", 2, 2, pytest.approx(365 / 365.25), 400),
        ("C", 4, 4, pytest.approx(1096 / 365.25), 700),
    ]
    assert sample.excluded == {"rebuilt": 1, "improved": 1, "not_rated": 2}
    assert sample.assets_seen_once == 1


def test_ages_come_from_each_assets_latest_rating():
    sample = ages_in(ROWS, NAMED_SCALES["action_classes"])

    assert sample.rows.select("asset_id", "to_state", "interval_years").rows() == [
        ("A", 0, 26),
        ("B", 0, 1),
        ("C", 4, 63),
    ]
    assert sample.excluded == {"no_year_built": 1}


@pytest.mark.parametrize(
    ("ratings", "labels"),
    [("I III", "I II III IV"), ("OK S", "OK C B A&S"), ("A C1 S2", "5 4 3 2 1"), ("8 3 N", "9 8 7 6 5 poor")],
)
def test_a_named_scale_is_recognised_by_its_ratings(ratings, labels):
    assert default_scale(ratings.split())[0].labels == labels.split()


@pytest.mark.parametrize("ratings", ["1 2 3 4 5", "1 3 7", "A B C", "sound worn", "1 2 3 8", "72.5 80"])
def test_ratings_that_could_run_either_way_need_states(ratings):
    assert "from best to worst" in refusal(default_scale, ratings.split())


def test_digits_are_taken_for_nbi_ratings_only_with_a_warning():
    assert warned(fit("from_rating,to_rating,interval_years\n8,7,2\n8,8,2\n", states=None), "scale_assumed")


def test_a_band_runs_from_its_min_to_the_next_in_either_direction():
    falling = scale_of([RatingGroup(label=str(low), min=low) for low in (85, 70, 0)])
    rising = scale_of([RatingGroup(label=str(low), min=low) for low in (0, 70, 85)])
    values = ["100", "85", "84.9", "70", "0", "-1", "nan"]

    assert [falling.index_of(value) for value in values] == [0, 0, 1, 1, 2, None, None]
    assert [rising.index_of(value) for value in values] == [2, 2, 1, 1, 0, None, None]


@pytest.mark.parametrize(
    ("states", "words"),
    [
        (["A", "B"], "model.states: Unknown rating 'C1', 'E1'"),
        (["A", "A"], "model.states.1: State 'A' is listed twice"),
        (["A", {"label": "x", "ratings": ["A"]}], "'A' is in two states"),
        (["A", {"label": "x"}], "model.states.1: Give a state either"),
        ([{"label": str(low), "min": low} for low in (5, 1, 3)], "must all fall"),
        ("nbl", "'nbi'"),
    ],
)
def test_faulty_states_are_refused(states, words):
    assert words in refusal(fit, RECORDS, states=states)


def test_several_components_need_a_choice():
    records = "asset_id,component,date,rating\n" + "".join(
        f"A,{part},{year}-01-01,{rating}\n"
        for part, year, rating in [
            ("deck", 2020, "I"),
            ("deck", 2024, "II"),
            ("pier", 2020, "II"),
            ("pier", 2024, "III"),
        ]
    )

    assert "model.component" in refusal(fit, records, states=None)
    assert "'deck', 'pier'" in refusal(fit, records, states=None, component="girder")
    assert fit(records, states=None, component="pier")["model"]["data"]["events"] == [0, 1, 0]
    assert "year_built" in refusal(fit, records, "aggregate", states=None, component="pier")


def test_a_rating_that_is_worn_at_age_zero_is_left_out_of_an_aggregate_fit():
    counts = [{"age_years": 0, "I": 5, "II": 3}, {"age_years": 10, "I": 50, "II": 50}]
    request = {"model": {"method": "aggregate", "states": ["I", "II"], "counts": counts}}
    result = spanlife.run("deterioration-fit", request).result

    assert result["model"]["hazards"] == pytest.approx([0.0693147], rel=1e-4)
    assert result["model"]["data"]["excluded"] == {"worn_when_new": 3}
