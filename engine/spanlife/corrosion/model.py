"""From a request to each member's law of loss: the hybrid prediction of Kaito et al., §3."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.corrosion.calibration import Calibrated, Calibrator
from spanlife.corrosion.exact import ExactLoss
from spanlife.corrosion.law import LossLaw
from spanlife.corrosion.members import CorrodingMember, borrowed_warnings
from spanlife.corrosion.pace import LifePace, VisualLife, WeightPace
from spanlife.corrosion.sampled import DrawWeights, SampledLoss
from spanlife.corrosion.spec import Calibration, CorrosionPath, CorrosionRequest
from spanlife.corrosion.summary import CorrosionGroupSummary, CorrosionPathUsed
from spanlife.messages import Message

NOTABLE_SHARE = 0.05
NO_LOSS = CorrosionPath(rate_mm_per_year=0)

Plate = tuple[str, float]
"""A group and a thickness. Members of one plate share a law."""


def plate_of(member: CorrodingMember) -> Plate:
    return member.group, member.thickness_mm


@dataclass(frozen=True)
class PlateModel:
    law: LossLaw
    alpha: list[float] | None = None
    calibrated: Calibrated | None = None


class GroupModel:
    def __init__(self, request: CorrosionRequest, name: str, progress: Progress) -> None:
        self.request, self.name, self.spec = request, name, request.groups[name]
        self.paths, self.method = self.spec.paths_used, request.method_of(name)
        site, built = self.spec.environment, None
        if self.spec.deterioration is not None:
            with located("groups", name, "deterioration"):
                built = self.spec.deterioration.build(progress)
        self.calibrator = Calibrator(VisualLife(built.typical), self.paths[0], self.paths[1]) if built else None
        self.summary = CorrosionGroupSummary(
            method=self.method,
            calibration=self.spec.calibration if built else None,
            paths=[CorrosionPathUsed(**path.model_dump()) for path in self.paths],
            environment=site.corrosivity() if site else None,
            deterioration=built.summary if built else None,
        )
        notices = [*(built.warnings if built else []), *(site.warnings() if site else []), *self._endless_life()]
        self.warnings = [notice.about("group", name) for notice in notices]

    def plate(self, thickness_mm: float, calibration: Calibration) -> PlateModel:
        if self.calibrator is None:
            return self._weighted(self.spec.alpha or [], None)
        visual_loss = self.spec.visual_limit_fraction * thickness_mm
        if calibration == "direct":
            return self._direct(self.calibrator.life, visual_loss)
        try:
            calibrated = self.calibrator.calibrate(visual_loss)
        except InvalidInput as error:
            member = next(each for each in self.request.member_rows if plate_of(each) == (self.name, thickness_mm))
            cause = error.message
            message = Message("corrosion.at_member", member=member.member_id, thickness_mm=thickness_mm, cause=cause)
            raise InvalidInput(message, "groups", self.name) from None
        return self._weighted(list(calibrated.alpha), calibrated)

    def _weighted(self, alpha: list[float], calibrated: Calibrated | None) -> PlateModel:
        law: LossLaw
        if self.method == "exact":
            law = ExactLoss(self.paths[0], self.paths[1], WeightPace(*alpha), self.spec.noise_sd_mm)
        else:
            law = self._sampled(self.paths, lambda generator, count: generator.dirichlet(alpha, count))
        return PlateModel(law, alpha, calibrated)

    def _direct(self, life: VisualLife, visual_loss_mm: float) -> PlateModel:
        # Built unchecked: a thick plate's visual loss may be above the bound on a rate that a caller gives.
        path = self.paths[0].model_copy(update={"rate_mm_per_year": visual_loss_mm})
        pace = LifePace(life, path.exponent)
        if self.method == "exact":
            return PlateModel(ExactLoss(path, NO_LOSS, pace, self.spec.noise_sd_mm))
        return PlateModel(
            self._sampled([path], lambda generator, count: pace.at_scores(generator.normal(size=(count, 1))))
        )

    def _sampled(self, paths: list[CorrosionPath], draw: DrawWeights) -> SampledLoss:
        seed = (self.request.seed, zlib.crc32(self.name.encode()))
        return SampledLoss(paths, draw, self.spec.noise_sd_mm, self.request.samples, seed)

    def _endless_life(self) -> list[Notice]:
        endless = 1 - self.calibrator.life.cdf[-1] if self.calibrator else 0.0
        return [warning("endless_life", share=endless)] if endless > NOTABLE_SHARE else []


class CorrosionModel:
    """The groups that members belong to, fitted once, and the law of each plate under the requested calibration."""

    def __init__(self, request: CorrosionRequest, progress: Progress) -> None:
        self.request, self.members = request, request.member_rows
        used = {member.group for member in self.members}
        names = [name for name in request.groups if name in used]
        self.groups = {
            name: GroupModel(request, name, part_of(progress, index / len(names) / 2, (index + 1) / len(names) / 2))
            for index, name in enumerate(names)
        }
        requested = {name: group.spec.calibration for name, group in self.groups.items()}
        self.plates = self.calibrate(requested, part_of(progress, 0.5, 1))

    def calibrate(self, calibrations: Mapping[str, Calibration], progress: Progress) -> dict[Plate, PlateModel]:
        plates, models = dict.fromkeys(map(plate_of, self.members)), {}
        for index, (group, thickness) in enumerate(plates):
            progress(index / len(plates))
            models[group, thickness] = self.groups[group].plate(thickness, calibrations[group])
        return models

    def summaries(self) -> dict[str, CorrosionGroupSummary]:
        return {name: group.summary for name, group in self.groups.items()}

    def describe(self, member: CorrodingMember) -> dict[str, Any]:
        """The fields of a CalibratedMember."""
        plate = self.plates[plate_of(member)]
        return {
            **member.model_dump(exclude={"limits"}),
            "governing_load": member.governing_load,
            "alpha": plate.alpha,
            "clipped_share": plate.calibrated.clipped_share if plate.calibrated else None,
            "life_gap": plate.calibrated.life_gap if plate.calibrated else None,
        }

    def warnings(self) -> list[Notice]:
        found = borrowed_warnings(self.request.members)
        found += [notice for group in self.groups.values() for notice in group.warnings]
        if unused := [name for name in self.request.groups if name not in self.groups]:
            found.append(warning("unused_group", names=unused))
        if unlimited := [member.member_id for member in self.members if not member.limits]:
            found.append(warning("no_limit", names=unlimited))
        if sampled := [name for name, group in self.groups.items() if group.method == "monte_carlo"]:
            found.append(warning("sampled", names=sampled, resolution=1 / self.request.samples))
        return found + self._outside_envelope()

    def _outside_envelope(self) -> list[Notice]:
        fits = ((member.member_id, self.plates[plate_of(member)].calibrated) for member in self.members)
        clipped = {name: fit.clipped_share for name, fit in fits if fit and fit.clipped_share > NOTABLE_SHARE}
        return [warning("outside_envelope", names=list(clipped), share=max(clipped.values()))] if clipped else []
