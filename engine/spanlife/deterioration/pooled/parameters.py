"""A fitted model's numbers, as they are stored, and the hazards that they give."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg.blas import strmm

from spanlife.core.arrays import Floats, Ints
from spanlife.deterioration.pooled.terms import Coded, Covariate, width_of
from spanlife.deterioration.stock_summary import StockParameters

CHUNK_ROWS = 4096


@dataclass(frozen=True)
class Parameters:
    """See `StockParameters` for each field."""

    covariates: list[Covariate]
    point: Floats
    factors: Floats
    """[state, term + 1, term + 1]."""
    correlation: Floats
    unknown_variances: Floats
    typical_terms: Floats
    typical_covariances: Floats

    @classmethod
    def unpacked(cls, stored: StockParameters) -> Self:
        width = 2 + sum(map(width_of, stored.covariates))
        point = _unpack(stored.point, -1, width)
        states = len(point)
        factors = np.zeros((states, width, width))
        factors[:, *np.tril_indices(width)] = _unpack(stored.factors, states, -1)
        return cls(
            stored.covariates,
            point,
            factors,
            _unpack(stored.correlation, states, states),
            _unpack(stored.unknown_variances, len(stored.covariates), states),
            _unpack(stored.typical_terms, -1, states, width - 1),
            _unpack(stored.typical_covariances, -1, states, states),
        )

    def packed(self) -> StockParameters:
        return StockParameters(
            covariates=self.covariates,
            point=_pack(self.point),
            factors=_pack(self.factors[:, *np.tril_indices(self.point.shape[1])]),
            correlation=_pack(self.correlation),
            unknown_variances=_pack(self.unknown_variances),
            typical_terms=_pack(self.typical_terms),
            typical_covariances=_pack(self.typical_covariances),
        )

    @property
    def coefficients(self) -> Floats:
        return self.point[:, :-1]

    @property
    def skip_logits(self) -> Floats:
        return self.point[:, -1]

    @property
    def skip_errors(self) -> Floats:
        return np.asarray(np.linalg.norm(self.factors[:, -1], axis=1))

    def log_hazards(self, coded: Coded, starts: Ints, limit: int) -> tuple[Floats, Floats]:
        """[row, state], and their standard errors. Those are worked out only from each row's start to the limit."""
        logs, variances = np.empty((coded.size, len(self.point))), np.zeros((coded.size, len(self.point)))
        for start in np.unique(starts).tolist():
            alike = np.flatnonzero(starts == start)
            for rows in np.array_split(alike, len(alike) // CHUNK_ROWS + 1):
                part = coded.take(rows)
                terms = part.terms()
                logs[rows] = terms @ self.coefficients.T.astype(np.float32)
                unknown = part.unknown() @ self.unknown_variances
                for state in range(start, limit):
                    errors = strmm(1.0, self._single_factors[state], terms, side=1, lower=1)
                    variances[rows, state] = np.einsum("rt,rt->r", errors, errors) + unknown[:, state]
        return logs, np.sqrt(variances)

    @cached_property
    def _single_factors(self) -> list[Floats]:
        return [np.asfortranarray(factor[:-1, :-1], dtype=np.float32) for factor in self.factors]


def _pack(values: Floats) -> str:
    return b64encode(values.astype("<f4").tobytes()).decode()


def _unpack(text: str, *shape: int) -> Floats:
    return np.frombuffer(b64decode(text), "<f4").astype(float).reshape(shape)
