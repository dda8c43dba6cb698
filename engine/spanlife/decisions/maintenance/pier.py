"""A pier's levels of corrosion: how each is detected, repaired and damaged (Akaishizawa §3 to §5)."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from spanlife.core.arrays import Floats
from spanlife.decisions.maintenance.problem import ROUNDING, Problem
from spanlife.decisions.maintenance.spec import MaintenanceScheduleRequest
from spanlife.seismic.hazard_curve import HazardCurve
from spanlife.seismic.hazard_integral import beta_of


class Pier:
    """Arrays run over every level that the horizon can reach."""

    def __init__(self, request: MaintenanceScheduleRequest, curve: HazardCurve) -> None:
        self.request = request
        corrosion, detection = request.corrosion, request.detection
        self.levels = np.arange(request.horizon_years * (len(corrosion.step_probabilities) - 1) + 1)
        self.corroded_years = np.maximum(self.levels - corrosion.start_year, 0.0)
        self._loss_a_year = 2 * corrosion.rate_mm_per_year / corrosion.bar_diameter_mm
        self.loss = np.minimum(self._loss_a_year * self.corroded_years, 1)  # eq. 4
        self._least_found = max(detection.median - 3 * detection.sd, 0)
        self._find_worst_modes(curve)
        self.problem = self._problem()

    def _find_worst_modes(self, curve: HazardCurve) -> None:
        """The modes share one earthquake, so §8.4 takes them as fully correlated and keeps the likeliest."""
        modes = self.request.fragility_rows()
        table_years = self.corroded_years * (self.request.corrosion.rate_mm_per_year / self.request.fragility_rate)
        self.stages = {
            mode: table_years if rows[0].diameter_loss is None else self.loss for mode, rows in modes.items()
        }
        """By mode, where each level lies among its rows. Capacity follows the steel that is left, whatever the rate."""
        tables = {mode: np.array([(row.stage, row.mean, row.cov) for row in rows]).T for mode, rows in modes.items()}
        means, covs = (
            np.array([np.interp(self.stages[mode], table[0], table[i]) for mode, table in tables.items()])
            for i in (1, 2)
        )
        medians, betas = means / np.sqrt(1 + covs**2), beta_of(covs)
        rates = np.array([curve.damage_rate(*mode) for mode in zip(medians, betas, strict=True)])  # eq. 9
        worst, names = rates.argmax(axis=0), list(modes)
        self.modes = [names[index] for index in worst]
        self.medians, self.betas = medians[worst, self.levels], betas[worst, self.levels]
        self.damage_probability = -np.expm1(-rates.max(axis=0))
        self.off_table = {
            mode: (self.stages[mode] < stages[0] * (1 - ROUNDING)) | (self.stages[mode] > stages[-1] * (1 + ROUNDING))
            for mode, (stages, _, _) in tables.items()
        }

    def _detection(self) -> Floats:
        """Eq. 5. The curve jumps at its ends, so a level that falls on one must not be left to rounding."""
        median, sd = self.request.detection.median, self.request.detection.sd
        ends = [self.loss <= self._least_found + ROUNDING, self.loss >= median + 3 * sd - ROUNDING]
        return np.select(ends, [0.0, 1.0], ndtr((self.loss - median) / max(sd, ROUNDING)))

    def _ageing(self) -> csr_array:
        """Eq. 3. The top level is reached only in the last year, so where it leads does not matter."""
        steps = np.array(self.request.corrosion.step_probabilities)
        rows, step = np.indices((len(self.levels), len(steps))).reshape(2, -1)
        return csr_array((steps[step] / steps.sum(), (rows, np.minimum(rows + step, self.levels[-1]))))

    def _repair(self, detection: Floats, loss_after: Floats) -> csr_array:
        """A repair that ends between two levels is split between them, so that the mean level is right."""
        target = np.minimum(self.request.corrosion.start_year + loss_after / self._loss_a_year, self.levels)
        below = np.floor(target).astype(int)
        chances = [1 - detection, detection * (1 - (target - below)), detection * (target - below)]
        columns = [self.levels, below, np.minimum(below + 1, self.levels)]
        return csr_array((np.concatenate(chances), (np.tile(self.levels, 3), np.concatenate(columns))))

    def _problem(self) -> Problem:
        request, costs, detection = self.request, self.request.costs, self._detection()
        loss_after = np.minimum((self.loss + self._least_found) / 2, request.detection.median)  # eq. 7
        area_restored = np.maximum((1 - loss_after) ** 2 - (1 - self.loss) ** 2, 0)
        inspection_share = costs.inspection_factor * (1 - self._least_found) ** costs.inspection_exponent  # eq. 6
        return Problem(
            ageing=self._ageing(),
            repair=self._repair(detection, loss_after),
            detection=detection,
            repair_cost=detection * costs.initial * costs.repair_factor * area_restored**costs.repair_exponent,  # eq. 8
            damage_probability=self.damage_probability,
            inspection_cost=costs.initial * inspection_share,
            failure_cost=costs.failure,
            discount=(1 + request.discount_rate) ** -np.arange(request.horizon_years + 1.0),
            max_inspections=request.max_inspections,
            max_damage_probability=request.max_annual_damage_probability,
        )
