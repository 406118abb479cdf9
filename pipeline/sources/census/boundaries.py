"""The Census Bureau's cartographic boundary file of counties: a shapefile, in a zip."""

import io
import struct
from typing import Any

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source, fixed

# The editions from 2022 on have Connecticut's planning regions in place of its counties.
URL = "https://www2.census.gov/geo/tiger/GENZ2018/shp/cb_2018_us_county_5m.zip"
CODE = "GEOID"

BOUNDARIES = Source(
    "census_boundaries",
    "Census county boundaries",
    r"cb_\d{4}_us_county_(500k|5m|20m)\.(shp|dbf)",
    fixed(URL),
    "maps show states as tiles and counties as circles",
    parse=lambda file: read_shapes(file) if is_shapes(file) else read_codes(file),
)


def is_shapes(file: RawFile) -> bool:
    """A shapefile keeps its shapes in one file, and their codes in another."""
    return file.name.lower().endswith(".shp")


def boundary_year(file: RawFile) -> int:
    return int(file.name[len("cb_") :][:4])


def read_codes(file: RawFile) -> list[str]:
    """The FIPS code of each shape, in order."""
    import shapefile

    try:
        table = shapefile.Reader(dbf=io.BytesIO(file.read()), encodingErrors="replace")
        if CODE not in [field[0] for field in table.fields]:
            raise InputError(file, None, f"has no field {CODE}")
        codes = [str(record[0]) for record in table.iterRecords(fields=[CODE])]
    except (shapefile.ShapefileException, struct.error, ValueError, KeyError) as error:
        raise InputError(file, None, f"is not a whole dBASE table ({error})") from None
    for number, code in enumerate(codes, 1):
        if not (len(code) == 5 and code.isdigit()):
            raise InputError(file, f"record {number}", f"{code!r} is not a county's FIPS code")
    return codes


def read_shapes(file: RawFile) -> list[Any]:
    """Shapely polygons in degrees, in order."""
    import shapefile
    import shapely

    content = file.read()
    try:
        # The header gives the file's length, in 16-bit words.
        if 2 * struct.unpack_from(">i", content, 24)[0] != len(content):
            raise ValueError("its length is not the one that it states")
        shapes = [shapely.geometry.shape(each) for each in shapefile.Reader(shp=io.BytesIO(content)).shapes()]
    except (
        shapefile.ShapefileException,
        shapefile.GeoJSON_Error,
        struct.error,
        ValueError,
        KeyError,
    ) as error:
        raise InputError(file, None, f"is not a whole shapefile ({error})") from None
    for number, shape in enumerate(shapes, 1):
        if shape.geom_type not in ("Polygon", "MultiPolygon"):
            raise InputError(file, f"shape {number}", "is not a polygon")
        west, south, east, north = shape.bounds
        if not (-180 <= west <= east <= 180 and -90 <= south <= north <= 90):
            raise InputError(file, f"shape {number}", "is not in degrees of longitude and latitude")
    return shapes
