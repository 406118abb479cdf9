import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.history.places.listing import build_places
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.reference.geography import changes
from tiebout.pipeline.reference.geography.crosswalk import to_areas
from tiebout.pipeline.sources.bea.regional import read_regional
from tiebout.pipeline.sources.census.centers import read_centers
from tiebout.pipeline.sources.census.gazetteer import read_gazetteer


def files(mirror, name):
    return local_files(next(mirror.rglob(name)))


def test_the_sample_has_its_own_places(sample):
    places, economy = sample.get(PLACE), sample_economy()
    expected = sorted(
        (place.fips, place.name, place.postal) for place in (*economy.states, *economy.counties)
    )
    assert places.select("fips", "name", "postal").rows() == expected


def test_a_county_without_land_is_named(sample_mirror):
    centers = read_centers(*files(sample_mirror, "CenPop*"))
    gazetteer = read_gazetteer(*files(sample_mirror, "*_Gaz_*")).filter(pl.col("fips") != "07003")
    with pytest.raises(InputError, match="county 07003"):
        build_places(centers, gazetteer, "gazetteer.txt")


def test_real_places_hold_the_whole_census(real):
    places = real.get(PLACE)
    totals = places.group_by("kind").agg(pl.len(), pl.sum("population")).sort("kind")
    assert totals.rows() == [("county", 3111, 308_745_538), ("state", 51, 308_745_538)]


def test_every_edition_and_bea_give_the_same_areas(real, real_mirror):
    areas = real.get(PLACE)["fips"].to_list()
    centers = read_centers(*files(real_mirror, "CenPop2020*"))
    newest = build_places(centers, read_gazetteer(*files(real_mirror, "2025_Gaz*")), "")
    assert newest["fips"].to_list() == areas

    tables = [
        file
        for file in files(real_mirror, "CAEMP25N.zip")
        if file.name[9:11] in ("AK", "CO", "HI", "SD", "VA")
    ]
    codes = pl.DataFrame({"fips": read_regional(tables).fips, "rows": 0})
    ours = [fips for fips in areas if fips[:2] in ("02", "08", "15", "46", "51")]
    assert to_areas(codes, ["rows"])["fips"].to_list() == ours


def test_connecticut_overlaps_add_to_the_census_counties(real_mirror):
    census = read_centers(*files(real_mirror, "CenPop2020*")).filter(pl.col("fips").str.starts_with("09"))
    regions = [(region, sum(parts.values())) for region, parts in changes.CONNECTICUT_OVERLAPS.items()]
    shared = to_areas(pl.DataFrame(regions, schema=["fips", "population"], orient="row"), ["population"])
    assert dict(shared.iter_rows()) == pytest.approx(dict(census.select("fips", "population").iter_rows()))
