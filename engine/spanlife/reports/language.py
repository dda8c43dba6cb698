"""The two languages of a report. A sentence stands beside its translation; shared terms are in glossary.toml."""

import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from spanlife.messages import Lang
from spanlife.reports.formats import number


def packaged_text(name: str) -> str:
    return (files("spanlife.reports") / name).read_text(encoding="utf-8")


@cache
def glossary() -> dict[str, Any]:
    return tomllib.loads(packaged_text("glossary.toml"))


@dataclass(frozen=True)
class Language:
    code: Lang
    currency: str | None = None
    """The request's own unit of money."""

    def __call__(self, english: str, japanese: str) -> str:
        return japanese if self.code == "ja" else english

    def term(self, topic: str, key: str) -> str:
        """A value that a later release adds is shown as it is."""
        return self(*glossary()[topic].get(key, (key, key)))

    def terms(self, topic: str) -> Callable[[str], str]:
        return lambda key: self.term(topic, key)

    def count(self, amount: float, noun: str, counter: str) -> str:
        """Such as "1 bridge", "2 bridges" and "2橋"."""
        shown = number(amount)
        return self(f"{shown} {noun}{'' if shown == '1' else 's'}", f"{shown}{counter}")

    def years(self, amount: float) -> str:
        return self.count(amount, "year", "年")

    def yes_no(self, flag: bool) -> str:
        return self("yes", "はい") if flag else self("no", "いいえ")

    def listed(self, items: Iterable[object], most: int = 12) -> str:
        texts = [str(item) for item in items]
        shown, rest = self(", ", "、").join(texts[:most]), len(texts) - most
        if rest > 0:
            return self(f"{shown} and {rest:,} more", f"{shown}、ほか{rest:,}件")
        return shown or self("none", "なし")

    def sentences(self, *parts: str) -> str:
        return self(" ", "").join(filter(None, parts))

    def money(self, english: str, japanese: str) -> str:
        """The label of an axis or a column."""
        if self.currency:
            return self(f"{english} ({self.currency})", f"{japanese}（{self.currency}）")
        return self(f"{english} (money, as entered)", f"{japanese}（入力の金額単位）")

    def unproven(self, gap: float) -> str:
        share = f"{number(100 * gap, 2)}%"
        return self(
            f"The answer is not proven to be the best: it may fall short of that by up to {share}.",
            f"最適性は証明されていません。最適解との差は最大{share}です。",
        )

    def first_of(self, shown: int, total: int, table: str) -> str:
        """Says what is left out, if anything is, and where to find it."""
        if shown >= total:
            return ""
        return self(
            f"{shown:,} of {total:,} are shown. The other {total - shown:,} are in the table “{table}” "
            "of the workbook, and in its CSV.",
            f"全{total:,}件のうち{shown:,}件を表示。"
            f"残り{total - shown:,}件はワークブックまたはCSVの表「{table}」を参照。",
        )
