"""The request of a maintenance-schedule analysis."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, StrictBool, Tag, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.notices import Notice, warning
from spanlife.core.references import INLINE, JOB, by_shape
from spanlife.core.schema import AnalysisRequest, DiscountRate, Input, Money, Name, Probability, Seed
from spanlife.core.validation import parse
from spanlife.decisions.maintenance.fragility_spec import FragilityOfJob, FragilityRow, FragilityRows
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import HazardCurveInput, IntensityUnit
from spanlife.structure.fragility.spec import CorrosionRate

MAX_HORIZON_YEARS = 200
MAX_STEPS = 11
MAX_TOP_LEVEL = 1000
MAX_PLANS = 30
MAX_VARIATIONS = 10
OPTIMUM = "optimum"


def _sums_to_one(probabilities: list[float]) -> list[float]:
    if abs(math.fsum(probabilities) - 1) > 1e-6:
        raise InvalidInput(Message("maintenance.probabilities_sum", total=math.fsum(probabilities)))
    return probabilities


def _check_top_level(horizon_years: int, step_probabilities: list[float], *field: str | int) -> None:
    if (top := horizon_years * (len(step_probabilities) - 1)) > MAX_TOP_LEVEL:
        raise LimitExceeded(Message("maintenance.too_many_levels", levels=top, limit=MAX_TOP_LEVEL), *field)


Horizon = Annotated[int, Field(ge=1, le=MAX_HORIZON_YEARS)]
StepProbabilities = Annotated[
    list[Probability], Field(min_length=2, max_length=MAX_STEPS), AfterValidator(_sums_to_one)
]
InspectionYears = Annotated[list[Annotated[int, Field(ge=1)]], Field(max_length=MAX_HORIZON_YEARS)]
_VARIATIONS = Field(max_length=MAX_VARIATIONS)
_OF_A_JOB = ("corroded_years", "mean", "cov")


class BarCorrosion(Input):
    """Level k is the state after k years of average corrosion, counted from construction."""

    start_year: Annotated[float, Field(ge=0, le=1000)]
    """The level at which the bars begin to thin."""
    rate_mm_per_year: CorrosionRate
    """At each face, so the diameter falls by twice this."""
    bar_diameter_mm: Annotated[float, Field(ge=0.1, le=1000)]
    """Of the main bars, as built."""
    step_probabilities: StepProbabilities
    """Of moving up 0, 1, 2... levels in a year. [0, 1] is corrosion with no scatter."""


class DetectionCurve(Input):
    """How much of the bars' diameter must be lost, as a fraction, for an inspection to find it."""

    median: Annotated[float, Field(gt=0, lt=1)]
    """The loss that is found half the time."""
    sd: Annotated[float, Field(ge=0, lt=1)]
    """Nothing is found up to 3 sd below the median, and everything from 3 sd above it."""

    @model_validator(mode="after")
    def _never_finds_nothing(self) -> Self:
        if 3 * self.sd > self.median * (1 + 1e-12):
            raise InvalidInput(Message("maintenance.detects_sound_bars"), "sd")
        return self


class MaintenanceCosts(Input):
    """All in one unit of money."""

    initial: Annotated[float, Field(ge=1e-9, le=1e18)]
    """Of building the pier. Inspections and repairs are priced as shares of it."""
    failure: Money
    """The loss when an earthquake damages the pier, in the same money: not a multiple of `initial`."""
    inspection_factor: Annotated[float, Field(ge=0, le=1000)] = 0.07
    """An inspection costs initial × inspection_factor × (1 − least loss found) ** inspection_exponent."""
    inspection_exponent: Annotated[float, Field(ge=0, le=1000)] = 20
    """The higher it is, the more a finer inspection costs beside a coarse one."""
    repair_factor: Annotated[float, Field(ge=0, le=1000)] = 1
    """A repair costs initial × repair_factor × (share of the bar area restored) ** repair_exponent."""
    repair_exponent: Annotated[float, Field(gt=0, le=10)] = 0.5
    """Below 1, a small repair costs more for what it restores than a large one."""


class GeneticSettings(Input):
    """The defaults are the paper's."""

    population: Annotated[int, Field(ge=2, le=1000)] = 100
    """The number of plans in each generation."""
    generations: Annotated[int, Field(ge=1, le=1000)] = 50
    """The search stops after these."""
    elites: Annotated[int, Field(ge=0, le=999)] = 2
    """The best plans, which pass to the next generation unchanged."""
    mutation_rate: Probability = 0.01
    """For each gene."""

    @model_validator(mode="after")
    def _leaves_room_for_children(self) -> Self:
        if self.elites >= self.population:
            raise InvalidInput(Message("maintenance.too_many_elites"), "elites")
        return self


class MaintenanceVariations(Input):
    """Other values to find the optimum for, one at a time. An empty list leaves that input out."""

    failure_cost: Annotated[list[Money], _VARIATIONS] | None = None
    """Half and double by default."""
    step_probabilities: Annotated[list[StepProbabilities], _VARIATIONS] | None = None
    """By default, less and more scatter about the same mean step."""
    rate_mm_per_year: Annotated[list[CorrosionRate], _VARIATIONS] | None = None
    """Half and double by default. The fragility follows the bars, so it falls sooner at a faster rate."""
    horizon_years: Annotated[list[Horizon], _VARIATIONS] | None = None
    """A fifth shorter and longer by default."""


class MaintenanceScheduleRequest(AnalysisRequest):
    """A pier, how it corrodes, the earthquakes that it faces, and what its care costs."""

    horizon_years: Horizon
    """The service life, from construction."""
    intensity_unit: IntensityUnit
    """Of the hazard curve and the fragility."""
    discount_rate: DiscountRate
    corrosion: BarCorrosion
    """Of the main bars."""
    detection: DetectionCurve
    """What an inspection finds."""
    costs: MaintenanceCosts
    """Of building, inspecting and repairing the pier, and of its damage."""
    hazard_curve: HazardCurveInput
    """At the pier's site."""
    fragility: Annotated[
        Annotated[dict[Name, FragilityRows], Field(min_length=1, max_length=20), INLINE]
        | Annotated[FragilityOfJob, JOB],
        by_shape(Message("maintenance.fragility_shape")),
    ]
    """Rows by mode of damage, or a `fragility` job. Rows are interpolated linearly, and the last is held."""
    fragility_rate_mm_per_year: CorrosionRate | None = None
    """The corrosion rate for which the fragility's `corroded_years` were computed, unless its job states one. Without
    either, they are taken to be at `corrosion.rate_mm_per_year`, with a warning."""
    plans: Annotated[dict[Name, InspectionYears], Field(max_length=MAX_PLANS)] = {"none": []}
    """Plans to price: by name, the years of their inspections."""
    max_inspections: Annotated[int, Field(ge=0, le=MAX_HORIZON_YEARS)] | None = None
    """A cap on the optimum's number of inspections."""
    max_annual_damage_probability: Probability | None = None
    """A cap that the optimum must meet in every year."""
    optimiser: Literal["exact", "genetic"] = "exact"
    """`exact` proves its answer. `genetic` is the search of Akaishizawa et al."""
    time_limit_seconds: Annotated[float, Field(ge=0.001, le=600)] = 20
    """For the search. The sensitivity study has as long again."""
    genetic: GeneticSettings = GeneticSettings()
    """Used only by that optimiser."""
    seed: Seed = 0
    sensitivity: Annotated[
        Annotated[StrictBool, Tag("<switch>")] | Annotated[MaintenanceVariations, INLINE],
        Discriminator(lambda value: INLINE.tag if isinstance(value, dict | Input) else "<switch>"),
    ] = True
    """True for the default variations, false for none, or the values to try."""

    @model_validator(mode="after")
    def _plans_fit_the_horizon(self) -> Self:
        if OPTIMUM in self.plans:
            raise InvalidInput(Message("maintenance.reserved_name", name=OPTIMUM), "plans", OPTIMUM)
        for name, years in self.plans.items():
            for index, year in enumerate(years):
                if year > self.horizon_years:
                    message = Message("maintenance.past_horizon", horizon_years=self.horizon_years)
                    raise InvalidInput(message, "plans", name, index)
                if year in years[:index]:
                    raise InvalidInput(Message("maintenance.repeated_year", year=year), "plans", name, index)
        return self

    @model_validator(mode="after")
    def _levels_are_few_enough(self) -> Self:
        horizon, steps = self.horizon_years, self.corrosion.step_probabilities
        _check_top_level(horizon, steps, "horizon_years")
        if isinstance(self.sensitivity, MaintenanceVariations):
            for index, years in enumerate(self.sensitivity.horizon_years or []):
                _check_top_level(years, steps, "sensitivity", "horizon_years", index)
            for index, others in enumerate(self.sensitivity.step_probabilities or []):
                _check_top_level(horizon, others, "sensitivity", "step_probabilities", index)
        return self

    def check(self) -> None:
        from spanlife.seismic.hazard_curve import resolve_curve

        with located("hazard_curve"):
            resolve_curve(self.hazard_curve, self.intensity_unit)
        if isinstance(self.fragility, FragilityOfJob):
            unit = self.fragility.taken["intensity_unit"]
            if unit not in (None, self.intensity_unit):
                message = Message("maintenance.fragility_in_other_unit", stated=unit, unit=self.intensity_unit)
                raise InvalidInput(message, "fragility", "job_id")
            stated, rate = self.fragility.taken["rate_mm_per_year"], self.fragility_rate_mm_per_year
            if stated and rate and stated != rate:
                raise InvalidInput(
                    Message("maintenance.two_fragility_rates", stated=stated), "fragility_rate_mm_per_year"
                )
            self.fragility_rows()

    @property
    def stated_fragility_rate(self) -> float | None:
        of_job = self.fragility.taken["rate_mm_per_year"] if isinstance(self.fragility, FragilityOfJob) else None
        return of_job or self.fragility_rate_mm_per_year

    @property
    def fragility_rate(self) -> float:
        return self.stated_fragility_rate or self.corrosion.rate_mm_per_year

    def fragility_rows(self) -> dict[str, list[FragilityRow]]:
        """By mode, from the least corroded row."""
        if isinstance(self.fragility, FragilityOfJob):
            with located("fragility", "job_id"):
                modes = {
                    mode: [parse(FragilityRow, {name: row[name] for name in _OF_A_JOB}) for row in rows]
                    for mode, rows in self.fragility.taken["fragility"].items()
                }
        else:
            modes = self.fragility
        return {mode: sorted(rows, key=lambda row: row.stage) for mode, rows in modes.items()}

    def borrowed_warnings(self) -> list[Notice]:
        if not isinstance(self.fragility, FragilityOfJob):
            return []
        warnings = [Notice.model_validate(stored) for stored in self.fragility.taken["warnings"] or []]
        if self.fragility.taken["intensity_unit"] is None:
            warnings.append(warning("unit_assumed.fragility_job", unit=self.intensity_unit))
        return warnings
