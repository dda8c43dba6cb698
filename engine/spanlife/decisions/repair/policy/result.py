"""The result of a repair policy."""

from spanlife.core.analysis import Figure
from spanlife.core.schema import Output
from spanlife.decisions.repair.result import RepairResult


class PricedPolicy(Output):
    """The best policy or an owner's rule. Totals are over the stock from its latest ratings, or for one new bridge."""

    name: str
    """`optimal`, or the rule's own."""
    life_cycle_cost_from_new: float
    """Of one new bridge. For a stock, the mean over its sets of components, each at its mean size."""
    life_cycle_cost: float
    """The total of the next three, which are discounted and have no end."""
    works_cost: float
    """Of treatments."""
    inspection_cost: float
    """Of inspections."""
    condition_cost: float
    """Of the years spent in each state."""
    spending: float
    """On treatments and inspections within `horizon_years`, not discounted."""
    final_poor_share: float
    """Of bridges, at the end of the last year."""
    mean_poor_share: float
    """Of bridges, over the ends of all the years."""
    saving: float
    """How much lower the best policy's `life_cycle_cost` is. Negative only for a rule that breaks its limits."""
    saving_share: float | None
    """Of this policy's `life_cycle_cost`."""
    spending_saving: float
    """How much lower the best policy's `spending` is. Negative where it spends more to keep a better condition."""
    within_limits: bool
    """Whether it keeps to `when`, `must_treat` and `allowed_years`, as the best policy must."""
    interval_years: int | None
    """Of an owner's rule."""
    treat: dict[str, str] | None
    """An owner's rule: the treatment for each worst state."""


class ComponentSet(Output):
    """Bridges that have the same components, and so share a policy."""

    components: list[str]
    """Their names."""
    assets: int
    """How many bridges have just these."""
    mean_size: float
    """The size that the policy was solved for."""


class RepairPolicyResult(RepairResult):
    policies: list[PricedPolicy]
    """The best policy, then the owner's rules. The table `policy` has the best one's choice in every state."""
    component_sets: list[ComponentSet]
    """One for a typical bridge. For a stock, the commonest first."""
    inspection_cost: float
    """Of one inspection, as given or assumed."""
    allowed_years: list[int]
    """As given or assumed."""
    must_treat: list[str]
    """As given or assumed."""

    def key_figures(self) -> dict[str, Figure]:
        best, *rules = self.policies
        dearest = max(rules, key=lambda rule: rule.life_cycle_cost, default=None)
        return {
            "life_cycle_cost": best.life_cycle_cost,
            "spending": best.spending,
            "final_poor_share": best.final_poor_share,
            "saving": dearest.saving_share if dearest else None,
        }
