"""Which columns serve as covariates, and in what form. How much each then counts is for the fit to find."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.deterioration.pooled.attributes import AGES, DERIVED, OTHERS, YEAR, lenient_states
from spanlife.deterioration.pooled.moves import BRIDGE, WEIGHT
from spanlife.deterioration.pooled.terms import Covariate, as_numbers, as_text, transformed, width_of
from spanlife.deterioration.stock_summary import Categories, Quantity, Unused
from spanlife.records.scales import RatingScale

COMPONENT = "component"
MAX_CATEGORIES = 60
MAX_COEFFICIENTS = 1400
"""Terms × states. Past it, the rarest categories count as not known."""
AGE_OFFSET_YEARS = 5.0
"""Keeps the logarithm from making much of the first few years."""
FREE_TEXT = ("name", "route", "feature_crossed", "location")
SCHEDULE = "inspection_frequency_months"
"""It is what a plan sets. Were it a covariate, lengthening an interval would lower the next plan's probability."""
_CODE = re.compile(r"(?i:(^|[\W_])(id|no|number|code|key)\.?$)|[a-z]I[Dd]$|番号|コード")
_DATE = r"^\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}"


@dataclass
class Choice:
    covariates: list[Covariate] = field(default_factory=list)
    unused: dict[str, Unused] = field(default_factory=dict)


def choose(
    moves: pl.DataFrame,
    scale: RatingScale,
    components: Sequence[str],
    names: Sequence[str],
    insisted: Collection[str] = (),
    inherited: Sequence[Covariate] = (),
) -> Choice:
    """From the columns `names`. Those `insisted` on are taken whatever they look like, and an earlier model's stay."""
    weights, states = (moves["count"] * moves[WEIGHT]).to_numpy(), len(scale.states)
    choice = Choice([_widened(covariate, moves, components) for covariate in inherited])
    taken = {covariate.name for covariate in inherited}
    if len(components) > 1 and COMPONENT not in taken:
        shares = [weights @ (moves[COMPONENT] == name).to_numpy() / max(weights.sum(), 1) for name in components]
        choice.covariates.append(Categories(name=COMPONENT, categories=list(components), shares=shares))
    seen: set[bytes] = set()
    last = _last_worsenings(moves)
    # Of two columns that say the same, the one in words is kept.
    for name in sorted((name for name in names if name not in taken), key=lambda name: bool(_CODE.search(name))):
        leaks = name not in (*DERIVED, *insisted) and _is_later_rating(last, name, scale)
        found = "later_rating" if leaks else _covariate(moves, name, weights, scale, name in insisted)
        if not isinstance(found, str) and (pattern := _pattern(moves, found)) not in seen:
            seen.add(pattern)
            choice.covariates.append(found)
        elif name not in DERIVED:
            choice.unused[name] = found if isinstance(found, str) else "duplicate"
    _fit_within(choice, MAX_COEFFICIENTS // (states - 1), len(inherited))
    return choice


def _covariate(
    moves: pl.DataFrame, name: str, weights: Floats, scale: RatingScale, insisted: bool
) -> Covariate | Unused:
    column = moves.get_column(name)
    if name in FREE_TEXT and not insisted:
        return "identifier"
    if column.drop_nulls().n_unique() < 2:
        return "constant"
    if not insisted:
        if name == SCHEDULE:
            return "schedule"
        if column.dtype.is_temporal() or _is_serial(moves, column):
            return "identifier"
    if column.dtype.is_numeric() and not _CODE.search(name):
        return _quantity(moves, name, weights, len(scale.states))
    text = as_text(column)
    totals = pl.DataFrame({"category": text, "total": weights}).drop_nulls().group_by("category").sum()
    common = totals.sort("total", "category", descending=[True, False]).head(MAX_CATEGORIES)
    known = text.is_not_null()
    units = moves[BRIDGE].filter(known).n_unique() if BRIDGE in moves.columns else moves["count"].filter(known).sum()
    scattered = totals.height > max(float(units) / 3, 2) or common["total"].sum() < float(totals["total"].sum()) / 2
    if not insisted and (scattered or common["category"].str.contains(_DATE).all()):
        return "identifier"
    shares = common["total"] / common["total"].sum()
    return Categories(name=name, categories=common["category"].to_list(), shares=shares.to_list())


def _quantity(moves: pl.DataFrame, name: str, weights: Floats, states: int) -> Quantity | Unused:
    values = as_numbers(moves, name, years_since=False)
    known = values[~np.isnan(values)]
    dated = not moves[YEAR].is_nan().any()
    years_since = bool(dated and len(known) and ((known % 1 == 0) & (known > 1800) & (known < 2200)).all())
    values = as_numbers(moves, name, years_since=years_since)
    rows = ~np.isnan(values)
    values, weights, start = values[rows], weights[rows], moves["from_state"].to_numpy()[rows]
    if not len(values) or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return "constant"
    # One wild value must not set the scale.
    least, low, middle, high, most = np.quantile(
        values, [0.005, 0.1, 0.5, 0.9, 0.995], weights=weights, method="inverted_cdf"
    )
    least, most = (least, most) if least < most else (values.min(), values.max())
    low, high = (low, high) if low < high else (least, most)
    values, offset = np.clip(values, least, most), None
    if least >= 0 and (name in AGES or years_since):
        offset = AGE_OFFSET_YEARS
    elif least >= 0 and name not in OTHERS and np.average(values, weights=weights) > 1.15 * middle > 0:
        offset = 0.0 if least > 0 else middle / 20
    form = {"minimum": least, "maximum": most, "log_offset": offset, "low": low, "high": high}
    quantity = Quantity(name=name, years_since=years_since, centres=[], spread=1, **form)
    values = transformed(quantity, values)
    mean = np.average(values, weights=weights)
    quantity.spread = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
    centres = np.full(states, mean)
    if name in (*AGES, *OTHERS):
        # These move with the rating. A bridge that is old for its rating is taken to be as old for the next.
        centres += np.bincount(start, weights * (values - mean), states) / (np.bincount(start, weights, states) + 5)
        centres[-1] = centres[-2]
    quantity.centres = centres.tolist()
    return quantity


def _is_serial(moves: pl.DataFrame, column: pl.Series) -> bool:
    """Whole numbers that run through the bridges, one each."""
    if not column.dtype.is_numeric():
        return False
    values = column.drop_nulls().unique().cast(pl.Float64).to_numpy()
    if len(values) < 50 or (values % 1).any() or np.ptp(values) >= 2 * len(values):
        return False
    return len(values) >= (moves[BRIDGE].n_unique() if BRIDGE in moves.columns else moves.height)


def _last_worsenings(moves: pl.DataFrame) -> pl.DataFrame:
    """A few hundred of the moves to a worse state that are their component's last."""
    last = moves.unique([BRIDGE, COMPONENT], keep="last", maintain_order=True) if BRIDGE in moves.columns else moves
    worsened = last.filter(pl.col("to_state") > pl.col("from_state"))
    return worsened.gather_every(worsened.height // 200 + 1)


def _is_later_rating(last: pl.DataFrame, name: str, scale: RatingScale) -> bool:
    """A file with one row a bridge may repeat its latest rating in a column, which would give the outcome away."""
    ends, states = last["to_state"].to_numpy(), lenient_states(as_text(last.get_column(name)), scale)
    found = [(states[ends == end] == end).mean() for end in np.unique(ends) if (ends == end).sum() >= 5]
    return len(found) > 1 and bool(np.mean(found) > 0.7)


def _pattern(moves: pl.DataFrame, covariate: Covariate) -> bytes:
    """The same for two columns of equal numbers, and for two that sort the rows into the same groups."""
    if isinstance(covariate, Quantity):
        return np.nan_to_num(as_numbers(moves, covariate.name, years_since=False)).tobytes()
    groups = as_text(moves.get_column(covariate.name)).to_frame("group").with_row_index()
    return groups.select(pl.col("index").min().over("group")).to_series().to_numpy().tobytes()


def _widened(covariate: Covariate, moves: pl.DataFrame, components: Sequence[str]) -> Covariate:
    """With the commonest categories that only these data have."""
    if isinstance(covariate, Quantity):
        return covariate
    counted = as_text(moves.get_column(covariate.name)).alias("category").drop_nulls().value_counts()
    found = counted.sort("count", "category", descending=[True, False])["category"].head(MAX_CATEGORIES // 4)
    new = [each for each in (components if covariate.name == COMPONENT else found) if each not in covariate.categories]
    shares = [*covariate.shares, *[0.0] * len(new)]
    return Categories(name=covariate.name, categories=[*covariate.categories, *new], shares=shares)


def _fit_within(choice: Choice, terms: int, fixed: int) -> None:
    """Gives up the rarest categories of the longest lists, and then the last columns. The first `fixed` stay."""
    while 1 + sum(map(width_of, choice.covariates)) > terms:
        free = [covariate for covariate in choice.covariates[fixed:] if covariate.name != COMPONENT]
        if not free:
            return
        longest = max(free, key=width_of)
        if isinstance(longest, Categories) and width_of(longest) > 8:
            longest.categories.pop()
            longest.shares = (np.array(longest.shares[:-1]) / sum(longest.shares[:-1])).tolist()
        else:
            choice.covariates.remove(free[-1])
            choice.unused[free[-1].name] = "too_many"
