"""Finds a site in a `hazard_curves` dataset, by name or by position."""

import difflib
import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.datasets import Dataset
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.seismic.geometry import EARTH_RADIUS_KM, unit_vectors

if TYPE_CHECKING:
    from scipy.spatial import cKDTree


class Sites:
    """The dataset's rows come site by site, each from its weakest level to its strongest."""

    def __init__(self, dataset: Dataset) -> None:
        rows = dataset.rows
        starts = rows["site"].is_first_distinct()
        self._first_rows = rows.filter(starts)
        self._bounds = [*starts.arg_true(), rows.height]
        self._levels, self._rates = rows["level"].to_numpy(), rows["annual_rate"].to_numpy()
        self.names: list[str] = self._first_rows["site"].to_list()
        self.unit: str | None = rows["unit"][0]
        self.warnings = dataset.report.warnings

    def points(self, index: int) -> tuple[Floats, Floats]:
        rows = slice(self._bounds[index], self._bounds[index + 1])
        return self._levels[rows], self._rates[rows]

    def only(self) -> int:
        if len(self.names) > 1:
            raise InvalidInput(Message("hazard_curve.several_sites", count=len(self.names), names=self.names))
        return 0

    def named(self, name: str) -> int:
        if name not in self._positions:
            if close := difflib.get_close_matches(name, self.names[:2000], n=1):
                raise InvalidInput(Message("hazard_curve.misspelt_site", name=name, closest=close[0]), "site")
            raise InvalidInput(Message("hazard_curve.unknown_site", name=name, known=self.names), "site")
        return self._positions[name]

    def nearest(self, longitude: float, latitude: float) -> tuple[int, float | None]:
        """With its distance in km, which a lone site of unknown position does not have."""
        if not len(self._placed):
            return self.only(), None
        chord, index = self._tree.query(unit_vectors(longitude, latitude))
        return int(self._placed[index]), 2 * EARTH_RADIUS_KM * math.asin(min(float(chord) / 2, 1))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def _placed(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._first_rows["longitude"].is_not_null().to_numpy())

    @cached_property
    def _tree(self) -> "cKDTree":
        from scipy.spatial import cKDTree

        placed = self._first_rows[self._placed]
        return cKDTree(unit_vectors(placed["longitude"].to_numpy(), placed["latitude"].to_numpy()))
