"""The request of a fragility analysis."""

import math
import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.schema import AnalysisRequest, Input, Name, Seed
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import IntensityUnit, Shaking
from spanlife.structure.fragility.expression import (
    NAME,
    RESERVED,
    SHAKING,
    Node,
    names_in,
    parse_expression,
    terms_in,
    words_in,
)

MAX_MODES = 20
MAX_NAMES = 100
MAX_STAGES = 50
MAX_WORK = 2 * 10**9
TERMS_FOR_SEARCH = 20
"""The search for each crossing costs about as much as this many terms, whatever the expression."""
STAGE = "corroded_years"

Symbol = Annotated[str, StringConstraints(min_length=1, max_length=60)]
Expression = Annotated[str, StringConstraints(min_length=1, max_length=2000)]
Value = Annotated[float, Field(ge=-1e30, le=1e30)]
CorrodedYears = Annotated[float, Field(ge=0, le=1e4)]
CorrosionRate = Annotated[float, Field(ge=1e-6, le=100)]
_FEW = Field(max_length=MAX_NAMES)


class RandomVariable(Input):
    """Give `cov` or `sd`. Variables are independent of each other."""

    distribution: Literal["normal", "lognormal"]
    """A lognormal is never negative."""
    mean: Value
    """The arithmetic mean, for a lognormal too."""
    cov: Annotated[float, Field(ge=0, le=10)] | None = None
    """The coefficient of variation."""
    sd: Annotated[float, Field(ge=0, le=1e30)] | None = None
    """The standard deviation of the variable itself, not of its logarithm."""

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        if (self.cov is None) == (self.sd is None):
            raise InvalidInput(Message("fragility.cov_or_sd"), "cov")
        if self.distribution == "lognormal" and self.mean <= 0:
            raise InvalidInput(Message("fragility.lognormal_mean"), "mean")
        if self.distribution == "lognormal" and self.spread > 10 * self.mean:
            raise InvalidInput(Message("fragility.lognormal_spread"), "sd")
        if self.cov and self.mean == 0:
            raise InvalidInput(Message("fragility.zero_mean"), "cov")
        return self

    @property
    def spread(self) -> float:
        return self.sd or abs(self.mean) * (self.cov or 0)


class CorrosionCondition(Input):
    """One stage of corrosion. Every other field is a number that expressions can use, such as a bar's diameter."""

    model_config = Input.model_config | {"extra": "allow"}
    __pydantic_extra__: dict[str, Annotated[Value, Field(strict=True)]]

    corroded_years: CorrodedYears
    """Years of average corrosion since it began."""

    def values(self) -> dict[str, float]:
        return {STAGE: self.corroded_years, **self.__pydantic_extra__}


class ShakingResult(Input):
    """The outcome of some analyses at one level of shaking. Rows for the same stage and level are added up."""

    corroded_years: CorrodedYears = 0
    """Years of average corrosion since it began."""
    shaking: Shaking
    """In `intensity_unit`."""
    runs: Annotated[int, Field(ge=1, le=10**9)]
    """The number of analyses."""
    failures: Annotated[int, Field(ge=0)]
    """How many of them showed this damage."""

    @model_validator(mode="after")
    def _within_the_runs(self) -> Self:
        if self.failures > self.runs:
            raise InvalidInput(Message("fragility.too_many_failures", runs=self.runs), "failures")
        return self


Counts = dict[float, tuple[int, int]]
"""Runs and failures by shaking, weakest first."""


def counts_by_stage(rows: list[ShakingResult]) -> dict[float, Counts]:
    stages: dict[float, Counts] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: (row.corroded_years, row.shaking)):
        runs, failures = stages[row.corroded_years].get(row.shaking, (0, 0))
        stages[row.corroded_years][row.shaking] = (runs + row.runs, failures + row.failures)
    return stages


def _why_no_fit(counts: Counts) -> Message | None:
    """The likelihood has a maximum with a rising curve exactly when none of these holds."""
    failed = {level: failures for level, (_, failures) in counts.items() if failures}
    survived = {level: runs - failures for level, (runs, failures) in counts.items() if runs > failures}
    if not failed:
        return Message("fragility.none_fail")
    if not survived:
        return Message("fragility.all_fail")
    if len(counts) == 1:
        return Message("fragility.one_level")
    if max(survived) <= min(failed):
        return Message("fragility.separation", weakest_failure=min(failed), strongest_survival=max(survived))
    if _mean_log(failed) <= _mean_log(survived):
        return Message("fragility.not_rising")
    return None


def _mean_log(weights: dict[float, int]) -> float:
    return sum(math.log(level) * weight for level, weight in weights.items()) / sum(weights.values())


class FragilityRequest(AnalysisRequest):
    """Give `modes` with their `variables` and `conditions`, or `results`, or both for different modes."""

    intensity_unit: IntensityUnit | None = None
    """Of `a` and of `shaking`. A maintenance schedule that takes this job must be in the same unit."""
    rate_mm_per_year: CorrosionRate | None = None
    """The loss at each face of the bars that `corroded_years` assume. It changes no curve, but lets a maintenance
    schedule use the curves at any other rate. One that takes this job warns if it is left out."""
    variables: Annotated[dict[Symbol, RandomVariable], _FEW] = {}
    """By name, the uncertain quantities that expressions use."""
    formulas: Annotated[dict[Symbol, Expression], _FEW] = {}
    """Named parts, which modes and other formulas can use, in any order."""
    modes: Annotated[dict[Name, Expression], Field(max_length=MAX_MODES)] = {}
    """By mode of damage, its limit state: negative when the shaking `a` causes damage."""
    conditions: Annotated[list[CorrosionCondition], Field(min_length=1, max_length=MAX_STAGES)] = [
        CorrosionCondition(corroded_years=0)
    ]
    """The stages of corrosion at which `modes` are sampled."""
    samples: Annotated[int, Field(ge=100, le=2_000_000)] = 50_000
    """For each mode and stage."""
    seed: Seed = 0
    results: Annotated[
        dict[Name, Annotated[list[ShakingResult], Field(min_length=1, max_length=20_000)]], Field(max_length=MAX_MODES)
    ] = {}
    """By mode of damage, the outcomes of your own analyses."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if not self.modes and not self.results:
            raise InvalidInput(Message("fragility.nothing_to_fit"), "modes")
        self._check_conditions()
        self._check_names()
        terms = sum(terms_in(tree) + TERMS_FOR_SEARCH for tree in self.limit_states().values())
        if (work := self.samples * len(self.conditions) * terms) > MAX_WORK:
            raise LimitExceeded(Message("fragility.too_much_work", work=work, limit=MAX_WORK), "samples")
        for mode, rows in self.results.items():
            with located("results", mode):
                self._check_results(mode, rows)
        return self

    def _check_conditions(self) -> None:
        first = self.conditions[0].values().keys()
        for index, condition in enumerate(self.conditions):
            names = condition.values().keys()
            if len(names) > MAX_NAMES:
                raise LimitExceeded(Message("fragility.too_many_values", limit=MAX_NAMES), "conditions", index)
            if names != first:
                raise InvalidInput(
                    Message("fragility.conditions_differ", names=sorted(names ^ first)), "conditions", index
                )
            if any(other.corroded_years == condition.corroded_years for other in self.conditions[:index]):
                raise InvalidInput(Message("fragility.repeated_stage"), "conditions", index)

    def _check_names(self) -> None:
        places: list[tuple[tuple[str | int, ...], str]] = [
            *((("conditions", 0), name) for name in self.conditions[0].values()),
            *((("variables",), name) for name in self.variables),
            *((("formulas",), name) for name in self.formulas),
        ]
        uses = Counter(name for _, name in places)
        for place, name in reversed(places):
            if not re.fullmatch(NAME, name):
                raise InvalidInput(Message("fragility.bad_name"), *place, name)
            if name in RESERVED:
                raise InvalidInput(Message("fragility.reserved_name", reserved=RESERVED), *place, name)
            if uses[name] > 1:
                raise InvalidInput(Message("fragility.repeated_name"), *place, name)

    def _check_results(self, mode: str, rows: list[ShakingResult]) -> None:
        if mode in self.modes:
            raise InvalidInput(Message("fragility.mode_twice"))
        stages = counts_by_stage(rows)
        if len(stages) > MAX_STAGES:
            raise LimitExceeded(Message("fragility.too_many_stages", count=len(stages), limit=MAX_STAGES))
        for years, counts in stages.items():
            if reason := _why_no_fit(counts):
                raise InvalidInput(Message("fragility.no_fit", years=years, reason=reason))

    def limit_states(self) -> dict[str, Node]:
        """Each mode's tree, with its formulas written out."""
        names = [*self.variables, *self.conditions[0].values()]
        formulas: dict[str, Node] = {}
        for name in self._formulas_in_order():
            with located("formulas", name):
                formulas[name] = parse_expression(self.formulas[name], names, formulas)
        modes = {}
        for mode, text in self.modes.items():
            with located("modes", mode):
                modes[mode] = parse_expression(text, names, formulas)
                if SHAKING not in names_in(modes[mode]):
                    raise InvalidInput(Message("fragility.no_shaking", symbol=SHAKING))
        return modes

    def _formulas_in_order(self) -> list[str]:
        uses = {name: sorted(words_in(text) & self.formulas.keys()) for name, text in self.formulas.items()}
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1]
            raise InvalidInput(Message("fragility.formula_cycle", cycle=cycle), "formulas", cycle[0]) from None
