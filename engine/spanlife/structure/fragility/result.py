"""The result of a fragility analysis."""

from typing import TYPE_CHECKING, Literal

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output
from spanlife.seismic.hazard_spec import IntensityUnit

if TYPE_CHECKING:
    import polars as pl


class FragilityPoint(Output):
    """The data and the curve at one level of shaking."""

    shaking: float
    """In `intensity_unit`."""
    runs: int
    """The number of your analyses at this shaking, or of samples."""
    failures: int
    """Of your runs, or of the samples, at this shaking."""
    observed_probability: float
    """Failures over runs."""
    fitted_probability: float
    """Of damage, by the fitted curve."""


class SamplesLeftOut(Output):
    """Samples with no single shaking at which they fail, which the fit cannot use."""

    fail_without_shaking: int = 0
    """The expression is negative at the weakest shaking."""
    never_fail: int = 0
    """It is never negative."""
    undefined: int = 0
    """It is not a number before it turns negative."""
    not_monotone: int = 0
    """It turns negative, then positive again."""


class FittedFragility(Output):
    """The lognormal law of the shaking that causes damage, for one mode at one stage of corrosion."""

    corroded_years: float
    """The stage, as in the request."""
    source: Literal["sampling", "results"]
    """Whether it was fitted to samples of a limit state, or to your own analyses."""
    mean: float
    """Arithmetic."""
    cov: float
    """The coefficient of variation."""
    median: float
    """The shaking that causes damage one time in two."""
    sigma_ln: float
    """The standard deviation of its natural logarithm."""
    mean_standard_error: float
    """From the finite number of samples or runs."""
    cov_standard_error: float
    """From the finite number of samples or runs."""
    ks_distance: float | None = None
    """From sampling: the largest gap in probability between the samples and the curve."""
    deviance: float | None = None
    """From results: twice the log-likelihood that the curve loses to a perfect fit."""
    p_value: float | None = None
    """Of the deviance. Null with under three levels of shaking, or under five runs at any."""
    left_out: SamplesLeftOut = SamplesLeftOut()
    """Counts of samples, by cause."""
    points: list[FragilityPoint]
    """The observed and the fitted probabilities, from the weakest shaking."""


class FragilityResult(AnalysisResult):
    """Tables: `fragility`, one row for each mode and stage, and `points`, with the observed and fitted shares."""

    intensity_unit: IntensityUnit | None
    """As in the request."""
    rate_mm_per_year: float | None = None
    """As in the request: the corrosion rate that `corroded_years` assume."""
    fragility: dict[str, list[FittedFragility]]
    """By mode, from the least corroded stage."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        import polars as pl

        from spanlife.core.tables import table_from

        curves = [(mode, row) for mode, rows in self.fragility.items() for row in rows]
        summary = table_from({"mode": mode, **row.model_dump(exclude={"points"})} for mode, row in curves)
        return {
            "fragility": summary.cast(dict.fromkeys(("ks_distance", "deviance", "p_value"), pl.Float64)),
            "points": table_from(
                {"mode": mode, "corroded_years": row.corroded_years, **vars(point)}
                for mode, row in curves
                for point in row.points
            ),
        }

    def key_figures(self) -> dict[str, Figure]:
        ends = (("first", 0), ("last", -1))
        return {f"{mode}_{end}_mean": rows[index].mean for mode, rows in self.fragility.items() for end, index in ends}
