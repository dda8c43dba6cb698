"""The features of GeoJSON and of ArcGIS's JSON: their properties are the columns, and their geometry the place."""

from typing import Any

_COORDINATES = {"longitude", "latitude"}


def feature_rows(rows: list[Any]) -> list[Any]:
    """Other rows come back as they are."""
    return list(map(_row, rows)) if rows and all(map(_is_feature, rows)) else rows


def _is_feature(row: Any) -> bool:
    if not isinstance(row, dict):
        return False
    has_properties = any(isinstance(row.get(key), dict) for key in ("properties", "attributes"))
    return row.get("type") == "Feature" or (has_properties and ("geometry" in row or len(row) == 1))


def _row(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties") or feature.get("attributes")
    row = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature:
        row.setdefault("feature_id", feature["id"])
    if not _COORDINATES & {name.lower() for name in row}:
        row |= _place(feature.get("geometry"))
    return row


def _place(geometry: Any) -> dict[str, str]:
    """A point, or the middle of a line's or an outline's extent. Projected coordinates give no place."""
    if not isinstance(geometry, dict):
        return {}
    shape = geometry.get("coordinates") or geometry.get("paths") or geometry.get("rings")
    points = _points(shape or [geometry.get("x"), geometry.get("y")])
    if not points or not all(abs(x) <= 360 and abs(y) <= 90 for x, y in points):
        return {}
    longitude, latitude = (f"{(min(axis) + max(axis)) / 2:.7f}" for axis in zip(*points, strict=True))
    return {"longitude": longitude, "latitude": latitude}


def _points(shape: Any) -> list[tuple[float, float]]:
    if not isinstance(shape, list) or not shape:
        return []
    if isinstance(shape[0], list):
        return [point for part in shape for point in _points(part)]
    try:
        return [(float(shape[0]), float(shape[1]))]
    except (TypeError, ValueError, IndexError):
        return []
