"""The exact probability of a fault tree's top event, and the importance of each basic event."""

import math
from typing import TYPE_CHECKING

from spanlife.core.analysis import Analysis, AnalysisResult, Figure
from spanlife.core.errors import Fault, InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, no_progress, part_of
from spanlife.core.schema import AnalysisRequest, Output
from spanlife.messages import Message
from spanlife.structure.fault_tree.spec import EventProbabilities, FaultTreeInput, fault_tree_of

if TYPE_CHECKING:
    import polars as pl

    from spanlife.structure.fault_tree.compiled import Importance


class FaultTreeRequest(AnalysisRequest):
    fault_tree: FaultTreeInput
    """The tree itself, or a dataset that holds it."""
    probabilities: EventProbabilities = {}
    """Of basic events, by name. They replace those that come with the tree."""

    def check(self) -> None:
        tree = fault_tree_of(self.fault_tree)
        known = {*tree.basic_events, *tree.probabilities}
        known.update(name for gate in tree.gates.values() for name in gate.inputs)
        known -= {*tree.gates, *tree.house_events}
        given = {*tree.probabilities, *self.probabilities}
        faults = []
        if strays := [name for name in self.probabilities if name not in known]:
            faults.append(Message("tree.stray_probabilities", names=strays))
        if missing := [name for name in tree.basic_events if name not in given]:
            faults.append(Message("tree.no_probability", names=missing))
        if faults:
            raise InvalidInput.of([Fault(message, ("probabilities",)) for message in faults])


class EventImportance(Output):
    """P is the top probability; P₁ and P₀ are the same with this event certain, and impossible."""

    event: str
    """The basic event's name."""
    probability: float
    """The event's own probability, as it was given."""
    birnbaum: float
    """P₁ − P₀."""
    criticality: float | None
    """(P − P₀) / P: the share of the top probability that goes if the event is ruled out. Null if P is 0."""
    risk_achievement_worth: float | None
    """P₁ / P. Null if P is 0."""
    risk_reduction_worth: float | None
    """P / P₀. Null if P₀ is 0: the top event cannot occur without this one."""


class FaultTreeResult(AnalysisResult):
    top_event: str
    """The name of the tree's top gate."""
    top_probability: float
    """The exact probability of the top event, with the basic events independent."""
    events: list[EventImportance]
    """The basic events below the top, the most critical first."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        import polars as pl

        schema = {name: pl.String if name == "event" else pl.Float64 for name in EventImportance.model_fields}
        return {"events": pl.DataFrame({name: [getattr(row, name) for row in self.events] for name in schema}, schema)}

    def key_figures(self) -> dict[str, Figure]:
        critical = self.events[0].event if self.events and (self.events[0].criticality or 0) > 0 else None
        return {"top_probability": self.top_probability, "most_critical_event": critical}


def run(request: FaultTreeRequest, progress: Progress = no_progress) -> FaultTreeResult:
    import numpy as np

    from spanlife.structure.fault_tree.compiled import compile_tree

    tree = fault_tree_of(request.fault_tree)
    given = {**tree.probabilities, **request.probabilities}
    probabilities = {name: given[name] for name in tree.basic_events}
    with located("fault_tree"):
        compiled = compile_tree(tree, tree.basic_events, part_of(progress, 0, 0.8), many_evaluations=False)
    progress(0.8)
    importance = compiled.importance(np.array(list(probabilities.values())))
    events = _ranked(probabilities, importance)
    warnings = [*tree.warnings, *_warnings(importance.top, events)]
    return FaultTreeResult(top_event=tree.top, top_probability=importance.top, events=events, warnings=warnings)


def _ranked(probabilities: dict[str, float], importance: "Importance") -> list[EventImportance]:
    top = importance.top
    columns = (importance.birnbaum.tolist(), importance.top_if_certain.tolist(), importance.top_if_impossible.tolist())
    events = [
        EventImportance(
            event=name,
            probability=probability,
            birnbaum=birnbaum + 0.0,  # Never -0.0.
            criticality=_ratio(probability * birnbaum + 0.0, top),
            risk_achievement_worth=_ratio(if_certain, top),
            risk_reduction_worth=_ratio(top, if_impossible),
        )
        for (name, probability), birnbaum, if_certain, if_impossible in zip(
            probabilities.items(), *columns, strict=True
        )
    ]
    # Rounded, so that events that are alike keep the tree's order.
    return sorted(events, key=lambda row: -float(f"{row.criticality or 0:.10e}"))


def _ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator > 0 and math.isfinite(numerator / denominator) else None


def _warnings(top: float, events: list[EventImportance]) -> list[Notice]:
    warnings = []
    if top == 0:
        warnings.append(warning("top_event_impossible"))
    elif essential := [row.event for row in events if row.risk_reduction_worth is None]:
        warnings.append(warning("unbounded_risk_reduction", events=essential))
    if protective := [row.event for row in events if row.birnbaum < 0]:
        warnings.append(warning("negative_importance", events=protective))
    return warnings


ANALYSIS = Analysis(
    name="fault-tree",
    summary="The exact probability of a fault tree's top event, and the importance of each basic event",
    request=FaultTreeRequest,
    result=FaultTreeResult,
    run=run,
    example={
        "fault_tree": {
            "top": "collapse",
            "gates": {
                "collapse": {"type": "or", "inputs": ["chord", "hangers"]},
                "hangers": {"type": "atleast", "min": 2, "inputs": ["hanger-1", "hanger-2", "hanger-3"]},
            },
        },
        "probabilities": {"chord": 0.0001, "hanger-1": 0.01, "hanger-2": 0.02, "hanger-3": 0.01},
    },
)
