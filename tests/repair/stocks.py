"""Generated stocks, and the programme's definitions worked out one bridge at a time."""

from datetime import date, timedelta
from itertools import product

import numpy as np
from scipy.linalg import expm

import spanlife

STATES = ["I", "II", "III", "IV"]
AS_OF = date(2026, 4, 1)
HAZARDS = {"deck": [0.12, 0.08, 0.05], "pier": [0.06, 0.04, 0.03]}
TREATMENTS = [
    {"name": "seal", "cost_per_unit": 12, "fixed_cost": 500, "restores": {"deck": "I"}, "when": {"deck": ["II"]}},
    {
        "name": "repair",
        "cost_per_unit": {"I": 40, "II": 40, "III": 90, "IV": 260},
        "fixed_cost": 2000,
        "restores": {"deck": "II", "pier": "II"},
        "when": {"worst": ["III"]},
    },
    {"name": "replace", "cost_per_unit": 300, "restores": {"deck": "I", "pier": "I"}, "when": {"worst": ["III", "IV"]}},
]
COMMON = {
    "components": {name: {"method": "hazards", "hazards": own, "states": STATES} for name, own in HAZARDS.items()},
    "treatments": TREATMENTS,
    "condition_cost": {"I": 1, "II": 1, "III": 9, "IV": 120},
    "discount_rate": 0.04,
    "as_of": AS_OF.isoformat(),
}


def bridge(asset_id, deck, pier=None, area=100, days=0, **columns):
    day = (AS_OF - timedelta(days=days)).isoformat()
    return [
        {"asset_id": asset_id, "component": name, "date": day, "rating": rating, "deck_area_m2": area, **columns}
        for name, rating in (("deck", deck), ("pier", pier))
        if rating
    ]


def random_stock(seed, count):
    """Every third bridge has no pier."""
    random, rows = np.random.default_rng(seed), []
    for index in range(count):
        deck, pier = random.choice(STATES, 2, p=[0.15, 0.35, 0.35, 0.15]).tolist()
        area, days = int(random.integers(40, 300)), int(random.integers(0, 1800))
        rows += bridge(f"b{index}", deck, None if index % 3 == 2 else pier, area, days, district="AB"[index % 2])
    return rows


def request_for(rows, **changes):
    usual = {"size": {"column": "deck_area_m2"}, "programme_years": 3, "appraisal_years": 20, "budget_per_year": 40_000}
    return {**COMMON, "inspections": rows, **usual, **changes}


def programme(rows, **changes):
    return spanlife.run("repair-programme", request_for(rows, **changes))


def column(outcome, table, name):
    return dict(outcome.tables[table].select("asset_id", name).iter_rows())


def warned(outcome, message_id):
    return next((each["message"] for each in outcome.result["warnings"] if each["message_id"] == message_id), None)


def matrix(component, years=1.0):
    rates = np.diag(HAZARDS[component], 1)
    return expm((rates - np.diag(rates.sum(axis=1))) * years)


def worst_shares(shares):
    return np.diff(np.prod([own.cumsum() for own in shares.values()], axis=0), prepend=0)


def price(treatment, state, size):
    per_unit = treatment.get("cost_per_unit", 0)
    return treatment.get("fixed_cost", 0) + size * (per_unit[STATES[state]] if isinstance(per_unit, dict) else per_unit)


class Reference:
    """One bridge of a request."""

    def __init__(self, rows, request):
        self.request, self.size, self.district = request, rows[0]["deck_area_m2"], rows[0].get("district")
        self.rated = {row["component"]: STATES.index(row["rating"]) for row in rows}
        years = (AS_OF - date.fromisoformat(rows[0]["date"])).days / 365.25
        self.start = {name: matrix(name, years)[state] for name, state in self.rated.items()}
        self.yearly = {name: matrix(name) for name in self.rated}
        self.discount = 1 / (1 + request["discount_rate"])
        self.no_work = self.outcome(None, None)

    def outcome(self, treatment, year):
        shares, total, path, cost, allowed = dict(self.start), 0, [worst_shares(self.start)], 0, True
        for now in range(1, self.request["appraisal_years"] + 1):
            if now == year:
                found = {**shares, "worst": path[-1]}
                medians = {name: STATES[np.argmax(own.cumsum() >= 0.5)] for name, own in found.items()}
                allowed = all(medians.get(name) in states for name, states in treatment["when"].items())
                cost = sum(share * price(treatment, state, self.size) for state, share in enumerate(path[-1]))
                for name in treatment["restores"].keys() & shares.keys():
                    targets = np.minimum(range(4), STATES.index(treatment["restores"][name]))
                    shares[name] = np.bincount(targets, shares[name], 4)
            shares = {name: own @ self.yearly[name] for name, own in shares.items()}
            path.append(worst_shares(shares))
            total += self.size * self.discount**now * path[-1] @ list(self.request["condition_cost"].values())
        return {"total": total, "path": np.array(path), "cost": cost, "allowed": allowed, "year": year, "benefit": 0}

    def options(self):
        """By treatment and year, with None for no project."""
        options, request = {None: self.no_work | {"mends": False}}, self.request
        for treatment, year in product(request["treatments"], range(1, request["programme_years"] + 1)):
            if (own := self.outcome(treatment, year))["allowed"]:
                charged = own["cost"] * self.discount ** (year - 1) * (request.get("objective") == "total_cost")
                after = max(
                    min(s, STATES.index(treatment["restores"].get(name, "IV"))) for name, s in self.rated.items()
                )
                options[treatment["name"], year] = own | {
                    "benefit": self.no_work["total"] - own["total"] - charged,
                    "cost": own["cost"] * (1 + request.get("inflation_rate", 0)) ** (year - 1),
                    "mends": after < 2 <= max(self.rated.values()),
                }
        return options


def references(request):
    by_id = {}
    for row in request["inspections"]:
        by_id.setdefault(row["asset_id"], []).append(row)
    return {asset_id: Reference(rows, request) for asset_id, rows in by_id.items()}


def every_programme(request, due_year=0):
    """Arrays over all programmes: benefit, deadlines met, the poor share at the end, and spending [year]."""
    years, bridges = request["programme_years"], references(request).values()
    sums = np.zeros((1, 3 + years))
    for each in bridges:
        rows = [
            [
                own["benefit"],
                own["mends"] and own["year"] <= due_year,
                own["path"][years, 2:].sum() / len(bridges),
                *(own["cost"] * (own["year"] == year) for year in range(1, years + 1)),
            ]
            for own in each.options().values()
        ]
        sums = (sums[:, None] + np.array(rows)).reshape(-1, 3 + years)
    return sums[:, 0], sums[:, 1], sums[:, 2], sums[:, 3:]
