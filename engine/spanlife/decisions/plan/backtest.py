"""The plan's own skill: its models are fitted without some inspections, and then asked to predict those."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
import polars as pl
from scipy.special import gammainc, gammaincc

from spanlife.core.arrays import Flags, Ints
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.plan.result import PlanSkill, SkillBand, SkillScore
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.decisions.stock.inventory import date_of_data
from spanlife.decisions.stock.models import Component, modelled_components, published_components, stock_of
from spanlife.decisions.stock.risk import StockRisk
from spanlife.decisions.stock.scope import Scope
from spanlife.records.attributes import usable
from spanlife.records.histories import DAYS_A_YEAR, states_of
from spanlife.records.stock import NEVER, NONE, Stock, dates_of, day_number

BANDS = (0, 0.01, 0.03, 0.1, 0.3, 1)
YEARS_AHEAD = 4
FOLDS = 3
FEW_BRIDGES = 30
ENOUGH_BRIDGES = 3000
"""With this many to test, one fold serves."""
MOST_BRIDGES = 40_000
LEAST_CHANCE = 1e-6
NOTABLE_RATIO, BY_CHANCE = 1.3, 0.01
"""Found and expected disagree if they are this far apart, and a Poisson count would seldom be."""

_Contender = Literal["plan", "published"]


@dataclass(frozen=True)
class _Trial:
    """Rows of the dataset."""

    hidden: Flags
    scored: Flags
    """Those of the hidden rows that the predictions are held against."""


def backtest(
    request: InspectionPlanRequest, scope: Scope, stock: Stock, progress: Progress
) -> tuple[PlanSkill | None, list[Notice]]:
    if not request.backtest:
        return None, []
    known_until, trials = _trials(stock)
    parts = [
        _cases(request, scope, trial, part_of(progress, done / len(trials), (done + 1) / len(trials)))
        for done, trial in enumerate(trials)
    ]
    every = pl.concat(parts) if parts else pl.DataFrame(schema={"repaired": pl.Boolean, "plan": pl.Float64})
    cases = every.filter(~pl.col("repaired"))
    if cases["plan"].count() < FEW_BRIDGES:
        return None, [warning("skill_unknown", few=FEW_BRIDGES)]
    models: tuple[_Contender, ...] = ("plan", "published")
    skill = PlanSkill(
        design="forwards_in_time" if known_until else "held_out_bridges",
        known_until=known_until,
        left_out=every.height - cases.height,
        scores=[_score(cases, model) for model in models],
        bands=[band for model in models for band in _bands(cases, model)],
    )
    return skill, list(_disagreements(skill))


def _trials(stock: Stock) -> tuple[date | None, list[_Trial]]:
    """Forwards in time if most bridges had a pair of inspections some years before the data end."""
    bridge, day = stock.bridge_of_row, stock.day_of_row
    # Multiplying by the golden ratio deals the bridges evenly, and alike on every machine.
    draw = np.arange(stock.size) * 0.6180339887498949 % 1
    usable_rows = (day <= day_number(stock.as_of)) & (draw < MOST_BRIDGES / stock.size)[bridge]
    first, last = _first_and_last_day(stock, usable_rows)
    revisited = last > first
    if revisited.sum() < FEW_BRIDGES:
        return None, []
    end = day_number(date_of_data(dates_of(last[revisited])))
    for years in range(YEARS_AHEAD, 0, -1):
        cutoff = end - round(years * DAYS_A_YEAR)
        first_before, last_before = _first_and_last_day(stock, usable_rows & (day <= cutoff))
        paired, seen_again = last_before > first_before, (last_before > NEVER) & (last > cutoff)
        if min(paired.sum(), seen_again.sum()) >= max(revisited.sum() / 2, FEW_BRIDGES):
            later = usable_rows & (day > cutoff)
            return dates_of(np.array([cutoff]))[0], [_Trial(later | ~usable_rows, later)]
    fold = np.where(revisited, np.cumsum(revisited) % FOLDS, -1)
    last_visits = usable_rows & (day == last[bridge])
    folds = range(1 if revisited.sum() >= FOLDS * ENOUGH_BRIDGES else FOLDS)
    return None, [_Trial(held | ~usable_rows, held) for held in (last_visits & (fold == n)[bridge] for n in folds)]


def _first_and_last_day(stock: Stock, rows: Flags) -> tuple[Ints, Ints]:
    first, last = np.full(stock.size, -NEVER), np.full(stock.size, NEVER)
    np.minimum.at(first, stock.bridge_of_row[rows], stock.day_of_row[rows])
    np.maximum.at(last, stock.bridge_of_row[rows], stock.day_of_row[rows])
    return first, last


def _cases(request: InspectionPlanRequest, scope: Scope, trial: _Trial, progress: Progress) -> pl.DataFrame:
    """For each bridge that was not at the limit: whether it `reached` it or was `repaired`, and each model's chance."""
    stock = stock_of(request, scope, trial.hidden)
    try:
        own = list(modelled_components(request, scope, stock, part_of(progress, 0, 0.8)))
    except InvalidInput:  # the part that is left may not suit the caller's model, as when a covariate no longer varies
        own = []
    published = list(published_components(scope, stock, part_of(progress, 0.8, 1)))
    start = np.max([component.ratings.day for component in published], axis=0)
    end = _first_and_last_day(stock, trial.scored)[1]
    at_limit = np.any([component.at_limit for component in published], axis=0)
    bridges = np.flatnonzero((start > NEVER) & (end > start) & ~at_limit)
    reached_on, repaired_on = _outcomes(stock, published, trial.scored)
    return pl.DataFrame(
        {
            "reached": reached_on[bridges] < -NEVER,
            "repaired": (repaired_on < -NEVER)[bridges] & (repaired_on <= reached_on)[bridges],
            "plan": _chances(own, start, bridges, end[bridges]),
            "published": _chances(published, start, bridges, end[bridges]),
        }
    )


def _outcomes(stock: Stock, components: list[Component], scored: Flags) -> tuple[Ints, Ints]:
    """The day on which each bridge was first found at the limit, and first found better or rebuilt. −NEVER for none."""
    reached, repaired = np.zeros_like(scored), np.zeros_like(scored)
    for component in components:
        assert component.ratings.scale is not None
        rows = np.flatnonzero(scored & (stock.rows["component"] == component.name).to_numpy())
        states = states_of(stock.rows["rating"].gather(rows), component.ratings.scale).fill_null(NONE).to_numpy()
        rows, states = rows[states >= 0], states[states >= 0]
        bridges = stock.bridge_of_row[rows]
        # A dataset's rows are in order of bridge and date.
        before = np.where(np.diff(bridges, prepend=NONE) == 0, np.roll(states, 1), component.ratings.state[bridges])
        reached[rows], repaired[rows] = states >= component.limit, states < before
    for column in {"year_built", "year_reconstructed"} & set(stock.rows.columns):
        years = usable(stock.rows[column], categorical=False, log=False).to_numpy()
        last_known = np.fmax(stock.numbers(column), stock.numbers("year_built"))
        repaired |= scored & (years > last_known[stock.bridge_of_row])
    return _first_and_last_day(stock, reached)[0], _first_and_last_day(stock, repaired)[0]


def _chances(components: list[Component], start: Ints, bridges: Ints, on_day: Ints) -> pl.Series:
    chances = np.full(len(bridges), np.nan)
    if components:
        lacking = [flags for c in components if c.prediction for flags in c.prediction.lacking.values()]
        known = ~np.any([*(component.unknown for component in components), *lacking], axis=0)[bridges]
        chances[known] = StockRisk(components, start).probability_on(bridges[known], on_day[known])
    return pl.Series(chances, nan_to_null=True)


def _score(cases: pl.DataFrame, model: _Contender) -> SkillScore:
    own, both = cases.drop_nulls(model), cases.drop_nulls() if cases["published"].count() else cases.drop_nulls(model)
    reached, chances = both["reached"].to_numpy(), both[model].to_numpy()
    found, spared = int(reached.sum()), int((~reached).sum())
    losses = -np.log(np.maximum(np.where(reached, chances, 1 - chances), LEAST_CHANCE))
    rank_sum = both[model].rank().to_numpy()[reached].sum()
    return SkillScore(
        model=model,
        bridges=own.height,
        expected=own[model].sum(),
        found=own["reached"].sum(),
        log_loss=losses.mean() if both.height else None,
        auc=(rank_sum - found * (found + 1) / 2) / (found * spared) if found and spared else None,
    )


def _bands(cases: pl.DataFrame, model: _Contender) -> Iterator[SkillBand]:
    for low, high in pairwise(BANDS):
        own = cases.filter(pl.col(model).is_between(low, high, closed="both" if high == 1 else "left"))
        yield SkillBand(
            model=model,
            from_probability=low,
            to_probability=high,
            bridges=own.height,
            expected=own[model].sum(),
            found=own["reached"].sum(),
        )


def _disagreements(skill: PlanSkill) -> Iterator[Notice]:
    def too_many(of: SkillScore | SkillBand) -> bool:
        return of.found > NOTABLE_RATIO * of.expected and bool(gammainc(of.found, of.expected) < BY_CHANCE)

    whole, lowest = skill.scores[0], skill.bands[0]
    if too_many(whole):
        yield warning("poor_skill.too_low", found=whole.found, bridges=whole.bridges, expected=whole.expected)
    elif too_many(lowest):
        yield warning("poor_skill.low_band", found=lowest.found, bridges=lowest.bridges, expected=lowest.expected)
    if whole.expected > NOTABLE_RATIO * whole.found and gammaincc(whole.found + 1, whole.expected) < BY_CHANCE:
        yield warning("poor_skill.too_high", found=whole.found, bridges=whole.bridges, expected=whole.expected)
