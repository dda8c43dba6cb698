"""A request's treatments and costs, read against its components and their scale. Quick enough for submit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from spanlife.core.errors import InvalidInput, located, repeats
from spanlife.core.notices import Notice, warning
from spanlife.core.ratings import US_COMPONENTS
from spanlife.decisions.repair.spec import DECK_AREA, RepairRequest
from spanlife.decisions.repair.starters import STARTERS, Starter
from spanlife.decisions.repair.treatments import ALL, WORST, ProgrammeTreatment, Treatment, Values
from spanlife.decisions.stock.columns import ValueFromColumn, attribute_columns, require_column
from spanlife.decisions.stock.scope import Scope, scope_of
from spanlife.messages import Message
from spanlife.records.condition import severity_of
from spanlife.records.scales import NAMED_SCALES, RatingScale, as_number

_RESERVED = (WORST, ALL, "components", "treatment", "interval_years", "life_cycle_cost", "assets")


@dataclass(frozen=True)
class Work:
    """A treatment, with states as indices from 0 for the best."""

    name: str
    restores: Mapping[str, int]
    when: Mapping[str, list[int]]
    fixed_cost: float | ValueFromColumn
    cost_per_unit: list[float] | ValueFromColumn
    """A list is by worst state."""
    where: Mapping[str, Values] = field(default_factory=dict)

    def suits(self, components: Iterable[str]) -> bool:
        """Whether a bridge with these components has one that it restores, and all that `when` asks about."""
        names = set(components)
        return bool(names & self.restores.keys()) and self.when.keys() <= {WORST, *names}


class Terms:
    def __init__(self, request: RepairRequest, scales: Mapping[str, RatingScale], poor: Iterable[int]) -> None:
        """`scales` and `poor` are of each component that has a model. Raises InvalidInput for what does not fit."""
        self.warnings: list[Notice] = []
        self.components = list(scales)
        self.scale = _shared(scales)
        self.labels = self.scale.labels
        self.poor, *others = set(poor)
        """The first poor state."""
        if others:
            raise InvalidInput(Message("repair.one_limit"), "limit_state")
        self.starter = self._starter(request)
        self._known = list(dict.fromkeys([*scales, *(request.components or ())]))
        treatments = self.starter.treatments if self.starter else request.treatments
        assert isinstance(treatments, list)
        if twice := repeats(treatment.name for treatment in treatments):
            raise InvalidInput(Message("repair.name_twice", names=twice), "treatments")
        self.works = [self._work(treatment, index) for index, treatment in enumerate(treatments)]
        assumed = self.starter.condition_cost if self.starter else {}
        with located("condition_cost"):
            self.condition_cost = self.by_state(assumed if request.condition_cost is None else request.condition_cost)
        costs = self.condition_cost
        if cheaper := [label for state, label in enumerate(self.labels) if costs[state] < max(costs[: state + 1])]:
            self.warnings.append(warning("condition_cost_falls", states=cheaper))

    def state(self, given: str, *place: str | int) -> int:
        if given in self.labels:
            return self.labels.index(given)
        if (index := self.scale.index_of(given)) is None:
            raise InvalidInput(Message("repair.unknown_state", state=given, known=self.labels), *place)
        self.warnings.append(warning("state_widened", rating=given, state=self.labels[index]))
        return index

    def states(self, given: Iterable[str], *place: str | int) -> list[int]:
        return sorted({self.state(state, *place, index) for index, state in enumerate(given)})

    def span(self, given: str, *place: str | int) -> tuple[int, float]:
        """The state, and the least severity that is meant: all of the state, unless it has several numbered ratings."""
        if given not in self.labels and (state := self.scale.index_of(given)) is not None:
            numbers = {as_number(rating) for rating in self.scale.states[state].ratings} - {None}
            if len(numbers) > 1 and as_number(given) in numbers:
                return state, severity_of(given, self.scale)
        return (state := self.state(given, *place)), state

    def keyed_states(self, given: Mapping[str, object]) -> dict[str, int]:
        """The state of each key. Two ratings of one state must agree."""
        states = {key: self.state(key, key) for key in given}
        for key, state in states.items():
            if any(given[other] != given[key] for other in given if states[other] == state):
                raise InvalidInput(Message("repair.state_twice", state=self.labels[state]), key)
        return states

    def by_state(self, amounts: Mapping[str, float]) -> list[float]:
        listed = {state: amounts[key] for key, state in self.keyed_states(amounts).items()}
        return [float(listed.get(state, 0)) for state in range(len(self.labels))]

    def work_named(self, name: str, *place: str | int) -> int:
        if name not in (names := [work.name for work in self.works]):
            raise InvalidInput(Message("repair.unknown_treatment", name=name, known=names), *place)
        return names.index(name)

    @property
    def critical(self) -> float:
        """The severity from which a bridge needs action at once: an NBI rating of 2, and otherwise the last state."""
        is_nbi = self.scale.index_of("9") == 0 and self.scale.index_of("2")
        return severity_of("2", self.scale) if is_nbi else len(self.labels) - 1

    def _starter(self, request: RepairRequest) -> Starter | None:
        if request.treatments is not None and not isinstance(request.treatments, str):
            return None
        fitting = next((name for name in STARTERS if NAMED_SCALES[name].labels == self.labels), None)
        if fitting is None:
            raise InvalidInput(Message("repair.no_starter", states=self.labels), "treatments")
        if request.treatments not in (None, fitting):
            raise InvalidInput(Message("repair.other_starter", name=request.treatments, fitting=fitting), "treatments")
        starter = STARTERS[fitting]
        if request.currency and request.currency.casefold() not in map(str.casefold, starter.currency_names):
            message = Message("repair.starter_currency", currency=starter.currency, given=request.currency)
            raise InvalidInput(message, "currency")
        self.warnings.append(warning("assumed_costs", name=starter.name, currency=starter.currency))
        return starter

    def _work(self, treatment: Treatment, index: int) -> Work:
        with located("treatments", index):
            self._check_components(treatment.restores, ALL, "restores")
            self._check_components(treatment.when, WORST, "when")
            restores = {name: self.state(state, "restores", name) for name, state in treatment.restores.items()}
            if ALL in restores:
                restores = dict.fromkeys(self.components, restores.pop(ALL)) | restores
            when = {name: self.states(states, "when", name) for name, states in treatment.when.items()}
            price = treatment.cost_per_unit
            with located("cost_per_unit"):
                by_state = dict.fromkeys(self.labels, price) if isinstance(price, int | float) else price
                per_unit = by_state if isinstance(by_state, ValueFromColumn) else self.by_state(by_state)
        where = treatment.where if isinstance(treatment, ProgrammeTreatment) else {}
        return Work(treatment.name, restores, when, treatment.fixed_cost, per_unit, where)

    def _check_components(self, names: Iterable[str], besides: str, place: str) -> None:
        # An agency's list of treatments may name any of these, though the stock in hand has no culvert, say.
        usual = US_COMPONENTS if self.starter or set(self._known) <= set(US_COMPONENTS) else ()
        for name in names:
            if name not in (*self._known, *usual, besides):
                message = Message("repair.unknown_component", name=name, known=[*self._known, besides])
                raise InvalidInput(message, place, name)


def stock_terms(request: RepairRequest) -> tuple[Scope, Terms]:
    scope = scope_of(request)
    modelled = [(each.name, each.scale, each.limit) for each in scope.components if each.scale and each.limit]
    terms = Terms(request, {name: scale for name, scale, _ in modelled}, [limit for *_, limit in modelled])
    # Every state has its cost, so a model must be cautious about all of them, and not only up to the first poor one.
    scope.components = [replace(each, limit=each.limit and len(terms.labels) - 1) for each in scope.components]
    if isinstance(request.size, ValueFromColumn):
        require_column(request.dataset, request.size.column, "size", "column")
    elif request.size is None:
        has_areas = DECK_AREA in attribute_columns(request.dataset)
        if terms.starter and not has_areas:
            raise InvalidInput(Message("repair.no_deck_area"), "size")
        if has_areas and not terms.starter:
            terms.warnings.append(warning("size_not_given"))
    return scope, terms


def size_of(request: RepairRequest, terms: Terms) -> float | ValueFromColumn:
    """Of the bridges of a stock."""
    if request.size is None:
        return ValueFromColumn(column=DECK_AREA) if terms.starter else 1.0
    return request.size


def _shared(scales: Mapping[str, RatingScale]) -> RatingScale:
    (first, scale), *others = scales.items()
    if reserved := [name for name in scales if name in _RESERVED]:
        raise InvalidInput(Message("repair.reserved_component", names=reserved), "components")
    for name, other in others:
        if other.labels != scale.labels:
            message = Message("repair.scales_differ", first=first, states=scale.labels, name=name, other=other.labels)
            raise InvalidInput(message, "components")
    return scale
