"""Metropolitan areas by name, as an area and as a region."""

import polars as pl
import pytest

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.forecast.calibration.areas import divide, store_area
from tiebout.pipeline.forecast.scenarios.cells import Cells
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.reference.geography.metros import find_metro


def cells_of(built, area):
    places = built.get(PLACE)
    members = divide(
        built.home, Partition(built.vintage, store_area(built.home, built.vintage, area)), places
    )
    return Cells(sorted(set(members["region"])), members, places)


def named(cells, name):
    return [cells.regions[at] for at in cells.regions_named(name)]


def test_an_area_has_each_county_of_the_metro_and_the_rest_of_its_states(sample):
    cells = cells_of(sample, "twin rivers")
    assert cells.regions == ["03007", "07001", "14000", "43000", "52000", "Rest of Alder", "Rest of Birch"]
    assert named(cells, "Twin Rivers") == ["03007", "07001"]
    assert store_area(sample.home, 2018, "Twin Rivers, XA-XB") == store_area(sample.home, 2018, "Twin-Rivers")


def test_a_region_must_be_made_of_whole_regions(sample):
    cells = cells_of(sample, "XA")
    assert named(cells, "Lakeside metro") == named(cells, "Alder City, Alder") == ["03001", "03003"]
    with pytest.raises(TieboutError, match='Use --area "Twin Rivers, XA-XB"'):
        named(cells, "Twin Rivers")


def test_a_misspelt_area_is_refused_at_once(sample):
    sample.get(PLACE)
    with pytest.raises(TieboutError, match="Did you mean 'Twin Rivers'"):
        store_area(sample.home, 2018, "Twin Rivrs")


def test_real_names(recent):
    places = recent.get(PLACE)
    kansas_city = find_metro(places, "Kansas City")
    assert len(kansas_city.counties) == 14 and {fips[:2] for fips in kansas_city.counties} == {"20", "29"}
    assert find_metro(places, "Salt Lake City").counties == ("49035", "49045")
    assert find_metro(places, "Winston-Salem").title == "Winston-Salem, NC"
    assert find_metro(places, "Portland, Maine").title == "Portland-South Portland, ME"
    assert find_metro(places, "Miami").title.endswith("FL")
    with pytest.raises(TieboutError, match="Which 'Portland'"):
        find_metro(places, "Portland")
    assert places.filter(pl.col("postal") == "CT")["metro"].is_null().all()
