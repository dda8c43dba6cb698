"""Which coefficients a hazard regression has, on terms that are centred and scaled for the optimiser."""

from __future__ import annotations

from collections.abc import Sequence

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.deferred import np, pl
from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.deterioration.covariates import Covariate, median, summarise, term_values
from spanlife.deterioration.summary import INTERCEPT
from spanlife.messages import Message

MAX_COEFFICIENTS = 600
MAX_TERM_CELLS = 10**8
COLLINEAR = 1e-4
"""A term is refused when the others explain all but this share of its variance."""
ABSENT = -1


class Design:
    def __init__(self, specs: Sequence[Covariate], moves: pl.DataFrame, states: list[str]) -> None:
        """`states` are those that have a hazard."""
        self.covariates = []
        for index, spec in enumerate(specs):
            with located("covariates", index):
                self.covariates.append(summarise(spec, moves))
        self.names = [INTERCEPT, *(term for covariate in self.covariates for term in covariate.terms)]
        if len(set(self.names)) < len(self.names):
            raise InvalidInput(Message("covariate.terms_clash"), "covariates")
        if len(self.names) * len(states) > MAX_COEFFICIENTS or len(self.names) * moves.height > MAX_TERM_CELLS:
            raise LimitExceeded(
                Message(
                    "covariate.too_many_terms",
                    terms=len(self.names),
                    coefficients=MAX_COEFFICIENTS,
                    cells=MAX_TERM_CELLS,
                ),
                "covariates",
            )
        self.is_number = np.array([False, *(c.categories is None for c in self.covariates for _ in c.terms)])
        self.terms = term_values(self.covariates, moves)
        self.to_own_scale = self._standardise(moves["count"].to_numpy())
        """Turns a state's coefficients on `terms` into those on the caller's own columns."""
        owners = [spec for spec, covariate in zip(specs, self.covariates, strict=True) for _ in covariate.terms]
        self.slots = _slots(owners, states)
        """[state, term]: which parameter each coefficient is, or ABSENT. Shared coefficients have the same one."""
        if specs:
            self._refuse_collinear(moves["count"].to_numpy())

    def _standardise(self, counts: Floats) -> Floats:
        back = np.eye(len(self.names))
        for term in np.flatnonzero(self.is_number):
            centre = median(self.terms[term], counts)
            self.terms[term] -= centre
            spread = np.sqrt(np.average(self.terms[term] ** 2, weights=counts))
            if spread < max(1e-7 * abs(centre), 1e-30):
                message = Message("covariate.barely_varies", name=self.names[term])
                raise InvalidInput(message, "covariates")
            self.terms[term] /= spread
            back[0, term], back[term, term] = -centre / spread, 1 / spread
        return back

    def _refuse_collinear(self, counts: Floats) -> None:
        products = np.array([self.terms @ (term * counts) for term in self.terms]) / counts.sum()
        covariance = products - np.outer(products[0], products[0])
        # Terms that never act on the same state cannot be confused, so each state's set is looked at alone.
        for acting in np.unique(self.slots[:, 1:] != ABSENT, axis=0):
            terms = np.flatnonzero(acting) + 1
            spreads = np.sqrt(np.diag(covariance)[terms])
            values, vectors = np.linalg.eigh(covariance[np.ix_(terms, terms)] / np.outer(spreads, spreads))
            if len(terms) and values[0] < COLLINEAR / 2:
                culprits = [self.names[term] for term in terms[np.abs(vectors[:, 0]) > 0.01]]
                raise InvalidInput(
                    Message("covariate.collinear", names=culprits),
                    "covariates",
                )


def _slots(owners: Sequence[Covariate], states: list[str]) -> Ints:
    slots = np.arange(len(states) * (1 + len(owners))).reshape(-1, len(states)).T.copy()
    for term, spec in enumerate(owners, 1):
        if spec.shared:
            slots[:, term] = slots[0, term]
        slots[[state not in (spec.states or states) for state in states], term] = ABSENT
    return slots


def incidence(slots: Ints) -> Floats:
    """[coefficient, parameter], with 1 where they are the same. Parameters are in the order of their slots."""
    return np.asarray(slots.reshape(-1, 1) == np.unique(slots[slots != ABSENT]), dtype=float)


def redundant(slots: Ints, mean_products: Floats) -> Flags:
    """[state, term]: coefficients whose term is constant, or follows from earlier terms, in that state's rows."""
    parts = incidence(slots).reshape(*slots.shape, -1)
    gram = (parts.transpose(0, 2, 1) @ mean_products @ parts).sum(axis=0)
    sizes, dependent = np.diag(gram).copy(), np.zeros(len(gram))
    for parameter in range(len(gram)):
        if gram[parameter, parameter] <= 1e-11 * sizes[parameter]:
            dependent[parameter] = 1
        else:
            gram -= np.outer(gram[parameter], gram[parameter]) / gram[parameter, parameter]
    return np.asarray(parts @ dependent > 0)
