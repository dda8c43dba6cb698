"""The stock's good, fair and poor shares: as last rated, and at the ends of earlier years."""

from dataclasses import replace
from datetime import date

import numpy as np

from spanlife.core.arrays import Flags, Ints
from spanlife.decisions.plan.result import ConditionShare, EarlierCondition
from spanlife.decisions.plan.roster import Roster
from spanlife.decisions.stock.inventory import condition_classes
from spanlife.records.condition import CONDITION_CLASSES
from spanlife.records.stock import NEVER, Stock, day_number

MOST_YEARS = 10
MOST_ROWS = 8_000_000
"""Each year takes a pass over the records, so a national stock gets fewer years."""
LEAST_RATED, LEAST_INSPECTED, LEAST_RATED_AGAIN = 0.75, 0.1, 0.25


def condition_shares(stock: Stock, classes: Ints, counted: Flags) -> list[ConditionShare]:
    """`classes` and `counted` have an entry for each bridge of the stock."""
    areas = np.nan_to_num(stock.numbers("deck_area_m2")).clip(min=0)
    whole = areas[counted].sum()
    return [
        ConditionShare(
            condition=name,
            assets=int(own.sum()),
            share=own.sum() / counted.sum(),
            deck_area_m2=areas[own].sum() if whole else None,
            deck_area_share=areas[own].sum() / whole if whole else None,
        )
        for index, name in enumerate(CONDITION_CLASSES if counted.any() else ())
        for own in [counted & (classes == index)]
    ]


def present_condition(roster: Roster) -> list[ConditionShare]:
    return condition_shares(roster.stock, condition_classes(roster.components), _standing(roster))


def earlier_condition(roster: Roster, data_as_of: date | None) -> list[EarlierCondition]:
    years = _telling_years(roster, data_as_of.year) if data_as_of and _standing(roster).any() else []
    most = min(MOST_YEARS, max(1, MOST_ROWS // max(roster.stock.rows.height, 1)))
    spread = np.unique(np.linspace(0, len(years) - 1, min(most, len(years))).round().astype(int))
    return [EarlierCondition(year=years[index], condition=_at_end_of(years[index], roster)) for index in spread]


def _standing(roster: Roster) -> Flags:
    standing = np.zeros(roster.stock.size, dtype=bool)
    standing[roster.bridges[~roster.left_inventory]] = True
    return standing


def _telling_years(roster: Roster, before: int) -> list[int]:
    """A year in which the first survey was still under way, or nothing was inspected, would show a false trend."""
    stock, standing = roster.stock, _standing(roster)
    year_of_row = stock.rows["date"].dt.year().to_numpy()
    first_year = np.full(stock.size, before)
    np.minimum.at(first_year, stock.bridge_of_row, year_of_row)

    def is_telling(year: int) -> bool:
        rated = standing & (first_year <= year)
        inspected = np.bincount(stock.bridge_of_row[year_of_row == year], minlength=stock.size) > 0
        rated_again = roster.last_day_in_stock > day_number(date(year, 12, 31))
        return bool(
            rated.sum() >= LEAST_RATED * standing.sum()
            and inspected[rated].mean() >= LEAST_INSPECTED
            and rated_again[rated].mean() >= LEAST_RATED_AGAIN
        )

    return [year for year in np.unique(year_of_row).tolist() if year < before and is_telling(year)]


def _at_end_of(year: int, roster: Roster) -> list[ConditionShare]:
    scales = {component.name: component.ratings.scale for component in roster.components}
    then = Stock(roster.stock.dataset, scales, date(year, 12, 31))
    components = [replace(c, ratings=ratings) for c, ratings in zip(roster.components, then.components, strict=True)]
    rated = np.max([ratings.day for ratings in then.components], axis=0) > NEVER
    # Without the bridges that have gone since, which were often poor, the past would look better than it was.
    not_yet_gone = _standing(roster) | (roster.last_day_in_stock >= day_number(date(year - 1, 1, 1)))
    return condition_shares(then, condition_classes(components), rated & not_yet_gone)
