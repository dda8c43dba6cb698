"""The fragility follows the steel that is left, whatever the corrosion rate."""

import pytest

import spanlife
from spanlife.core.errors import InvalidInput
from tests.maintenance.piers import PIER, changed, codes, schedule

DOUBLED = {"rate_mm_per_year": 0.16}
UNSTATED = PIER | {"fragility_rate_mm_per_year": None}
BY_LOSS = {
    mode: [{"diameter_loss": row["corroded_years"] * 0.16 / 29, "mean": row["mean"], "cov": row["cov"]} for row in rows]
    for mode, rows in PIER["fragility"].items()
}


def cost(result):
    return result["optimum"]["life_cycle_cost"]


def test_doubling_the_rate_costs_what_the_sensitivity_row_says():
    only_rate = {"failure_cost": [], "step_probabilities": [], "rate_mm_per_year": [0.16], "horizon_years": []}
    base = schedule(sensitivity=only_rate)
    (row,) = base["sensitivity"]

    assert (cost(base), row["life_cycle_cost"]) == pytest.approx((4.48, 5.69), abs=0.005)
    for result in (schedule(corrosion=DOUBLED), schedule(UNSTATED, corrosion=DOUBLED, fragility=BY_LOSS)):
        assert cost(result) == pytest.approx(row["life_cycle_cost"], rel=1e-9)
        assert "fragility_basis_unknown" not in codes(result)


def test_years_at_no_stated_rate_keep_their_old_meaning_with_an_action():
    result = schedule(UNSTATED, corrosion=DOUBLED)
    (notice,) = result["warnings"]

    assert cost(result) == pytest.approx(4.21, abs=0.005)
    assert (notice["code"], notice["severity"]) == ("fragility_basis_unknown", "action")


@pytest.mark.parametrize("stated", [0.08, None])
def test_a_job_carries_the_rate_that_it_was_computed_for(stated):
    request = {
        "intensity_unit": "gal",
        "rate_mm_per_year": stated,
        "variables": {"strength": {"distribution": "lognormal", "mean": 400, "cov": 0.2}},
        "modes": {"shear": "strength * (1 - corroded_years / 200) - a"},
        "conditions": [{"corroded_years": 0}, {"corroded_years": 150}],
        "samples": 1000,
    }
    job = spanlife.run("fragility", request)

    def with_job(**changes):
        request = changed(UNSTATED, fragility={"job_id": "job"}, corrosion=DOUBLED, **changes)
        return spanlife.run("maintenance-schedule", request, jobs={"job": job}).result

    rows = [{name: row[name] for name in ("corroded_years", "mean", "cov")} for row in job.result["fragility"]["shear"]]
    direct = schedule(fragility={"shear": rows}, corrosion=DOUBLED, fragility_rate_mm_per_year=stated)
    assert with_job()["optimum"] == direct["optimum"]
    assert codes(with_job()) == ([] if stated else ["fragility_basis_unknown"])
    if stated:
        with pytest.raises(InvalidInput, match=r"fragility_rate_mm_per_year: .* computed for 0\.08"):
            with_job(fragility_rate_mm_per_year=0.1)
    else:
        assert codes(with_job(fragility_rate_mm_per_year=0.1)) == []


def test_rows_by_loss_that_end_early_are_warned_of_in_their_own_terms():
    (notice,) = schedule(fragility={"ductility": BY_LOSS["ductility"][:3]})["warnings"]

    assert notice["code"] == "fragility_held"
    assert "diameter_loss from 0 to 0.241" in notice["message"]


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ([{}], "stage of corrosion once"),
        ([{"diameter_loss": 0, "corroded_years": 0}], "stage of corrosion once"),
        ([{"diameter_loss": 0}, {"corroded_years": 9}], "use one of the two for all"),
        ([{"diameter_loss": 0.1}] * 2, "More than one row has diameter_loss 0.1"),
        ([{"diameter_loss": 14}], "diameter_loss"),
    ],
)
def test_bad_stages_are_refused(stages, words):
    with pytest.raises(InvalidInput, match=words):
        schedule(fragility={"shear": [stage | {"mean": 300, "cov": 0.1} for stage in stages]})
