"""From a request to the best policy, and to what it and the owner's rules cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
import polars as pl

from spanlife.core.arrays import Floats
from spanlife.core.errors import located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.core.tables import typed_table
from spanlife.decisions.repair.notices import step_warnings, treatment_warnings
from spanlife.decisions.repair.policy.cohorts import Cohort, cohorts_of, new_bridge
from spanlife.decisions.repair.policy.process import Costs, Policy, Process
from spanlife.decisions.repair.policy.projection import Projection, project
from spanlife.decisions.repair.policy.result import ComponentSet, PricedPolicy, RepairPolicyResult
from spanlife.decisions.repair.policy.spec import OPTIMAL, PolicyTerms, RepairPolicyRequest
from spanlife.decisions.repair.result import RepairTerms
from spanlife.decisions.repair.roster import Roster
from spanlife.decisions.repair.terms import Terms, size_of
from spanlife.decisions.repair.treatments import WORST
from spanlife.decisions.stock.models import modelled_components, stock_of
from spanlife.deterioration.interface import Model


@dataclass(frozen=True)
class _Priced:
    """One policy, for one cohort."""

    policy: Policy
    costs: Costs
    projection: Projection
    within_limits: bool


def best_policy(request: RepairPolicyRequest, progress: Progress) -> RepairPolicyResult:
    progress(0)
    given = request.policy_terms()
    terms, tables = given.terms, {}
    if given.scope is None:
        models = dict(_models(request))
        size = request.size if isinstance(request.size, float) else terms.starter.typical_size if terms.starter else 1
        cohorts = [new_bridge(models, size)]
        warnings = [each.about("component", name) for name, model in models.items() for each in model.warnings]
        if len(models) > 1 and any(model.summary.data for model in models.values()):
            warnings.append(warning("policy_simplified.typical_bridge"))
    else:
        stock = stock_of(request, given.scope)
        components = list(modelled_components(request, given.scope, stock, part_of(progress, 0.05, 0.6)))
        roster = Roster(request, stock, components, {"size": size_of(request, terms)})
        models = {component.name: component.model for component in components if component.model}
        cohorts = sorted(cohorts_of(roster, terms), key=lambda cohort: -cohort.bridges)
        warnings = [*roster.warnings(), *given.scope.warnings]
        tables["unplanned"] = roster.unplanned_table()
    priced, choices, helpful = [], [], set()
    for done, cohort in enumerate(cohorts):
        progress(0.6 + 0.4 * done / len(cohorts))
        process = Process(cohort.matrices, given, request.discount_rate)
        policies = [process.best(cohort.mean_size), *map(process.following, given.rules)]
        priced.append([_priced(process, policy, cohort, request.horizon_years) for policy in policies])
        choices.append(_choices(process, priced[-1][0], cohort))
        helpful |= set(np.flatnonzero((process.allowed & (process.after != process.states))[1:].any(axis=1)).tolist())
        warnings += [*cohort.warnings, *_rule_warnings(given, process.components)]
    by_policy = list(zip(*priced, strict=True))
    projections = [reduce(add, (each.projection for each in own)) for own in by_policy]
    summaries = list(_summaries(given, cohorts, by_policy, projections))
    warnings += [*treatment_warnings(terms, helpful, is_forecast=False), *step_warnings(models)]
    if not any(terms.condition_cost) and not given.must_treat:
        warnings.append(warning("no_condition_cost"))
    result = RepairPolicyResult(
        policies=summaries,
        component_sets=[
            ComponentSet(components=[*c.matrices], assets=c.bridges, mean_size=c.mean_size) for c in cohorts
        ],
        inspection_cost=given.inspection_cost,
        allowed_years=given.allowed_years,
        must_treat=[terms.labels[state] for state in given.must_treat],
        terms=RepairTerms.of(terms),
        models={name: model.summary for name, model in models.items()},
        warnings=[*terms.warnings, *warnings],
    )
    named = [(summary.name, projection) for summary, projection in zip(summaries, projections, strict=True)]
    return result.with_tables(
        {
            "policy": pl.concat(choices),
            "policies": typed_table(PricedPolicy, [s.model_copy(update={"treat": None}) for s in summaries]).drop(
                "treat"
            ),
            "by_year": pl.concat(_by_year(*each, terms) for each in named),
            "by_state": pl.concat(_by_state(*each, terms) for each in named),
            **tables,
        }
    )


def _models(request: RepairPolicyRequest) -> Iterator[tuple[str, Model]]:
    for name, spec in (request.components or {}).items():
        with located("components", name):
            model = spec.build()
        yield name, model.for_component(name) or model


def _priced(process: Process, policy: Policy, cohort: Cohort, years: int) -> _Priced:
    lawful = process.allowed[policy.action, process.states] & np.isin(policy.years, process.given.allowed_years)
    return _Priced(policy, process.costs(policy), project(process, policy, cohort.start, years), bool(lawful.all()))


def _rule_warnings(given: PolicyTerms, components: list[str]) -> Iterator[Notice]:
    for rule in given.rules:
        for work in (given.terms.works[index] for index in rule.works.values()):
            if not work.restores.keys() & components:
                yield warning("rule_skipped", rule=rule.name, treatment=work.name, components=components)


def _summaries(
    given: PolicyTerms, cohorts: list[Cohort], by_policy: Sequence[Sequence[_Priced]], projections: list[Projection]
) -> Iterator[PricedPolicy]:
    terms, counts = given.terms, [cohort.bridges for cohort in cohorts]
    totals = [np.sum(list(map(_totals, own, cohorts)), axis=0) for own in by_policy]
    spendings = [float((each.works + each.inspections).sum()) for each in projections]
    for rule, own, projection, parts, spending in zip(
        [None, *given.rules], by_policy, projections, totals, spendings, strict=True
    ):
        from_new = [each.costs.total(cohort.mean_size)[0] for each, cohort in zip(own, cohorts, strict=True)]
        total, saving = parts.sum(), parts.sum() - totals[0].sum()
        yield PricedPolicy(
            name=rule.name if rule else OPTIMAL,
            life_cycle_cost_from_new=float(np.average(from_new, weights=counts)),
            life_cycle_cost=total,
            works_cost=parts[0],
            inspection_cost=parts[1],
            condition_cost=parts[2],
            spending=spending,
            final_poor_share=projection.by_state[-1, 0, terms.poor :].sum() / sum(counts),
            mean_poor_share=projection.by_state[:, 0, terms.poor :].sum(axis=1).mean() / sum(counts),
            saving=saving,
            saving_share=saving / total if total else None,
            spending_saving=spending - spendings[0],
            within_limits=all(each.within_limits for each in own),
            interval_years=rule.interval_years if rule else None,
            treat={terms.labels[s]: terms.works[w].name for s, w in sorted(rule.works.items())} if rule else None,
        )


def _totals(priced: _Priced, cohort: Cohort) -> Floats:
    """Of works, inspections and condition, each bridge at its own size."""
    costs, (count, size) = priced.costs, cohort.start
    works = count @ costs.works + size @ costs.works_per_unit
    return np.array([works, count @ costs.inspections, size @ costs.condition_per_unit])


def _choices(process: Process, best: _Priced, cohort: Cohort) -> pl.DataFrame:
    terms = process.given.terms
    labels, names = pl.Series(terms.labels), pl.Series([None, *(work.name for work in terms.works)])
    states = {name: labels.gather(parts) for name, parts in zip(process.components, process.parts, strict=True)}
    absent = pl.repeat(None, len(process.states), dtype=pl.String, eager=True)
    return pl.DataFrame(
        {
            **{name: states.get(name, absent) for name in terms.components},
            "treatment": names.gather(best.policy.action),
            "interval_years": best.policy.years,
            "life_cycle_cost": best.costs.total(cohort.mean_size),
            WORST: labels.gather(process.worst),
            "components": ", ".join(process.components),
            "assets": cohort.start[0].round().astype(np.int64) if process.given.scope else absent.cast(pl.Int64),
        }
    )


def _by_year(name: str, projection: Projection, terms: Terms) -> pl.DataFrame:
    poor = projection.by_state[:, :, terms.poor :].sum(axis=2) / projection.by_state.sum(axis=2)
    return pl.DataFrame(
        {
            "policy": name,
            "year": np.arange(1, len(poor) + 1),
            "spending": projection.works + projection.inspections,
            "works_cost": projection.works,
            "inspection_cost": projection.inspections,
            "condition_cost": projection.by_state[:, 1] @ terms.condition_cost,
            "poor_share": poor[:, 0],
            "poor_size_share": poor[:, 1],
        }
    )


def _by_state(name: str, projection: Projection, terms: Terms) -> pl.DataFrame:
    shares, years = projection.by_state / projection.by_state.sum(axis=2, keepdims=True), len(projection.works)
    return pl.DataFrame(
        {
            "policy": name,
            "year": np.repeat(np.arange(1, years + 1), len(terms.labels)),
            "state": terms.labels * years,
            "share": shares[:, 0].ravel(),
            "size_share": shares[:, 1].ravel(),
        }
    )
