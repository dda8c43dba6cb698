"""Starter treatments, so that a first run needs only the data and a budget. Every figure here is an assumption.

Three rest on public figures. The FHWA's unit costs for 2024 put replacement at about $4,100 to $4,600 a square metre,
and rehabilitation at 68% of replacement. An old Japanese default for replacement is ¥448,000 a square metre.
"""

from dataclasses import dataclass
from typing import Any, Literal

from spanlife.decisions.repair.treatments import ALL, WORST, PolicyTreatment

StarterName = Literal["nbi", "japan"]


@dataclass(frozen=True)
class Starter:
    """It is named for its rating scale. Its unit of size is a square metre of deck."""

    name: StarterName
    currency_names: tuple[str, ...]
    """The usual one first."""
    treatments: list[PolicyTreatment]
    condition_cost: dict[str, float]
    policy_defaults: dict[str, Any]
    """For the fields of a repair policy's request."""
    typical_size: float
    deadlines: dict[str, int]
    """The years within which an open bridge with a rating is to be treated, as cost alone could make it wait."""

    @property
    def currency(self) -> str:
        return self.currency_names[0]


def _treatment(
    name: str, cost: float | dict[str, float], restores: dict[str, str], when: dict[str, list[str]]
) -> PolicyTreatment:
    return PolicyTreatment(name=name, cost_per_unit=cost, restores=restores, when=when)


def _rules(interval_years: int, treat: dict[str, dict[str, str]]) -> list[dict[str, Any]]:
    return [{"name": name, "interval_years": interval_years, "treat": rule} for name, rule in treat.items()]


# A light treatment costs more in a state worse than it is meant for, as a bridge may get there before the work starts.
_NBI = Starter(
    name="nbi",
    currency_names=("USD", "$", "US$", "dollars", "US dollars", "米ドル", "ドル"),
    treatments=[
        _treatment("deck overlay", {**dict.fromkeys("98765", 400), "poor": 1100}, {"deck": "7"}, {"deck": ["6", "5"]}),
        _treatment("deck replacement", 1100, {"deck": "9"}, {"deck": ["5", "poor"]}),
        _treatment("rehabilitation", 2958, {ALL: "7"}, {WORST: ["5", "poor"]}),
        _treatment("replacement", 4350, {ALL: "9"}, {WORST: ["poor"]}),
    ],
    condition_cost={"5": 40, "poor": 400},
    policy_defaults={
        "inspection_cost": 4000.0,
        "allowed_years": [1, 2],
        "must_treat": [],
        "policies": _rules(
            2, {"replace when poor": {"poor": "replacement"}, "rehabilitate when poor": {"poor": "rehabilitation"}}
        ),
    },
    typical_size=600,
    deadlines={"2": 1},
)
_JAPAN = Starter(
    name="japan",
    currency_names=("JPY", "円", "¥", "￥", "yen"),
    treatments=[
        _treatment(
            "preventive repair", {"I": 12e3, "II": 12e3, "III": 102e3, "IV": 448e3}, {ALL: "I"}, {WORST: ["II"]}
        ),
        _treatment("repair", {"I": 90e3, "II": 90e3, "III": 90e3, "IV": 448e3}, {ALL: "II"}, {WORST: ["III"]}),
        _treatment("replacement", 448e3, {ALL: "I"}, {WORST: ["III", "IV"]}),
    ],
    condition_cost={"III": 9e3, "IV": 120e3},
    policy_defaults={
        "inspection_cost": 400e3,
        "allowed_years": [1, 2, 3, 4, 5],
        "must_treat": ["III", "IV"],
        "policies": _rules(
            5,
            {
                "corrective": {"IV": "replacement"},
                "preventive": {"II": "preventive repair", "III": "repair", "IV": "replacement"},
            },
        ),
    },
    typical_size=100,
    deadlines={"IV": 1, "III": 5},
)
STARTERS: dict[str, Starter] = {starter.name: starter for starter in (_NBI, _JAPAN)}
