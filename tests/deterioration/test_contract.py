"""What holds for every method. A new one needs only its entry in REQUESTS."""

import json
from datetime import date

import numpy as np
import pytest

import spanlife
from spanlife.analyses.deterioration_fit import DeteriorationFitRequest
from spanlife.core.binding import bind
from spanlife.core.validation import parse
from spanlife.deterioration.spec import METHODS
from spanlife.library import _GivenSources
from spanlife.records.scales import NAMED_SCALES
from spanlife.records.stock import Stock
from tests.plan.stocks import dataset, surveyed

DATA = dataset(surveyed(400))
STOCK = Stock(DATA, {"bridge": NAMED_SCALES["japan"]}, date(2025, 1, 1))
BRIDGES, YEARS = np.arange(STOCK.size), np.array([0, 0.3, 1, 2.5, 7, 30, 120])
DAYS = BRIDGES % 3 * 400
RECORDS = {"inspections": {"dataset": "data"}}
REQUESTS = {
    "hazards": {"hazards": [0.2, 0.2, 0.05], "states": "japan"},
    "matrix": {"matrix": [[0.7, 0.2, 0.1, 0], [0, 0.8, 0.1, 0.1], [0, 0, 0.9, 0.1], [0, 0, 0, 1]], "states": "japan"},
    "job": {"job_id": "earlier"},
    "stock": RECORDS,
    "aggregate": RECORDS,
    "exponential_hazard": RECORDS | {"covariates": [{"name": "traffic", "log": True}]},
    "uneven_intervals": RECORDS,
    "simple_count": RECORDS,
    "transition_years": RECORDS,
    "moment_matching": {
        "repair_ages": [{"age_years": 15}, {"age_years": 30}],
        **{"levels": 4, "repair_level": 3.5, "horizon_years": 30, "states": "japan"},
    },
}


def stored_job(model, **jobs):
    outcome = spanlife.run("deterioration-fit", {"model": model}, datasets={"data": DATA}, jobs=jobs)
    return json.loads(json.dumps(outcome.result))


def model_of(model, **jobs):
    request = parse(DeteriorationFitRequest, {"model": model})
    bind(request, _GivenSources({"data": DATA}, jobs), date(2025, 1, 1))
    return request.model.build()


@pytest.fixture(scope="module", params=list(METHODS))
def models(request):
    """As it was fitted, and as it is loaded from its stored job."""
    model = {"method": request.param, **REQUESTS[request.param]}
    earlier = stored_job({"method": "exponential_hazard", **RECORDS})
    return model_of(model, earlier=earlier), model_of(
        {"method": "job", "job_id": "it"}, it=stored_job(model, earlier=earlier)
    )


def predict(model, limit):
    return model.predict(STOCK, STOCK.components[0], limit)


def test_shares_sum_to_one_and_start_from_the_rating(models):
    curves = predict(models[0], 3).estimate

    shares, matrices = curves.shares(BRIDGES, DAYS, YEARS), curves.yearly_matrices(BRIDGES, DAYS)

    assert min(shares.min(), matrices.min()) >= 0
    assert shares.sum(axis=2) == pytest.approx(1)
    assert matrices.sum(axis=2) == pytest.approx(1)
    assert not np.tril(matrices, -1).any()
    assert shares[DAYS == 0, 0] == pytest.approx(np.eye(4)[STOCK.components[0].state[DAYS == 0]], abs=1e-9)
    assert models[0].typical.shares(YEARS).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("limit", [2, 3])
def test_the_chance_of_having_reached_a_limit_never_falls(models, limit):
    prediction = predict(models[0], limit)

    reached, upper = (curves.reached(BRIDGES, DAYS, YEARS) for curves in (prediction.estimate, prediction.upper_bound))

    assert min(np.diff(reached).min(), np.diff(upper).min(), (upper - reached).min()) > -1e-9
    assert reached[STOCK.components[0].state < limit, -1].min() > 0.1
    assert reached == pytest.approx(
        prediction.estimate.shares(BRIDGES, DAYS, YEARS)[:, :, limit:].sum(axis=2), abs=1e-8
    )


def test_a_model_loaded_from_its_stored_job_predicts_the_same(models):
    fitted, loaded = (predict(model, 3) for model in models)

    for curves in ("estimate", "upper_bound"):
        expected = getattr(fitted, curves).reached(BRIDGES, DAYS, YEARS)
        assert getattr(loaded, curves).reached(BRIDGES, DAYS, YEARS) == pytest.approx(expected, rel=1e-9)
    assert (loaded.unknown == fitted.unknown).all()
    assert (loaded.uncertain == fitted.uncertain).all()
    assert models[1].typical.shares(YEARS) == pytest.approx(models[0].typical.shares(YEARS))


def test_a_stored_model_of_an_unknown_method_is_refused():
    job = stored_job({"method": "hazards", **REQUESTS["hazards"]})
    job["model"]["method"] = "from_a_later_release"

    with pytest.raises(spanlife.InvalidInput, match=r"model\.job_id: .*'from_a_later_release'"):
        model_of({"method": "job", "job_id": "it"}, it=job)
