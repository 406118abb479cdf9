import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.reference.geography import changes
from tiebout.pipeline.reference.geography.crosswalk import (
    area_of,
    average_to_areas,
    pairs_to_areas,
    require_places,
    to_areas,
)
from tiebout.pipeline.sources.reading.text import read_delimited


def summed(values, **options):
    frame = pl.DataFrame({"fips": list(values), "jobs": list(values.values())}, strict=False)
    return dict(to_areas(frame, ["jobs"], **options).iter_rows())


def test_combined_renamed_and_split_counties_meet():
    given = {
        "51059": 1,
        "51600": 2,
        "51610": 4,
        "46113": 8,
        "02063": 16,
        "02066": 32,
        "49000": 64,
        "49035": 5,
    }
    assert summed(given) == {"51919": 7, "46102": 8, "02261": 48, "49000": 64, "49035": 5}


def test_an_unknown_member_makes_the_area_unknown():
    assert summed({"15009": 10.0, "15005": None}) == {"15901": None}


def test_no_code_leads_to_another_retired_code():
    codes = [*changes.SUCCESSORS, *(m for ms in changes.COMBINATIONS.values() for m in ms)]
    assert all(area_of(area_of(code)) == area_of(code) != code for code in codes)


def test_every_group_keeps_its_total():
    random = np.random.default_rng(0)
    codes = [*changes.CONNECTICUT_OVERLAPS, *changes.SUCCESSORS, *changes.BROOMFIELD_SHARES, "51003", "99123"]
    frame = pl.DataFrame({"fips": codes}).join(pl.DataFrame({"year": [2000, 2001, 2002]}), how="cross")
    frame = frame.with_columns(jobs=random.normal(100, 200, frame.height))
    before, after = (
        f.group_by("year").agg(pl.sum("jobs")).sort("year")
        for f in (frame, to_areas(frame, ["jobs"], ["year"]))
    )
    np.testing.assert_allclose(after["jobs"], before["jobs"])


def test_broomfield_is_carved_out_only_where_it_is_missing():
    rows = [
        ("08013", 2000, 1000.0),
        ("08014", 2000, 70.0),
        ("08013", 2001, 1000.0),
        ("08014", 2001, None),
        ("08013", 2002, 900.0),
    ]
    frame = pl.DataFrame(rows, schema=["fips", "year", "jobs"], orient="row")
    found = {(fips, year): jobs for fips, year, jobs in to_areas(frame, ["jobs"], ["year"]).iter_rows()}
    assert found == pytest.approx(
        {
            ("08013", 2000): 1000,
            ("08014", 2000): 70,
            ("08013", 2001): 926.2,
            ("08014", 2001): 73.8,
            ("08013", 2002): 900,
        }
    )


@pytest.mark.parametrize("codes", [("51901", "51540"), ("09003", "09110")])
def test_the_same_ground_twice_is_refused(codes):
    with pytest.raises(TieboutError, match="count twice"):
        summed(dict.fromkeys(codes, 1))


def test_flows_within_a_combined_area_become_its_own():
    flows = pl.DataFrame(
        {"home": ["51003", "51540", "09130"], "work": ["51540", "51003", "09120"], "workers": [3, 4, 174_225]}
    )
    assert pairs_to_areas(flows, ["workers"], ("home", "work")).rows() == [
        ("09007", "09001", pytest.approx(164_245)),
        ("09011", "09001", pytest.approx(9_980)),
        ("51901", "51901", 7),
    ]


def test_rates_are_averaged_over_the_members_that_have_one():
    frame = pl.DataFrame(
        {"fips": ["51059", "51600", "51610"], "price": [10.0, 20.0, None], "homes": [3, 1, 9]}
    )
    assert average_to_areas(frame, ["price"], "homes").rows() == [("51919", 12.5, 13)]


def test_a_stray_county_is_named_and_only_non_counties_are_left_out():
    frame = pl.DataFrame({"fips": ["00000", "49000", "49001", "49999", "72001"]})
    assert require_places(frame, ["49000", "49001"], "jobs.csv")["fips"].to_list() == ["49000", "49001"]
    with pytest.raises(InputError, match=r"jobs\.csv, county 49001"):
        require_places(frame, ["49000"], "jobs.csv")


def census_counts(mirror, name, column):
    (file,) = local_files(next(mirror.rglob(name)))
    rows = read_delimited(file, ["state", "county", column]).rows.drop_nulls(column)
    return dict(
        rows.select(
            pl.col("state") + pl.col("county"), pl.col(column).cast(pl.Float64, strict=False)
        ).iter_rows()
    )


def test_connecticut_overlaps_add_to_the_published_regions(real_mirror):
    base = census_counts(real_mirror, "co-est2024-alldata.csv", "estimatesbase2020")
    for region, overlaps in changes.CONNECTICUT_OVERLAPS.items():
        assert sum(overlaps.values()) == pytest.approx(base[region], rel=0.002)


def test_broomfield_shares_follow_the_census_bureau(real_mirror):
    old, new = (
        census_counts(real_mirror, "co-est2010-alldata.csv", c)
        for c in ("census2000pop", "estimatesbase2000")
    )
    for county, share in changes.BROOMFIELD_SHARES.items():
        assert share == pytest.approx(1 - new[county] / old[county], abs=1e-4)
