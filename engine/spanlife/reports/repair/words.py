"""The words and the parts that the reports on a repair policy and a repair programme share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from spanlife.reports.blocks import Column, Fact, Table, discounting
from spanlife.reports.formats import given, number
from spanlife.reports.language import Language
from spanlife.reports.source import FinishedJob, Json

_SHORT_NAME = 18
_SCALES = {"en": ((1e9, " billion"), (1e6, " million")), "ja": ((1e12, "兆"), (1e8, "億"), (1e4, "万"))}


@dataclass(frozen=True)
class Words:
    job: FinishedJob
    say: Language

    @classmethod
    def of(cls, job: FinishedJob, say: Language) -> "Words":
        """Starter treatments bring their currency."""
        currency = job.result["terms"]["currency"]
        usual = say(currency, {"JPY": "円", "USD": "米ドル"}.get(currency, currency))
        return cls(job, replace(say, currency=job.request.get("currency") or usual))

    @property
    def terms(self) -> Json:
        terms: Json = self.job.result["terms"]
        return terms

    @property
    def poor(self) -> str:
        """Such as "poor (III, IV)"."""
        states, say = self.terms["poor_states"], self.say
        if states == ["poor"]:
            return say("poor", "不良")
        return say(f"poor ({say.listed(states)})", f"不良（{say.listed(states)}）")

    def money(self, value: float) -> str:
        """For a sentence. An amount in a unit such as 百万円 is not scaled again."""
        currency = self.say.currency or ""
        is_scaled = any(word in currency.lower() for word in ("千", "万", "億", "thousand", "illion", "000"))
        scale, word = next(((s, w) for s, w in _SCALES[self.say.code] if abs(value) >= s and not is_scaled), (1, ""))
        return number(value / scale) + word + self.say(f" {currency}".rstrip(), currency)

    def name(self, name: str) -> str:
        """Of a treatment or a rule. The owner's own names are kept."""
        return self.say.term("starter_names", name) if self.terms["starter"] else name

    def component(self, name: str) -> str:
        return self.say.term("components", name)

    def reason(self, code: str) -> str:
        return self.say.term("repair_reasons", code)

    def sum_column(self, key: str, english: str, japanese: str) -> Column:
        return Column(key, self.say.money(english, japanese) if self.say.currency else self.say(english, japanese))

    def bridge_columns(self) -> list[Column]:
        say = self.say
        return [
            Column("asset_id", say("Bridge", "橋梁番号")),
            Column("name", say("Name", "橋梁名")),
            Column("rating", say("Rating", "判定")),
        ]

    def bridge_rows(self, table: str, most: int) -> Sequence[Json]:
        """Long names share the column of IDs, as a column of their own would be a word wide."""
        rows = self.job.rows(table, most) if table in self.job.result["tables"] else []
        if all(len(row["name"] or "") <= _SHORT_NAME for row in rows):
            return rows
        return [row | {"asset_id": f"{row['asset_id']} {row['name'] or ''}".strip(), "name": None} for row in rows]

    def doubts(self) -> Iterator[str]:
        if self.terms["starter"]:
            yield self.say(
                "The treatments and their costs are assumed starter values, not the owner's own.",
                "対策とその費用は仮定した標準値であり、管理者の実績ではありません。",
            )

    def facts(self) -> Iterator[Fact]:
        say, terms = self.say, self.terms
        methods = dict.fromkeys(say.term("methods", model["method"]) for model in self.job.result["models"].values())
        yield say("Components", "対象部材"), say.listed(map(self.component, self.job.result["models"]))
        yield say("Deterioration", "劣化予測"), say.listed(methods)
        if terms["starter"]:
            yield say("Source of the costs", "単価の根拠"), self._starter_source()
        costs = [f"{state}: {given(cost)}" for state, cost in terms["condition_cost"].items() if cost]
        yield (
            say("Cost of a year in a state, per unit of size", "健全度別の損失（単位規模・1年あたり）"),
            say.listed(costs),
        )
        yield from discounting(self.job.request, say)

    def treatments(self) -> Table:
        say = self.say

        def by_component(states: Json) -> str:
            shown = {name: own if isinstance(own, str) else say.listed(own) for name, own in states.items()}
            if len(self.job.result["models"]) == 1 and len(shown) == 1:
                return next(iter(shown.values()))
            if shown.keys() >= self.job.result["models"].keys() and len(set(shown.values())) == 1:
                return say("all: ", "全部材：") + next(iter(shown.values()))
            parts = (self.component(name) + say(": ", "：") + own for name, own in shown.items())
            return say("; ", "／").join(parts) or say("any state", "条件なし")

        def price(by_state: Json) -> str:
            states: dict[float, list[str]] = {}
            for state, cost in by_state.items():
                states.setdefault(cost, []).append(state)
            parts = (
                given(cost) + say(f" at {say.listed(own)}", f"（{say.listed(own)}）") for cost, own in states.items()
            )
            return say("; ", "／").join(parts) if len(states) > 1 else given(next(iter(states)))

        rows = [
            row | {"where_columns": say.listed(row["where_columns"]) if row["where_columns"] else None}
            for row in self.terms["treatments"]
        ]
        from_column = say("from a column", "列の値による")
        return Table(
            say("Treatments (assumed)", "対策と単価（仮定値）")
            if self.terms["starter"]
            else say("Treatments", "対策と単価"),
            [
                Column("name", say("Treatment", "対策"), self.name),
                Column("when", say("Used at", "適用する健全度"), by_component),
                Column("restores", say("Restores to", "対策後の健全度"), by_component),
                Column("fixed_cost", say("Fixed cost", "固定費"), given, from_column),
                Column("cost_per_unit", say("Cost per unit of size", "単位規模あたりの費用"), price, from_column),
                Column("where_columns", say("Limited by", "適用を限定する列")),
            ],
            rows,
        )

    def unplanned(self, most: int) -> Table:
        say = self.say
        return Table(
            say("Bridges that could not be appraised", "評価できなかった橋梁"),
            [
                *self.bridge_columns(),
                Column("reason", say("Why", "理由"), self.reason),
                Column("column", say("Column", "列")),
            ],
            self.bridge_rows("unplanned", most),
            "unplanned",
        )

    def _starter_source(self) -> str:
        if self.terms["starter"] == "nbi":
            return self.say(
                "Assumed, by the square metre of deck. Replacement is the middle of the FHWA's unit costs for 2024, "
                "and rehabilitation its 68% of that. The other figures have no source.",
                "橋面積1m²あたりの仮定値。架替えは米国連邦道路局（FHWA）の2024年の単価の中間値、"
                "大規模修繕は同局の比率によりその68%。その他の値に出典はない。",
            )
        return self.say(
            "Assumed, by the square metre of deck. Replacement is an old Japanese default. "
            "The other figures have no source.",
            "橋面積1m²あたりの仮定値。架替えは過去に国内で用いられた標準単価。その他の値に出典はない。",
        )
