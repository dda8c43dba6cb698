"""From a request to each member's law of loss: the hybrid prediction of Kaito et al., §3, and then its own readings."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from spanlife.core.errors import InvalidInput, located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.corrosion.calibration import Calibrator
from spanlife.corrosion.evidence import Evidence
from spanlife.corrosion.group_check import Seen, check_group, group_warnings
from spanlife.corrosion.law import NO_LOSS, LossLaw
from spanlife.corrosion.members import CorrodingMember, borrowed_warnings
from spanlife.corrosion.pace import LifePace, VisualLife, WeightPace
from spanlife.corrosion.plates import Plate, PlateModel, plate_of
from spanlife.corrosion.readings import ReadingsDataset
from spanlife.corrosion.sampled import Sampling
from spanlife.corrosion.settings import unused_in_group, unused_in_request
from spanlife.corrosion.spec import Calibration, CorrosionPath, CorrosionRequest
from spanlife.corrosion.summary import CorrosionGroupSummary, CorrosionPathUsed
from spanlife.corrosion.updating import OwnModel, update
from spanlife.messages import Message

NOTABLE_SHARE = 0.05

LawKey = Plate | str
"""Whose law it is: a plate's, or that of the member with this ID."""


@dataclass(frozen=True)
class Laws:
    """Under one calibration for each group."""

    plates: Mapping[Plate, PlateModel]
    own: Mapping[str, OwnModel]
    """By member. It holds for the present life only."""

    def key_of(self, member: CorrodingMember) -> LawKey:
        return member.member_id if member.member_id in self.own else plate_of(member)

    def __getitem__(self, key: LawKey) -> LossLaw:
        return self.own[key].law if isinstance(key, str) else self.plates[key].law

    def without_readings(self) -> "Laws":
        return replace(self, own={})


class GroupModel:
    def __init__(self, request: CorrosionRequest, name: str, progress: Progress) -> None:
        self.request, self.name, self.spec = request, name, request.groups[name]
        self.method = request.method_of(name)
        seed = (request.seed, zlib.crc32(name.encode()))
        self.sampling = Sampling(request.samples, seed) if self.method == "monte_carlo" else None
        rated_paths, site, built = self.spec.paths_used, self.spec.environment, None
        self.paths = [_with_rate(path, path.rate_mm_per_year * self.spec.site_factor) for path in rated_paths]
        if self.spec.deterioration is not None:
            with located("groups", name, "deterioration"):
                built = self.spec.deterioration.build(progress)
        self.calibrator = Calibrator(VisualLife(built.typical), *rated_paths) if built else None
        self.life_pace = LifePace(self.calibrator.life, self.paths[0].exponent) if self.calibrator else None
        self.summary = CorrosionGroupSummary(
            method=self.method,
            calibration=self.spec.calibration if built else None,
            paths=[CorrosionPathUsed(**path.model_dump()) for path in self.paths],
            environment=site.corrosivity() if site else None,
            site_factor=None if self.spec.ratings_environment is None else self.spec.site_factor,
            deterioration=built.summary if built else None,
        )
        notices = [*(built.warnings if built else []), *self.spec.site_warnings(), *self._endless_life()]
        self.warnings = [notice.about("group", name) for notice in (*notices, *unused_in_group(self.spec))]

    @property
    def is_measured(self) -> bool:
        check = self.summary.readings_check
        return check is not None and check.measured_members > 0

    def plate(self, thickness_mm: float, calibration: Calibration) -> PlateModel:
        noise, visual_loss = self.spec.noise_sd_mm, self.spec.visual_limit_fraction * thickness_mm
        if self.calibrator is None:
            alpha = self.spec.alpha or []
            return PlateModel(self.paths, WeightPace(*alpha) if len(alpha) == 2 else None, noise, self.sampling, alpha)
        if calibration == "direct":
            path = _with_rate(self.paths[0], visual_loss * self.spec.site_factor)
            return PlateModel([path, NO_LOSS], self.life_pace, noise, self.sampling)
        try:
            fit = self.calibrator.calibrate(visual_loss)
        except InvalidInput as error:
            raise InvalidInput(self._refusal(thickness_mm, error.message), "groups", self.name) from None
        return PlateModel(self.paths, WeightPace(*fit.alpha), noise, self.sampling, list(fit.alpha), fit)

    def _refusal(self, thickness_mm: float, cause: Message) -> Message:
        member = next(each for each in self.request.member_rows if plate_of(each) == (self.name, thickness_mm))
        if self.spec.environment is not None and self.spec.ratings_environment is None:
            fast, slow = (path.rate_mm_per_year for path in self.paths)
            cause = Message("corrosion.site_contradicts_ratings", slow_mm=slow, fast_mm=fast)
        return Message("corrosion.at_member", member=member.member_id, thickness_mm=thickness_mm, cause=cause)

    def _endless_life(self) -> list[Notice]:
        endless = 1 - self.calibrator.life.cdf[-1] if self.calibrator else 0.0
        return [warning("endless_life", share=endless)] if endless > NOTABLE_SHARE else []


def _with_rate(path: CorrosionPath, rate_mm_per_year: float) -> CorrosionPath:
    # Built unchecked: it may be above the bound on a rate that a caller gives.
    return path.model_copy(update={"rate_mm_per_year": rate_mm_per_year})


class CorrosionModel:
    """The groups that members belong to, fitted once, and every law under the requested calibration."""

    def __init__(self, request: CorrosionRequest, progress: Progress) -> None:
        self.request, self.members, self.observations = request, request.member_rows, request.survey.observations
        used = {member.group for member in self.members}
        names = [name for name in request.groups if name in used]
        self.groups = {
            name: GroupModel(request, name, part_of(progress, index / len(names) / 2, (index + 1) / len(names) / 2))
            for index, name in enumerate(names)
        }
        self.seen_members = [member for member in self.members if member.member_id in self.observations]
        requested = {name: group.spec.calibration for name, group in self.groups.items()}
        self.laws = self.calibrate(requested, part_of(progress, 0.5, 1))
        self._check_groups()

    def calibrate(self, calibrations: Mapping[str, Calibration], progress: Progress) -> Laws:
        distinct = dict.fromkeys(map(plate_of, self.members))
        plates: dict[Plate, PlateModel] = {}
        own: dict[str, OwnModel] = {}
        steps = len(distinct) + len(self.seen_members)
        for group, thickness in distinct:
            progress(len(plates) / steps)
            plates[group, thickness] = self.groups[group].plate(thickness, calibrations[group])
        for member in self.seen_members:
            progress((len(plates) + len(own)) / steps)
            spec, seen = self.groups[member.group].spec, self.observations[member.member_id]
            evidence = Evidence.of(seen, spec.reading_sd_mm, spec.noise_sd_mm, self._visual_loss_mm(member))
            own[member.member_id] = update(plates[plate_of(member)], evidence)
        return Laws(plates, own)

    def _visual_loss_mm(self, member: CorrodingMember) -> float:
        return self.groups[member.group].spec.visual_limit_fraction * member.thickness_mm

    def _check_groups(self) -> None:
        by_group: dict[str, list[Seen]] = {}
        for member in self.seen_members:
            plate, found = self.laws.plates[plate_of(member)], self.observations[member.member_id]
            by_group.setdefault(member.group, []).append(Seen(plate, self._visual_loss_mm(member), found))
        for name, members in by_group.items():
            group = self.groups[name]
            check = group.summary.readings_check = check_group(group.spec, members)
            group.warnings += [notice.about("group", name) for notice in group_warnings(group.spec, check)]

    def summaries(self) -> dict[str, CorrosionGroupSummary]:
        return {name: group.summary for name, group in self.groups.items()}

    def describe(self, member: CorrodingMember) -> dict[str, Any]:
        """The fields of a CalibratedMember."""
        plate = self.laws.plates[plate_of(member)]
        return {
            **{name: getattr(member, name) for name in ("member_id", "group", "thickness_mm", "age_years")},
            "governing_load": member.governing_load,
            "alpha": plate.alpha,
            "clipped_share": plate.calibrated.clipped_share if plate.calibrated else None,
            "life_gap": plate.calibrated.life_gap if plate.calibrated else None,
            "readings": len(self.observations.get(member.member_id, ())),
        }

    def warnings(self) -> list[Notice]:
        found = borrowed_warnings(self.request.members) + self.request.survey.warnings()
        if isinstance(self.request.readings, ReadingsDataset):
            found += self.request.readings.data.report.warnings
        found += [notice for group in self.groups.values() for notice in group.warnings]
        if unused := [name for name in self.request.groups if name not in self.groups]:
            found.append(warning("unused_group", names=unused))
        if unlimited := [member.member_id for member in self.members if not member.limits]:
            found.append(warning("no_limit", names=unlimited))
        if sampled := [name for name, group in self.groups.items() if group.sampling]:
            found.append(warning("sampled", names=sampled, resolution=1 / self.request.samples))
        return [*found, *self._outside_envelope(), *unused_in_request(self.request, is_sampled=bool(sampled))]

    def _outside_envelope(self) -> list[Notice]:
        fits = ((member.member_id, self.laws.plates[plate_of(member)].calibrated) for member in self.members)
        clipped = {name: fit.clipped_share for name, fit in fits if fit and fit.clipped_share > NOTABLE_SHARE}
        return [warning("outside_envelope", names=list(clipped), share=max(clipped.values()))] if clipped else []
