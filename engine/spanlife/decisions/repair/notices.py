"""Warnings about treatments and models, for the policy and the programme alike."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from spanlife.core.notices import Notice, warning
from spanlife.decisions.repair.terms import Terms, Work
from spanlife.decisions.repair.treatments import WORST
from spanlife.deterioration.interface import Model


def treatment_warnings(terms: Terms, helpful: Collection[int], *, is_forecast: bool) -> Iterator[Notice]:
    """`helpful` are the treatments that can be used somewhere and improve something.

    Under a forecast, a treatment may meet a state that its `when` does not list.
    """
    if terms.starter:
        return
    if names := [work.name for index, work in enumerate(terms.works) if index not in helpful]:
        yield warning("treatment_never_applies", names=names)
    for work in terms.works:
        if not isinstance(work.cost_per_unit, list):
            continue
        if not any(work.cost_per_unit) and not work.fixed_cost:
            yield warning("treatment_free", name=work.name)
        states = [terms.labels[state] for state in _met(work, terms, is_forecast) if not work.cost_per_unit[state]]
        if states and any(work.cost_per_unit):
            yield warning("treatment_free.in_states", name=work.name, states=states)


def _met(work: Work, terms: Terms, is_forecast: bool) -> Iterable[int]:
    """The worst states that a treatment may be used in."""
    listed = work.when.get(terms.components[0] if len(terms.components) == 1 and WORST not in work.when else WORST)
    least = max([1, *(min(states) for states in work.when.values())])
    return listed if listed and not is_forecast else range(least, len(terms.labels))


def step_warnings(models: Mapping[str, Model]) -> Iterator[Notice]:
    for name, model in models.items():
        if model.typical.step_years not in (None, 1):
            yield warning("yearly_steps", step=model.typical.step_years).about("component", name)
