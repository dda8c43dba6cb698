"""What a steel member can carry, as built and thinned.

Compression takes the effective width of a plate supported on both edges, and the European column curve c.
"""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats, Indices
from spanlife.structure.truss.result import FailureMode
from spanlife.structure.truss.spec import TrussMember

ELASTIC_MODULUS_MPA = 200_000
IMPERFECTION = 0.49
STOCKY_PLATE = 0.673


class Sections:
    """The members' sections. `loss` is the fraction of area and thickness that is gone; members are its last axis."""

    def __init__(self, members: list[TrussMember], lengths_m: Floats) -> None:
        area, thickness, radius, width, strength = np.array(
            [(m.area_mm2, m.thickness_mm, m.radius_of_gyration_mm, m.plate_width_mm, m.yield_mpa) for m in members]
        ).T
        self.stiffness_kn_per_m: Floats = ELASTIC_MODULUS_MPA * area / 1000 / lengths_m
        self.yield_kn: Floats = area * strength / 1000
        self._plate_slenderness = width / thickness / (56.8 * np.sqrt(235 / strength))
        self._column_slenderness = 1000 * lengths_m / radius / np.pi * np.sqrt(strength / ELASTIC_MODULUS_MPA)
        self._compression_kn = self.resistance_kn(False)

    def of(self, members: Indices) -> Self:
        chosen = copy(self)
        vars(chosen).update({name: values[members] for name, values in vars(self).items()})
        return chosen

    def buckling_factors(self, loss: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """ρ for the plate, and χ for the column. Thinning raises χ, but their product never rises."""
        slenderness = np.maximum(self._plate_slenderness / (1 - loss), STOCKY_PLATE)
        plate = np.minimum((slenderness - 0.22) / slenderness**2, 1)
        slenderness = self._column_slenderness * np.sqrt(plate)
        phi = (1 + IMPERFECTION * (slenderness - 0.2) + slenderness**2) / 2
        return plate, np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness**2)), 1)

    def resistance_kn(self, in_tension: NDArray[np.bool_] | bool, loss: Floats | float = 0.0) -> Floats:
        plate, column = self.buckling_factors(loss)
        return self.yield_kn * (1 - loss) * np.where(in_tension, 1, plate * column)

    def reserve_kn(self, forces: Floats) -> Floats:
        """As built, the least change of force, in either sense, that makes each member fail."""
        return np.minimum(self.yield_kn - forces, self._compression_kn + forces)

    def modes(self, in_tension: NDArray[np.bool_] | bool, loss: Floats | float = 0.0) -> NDArray[np.str_]:
        """How each member would give way. Where both kinds of buckling weaken it, the one that takes more."""
        plate, column = self.buckling_factors(loss)
        cases: dict[FailureMode, NDArray[np.bool_] | bool] = {
            "tension": in_tension,
            "local_buckling": plate < column,
            "buckling": column < 1,
        }
        return np.select(list(cases.values()), list(cases), "compression")
