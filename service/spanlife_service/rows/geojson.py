"""Rows that have a place, as GeoJSON (RFC 7946)."""

from collections.abc import Iterable, Iterator

import polars as pl

PLACE = ("longitude", "latitude")


def geojson_chunks(frames: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    """A point for each row, with every column as a property. A row with no place stays, with a null geometry."""
    longitude, latitude = (pl.col(name).cast(pl.Float64) for name in PLACE)
    # Some sources count east from 0 to 360 degrees.
    coordinates = pl.concat_list(pl.when(longitude > 180).then(longitude - 360).otherwise(longitude), latitude)
    point = pl.when(longitude.is_not_null() & latitude.is_not_null()).then(
        pl.struct(type=pl.lit("Point"), coordinates=coordinates)
    )
    yield b'{"type":"FeatureCollection","features":['
    separator = ""
    for frame in frames:
        if frame.height:
            features = frame.select(type=pl.lit("Feature"), geometry=point, properties=pl.struct(pl.all()))
            yield (separator + features.write_json()[1:-1]).encode()
            separator = ","
    yield b"]}"
