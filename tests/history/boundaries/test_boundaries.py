import numpy as np
import polars as pl
import pytest
import shapely

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.boundaries.steps import outlines
from tiebout.pipeline.history.boundaries.tables import BOUNDARY
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.results.reports.drawing import maps
from tiebout.pipeline.results.reports.drawing.outlines import Shape, albers, outline_map
from tiebout.pipeline.sources.census.boundaries import BOUNDARIES

EARTH_RADIUS = 3959  # miles


def drawn(built):
    rows = built.get(PLACE).join(built.get(BOUNDARY), on="fips", how="left")
    assert rows["outline"].null_count() == 0
    return rows, shapely.from_wkt(rows["outline"].to_list())


def test_every_place_of_the_sample_holds_its_center(sample):
    rows, shapes = drawn(sample)
    assert shapely.contains_xy(shapes, rows.select("longitude", "latitude").to_numpy()).all()


def test_combined_areas_are_one_shape_and_planning_regions_are_no_county():
    squares = [shapely.box(x, 0, x + 1, 1) for x in range(4)]
    places = {"51000", "51901", "09000", "09001"}
    found = dict(outlines(["51003", "51540", "09120", "72001"], squares, places).rows())
    assert found.keys() == places - {"09001"}
    assert shapely.from_wkt(found["51901"]).equals(shapely.box(0, 0, 2, 1))


@pytest.mark.parametrize("suffix", ["shp", "dbf"])
@pytest.mark.parametrize("damage", [lambda whole: whole[: len(whole) // 2], lambda _: b"<html>Moved</html>"])
def test_a_damaged_file_is_refused_by_name(sample_mirror, tmp_path, suffix, damage):
    name = f"cb_2018_us_county_5m.{suffix}"
    (tmp_path / name).write_bytes(damage((sample_mirror / "census/geo" / name).read_bytes()))
    with pytest.raises(InputError, match=name):
        BOUNDARIES.parse(RawFile(name, tmp_path / name))


def test_real_outlines_have_the_gazetteers_land_and_make_a_small_map(recent):
    rows, shapes = drawn(recent)
    inland = rows["postal"].is_in(["CO", "KS", "NM", "WV", "WY"]).to_numpy()
    flat = shapely.transform(shapes[inland], lambda points: albers(points, (-125, 25, -67, 49)))
    ratios = shapely.area(flat) * EARTH_RADIUS**2 / rows["land_area"].to_numpy()[inland]
    assert np.median(ratios) == pytest.approx(1, abs=0.01) and np.quantile(abs(ratios - 1), 0.95) < 0.04
    rows = rows.with_columns(percent=pl.int_range(pl.len()) % 9)
    every = [
        Shape(r["name"], r["state"], s, r["percent"]) for r, s in zip(rows.to_dicts(), shapes, strict=True)
    ]
    counties, states = (
        [s for s, k in zip(every, rows["kind"], strict=True) if k == kind] for kind in ("county", "state")
    )
    svg = outline_map("", "", counties, states, maps.by_even_steps(range(9)), 780).svg
    assert svg.count("<title>") == len(counties) > 3000 and 'd=""><title>' not in svg
    assert len(svg) < 1.5e6
