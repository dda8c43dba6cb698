"""The request for a repair policy."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded, located, repeats
from spanlife.core.notices import warning
from spanlife.core.schema import Input, Money, Name, Rating
from spanlife.decisions.repair.spec import LISTED, NAME_OR_LIST, NamedStarter, RepairRequest
from spanlife.decisions.repair.terms import Terms, stock_terms
from spanlife.decisions.repair.treatments import MAX_TREATMENTS, PolicyTreatment
from spanlife.decisions.stock.columns import ValueFromColumn
from spanlife.decisions.stock.scope import Scope
from spanlife.messages import Message
from spanlife.records.scales import MAX_STATES
from spanlife.records.sources import Inspections

OPTIMAL = "optimal"
MAX_JOINT_STATES = 4096
_LEAST_RATE = 1e-6

_Years = Annotated[int, Field(ge=1, le=50)]


class OwnPolicy(Input):
    """An owner's rule, to be priced beside the best policy. It is followed whatever `when` and `must_treat` say."""

    name: Name
    """As the tables are to show it."""
    interval_years: _Years
    """Between inspections."""
    treat: Annotated[dict[Rating, Name], Field(max_length=MAX_STATES)]
    """The treatment for each worst state. A state that is not listed gets none."""


@dataclass(frozen=True)
class Rule:
    name: str
    interval_years: int
    works: dict[int, int]
    """By worst state."""


@dataclass(frozen=True)
class PolicyTerms:
    """The request's own fields, with the starter's values for those that it leaves out."""

    terms: Terms
    scope: Scope | None
    inspection_cost: float
    allowed_years: list[int]
    must_treat: list[int]
    rules: list[Rule]


class RepairPolicyRequest(RepairRequest):
    """The models, treatments and costs of one typical bridge, or of a stock."""

    inspections: Inspections | None = None  # type: ignore[assignment]
    """Dated records of a stock, over which each policy is added up. Without them, `components` is required."""
    treatments: (
        Annotated[
            NamedStarter | Annotated[list[PolicyTreatment], Field(min_length=1, max_length=MAX_TREATMENTS), LISTED],
            NAME_OR_LIST,
        ]
        | None
    ) = None
    """A list, or the name of the starter treatments, whose costs are assumed. By default, those for the scale."""
    inspection_cost: Money | None = None
    """Of one inspection of one bridge. By default the starter's, or else 0."""
    allowed_years: Annotated[list[_Years], Field(min_length=1, max_length=50)] | None = None
    """The intervals between inspections to choose from. Required, except with starter treatments."""
    must_treat: Annotated[list[Rating], Field(max_length=MAX_STATES)] | None = None
    """The worst states in which the best policy may not leave a bridge as it is. By default the starter's, or none."""
    policies: Annotated[list[OwnPolicy], Field(max_length=5)] | None = None
    """The owner's own rules. With starter treatments, two usual ones by default."""
    horizon_years: Annotated[int, Field(ge=1, le=200)] = 50
    """How many years of spending and condition to give. Life-cycle costs have no end."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.discount_rate < _LEAST_RATE:
            raise InvalidInput(Message("repair.rate_above_zero"), "discount_rate")
        if self.inspections is None and self.components is None:
            raise InvalidInput(Message("repair.models_or_stock"), "components")
        if self.size == 0 or (self.inspections is None and isinstance(self.size, ValueFromColumn)):
            raise InvalidInput(Message("repair.size_as_number"), "size")
        if twice := repeats([OPTIMAL, *(policy.name for policy in self.policies or ())]):
            raise InvalidInput(Message("repair.name_twice", names=twice), "policies")
        return self

    def check(self) -> None:
        self.policy_terms()

    def policy_terms(self) -> PolicyTerms:
        scope, terms = (None, self._terms_of_one_bridge()) if self.inspections is None else stock_terms(self)
        assumed = terms.starter.policy_defaults if terms.starter else {}

        def value(name: str, default: object) -> Any:
            return assumed.get(name, default) if (given := getattr(self, name)) is None else given

        if not (allowed := sorted(set(value("allowed_years", ())))):
            raise InvalidInput(Message("request.required"), "allowed_years")
        if value("inspection_cost", None) is None and len(allowed) > 1:
            terms.warnings.append(warning("inspection_free"))
        policies = map(OwnPolicy.model_validate, value("policies", ()))
        rules = [_rule(policy, terms, index) for index, policy in enumerate(policies)]
        must_treat = terms.states(value("must_treat", ()), "must_treat")
        return PolicyTerms(terms, scope, value("inspection_cost", 0.0), allowed, must_treat, rules)

    def _terms_of_one_bridge(self) -> Terms:
        scales = {name: model.scale for name, model in (self.components or {}).items()}
        terms = Terms(self, scales, [self.default_limit("", next(iter(scales.values())))])
        limits = self.limit_state.values() if isinstance(self.limit_state, dict) else filter(None, [self.limit_state])
        terms.poor, *others = {terms.state(limit, "limit_state") for limit in limits} or {terms.poor}
        if others:
            raise InvalidInput(Message("repair.one_limit"), "limit_state")
        if not terms.poor:
            raise InvalidInput(Message("repair.best_is_poor", state=terms.labels[0]), "limit_state")
        refuse_too_many_states(terms, terms.components)
        return terms


def refuse_too_many_states(terms: Terms, components: list[str]) -> None:
    if (count := len(terms.labels) ** len(components)) > MAX_JOINT_STATES:
        message = Message("repair.too_many_states", names=components, count=count, limit=MAX_JOINT_STATES)
        raise LimitExceeded(message, "components")


def _rule(policy: OwnPolicy, terms: Terms, index: int) -> Rule:
    with located("policies", index, "treat"):
        states = terms.keyed_states(policy.treat)
        works = {states[key]: terms.work_named(name, key) for key, name in policy.treat.items()}
    return Rule(policy.name, policy.interval_years, works)
