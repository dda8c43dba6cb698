"""Names the settings of a corrosion request that change no number."""

from collections.abc import Iterator

from pydantic import BaseModel

from spanlife.core.notices import Notice, warning
from spanlife.corrosion.spec import CorrosionGroup, CorrosionRequest


def is_changed(part: BaseModel, field: str) -> bool:
    """By its value, because a stored request has every default filled in."""
    return bool(getattr(part, field) != type(part).model_fields[field].default)


def unused_in_group(group: CorrosionGroup) -> Iterator[Notice]:
    if group.calibration == "direct" and group.environment is not None and group.ratings_environment is None:
        yield warning("unused_setting.environment")
    if group.calibration == "direct" and group.paths is not None:
        yield warning("unused_setting.path_rates")
    if group.alpha is not None and is_changed(group, "visual_limit_fraction"):
        yield warning("unused_setting.visual_limit")


def unused_in_request(request: CorrosionRequest, *, is_sampled: bool) -> Iterator[Notice]:
    if not is_sampled and (names := [name for name in ("samples", "seed") if is_changed(request, name)]):
        yield warning("unused_setting.sampling", names=names)
