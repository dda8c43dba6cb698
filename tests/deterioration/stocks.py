"""Generated stocks with sudden drops and shared shocks, from a simulation that shares no code with the model."""

import io

import numpy as np
import polars as pl

import spanlife

RATINGS = np.array(["I", "II", "III", "IV"])
HAZARDS = np.array([0.12, 0.07, 0.05])
SKIP = 0.1
TRAFFIC_POWER = 0.3
MATERIALS = {"concrete": 0.0, "steel": 0.2, "timber": 0.5}


def walk(rng, start, rates, years, first_stay=None):
    """The state after `years`. `rates` are [bridge, state], and `first_stay` is a unit exponential."""
    state, clock, rows = start.copy(), np.zeros(len(start)), np.arange(len(start))
    for move in range(3):
        stay = first_stay if move == 0 and first_stay is not None else rng.exponential(size=len(start))
        clock += stay / rates[rows, np.minimum(state, 2)]
        drop = 1 + (rng.random(len(start)) < SKIP) * (1 + (rng.random(len(start)) < 0.25))
        state = np.where(clock <= years, np.minimum(state + drop, 3), state)
    return state


def shared_stays(rng, components, bridges, dependence):
    """Unit exponentials under Gumbel's copula, by a positive stable frailty (Kanter's formula)."""
    own = rng.exponential(size=(components, bridges))
    if not dependence:
        return own
    a, angle = 1 - dependence, rng.uniform(0, np.pi, bridges)
    frailty = np.sin(a * angle) / np.sin(angle) ** (1 / a)
    frailty *= (np.sin((1 - a) * angle) / rng.exponential(size=bridges)) ** ((1 - a) / a)
    return (own / frailty) ** a


def stock(bridges, *, seed=0, components=("bridge",), years=(2015, 2020), pace=1.0, dependence=0.0, name="B", best=0):
    """Records, and each bridge's true hazards. `pace` is one factor, or one for each interval."""
    rng = np.random.default_rng([seed, 12])
    traffic, material = rng.lognormal(7, 1, bridges).round(1), rng.choice(list(MATERIALS), bridges, p=[0.5, 0.35, 0.15])
    own = (traffic / np.exp(7)) ** TRAFFIC_POWER * np.exp([MATERIALS[each] for each in material])
    rates, states = own[:, None] * HAZARDS, rng.integers(best, 3, (len(components), bridges))
    columns = {"asset_id": [f"{name}{i:06}" for i in range(bridges)], "traffic": traffic, "material": material}
    paces, frames = np.broadcast_to(pace, len(years) - 1), []
    for visit, year in enumerate(years):
        if visit:
            stays, gap = shared_stays(rng, len(components), bridges, dependence), year - years[visit - 1]
            states = [walk(rng, s, rates * paces[visit - 1], gap, e) for s, e in zip(states, stays, strict=True)]
        frames += [
            pl.DataFrame({**columns, "component": component, "date": f"{year}-07-01", "rating": RATINGS[state]})
            for component, state in zip(components, states, strict=True)
        ]
    return pl.concat(frames), rates * paces[-1] if len(paces) else rates


def dataset(rows):
    file = io.BytesIO()
    rows.write_parquet(file)
    return spanlife.read_dataset(file.getvalue(), "inspections")


def fit(rows, **model):
    return spanlife.fit(dataset(rows), **model)


def true_chances(rows, rates, years):
    """Of state IV, from each bridge's last rating of its only component, by the matrix exponential."""
    from scipy.linalg import expm

    landing = np.array([[-1, 1 - SKIP, SKIP * 0.75, SKIP * 0.25], [0, -1, 1 - SKIP, SKIP], [0, 0, -1, 1], [0, 0, 0, 0]])
    start = np.searchsorted(RATINGS, rows["rating"].tail(len(rates)).to_numpy().astype(str))
    return expm(np.pad(rates, ((0, 0), (0, 1)))[:, :, None] * landing * years)[np.arange(len(rates)), start, 3]


def effect(model, covariate, value=None, state=None):
    rows = model.effects.filter(pl.col("state").eq_missing(state), covariate=covariate)
    return (rows if value is None else rows.filter(value=value)).row(0, named=True)


def details(model):
    return model.outcome.result["model"]["stock"]


def codes(model):
    return {warning["code"] for warning in model.outcome.result["warnings"]}
