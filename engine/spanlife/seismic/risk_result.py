"""The result of a seismic-risk analysis."""

from spanlife.core.analysis import Figure
from spanlife.core.schema import Output
from spanlife.seismic.summary import SeismicStockResult


class DamageRisk(Output):
    probability: float
    """Of damage at least once within the horizon."""
    expected_loss: float
    """Over the horizon, discounted, by the request's `lcc_formula`."""
    expected_loss_every_event: float | None = None
    """The same with every damaging earthquake counted, whatever the formula. Null in what release 0.1 stored."""
    annual_probability: list[float] | None
    """Of damage in each year from 1, whatever came before. Null in a very large result: see the tables."""


class DamageStateRisk(Output):
    """One of an element's damage states."""

    name: str
    """As in the request."""
    damage_cost: float
    """Of ending in this state: (restoration + closure × toll loss) × importance × social factor."""
    probability: float
    """Of reaching this state or a worse one at least once within the horizon."""
    probability_as_worst: float
    """That this is the worst state reached within the horizon."""
    expected_events: float
    """The expected number of earthquakes within the horizon that leave the element in just this state."""


class ElementSeismicRisk(DamageRisk):
    """An element with damage states is damaged when it reaches the first."""

    name: str
    """As in the request."""
    damage_cost: float
    """(Restoration + closure × toll loss) × importance × social factor. With damage states, that of the worst."""
    damage_states: list[DamageStateRisk] = []
    """From the slightest. Empty for an element with one fragility."""


class BridgeSeismicRisk(DamageRisk):
    """A bridge is damaged when any of its elements is."""

    bridge_id: str
    """As in the request."""
    ground_motion: dict[str, float]
    """By source, the median shaking."""
    site: str | None
    """Of the hazard dataset, if its curve came from one."""
    site_distance_km: float | None
    """If that site was chosen as the nearest."""
    elements: list[ElementSeismicRisk]
    """In the order of the request."""


class SeismicRiskResult(SeismicStockResult):
    """Tables: `bridges`, `elements`, `damage_states`, `bridge_years`, `element_years`, and five on the hazard and the
    fragilities."""

    expected_loss: float
    """Of all the bridges, by the request's `lcc_formula`."""
    expected_loss_every_event: float | None = None
    """The same with every damaging earthquake counted, whatever the formula. Null in what release 0.1 stored."""
    bridges: list[BridgeSeismicRisk]
    """In the order of the request."""

    def key_figures(self) -> dict[str, Figure]:
        likeliest = max(self.bridges, key=lambda bridge: bridge.probability)
        return {
            "expected_loss": self.expected_loss,
            "highest_probability": likeliest.probability,
            "highest_probability_bridge": likeliest.bridge_id,
        }
