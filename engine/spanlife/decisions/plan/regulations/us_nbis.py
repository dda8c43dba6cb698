"""The US National Bridge Inspection Standards: routine intervals by Method 1 of 23 CFR 650.311.

Each criterion reads the SNBI's item where a bridge has it, and otherwise the nearest item of the older NBI.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import ClassVar, Literal

from spanlife.core.arrays import Flags, Ints
from spanlife.core.deferred import np, pl
from spanlife.core.notices import Notice, warning
from spanlife.core.ratings import PUBLISHED_SCALES
from spanlife.decisions.plan.regulations.law import Regulation
from spanlife.decisions.plan.rules import Cap
from spanlife.decisions.stock.naming import some_of
from spanlife.readers.inventories.codes import DESIGNS, MATERIALS
from spanlife.records.scales import RatingScale, ScaleName
from spanlife.records.stock import Stock, dates_of

LEAST_RATING_T = 32.4
"""An HS20 truck, which is a rating factor of 1."""
LEAST_CLEARANCE_M = 14 * 0.3048 - 1e-9
SPAN_MATERIALS = r"[CS]0[1-5]"
SPAN_TYPES = r"A01|B0[23]|F0[12]|G0[1-8]|S0[12]|P0[12]"
NBI_MATERIALS = ("1", "2", "3", "4", "5", "6")
NBI_DESIGNS = ("01", "02", "03", "04", "05", "06", "11", "19")
UNPROVEN = "criteria_not_recorded"
_LOWEST_OF_CLASS = {
    spelling: rating
    for spellings, rating in zip(PUBLISHED_SCALES["good_fair_poor"].states, "753", strict=True)
    for spelling in spellings
}
"""Poor does not tell a 4 from a 3, nor Fair a 6 from a 5, so each is taken for the worse."""


class UsNbisRegulation(Regulation):
    """12, 24 or 48 months, by Method 1 of 23 CFR 650.311. The limit state is poor."""

    name: Literal["us_nbis"]
    """Names the regulation."""
    assume_unrecorded_criteria: bool = False
    """Whether to take as met the criteria for 48 months that the data do not record.

    If not, a bridge with such a criterion gets 48 months only if it has more than 24 already.
    """

    allowed_months: ClassVar[tuple[int, ...]] = (12, 24, 48)
    shortest_cap_months: ClassVar[int] = 12
    usual_months: ClassVar[int] = 24
    scale: ClassVar[ScaleName] = "nbi"

    def limit_on(self, scale: RatingScale) -> int | None:
        ratings = ("Good", "Fair", "Poor") if scale.index_of("Poor") and scale.index_of("4") is None else "954"
        best, fair, poor = (scale.index_of(rating) for rating in ratings)
        return poor if best is not None and fair is not None and poor is not None and best <= fair < poor else None

    def caps(self, stock: Stock, last_day: Ints) -> list[Cap]:
        items = _items(stock, last_day)
        # True where a criterion is met, false where it is not, and null where the data do not tell.
        regular, extended = items.select(**_for_24_months()), items.select(**_for_48_months())
        caps = [
            Cap(column.name, months, column.eq_missing(False).to_numpy())
            for months, criteria in ((12, regular), (24, extended))
            for column in criteria
        ]
        if not self.assume_unrecorded_criteria:
            undecided = extended.select(pl.all_horizontal(pl.all()).is_null()).to_series().to_numpy()
            caps.append(Cap(UNPROVEN, 24, undecided & ~(stock.numbers("inspection_frequency_months") > 24)))
        return [*caps, Cap("legal_maximum", 48, np.ones(stock.size, dtype=bool))]

    def overdue(self, due: pl.Series, months: Ints, as_of: date) -> Flags:
        """An inspection may be up to three months late, or two at an interval of under 24."""
        late = (as_of.year - due.dt.year()) * 12 + as_of.month - due.dt.month().cast(pl.Int32)
        return np.asarray(late.to_numpy() > np.where(months < 24, 2, 3))

    def warnings(self, stock: Stock, assets: pl.DataFrame) -> Iterator[Notice]:
        if len(ids := assets.filter(cap_reasons=UNPROVEN)["asset_id"]):
            yield warning("criteria_not_recorded", bridges=some_of(ids))
        extended = assets.filter(pl.col("interval_months") > 24, pl.col("present_months").fill_null(0) <= 24)[
            "asset_id"
        ]
        if self.assume_unrecorded_criteria and len(extended):
            yield warning("criteria_assumed", bridges=some_of(extended))
        present = pl.col("present_months")
        relaxed = assets.filter(
            present < self.usual_months, pl.col("interval_months") > present, ~pl.col("left_inventory")
        )
        if relaxed.height:
            yield warning("reduced_interval_lengthened", bridges=some_of(relaxed["asset_id"]))
        if not {"scour_code", "scour_rating"} & set(stock.rows.columns):
            yield warning("scour_not_recorded")


def _items(stock: Stock, last_day: Ints) -> pl.DataFrame:
    texts = (
        *("status", "channel_rating", "channel_protection_rating", "scour_rating", "scour_code", "scour_vulnerability"),
        *("permit_loads", "fracture_critical", "fatigue_details", "span_materials", "span_types"),
        *("material", "design", "approach_material", "approach_design"),
    )
    numbers = ("inventory_rating_t", "inventory_rating_factor", "road_clearance_m", "year_built", "year_reconstructed")
    ratings = pl.DataFrame({own.name: stock.at(own.row, "rating") for own in stock.components})
    lowest = ratings.select(pl.min_horizontal(pl.all().replace(_LOWEST_OF_CLASS).cast(pl.Float64, strict=False)))
    return pl.DataFrame(
        {
            **{name: stock.texts(name) for name in texts},
            **{name: pl.Series(stock.numbers(name), nan_to_null=True) for name in numbers},
            "lowest_rating": lowest.to_series(),
            "year_inspected": dates_of(last_day).dt.year(),
        }
    )


def _at_least(column: str, rating: int) -> pl.Expr:
    return pl.col(column).is_in(["N", *map(str, range(rating, 10))])


def _for_24_months() -> dict[str, pl.Expr]:
    return {
        "rated_3_or_less": pl.col("lowest_rating") > 3,
        # Item 113's code 3 is a vulnerability, not a condition.
        "scour_3_or_less": pl.coalesce(_at_least("scour_rating", 4), ~pl.col("scour_code").is_in(["0", "1", "2"])),
    }


def _for_48_months() -> dict[str, pl.Expr]:
    load_rating = pl.coalesce(pl.col("inventory_rating_factor") >= 1, pl.col("inventory_rating_t") >= LEAST_RATING_T)
    is_steel = pl.coalesce(pl.col("span_materials").str.contains("S"), pl.col("material").str.starts_with("steel"))
    unrecorded = pl.lit(None, pl.Boolean)
    vulnerability = pl.col("scour_vulnerability").is_in(["A", "B"]) | pl.col("scour_rating").eq("N")
    age = pl.col("year_inspected") - pl.max_horizontal("year_built", "year_reconstructed")
    return {
        "rated_under_6": pl.col("lowest_rating") >= 6,
        "channel": _at_least("channel_rating", 6) & _at_least("channel_protection_rating", 6),
        "load_rating": load_rating & pl.col("permit_loads").is_in(["A", "N"]),
        "not_fully_open": pl.col("status").eq("open"),
        "fatigue_details": pl.coalesce(
            pl.col("fatigue_details").ne("true"),
            pl.col("fracture_critical").ne("true").fill_null(True) & (~is_steel | unrecorded),
        ),
        "clearance": pl.col("road_clearance_m") >= LEAST_CLEARANCE_M,
        "span_type": pl.coalesce(
            _all_match("span_materials", SPAN_MATERIALS) & _all_match("span_types", SPAN_TYPES), _nbi_spans()
        ),
        "scour": pl.when(pl.col("scour_rating").is_not_null() | pl.col("scour_vulnerability").is_not_null())
        .then(vulnerability & _at_least("scour_rating", 6))
        .otherwise(pl.col("scour_code").is_in(["5", "8", "9", "N"])),
        # Only the year of building is recorded, so two calendar years may be more or less than 24 months.
        "recently_built": pl.when(age != 2).then(age > 2),
    }


def _all_match(column: str, codes: str) -> pl.Expr:
    return pl.col(column).str.contains(rf"^({codes})(\|({codes}))*$")


def _nbi_spans() -> pl.Expr:
    materials, designs = [MATERIALS[c] for c in NBI_MATERIALS], [DESIGNS[c] for c in NBI_DESIGNS]
    main = pl.col("material").is_in(materials) & pl.col("design").is_in(designs)
    return (
        main
        & pl.col("approach_material").is_in([*materials, "none"])
        & pl.col("approach_design").is_in([*designs, "none"])
    )
