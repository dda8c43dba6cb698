"""Names that an appended file spells otherwise than the dataset does."""

from collections.abc import Callable, Collection

import polars as pl

from spanlife.core.notices import Notice, warning


def folded(names: pl.Series) -> pl.Series:
    return names.str.normalize("NFKC").str.to_lowercase()


def component_key(names: pl.Series) -> pl.Series:
    """`Main girder`, `main_girder` and `main girder.` are one component."""
    return folded(names).str.replace_all(r"[\s_]+", " ").str.strip_chars(" .,;:。、")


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


def lookalikes(previous: pl.DataFrame, added: pl.DataFrame, free_text: Collection[str] = ()) -> list[Notice]:
    """A warning for each column of text in which a new value may be an old one, written another way."""
    warnings = []
    for name, dtype in added.schema.items():
        is_text = dtype == pl.String and previous.schema.get(name) == pl.String and name not in free_text
        if is_text and (spellings := respelt(previous[name], added[name], _without_padding)):
            new, old = next(iter(spellings.items()))
            warnings.append(
                warning("similar_names.between_uploads", column=name, new=new, stored=old, count=len(spellings))
            )
    return warnings


def _without_padding(names: pl.Series) -> pl.Series:
    """A spreadsheet takes the zeros off 007, and an inventory's ID has its state in front of them."""
    return folded(names).str.replace_all(r"(^|-)0+([^-])", "${1}${2}").str.strip_suffix(".0")
