"""Names that an appended file spells otherwise than the dataset does."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

import polars as pl

from spanlife.core.notices import Notice, warning

_MOST_VALUES = 100_000


def folded(names: pl.Series) -> pl.Series:
    return names.str.normalize("NFKC").str.to_lowercase()


def component_key(names: pl.Series) -> pl.Series:
    """`Main girder`, `main-girder` and `main girder.` are one component."""
    words = folded(names).str.replace_all(r"[\s_]+", " ").str.strip_chars(" .,;:。、")
    return words.str.replace_all("([a-z])[- ]([a-z])", "${1}${2}")  # `G1-1` is not `G11`.


def respelt(stored: pl.Series, added: pl.Series, key: Callable[[pl.Series], pl.Series] = folded) -> dict[str, str]:
    """The stored spelling of each new name that has one. Names that stand side by side on either side are distinct."""
    old, new = stored.drop_nulls().unique(), added.drop_nulls().unique()
    old, new = old.filter(~old.is_in(new.implode())), new.filter(~new.is_in(old.implode()))
    if new.is_empty():
        return {}
    sides = [
        pl.DataFrame({side: names, "key": key(names)}).unique("key", keep="none")
        for side, names in (("new", new), ("old", old))
    ]
    return dict(sides[0].join(sides[1], on="key").select("new", "old").sort("new").iter_rows())


def as_stored(
    previous: pl.DataFrame, added: pl.DataFrame, name: str, key: Callable[[pl.Series], pl.Series] = folded
) -> pl.DataFrame:
    """`added`, with the values of column `name` in the letter case and width that they have in the dataset."""
    if name not in previous or name not in added:
        return added
    spellings = respelt(previous[name], added[name], key)
    return added.with_columns(pl.col(name).replace(spellings)) if spellings else added


def lookalikes(previous: pl.DataFrame, added: pl.DataFrame) -> list[Notice]:
    """A warning for each column of text in which a new value may be an old one, written another way."""
    warnings = []
    for name, dtype in added.schema.items():
        is_text = dtype == pl.String and previous.schema.get(name) == pl.String
        if is_text and (spellings := respelt(previous[name], added[name], without_padding)):
            new, old = next(iter(spellings.items()))
            warnings.append(
                warning("similar_names.between_uploads", column=name, new=new, stored=old, count=len(spellings))
            )
    return warnings


def similar_values(lots: Iterable[pl.DataFrame], added: Mapping[str, pl.Series]) -> dict[str, pl.Series]:
    """For each column of `added`, enough of its values in `lots` for `lookalikes` to find all that it would."""
    found = {name: [values.clear()] for name, values in added.items()}
    keys = cache(lambda name: without_padding(added[name]).implode())
    for number, rows in enumerate(lots if added else ()):
        for name, seen in found.items():
            seen.append(rows[name].unique())
            if sum(map(len, seen)) > _MOST_VALUES + 2 * len(added[name]):
                values = pl.concat(seen).unique()
                seen[:] = [values.filter(without_padding(values).is_in(keys(name)))]
        # Most small files bring nothing new, which the first lot shows.
        if number == 0 and all(added[name].is_in(seen[-1].implode()).all() for name, seen in found.items()):
            break
    return {name: pl.concat(seen) for name, seen in found.items()}


def without_padding(names: pl.Series) -> pl.Series:
    """A spreadsheet takes the zeros off 007, and an inventory's ID has its state in front of them."""
    return folded(names).str.replace_all(r"(^|-)0+([^-])", "${1}${2}").str.strip_suffix(".0")
