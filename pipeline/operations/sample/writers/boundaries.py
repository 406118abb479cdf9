"""The sample's boundary file: each county has the ground that is nearest to its center."""

from pathlib import Path

import shapefile
import shapely

from tiebout.pipeline.operations.sample.economy import SampleEconomy

# How far the land reaches beyond the outermost centers, in degrees.
COAST = 0.9


def write(folder: Path, economy: SampleEconomy) -> None:
    centers = shapely.MultiPoint([(county.longitude, county.latitude) for county in economy.counties])
    land = centers.convex_hull.buffer(COAST, quad_segs=2)
    cells = shapely.voronoi_polygons(centers, extend_to=land, ordered=True)
    target = folder / "census" / "geo" / "cb_2018_us_county_5m"
    target.parent.mkdir(parents=True, exist_ok=True)
    with shapefile.Writer(str(target), shapefile.POLYGON) as file:
        file.field("GEOID", "C", 5)
        file.field("NAME", "C", 100)
        for county, cell in zip(economy.counties, cells.geoms, strict=True):
            file.shape(shapely.set_precision(cell & land, 1e-4).__geo_interface__)
            file.record(county.fips, county.name.removesuffix(" County"))
