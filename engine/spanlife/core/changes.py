"""What differs between two runs of one schedule."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from spanlife.core.analysis import Figure, TrackedTable
from spanlife.core.schema import Output

if TYPE_CHECKING:
    import polars as pl


class FigureChange(Output):
    name: str
    """As in `key_figures`."""
    before: Figure
    """In the last successful run."""
    after: Figure
    """In this run."""


class DatasetChange(Output):
    name: str
    """The dataset's name."""
    version_before: int | None
    """In the last successful run. Null if that did not use the dataset."""
    version_after: int | None
    """In this run. Null if it does not use the dataset."""


class Changes(Output):
    previous_job_id: str | None
    """The last successful run before this one. Null for the first."""
    summary: str
    """All the changes in one English sentence."""
    figures: list[FigureChange] = []
    """The key figures that changed."""
    datasets: list[DatasetChange] = []
    """The datasets whose version changed."""
    request_changed: bool = False
    """The schedule's request itself was edited."""
    product_version_before: str | None = None
    """The release that made the last run, if it is not this one's."""
    rows: int | None = None
    """How many assets, or members with readings, changed, where the analysis follows them. See the table `changes`."""
    moved_most: list[str] = []
    """The members whose changed readings moved the risk cost furthest, the furthest first."""


MOST_NAMED = 5
FIRST_RUN = Changes(previous_job_id=None, summary="This is the first successful run.")


def compare(
    previous_job_id: str,
    before: Mapping[str, Any],
    after: Mapping[str, Any],
    request_changed: bool,
    tracked: "tuple[TrackedTable, pl.DataFrame] | None",
) -> Changes:
    """`before` and `after` are results, of which `key_figures` and `provenance` are read.

    `tracked` is the table that the analysis follows, with its `changed_rows`.
    """
    rows, moved_most = (tracked[1].height, _moved_most(*tracked)) if tracked else (None, [])
    figures = [
        FigureChange(name=n, before=a, after=b) for n, a, b in _differing(before["key_figures"], after["key_figures"])
    ]
    versions = [{used["name"]: used["version"] for used in run["provenance"]["datasets"]} for run in (before, after)]
    datasets = [DatasetChange(name=n, version_before=a, version_after=b) for n, a, b in _differing(*versions)]
    said = [f"{change.name} went from {_shown(change.before)} to {_shown(change.after)}" for change in figures]
    said = said or ["No key figure changed"]
    said += [_rows_in_words(tracked[0], rows, moved_most)] if tracked and rows else []
    said += [
        f"dataset '{d.name}' went from version {_shown(d.version_before)} to {_shown(d.version_after)}"
        for d in datasets
    ]
    said += ["the request was edited"] if request_changed else []
    old, new = (run["provenance"]["product_version"] for run in (before, after))
    said += [f"Spanlife went from {old} to {new}"] if old != new else []
    return Changes(
        previous_job_id=previous_job_id,
        summary="; ".join(said) + ".",
        figures=figures,
        datasets=datasets,
        request_changed=request_changed,
        product_version_before=old if old != new else None,
        rows=rows,
        moved_most=moved_most,
    )


def _moved_most(tracked: TrackedTable, changed: "pl.DataFrame") -> list[str]:
    return (
        changed.filter(_movement(tracked.effect) > 0)[tracked.key].head(MOST_NAMED).to_list() if tracked.effect else []
    )


def _movement(effect: str) -> "pl.Expr":
    import polars as pl

    return (pl.col(f"{effect}_after").fill_null(0) - pl.col(f"{effect}_before").fill_null(0)).abs()


def _rows_in_words(tracked: TrackedTable, rows: int, moved_most: list[str]) -> str:
    if tracked.subject == "assets":
        return f"{rows:,} {'asset' if rows == 1 else 'assets'} changed"
    changed = f"the readings of {rows:,} {'member' if rows == 1 else 'members'} changed"
    names = ", ".join(f"'{name}'" for name in moved_most)
    return f"{changed}, and those of {names} moved the risk most" if names else changed


def changed_rows(tracked: TrackedTable, before: "pl.DataFrame", after: "pl.DataFrame") -> "pl.DataFrame":
    """The rows that came, went, or differ in a tracked column, with `<column>_before` and `<column>_after`."""
    import polars as pl

    def side(table: pl.DataFrame, when: str) -> pl.DataFrame:
        columns = (pl.col(name).alias(f"{name}_{when}") for name in tracked.shown)
        return table.select(tracked.key, *columns, pl.lit(True).alias(when))

    joined = side(before, "before").join(side(after, "after"), on=tracked.key, how="full", coalesce=True)
    differs = pl.any_horizontal(
        pl.col(f"{name}_before").ne_missing(pl.col(f"{name}_after")) for name in tracked.columns
    )
    change = (
        pl.when(pl.col("before").is_null())
        .then(pl.lit("added"))
        .when(pl.col("after").is_null())
        .then(pl.lit("removed"))
        .when(differs)
        .then(pl.lit("changed"))
    )
    paired = [f"{name}_{when}" for name in tracked.shown for when in ("before", "after")]
    changed = joined.select(tracked.key, change.alias("change"), *paired).drop_nulls("change").sort(tracked.key)
    return changed.sort(_movement(tracked.effect), descending=True, maintain_order=True) if tracked.effect else changed


def _differing(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, Any, Any]]:
    pairs = [(name, before.get(name), after.get(name)) for name in {**after, **before}]
    return [(name, old, new) for name, old, new in pairs if not _same(old, new)]


def _same(old: Figure, new: Figure) -> bool:
    # Two machines may differ in a sum's last digits.
    return math.isclose(old, new, rel_tol=1e-9) if isinstance(old, float) and isinstance(new, float) else old == new


def _shown(value: Figure) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:,.7g}"
    return "none" if value is None else str(value)
