"""From ratings to what the estimators fit: moves from one state to another over a known time.

Two successive inspections make such a move. So does a single rating at a known age, which began as new.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.deterioration.summary import FittedData
from spanlife.messages import Message
from spanlife.records.histories import DAYS_A_YEAR, holds_pairs, states_of
from spanlife.records.scales import RatingScale

MAX_YEARS = 2000
FEW_EVENTS = 20
"""Below this many, a rate is uncertain by more than half of itself, and Wald intervals are rough."""
SEEN_ONCE = Message("fit.seen_once")


class NothingToFit(InvalidInput):
    """The data hold no move that the method can use."""


@dataclass(frozen=True)
class Sample:
    rows: pl.DataFrame
    """`from_state`, `to_state`, `interval_years` and `count`; `asset_id` where it is known; any covariates."""
    scale: RatingScale
    paired: bool
    """Whether the moves are pairs of inspections. If not, they run from new to a rating."""
    excluded: dict[str, int] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    assets_seen_once: int | None = None

    @property
    def size(self) -> int:
        return round(self.rows["count"].sum())

    @property
    def last_state(self) -> int:
        return len(self.scale.states) - 1

    def with_rows(self, rows: pl.DataFrame) -> Self:
        return replace(self, rows=rows)

    def without(self, reason: str, condition: pl.Expr, why: Message | None = None) -> Self:
        """Leaves out and counts the rows that meet `condition`. With `why`, it also warns."""
        unfit = self.rows.select(condition.fill_null(False)).to_series()
        if not unfit.any():
            return self
        count = round(self.rows["count"].filter(unfit).sum())
        warnings = (
            ()
            if why is None
            else (warning("data_excluded", count=count, total=self.size, rows=self._rows_noun, why=why),)
        )
        return replace(
            self,
            rows=self.rows.filter(~unfit),
            excluded={**self.excluded, reason: self.excluded.get(reason, 0) + count},
            warnings=(*self.warnings, *warnings),
        )

    def require_data(self) -> None:
        if not (self.rows["from_state"] < self.last_state).any():
            raise NothingToFit(self._nothing_to_fit())

    def informative(self) -> pl.DataFrame:
        """The rows that do not start in the last state."""
        return self.rows.filter(pl.col("from_state") < self.last_state)

    def merged(self, covariates: Sequence[str] = ()) -> pl.DataFrame:
        """The rows that tell of deterioration, equal ones as one, in order of their states."""
        self.require_data()
        keys = ["from_state", "to_state", "interval_years", *covariates]
        merged = self.informative().group_by(keys, maintain_order=True).agg(pl.col("count").sum())
        return merged.sort(keys[:2], maintain_order=True)

    def moves(self) -> Floats:
        """Counts by [from, to]."""
        size = self.last_state + 1
        cells = self.rows["from_state"].to_numpy() * size + self.rows["to_state"].to_numpy()
        return np.bincount(cells, self.rows["count"].to_numpy(), size * size).astype(float).reshape(size, size)

    def account(self) -> FittedData:
        moves = self.moves()
        return FittedData(
            pairs_used=self.size if self.paired else None,
            ratings_used=None if self.paired else self.size,
            assets=self.rows["asset_id"].n_unique() if "asset_id" in self.rows.columns else None,
            assets_seen_once=self.assets_seen_once,
            excluded=self.excluded,
            events=[round(moves[: state + 1, state + 1 :].sum()) for state in range(self.last_state)],
        )

    @property
    def _rows_noun(self) -> Message:
        return Message("noun.pairs") if self.paired else Message("noun.ratings")

    def _nothing_to_fit(self) -> Message:
        if self.size:
            return Message("fit.all_in_last_state", state=self.scale.labels[-1])
        if left_out := [f"{reason}: {count:,}" for reason, count in self.excluded.items() if count]:
            return Message("fit.nothing_left", left_out=left_out)
        return SEEN_ONCE if self.assets_seen_once else Message("fit.counts_zero")


def whole_steps(step_years: float) -> pl.Expr:
    """Each interval in steps. Seven months of a year round up (Sugisaki et al., note to table 2)."""
    return (pl.col("interval_years") / step_years + (5 / 12 + 1e-12)).floor()


def pairs_in(rows: pl.DataFrame, scale: RatingScale, covariates: Sequence[str] = ()) -> Sample:
    """The usable pairs in one component's inspections, be they dated records or pairs already."""
    sample = _given(rows, scale, covariates) if holds_pairs(rows) else _successive(rows, scale, covariates)
    start, end = pl.col("from_state"), pl.col("to_state")
    rated = sample.without("not_rated", start.is_null() | end.is_null())
    sample = rated.without("improved", end < start)
    if count := rated.size - sample.size:
        improved = warning("improvements_excluded", count=count, total=rated.size)
        sample = replace(sample, warnings=(*sample.warnings, improved))
    why = Message("excluded.no_interval", years=MAX_YEARS)
    return sample.without("no_interval", ~pl.col("interval_years").is_between(1e-6, MAX_YEARS), why)


def _given(rows: pl.DataFrame, scale: RatingScale, covariates: Sequence[str]) -> Sample:
    named = "asset_id" in rows.columns and not rows["asset_id"].has_nulls()
    pairs = rows.select(
        pl.col("interval_years"),
        pl.col("count").cast(pl.Float64),
        *(["asset_id"] if named else []),
        *map(pl.selectors.by_name, covariates),
        from_state=states_of(rows["from_rating"], scale),
        to_state=states_of(rows["to_rating"], scale),
    )
    return Sample(pairs.filter(pl.col("count") > 0), scale, paired=True, excluded={"rebuilt": 0, "improved": 0})


def _successive(rows: pl.DataFrame, scale: RatingScale, covariates: Sequence[str]) -> Sample:
    """Relies on a dataset's order, by asset and date. Covariates are those of the earlier inspection."""
    records = rows.with_columns(from_state=states_of(rows["rating"], scale)).drop_nulls("from_state")
    asset, day = pl.col("asset_id"), pl.col("date")
    # A record with no year built must not hide a rebuilding between its neighbours.
    built = pl.col("year_built").forward_fill().over(asset)
    has_next, rebuilt = records.select(
        has_next=(asset == asset.shift(-1)).fill_null(False), rebuilt=built != built.shift(-1)
    )
    rebuilt = rebuilt.fill_null(False) & has_next
    pairs = records.select(
        asset,
        pl.col("from_state"),
        *map(pl.selectors.by_name, covariates),
        to_state=pl.col("from_state").shift(-1),
        interval_years=(day.shift(-1) - day).dt.total_days() / DAYS_A_YEAR,
    )
    excluded = {"rebuilt": int(rebuilt.sum()), "improved": 0}
    if records.height < rows.height:
        excluded["not_rated"] = rows.height - records.height
    return Sample(
        pairs.filter(has_next & ~rebuilt).with_columns(count=pl.lit(1.0)),
        scale,
        paired=True,
        excluded=excluded,
        assets_seen_once=int((~has_next & ~has_next.shift(1, fill_value=False)).sum()),
    )


def ages_in(rows: pl.DataFrame, scale: RatingScale) -> Sample:
    """Ratings at known ages: counts as they stand, or each asset's latest rating in one component's records."""
    rated = rows.with_columns(to_state=states_of(rows["rating"], scale))
    if "date" in rows.columns:
        built = pl.col("year_built").forward_fill().over("asset_id")
        dated = rated.select(
            "asset_id", pl.col("to_state"), interval_years=(pl.col("date").dt.year() - built).cast(pl.Float64)
        )
        latest = dated.sort(pl.col("to_state").is_not_null(), maintain_order=True).unique(
            "asset_id", keep="last", maintain_order=True
        )
        moves = latest.with_columns(count=pl.lit(1.0))
    else:
        moves = rated.select(
            pl.col("to_state"), pl.col("count").cast(pl.Float64), interval_years=pl.col("age_years").cast(pl.Float64)
        )
    moves = moves.filter(pl.col("count") > 0).with_columns(from_state=pl.lit(0, pl.Int32))
    return (
        Sample(moves, scale, paired=False)
        .without("not_rated", pl.col("to_state").is_null())
        .without("no_year_built", pl.col("interval_years").is_null(), Message("excluded.no_year_built"))
        .without(
            "impossible_age",
            ~pl.col("interval_years").is_between(0, MAX_YEARS),
            Message("excluded.impossible_age", years=MAX_YEARS),
        )
    )
