"""Runs a random request and the same one with a single input made worse, and compares their answers.

SPANLIFE_SEEDS=50 searches further than the usual run.
"""

import os
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import spanlife

SEEDS = range(int(os.environ.get("SPANLIFE_SEEDS", "2")))
FACTORS = (2.0, 1.05, 1.3)


@dataclass(frozen=True)
class Family:
    """`request(random, by)` makes each input worse by the factor `by[name]`, which is 1 for all but one.

    `badness(outcome)` gives figures by name, each of which is higher where the answer is worse.
    """

    analysis: str
    request: object
    badness: object

    def never_improves(self, worsened, *, unless=(), tolerance=1e-9, **fixed):
        """`unless` are the only warnings that excuse a better answer. `fixed` goes to `request`."""
        changed = False
        for seed in SEEDS:
            factor = FACTORS[seed % len(FACTORS)]
            base, worse = (self.run(seed, {worsened: by}, **fixed) for by in (1.0, factor))
            excused = {each["code"] for each in worse.result["warnings"]} & set(unless)
            before, after = self.badness(base), self.badness(worse)
            for name in before:
                old, new = (np.asarray(each[name], dtype=float) for each in (before, after))
                slack = tolerance * np.abs(old) + 1e-14
                changed |= bool((np.abs(new - old) > slack).any())
                better = ~(new >= old - slack)
                assert excused or not better.any(), (
                    f"seed {seed}: {worsened} × {factor} took {name} from {old[better][:3]} to {new[better][:3]}"
                )
        assert changed, f"{worsened} changed nothing, so nothing was tested"

    def run(self, seed, factors, **fixed):
        request = self.request(np.random.default_rng(seed), defaultdict(lambda: 1.0, factors), **fixed)
        return spanlife.run(self.analysis, request)


def hazards(random, factor, count=3, **fields):
    """A model whose hazards are all, or one of them, higher by `factor`."""
    chosen = np.ones(count) if random.random() < 0.5 else np.eye(count)[random.integers(count)]
    return {"method": "hazards", "hazards": (random.uniform(0.04, 0.2, count) * factor**chosen).tolist(), **fields}
