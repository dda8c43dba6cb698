"""A programme's money and condition, as the result gives them."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats, Indices
from spanlife.decisions.repair.programme.appraisal import Options
from spanlife.decisions.repair.programme.budgets import Budgets
from spanlife.decisions.repair.programme.choice import Choice
from spanlife.decisions.repair.programme.condition import Condition, Forecaster
from spanlife.decisions.repair.programme.result import ConditionInYear, PoorShares, ProgrammeYear, RatedState
from spanlife.decisions.repair.programme.spec import RepairProgrammeRequest
from spanlife.decisions.repair.terms import Terms

_ROUNDING = 1e-10


class Figures:
    def __init__(
        self, request: RepairProgrammeRequest, terms: Terms, options: Options, budgets: Budgets, forecaster: Forecaster
    ) -> None:
        self._request, self._terms, self._options = request, terms, options
        self._budgets, self._forecaster = budgets, forecaster

    def totals(self, chosen: Indices, condition: Condition) -> dict[str, Any]:
        """The fields that programmes are compared by."""
        options = self._options
        return {
            "benefit": float(options.benefit[chosen].sum()),
            "cost": float(self._budgets.spent(chosen).sum()),
            "projects": len(chosen),
            "deadlines_met": int(options.meets_deadline[chosen].sum()) if self._request.deadlines else None,
            **self._in_year(condition, -1),
        }

    def gap(self, choice: Choice) -> float:
        benefit = float(self._options.benefit[choice.chosen].sum())
        gap = (choice.upper_bound - benefit) / (max(abs(choice.upper_bound), abs(benefit)) or 1)
        return gap if gap > _ROUNDING else 0.0

    def poor_shares(self, amounts: Floats) -> dict[str, Any]:
        return dict(zip(PoorShares.model_fields, self._forecaster.poor_shares(amounts), strict=True))

    def rated_states(self) -> list[RatedState]:
        has_areas = self._forecaster.totals[1] > 0
        return [
            RatedState(state=state, assets=round(count), deck_area_m2=area if has_areas else None)
            for state, (count, area, _) in zip(self._terms.labels, self._forecaster.as_rated, strict=True)
        ]

    def by_year(self, conditions: Mapping[str, Condition]) -> Iterator[ConditionInYear]:
        for name, condition in conditions.items():
            for year in range(len(condition.backlog)):
                yield ConditionInYear.model_validate(
                    {"programme": name, "year": year, **self._in_year(condition, year)}
                )

    def by_state(self, conditions: Mapping[str, Condition]) -> pl.DataFrame:
        amounts, totals = np.array([condition.amounts for condition in conditions.values()]), self._forecaster.totals
        programme, year, state = np.indices(amounts.shape[:3]).reshape(3, -1)
        count, area = amounts[..., 0].ravel(), amounts[..., 1].ravel() * (1 if totals[1] else np.nan)
        columns = {
            "programme": pl.Series(list(conditions)).gather(programme),
            "year": year,
            "state": pl.Series(self._terms.labels).gather(state),
            "assets": count,
            "share": count / totals[0],
            "deck_area_m2": area,
            "deck_area_share": area / (totals[1] or 1),
        }
        return pl.DataFrame(columns, nan_to_null=True)

    def by_purse(self, amounts: Floats, choice: Choice) -> pl.DataFrame:
        """A row for each group and year. The group of all other bridges is left out where it has no money."""
        budgets, (group, year) = self._budgets, np.indices(amounts.shape).reshape(2, -1)
        table = pl.DataFrame(
            {
                "group": budgets.names.gather(group),
                "year": year + 1,
                "budget": amounts.ravel(),
                "cost": budgets.spent(choice.chosen).ravel(),
                "projects": budgets.summed(choice.chosen).ravel().astype(np.int64),
                "benefit": budgets.summed(choice.chosen, self._options.benefit).ravel(),
                "marginal_benefit": choice.prices.ravel(),
            }
        )
        is_idle = len(amounts) > 1 and not (amounts[-1].any() or budgets.committed[-1].any())
        return table.drop_nulls("group") if is_idle else table

    def years(self, by_purse: pl.DataFrame) -> list[ProgrammeYear]:
        sums = pl.col("budget", "cost", "projects", "benefit").sum(), pl.col("marginal_benefit").max()
        rows, as_of = by_purse.group_by("year", maintain_order=True).agg(*sums).to_dicts(), self._request.as_of
        assert as_of is not None
        first = as_of + timedelta(days=-1 if (as_of.month, as_of.day) == (2, 29) else 0)
        return [ProgrammeYear(**row, starts=first.replace(min(as_of.year + row["year"] - 1, 9999))) for row in rows]

    def _in_year(self, condition: Condition, year: int) -> dict[str, Any]:
        return {**self.poor_shares(condition.amounts[year]), "backlog": float(condition.backlog[year])}
