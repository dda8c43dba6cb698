"""What readings do to the interval, against simulations of the members themselves."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from spanlife.analyses.inspection_interval import ANALYSIS
from spanlife.core.changes import changed_rows
from tests.corrosion.requests import member, paths, reading
from tests.deployment import ok
from tests.interval.bridge import COSTS, REQUEST, column, interval
from tests.reports.pages import chart_named, drawn, report_of

SD, FAST, ALPHA, PREVENTIVE, RATE = 0.3, 0.4, [1.5, 6], 300, REQUEST["discount_rate"]
GROUP = {"alpha": ALPHA, "paths": paths(FAST, 0), "reading_sd_mm": SD}
RENEWAL = {
    "groups": {"g": GROUP},
    "repair_model": "renewal",
    "trigger_fraction": 0.15,
    "costs": {**COSTS, "preventive_repair": PREVENTIVE},
    "loads": {"live": 0.3},
}


def draw(generator, count, noise, seen=()):
    """Paces and noises; given readings, by rejection."""
    pool = count * (30 if seen else 1)
    paces, noises = FAST * generator.beta(*ALPHA, pool), generator.normal(0, noise, pool)
    squares = sum(((each["loss_mm"] - paces * each["age_years"] - noises) / SD) ** 2 for each in seen)
    kept = np.flatnonzero(generator.random(pool) < np.exp(-squares / 2))[:count]
    assert len(kept) == count
    return paces[kept], noises[kept]


@pytest.mark.parametrize(("first", "every"), [(2, 9), (14, 5)])
@pytest.mark.parametrize(("noise", "method"), [(0, "exact"), (0.4, "exact"), (0.4, "monte_carlo")])
def test_readings_tell_of_the_present_life_only(noise, method, first, every):
    generator, lives, seen = np.random.default_rng(2), 40_000, [reading(12, "a", loss_mm=1.3)]
    (paces, noises), ages = draw(generator, lives, noise, seen), np.full(lives, 14.0)
    costs, risks = np.zeros(lives), []
    for year in range(1, 41):
        ages += 1
        lost = paces * ages + noises
        risks.append(np.mean(lost >= 2.2))
        if year >= first and (year - first) % every == 0:
            found = lost >= 1.5
            costs += found * np.where(lost >= 2.2, COSTS["repair"], PREVENTIVE) / (1 + RATE) ** year
            ages[found], (paces[found], noises[found]) = 0, draw(generator, found.sum(), noise)

    request = {**RENEWAL, "groups": {"g": {**GROUP, "noise_sd_mm": noise}}, "method": method, "samples": 400_000}
    request |= {"first_inspection": first, "intervals_years": [every], "horizon_years": 40}
    result = interval(members=[member("a", 10, 14, live=0.22)], readings=seen, **request).result

    computed = np.array([row["annual_risk"] for row in result["risk_over_time"]]) / 0.3
    assert (np.abs(computed - risks) <= 4.5 * np.sqrt(computed * (1 - computed) / lives) + 2 / lives).all()
    assert result["intervals"][0]["repair_cost"] == pytest.approx(costs.mean(), abs=4 * costs.std() / lives**0.5)


MEMBERS = [
    member("thin", 10, 10, live=0.3),
    member("older", 12, 14, live=0.4),
    member("thick", 20, 12, live=0.33),
    member("measured", 10, 10, live=0.3),
    member("new", 10, 0, live=0.3),
]
SEEN = [reading(10, "measured", loss_mm=1.3)]
WAIT = 8


@pytest.mark.parametrize("noise", [0, 0.3])
def test_the_worth_of_a_reading_agrees_with_a_simulation(noise):
    """The best rule for each member is found from the simulated readings alone.

    Paces are drawn evenly and weighed, since a thick member's worth comes from lives that plain draws seldom reach.
    """
    points, years = stats.qmc.Sobol(3, seed=4).random_base2(17).T, np.arange(WAIT + 1.0)[:, None]
    paces, (noises, errors) = FAST * points[0], special.ndtri(points[1:]) * [[noise], [SD]]
    prices = 0.3 * COSTS["reconstruction"] / (1 + RATE) ** years[1:, 0]
    prior, fresh = stats.beta.pdf(points[0], *ALPHA), paces * years[1:] + noises
    fit = stats.norm.pdf(SEEN[0]["loss_mm"], paces * SEEN[0]["age_years"] + noises, SD)
    weights = [prior * fit if each["member_id"] == "measured" else prior for each in MEMBERS]
    weights = [own / own.sum() for own in weights]
    lost = [paces * (each["age_years"] + years) + noises for each in MEMBERS]
    limits = [each["limits"]["live"] * each["thickness_mm"] for each in MEMBERS]
    sound = np.array([(own[1:] < limit) @ chances for own, limit, chances in zip(lost, limits, weights, strict=True)])
    simulated = {}
    for index, each in enumerate(MEMBERS[:-1]):
        failed, stakes = lost[index] >= limits[index], prices * np.delete(sound, index, axis=0).prod(axis=0)
        is_worn = lost[index][-1] >= 0.15 * each["thickness_mm"]
        if_left = stakes @ failed[1:] + np.where(failed[-1], COSTS["repair"], PREVENTIVE * is_worn) / (1 + RATE) ** WAIT
        if_renewed = stakes @ ((fresh >= limits[index]) @ weights[-1]) + np.where(
            failed[0], COSTS["repair"], PREVENTIVE
        )
        saved = (weights[index] * (if_left - if_renewed))[np.argsort(-lost[index][0] - errors)].cumsum()
        simulated[each["member_id"]] = saved.max() - max(saved[-1], 0)

    request = {**RENEWAL, "groups": {"g": {**GROUP, "noise_sd_mm": noise}}, "intervals_years": [WAIT]}
    ranked = interval(members=MEMBERS, readings=SEEN, **request).result["members_to_measure"]

    assert [row["member_id"] for row in ranked] == sorted(simulated, key=simulated.get, reverse=True)
    # With noise the product's lattice is thin in the far tail, and overstates the thick member's worth by 3.5%.
    benefits = {row["member_id"]: row["benefit"] for row in ranked}
    assert benefits.pop("thick") == pytest.approx(simulated.pop("thick"), rel=0.05 if noise else 0.025)
    assert benefits == pytest.approx(simulated, rel=0.025)


def test_the_worth_of_a_reading_agrees_with_quadrature():
    paces, years = FAST * (np.arange(20_000) + 0.5) / 20_000, np.arange(WAIT + 1.0)[:, None]
    prior = stats.beta.pdf(paces / FAST, *ALPHA) / len(paces)
    masses = prior * stats.norm.pdf(1.3, 10 * paces, SD)
    masses /= masses.sum()
    prices = 0.3 * COSTS["reconstruction"] / (1 + RATE) ** years[1:, 0]
    lost = paces * (10 + years)
    saved = prices @ ((lost[1:] >= 3) - ((paces * years[1:] >= 3) @ prior)[:, None])
    saved += np.where(lost[-1] >= 3, COSTS["repair"], PREVENTIVE * (lost[-1] >= 1.5)) / (1 + RATE) ** WAIT
    saved = masses * (saved - np.where(lost[0] >= 3, COSTS["repair"], PREVENTIVE))
    by_threshold = {mm: special.ndtr((lost[0] - mm) / SD) @ saved for mm in np.arange(0.5, 2, 0.01)}

    (row,) = interval(members=MEMBERS[3:4], readings=SEEN, **RENEWAL, intervals_years=[WAIT]).result[
        "members_to_measure"
    ]

    assert row["benefit"] == pytest.approx(max(by_threshold.values()) - max(saved.sum(), 0), rel=0.015)
    assert row["renew_above_mm"] == pytest.approx(max(by_threshold, key=by_threshold.get), abs=0.04)


def test_a_members_effect_is_the_change_in_risk_cost_that_its_readings_make():
    seen = [*SEEN, reading(12, "thick", loss_mm=4.2)]
    request = {**RENEWAL, "members": MEMBERS, "intervals_years": [WAIT]}

    whole = interval(readings=seen, sensitivity=True, **request)

    effects = dict(whole.tables["updates"].select("member_id", "risk_cost_change").iter_rows())
    for index, each in enumerate(seen):
        change = column(whole, "risk_cost")[0] - column(interval(readings=[seen[1 - index]], **request), "risk_cost")[0]
        assert effects[each["member_id"]] == pytest.approx(change)
    assert effects["thick"] > 0 > effects["measured"]
    assert whole.result["sensitivity"][-1]["total_cost"] == column(interval(**request), "total_cost")[0]


def test_the_report_draws_the_readings_on_the_fan_and_the_shares_on_the_truss():
    placed = [each | {"start_m": [index, 0], "end_m": [index + 1, 2]} for index, each in enumerate(MEMBERS)]
    outcome = interval(members=placed, readings=SEEN, **RENEWAL)
    report = report_of(outcome)

    before, after, points, limit = drawn(chart_named(report, "Loss of thickness before and after")).lines
    darkest = drawn(chart_named(report, "Each member's share")).lines[0].get_xydata()[::3, 0]

    assert points.get_xydata().tolist() == [[10, 1.3]]
    assert before.get_ydata()[10] < after.get_ydata()[10] < 1.3 < limit.get_ydata()[0] == 3
    assert darkest.tolist() == [n for n, each in enumerate(outcome.result["members"]) if each["risk_share"] >= 0.1]
    assert "測定値による予測の変化" in outcome.report("ja")


def test_the_risk_over_time_is_drawn_by_periods_that_keep_its_worst_year():
    outcome = interval(**{**RENEWAL, "loads": REQUEST["loads"]}, horizon_years=300, intervals_years=[7])

    worst, mean = drawn(chart_named(report_of(outcome), "Risk over time")).lines

    assert len(worst.get_xdata()) < 30
    assert worst.get_ydata().max() == column(outcome, "max_annual_risk")[0]
    assert np.diff(mean.get_xdata()) @ mean.get_ydata()[1:] / 300 == pytest.approx(
        column(outcome, "mean_annual_risk")[0]
    )


def test_a_scheduled_run_says_which_readings_moved_the_answer(embedded):
    name, http = "survey-that-moves", embedded.http
    embedded.upload(name, "member_id,age_years,loss_mm\nmeasured,10,1.3\n", "readings")
    request = {**REQUEST, **RENEWAL, "members": MEMBERS, "readings": {"dataset": name}, "intervals_years": [WAIT]}
    ok(
        http.put(
            f"/v1/schedules/{name}", json={"cron": "0 0 1 1 *", "analysis": "inspection-interval", "request": request}
        )
    )
    embedded.result(ok(http.post(f"/v1/schedules/{name}/run"))["id"])
    ok(http.post(f"/v1/datasets/{name}/rows", content="member_id,age_years,loss_mm\nolder,14,0.5\nthick,12,4.5\n"))

    job_id = ok(http.post(f"/v1/schedules/{name}/run"))["id"]

    changes = embedded.result(job_id)["changes"]
    ok(http.delete(f"/v1/schedules/{name}"))
    assert (changes["rows"], changes["moved_most"]) == (2, ["thick", "older"])
    assert "the readings of 2 members changed, and those of 'thick', 'older' moved the risk most" in changes["summary"]
    assert f"dataset '{name}' went from version 1 to 2" in changes["summary"]
    assert "Those of thick, older moved the risk most." in http.get(f"/v1/jobs/{job_id}/report").text


def test_correcting_an_earlier_reading_is_a_change_and_a_later_day_is_none():
    def updates(loss_mm, as_of):
        seen = [{"member_id": "thin", "date": "2020-05-01", "loss_mm": loss_mm}, reading(9, "thin", loss_mm=1)]
        return interval(members=MEMBERS, readings=seen, as_of=as_of, **RENEWAL).tables["updates"]

    first = updates(0.5, "2024-05-01")

    assert changed_rows(ANALYSIS.tracked, first, updates(0.5, "2024-05-02")).is_empty()
    corrected = changed_rows(ANALYSIS.tracked, first, updates(0.9, "2024-05-01"))
    assert corrected["findings_after"].to_list() == ["2020-05-01: 0.9 mm; 9: 1 mm"]


def test_the_demos_readings_are_what_its_generator_makes():
    example = Path(__file__).parents[2] / "examples" / "long-span-truss"

    generated = runpy.run_path(str(example / "generate_readings.py"))["survey"]()

    assert generated == (example / "generated-readings.csv").read_text()
