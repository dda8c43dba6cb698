"""Do the probabilities hold on real bridges? The method `stock` beside the published model, on ratings they never saw.

    python -m benchmarks.plan_validation DATA_FOLDER

The folder holds the public files that docs/stock-model.md lists, which also reads the figures. A case is a bridge that
was not at the limit, the months to a later inspection, and whether it was found at the limit by then.
"""

import argparse
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
from scipy.stats import rankdata

import spanlife

LOW_RISK = 0.01
YEAR = pl.col("date").dt.year()
ONTARIO_BANDS = (90, 80, 75, 70, 65, 0)
NBI_STATE = (9 - pl.col("rating").cast(pl.Int32, strict=False)).clip(0, 5)
ONTARIO_STATE = pl.sum_horizontal(pl.col("rating").cast(pl.Float64) < edge for edge in ONTARIO_BANDS)
LIMIT = 5


@dataclass(frozen=True)
class Split:
    known: spanlife.Dataset
    cases: pl.DataFrame
    """`asset_id`, `months` and `reached`."""
    states: object = "nbi"


def read(*files: Path, **options) -> spanlife.Dataset:
    data = None
    for file in files:
        data = spanlife.read_dataset(file, "inspections", append_to=data, **options)
    return data


def only(data: spanlife.Dataset, condition: pl.Expr) -> spanlife.Dataset:
    return replace(data, rows=data.rows.filter(condition), sha256="")


def listed_cases(folder: Path, name: str) -> pl.DataFrame:
    return pl.read_csv(folder / f"stocks/{name}-outcomes.csv.gz", schema_overrides={"asset_id": pl.String})


def later_cases(known: pl.DataFrame, later: pl.DataFrame, state: pl.Expr) -> pl.DataFrame:
    """The probability is for no repair, so a bridge that was rebuilt, or had a rating rise first, is no case."""
    day, history = pl.col("date"), ("asset_id", "component")
    start = known.filter(day == day.max().over("asset_id")).filter(state.max().over("asset_id") < LIMIT)
    rows = pl.concat([start, later.join(start, on="asset_id", how="semi")]).sort(*history, "date")
    repaired = (state.diff().over(history) < 0) | (pl.col("year_built").diff().over(history) != 0)
    bridges = (
        rows.with_columns(repaired=repaired.fill_null(False))
        .group_by("asset_id")
        .agg(
            months=((day.max() - day.min()).dt.total_days() / 30.44).round(),
            repaired=day.filter("repaired").min(),
            poor=day.filter(state >= LIMIT).min(),
        )
    )
    unrepaired = pl.col("repaired").is_null() | (pl.col("poor") < pl.col("repaired"))
    return bridges.filter(pl.col("months") > 6, unrepaired).select(
        "asset_id", "months", reached=pl.col("poor").is_not_null()
    )


def in_fold(ids: pl.Series, fold: int, folds: int) -> pl.Expr:
    chosen = [each for each in ids.unique() if zlib.crc32(each.split("-", 1)[-1].encode()) % folds == fold]
    return pl.col("asset_id").is_in(chosen)


def held_out(earlier: Path, later: Path, cases: pl.DataFrame) -> Iterator[Split]:
    """Each third of the bridges is known only from the earlier file."""
    first, both = read(earlier), read(earlier, later)
    for fold in range(3):
        hidden = in_fold(both.rows["asset_id"], fold, 3)
        rows = pl.concat([both.rows.filter(~hidden), first.rows.filter(hidden)], how="diagonal_relaxed")
        known = replace(both, rows=rows.sort("asset_id", "component", "date"), endings=None)
        yield Split(known, cases.filter(hidden))


def four_backtests(folder: Path) -> dict[str, list[Split]]:
    nbi, massachusetts = folder / "nbi", read(folder / "stocks/massachusetts.csv.gz")
    maryland = Split(read(nbi / "MD07.txt.gz", nbi / "MD17.txt.gz"), listed_cases(folder, "maryland"))
    return {
        "Alaska, 2019 to 2022, held-out thirds": [
            *held_out(nbi / "AK19.txt", nbi / "AK22.txt", listed_cases(folder, "alaska"))
        ],
        "Maryland, 2007 and 2017, scored in 2022": [maryland],
        **{
            f"Massachusetts, yearly to {year}, next 4 years": [
                Split(only(massachusetts, YEAR.le(year)), listed_cases(folder, f"massachusetts-{year}"))
            ]
            for year in (2006, 2012)
        },
    }


def further_backtests(folder: Path) -> dict[str, list[Split]]:
    def forwards(data, known, later, state=NBI_STATE, states="nbi"):
        last = data.rows.filter(YEAR.is_in(known), YEAR.ge(max(known) - 1))
        return [
            Split(only(data, YEAR.is_in(known)), later_cases(last, data.rows.filter(YEAR.is_in(later)), state), states)
        ]

    massachusetts, nbi = read(folder / "stocks/massachusetts.csv.gz"), folder / "nbi"
    ontario = read(folder / "other/ontario-bci.csv", column="asset_id:ID", missing="0")
    # These columns describe the bridges as they were after the years that are predicted.
    ontario = replace(ontario, rows=ontario.rows.drop(pl.selectors.starts_with("CURRENT", "LAST")))
    bands = [{"label": f"from {edge}", "min": edge} for edge in ONTARIO_BANDS]
    return {
        "Maryland, 2017 to 2022, held-out thirds": [
            *held_out(nbi / "MD17.txt.gz", nbi / "MD22.txt.gz", listed_cases(folder, "maryland"))
        ],
        "Massachusetts, yearly to 2003, next 4 years": forwards(massachusetts, range(2000, 2004), range(2004, 2008)),
        "Massachusetts, yearly to 2009, next 4 years": forwards(massachusetts, range(2000, 2010), range(2010, 2014)),
        "Massachusetts, 2000 and 2010, scored in 2015": forwards(massachusetts, [2000, 2010], [2015]),
        "Massachusetts, 2005 and 2008, scored in 2011": forwards(massachusetts, [2005, 2008], [2011]),
        "Ontario, to 2009, next 4 years": forwards(ontario, range(2000, 2010), range(2010, 2014), ONTARIO_STATE, bands),
    }


def chances(model: spanlife.FittedModel, cases: pl.DataFrame) -> np.ndarray:
    months = cases["months"].cast(pl.Float64)
    table = model.predict(years=(months.unique() / 12).to_list())
    found = cases.with_columns(years=months / 12).join(
        table, on=["asset_id", "years"], how="left", maintain_order="left"
    )
    return found["probability"].fill_null(0).to_numpy()


def both_models(split: Split) -> np.ndarray:
    """[stock, published, reached] by case. The published model is fitted to each component, as independent."""
    published = [
        chances(spanlife.fit(split.known, "exponential_hazard", component=name, states=split.states), split.cases)
        for name in split.known.rows["component"].unique()
    ]
    whole = chances(spanlife.fit(split.known, states=split.states), split.cases)
    return np.array([whole, 1 - np.prod(1 - np.array(published), axis=0), split.cases["reached"].cast(pl.Int8)])


def scores(chance: np.ndarray, reached: np.ndarray) -> dict[str, float]:
    found, low = reached.sum(), chance < LOW_RISK
    return {
        "loss": -np.log(np.maximum(np.where(reached, chance, 1 - chance), 1e-6)).mean(),
        "auc": (rankdata(chance) @ reached - found * (found + 1) / 2) / found / (len(reached) - found),
        "over": chance.sum() / found,
        "low_expected": chance[low].sum(),
        "low_found": reached[low].sum(),
    }


def show(backtests: dict[str, list[Split]]) -> None:
    """Where a cell has two figures, the published model's is in brackets."""
    print("\n| Backtest | Bridges | Found | Log-loss share | AUC | Expected over found | Under 1%: found, expected |")
    rows = []
    for name, splits in backtests.items():
        whole, published, reached = np.hstack([both_models(split) for split in splits])
        new, old = scores(whole, reached), scores(published, reached)
        rows.append((new, old))
        low = [f"{each['low_found']:.0f}, {each['low_expected']:.1f}" for each in (new, old)]
        print(
            f"| {name} | {len(reached):,} | {reached.sum():.0f} | {new['loss'] / old['loss']:.3f} | {new['auc']:.3f} "
            f"({old['auc']:.3f}) | {new['over']:.2f} ({old['over']:.2f}) | {low[0]} ({low[1]}) |",
            flush=True,
        )
    new, old = (pl.DataFrame(side) for side in zip(*rows, strict=True))
    over = [np.exp(side["over"].log().mean()) for side in (new, old)]
    low = [f"{side['low_found'].sum():.0f}, {side['low_expected'].sum():.1f}" for side in (new, old)]
    print(
        f"| **All** | | | {(new['loss'] / old['loss']).mean():.3f} | {new['auc'].mean():.3f} ({old['auc'].mean():.3f}) "
        f"| {over[0]:.2f} ({over[1]:.2f}) | {low[0]} ({low[1]}) |"
    )


def slabs(file: Path) -> None:
    """Five folds of whole bridges. Each pair is dated so that its later inspection falls on one day."""
    pairs, day, states = read(file), date(2020, 1, 1), list(range(1, 8))
    bridges = pairs.rows["asset_id"].unique().sort()
    folds, found = np.random.default_rng(0).permutation(len(bridges)) % 5, []
    for fold in range(5):
        held = pl.col("asset_id").is_in(bridges.filter(folds == fold).implode())
        cases = pairs.rows.filter(held, pl.col("from_rating") != "7").select(
            "traffic",
            "area",
            bridge="asset_id",
            asset_id=pl.int_range(pl.len()).cast(pl.String),
            rating="from_rating",
            date=pl.lit(day) - pl.duration(days=(pl.col("interval_years") * 365.25).round().cast(pl.Int64)),
            reached=pl.col("to_rating") == "7",
        )
        records = cases.drop("reached", "bridge").write_csv().encode()
        for name, method in (("stock", "stock"), ("published", "exponential_hazard")):
            model = spanlife.fit(only(pairs, ~held), method, states=states, covariates=["traffic", "area"])
            table = model.predict(records, years=0, as_of=day)
            cases = cases.join(table.select("asset_id", pl.col("probability").alias(name)), on="asset_id")
        found.append(cases)
    cases = pl.concat(found)
    worst = cases.filter("reached")["bridge"].mode()[0]
    print("\n| Probability given | Pairs | Expected | Found | Published: pairs | Expected | Found |")
    for title, low, high, rows in (
        ("Under 1%", 0, LOW_RISK, cases),
        ("1% to 10%", LOW_RISK, 0.1, cases),
        ("10% or more", 0.1, 1, cases),
        ("All", 0, 1, cases),
        ("Under 1%, without the bridge with most failures", 0, LOW_RISK, cases.filter(pl.col("bridge") != worst)),
    ):
        bands = {name: rows.filter(pl.col(name).is_between(low, high, "left")) for name in ("stock", "published")}
        cells = [f"{band.height:,} | {band[name].sum():.1f} | {band['reached'].sum()}" for name, band in bands.items()]
        print(f"| {title} | {' | '.join(cells)} |")


def worse_ratings(stocks: dict[str, spanlife.Dataset]) -> None:
    """Lowers each bridge's last rating of each component in turn by one, under the model that was already fitted."""
    rating, day = pl.col("rating").cast(pl.Int32, strict=False), pl.col("date")
    print("\n| Stock | Ratings lowered | Estimate fell | Highest that fell | Longer interval at 1%, 2%, 5% |")
    for name, data in stocks.items():
        model = spanlife.fit(data)

        def figures(known: spanlife.Dataset, model: spanlife.FittedModel = model) -> list[np.ndarray]:
            table = model.predict(known, years=(2, 4)).sort("asset_id", "years")
            return [table[column].to_numpy().reshape(-1, 2) for column in ("probability", "upper_bound")]

        (estimate, bound), lowered, fell, longer = figures(data), 0, [], np.zeros(3, dtype=int)
        for component in data.rows["component"].unique():
            last = (day == day.max().over("asset_id")) & (pl.col("component") == component) & (rating > 4)
            rows = data.rows.with_columns(rating=pl.when(last).then((rating - 1).cast(pl.String)).otherwise("rating"))
            new_estimate, new_bound = figures(replace(data, rows=rows, sha256=""))
            lowered += data.rows.filter(last).height
            fell += list(estimate[new_estimate[:, 0] < estimate[:, 0] * (1 - 1e-6), 0])
            longer += [((new_bound <= limit) & (bound > limit)).any(axis=1).sum() for limit in (0.01, 0.02, 0.05)]
        print(f"| {name} | {lowered:,} | {len(fell)} | {max(fell, default=0):.2%} | {', '.join(map(str, longer))} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    data_folder = parser.parse_args().folder
    warnings.simplefilter("ignore", UserWarning)
    show(four_backtests(data_folder))
    show(further_backtests(data_folder))
    slabs(data_folder / "other/concrete-slabs.csv")
    worse_ratings(
        {
            "Alaska": read(data_folder / "nbi/AK19.txt", data_folder / "nbi/AK22.txt"),
            "Maryland": read(data_folder / "nbi/MD17.txt.gz", data_folder / "nbi/MD22.txt.gz"),
            "Massachusetts": read(data_folder / "stocks/massachusetts.csv.gz"),
        }
    )
