"""The conversion on the agencies' own files."""

import numpy as np
import polars as pl
import pytest

from tiebout.pipeline.engine.source import RawFile, local_files
from tiebout.pipeline.history.cubes import industry_axes, to_array
from tiebout.pipeline.history.sic import tables as sic
from tiebout.pipeline.history.sic.lines import LINES, line_of
from tiebout.pipeline.history.sic.user_tables import read_concordance
from tiebout.pipeline.history.tables import STATE_INDUSTRY
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES
from tiebout.pipeline.reference.classifications.naics import industries_of
from tiebout.pipeline.sources.bea.regional import read_regional
from tiebout.pipeline.sources.bea.regional_sic import read_state_rows
from tiebout.pipeline.sources.census.concordances import read_naics_concordance, read_sic_concordance
from tiebout.pipeline.sources.reading.workbook import Workbook

BEFORE = list(range(1969, 1998))
PUBLIC = ("92", "99")


def raw(path):
    return RawFile(str(path), path)


def members(mirror, name, prefix):
    return [
        f for f in local_files(mirror / "bea" / name) if f.name.startswith(prefix) and f.name.endswith("csv")
    ]


@pytest.fixture(scope="module")
def history(real):
    return pl.concat([real.get(sic.STATE_CONVERTED), real.get(STATE_INDUSTRY)])


@pytest.fixture(scope="module")
def states(history):
    return sorted(history["fips"].unique())


def test_every_published_total_is_kept(history, states, real_mirror):
    def cube(name):
        return to_array(history, name, industry_axes(states, BEFORE))

    income = read_regional(members(real_mirror, "SAINC.zip", "SAINC4_")).select(states, years=BEFORE)
    assert len(states) == 51
    assert cube("jobs").sum(axis=1) == pytest.approx(income.line(7010), abs=0.01)
    assert cube("wage_salary_jobs").sum(axis=1) == pytest.approx(income.line(7020), abs=0.01)
    assert cube("wages").sum(axis=1) == pytest.approx(income.line(50), rel=1e-9)
    assert cube("earnings").sum(axis=1) == pytest.approx(income.line(35), rel=1e-6)
    gdp = read_regional(members(real_mirror, "SAGDP.zip", "SAGDP2S")).select(states, years=BEFORE[:-1])
    assert cube("value_added").sum(axis=1)[:, :-1] == pytest.approx(gdp.line(1), abs=1.5e6)
    utah = read_state_rows(members(real_mirror, "CA25.zip", "CA25_1969_2000_UT")).select(years=BEFORE)
    for industry, line in {"111CA": 70, "GFGN": 910, "GFGD": 920, "GSL": 930}.items():
        jobs = cube("jobs")[states.index("49000"), INDUSTRY_CODES.index(industry)]
        assert jobs == pytest.approx(utah.line(line)[0])
    assert (cube("wage_salary_jobs") <= cube("jobs") * (1 + 1e-12)).all()
    assert (cube("wages") <= cube("compensation") * (1 + 1e-12)).all()


@pytest.mark.parametrize("name", ["jobs", "wages", "earnings"])
def test_growth_across_the_seam_is_like_that_around_it(history, states, name):
    values = to_array(history, name, industry_axes(states, list(range(1992, 2004))))
    growth = values.sum(axis=1, keepdims=True)[..., 1:] / values.sum(axis=1, keepdims=True)[..., :-1]
    shift = np.abs(values[..., 1:] - values[..., :-1] * growth).sum(axis=(0, 1)) / values[..., 1:].sum(
        axis=(0, 1)
    )
    assert np.delete(shift, 5).min() <= shift[5] <= np.delete(shift, 5).max()


def test_own_weights_convert_another_year_better_than_national_ones(real, history, states):
    """Utah and California publish two-digit earnings, which owe nothing to the NAICS tables."""
    lines = real.get(sic.SIC_INDUSTRY).filter(measure="earnings")
    flows = (
        real.get(sic.SIC_WEIGHTS)
        .filter(measure="earnings", year=1999)
        .join(lines, on=["fips", "year", "sic"])
    )
    pooled = flows.group_by("sic", "industry").agg(weight=(pl.col("weight") * pl.col("value")).sum())
    pooled = pooled.with_columns(pl.col("weight") / pl.col("weight").sum().over("sic"))

    def miss(weights, key):
        joined = lines.filter(year=1998, fips="49000").join(
            weights.select(*key, "industry", "weight"), on=key
        )
        sums = joined.group_by("fips", "year", "industry").agg(
            guess=(pl.col("value") * pl.col("weight")).sum()
        )
        both = sums.join(history, on=["fips", "year", "industry"])
        return (both["guess"] - both["earnings"]).abs().sum() / both["earnings"].sum()

    assert miss(flows, ["fips", "sic"]) < min(0.04, miss(pooled, ["sic"]) / 2)


def test_the_main_industries_are_in_the_census_concordance(real_mirror):
    pieces = read_sic_concordance(raw(real_mirror / "census/concordances/1987_SIC_to_1997_NAICS.xls"))
    links = {
        (line_of(code), industry) for code, naics in pieces.rows() for industry in industries_of(naics, 1997)
    }
    listed = {
        (line.code, industry) for line in LINES if line.is_private_nonfarm for industry in line.industries
    }
    assert listed <= links
    assert all(industries_of(naics, 1997) or naics.startswith(PUBLIC) for naics in pieces["naics"])


def test_a_published_weighted_crosswalk_is_accepted(real_mirror):
    _, links = read_concordance(raw(real_mirror.parent / "checks/cw_n97_s87.csv"))
    assert links.filter(sic="58").sort("weight")["industry"][-1] == "722"


def test_every_private_code_of_1997_to_2017_maps_and_few_change_industry(real_mirror):
    paths = sorted((real_mirror / "census/concordances").glob("20*NAICS*"))
    seen = set()
    for new, old, pairs in map(read_naics_concordance, map(raw, paths)):
        private = [pair for pair in pairs.rows() if not pair[0].startswith(PUBLIC)]
        mapped = [(industries_of(after, new), industries_of(before, old)) for after, before in private]
        assert all(after and before for after, before in mapped)
        assert {code for after, _ in mapped for code in after} == set(INDUSTRY_CODES[:-3])
        assert np.mean([after != before for after, before in mapped]) < 0.02
        seen |= {new, old}
    assert seen == {1997, 2002, 2007, 2012, 2017}


def test_the_codes_of_2022_map_with_their_changes_to_retail_and_information(real_mirror):
    """The occupation survey of 2025 lists the subsectors. Two of them are split at the next digit."""
    rows = Workbook(raw(real_mirror / "bls/oews/nat3d_M2025_dl.xlsx")).table(["naics"])
    subsectors = {code[:3] for code in rows["naics"].drop_nulls()} - {"336", "516", "999"}
    codes = [*subsectors, "111", "3361", "3364", "5161", "5162"]
    assert all(sum(industries_of(code, 2022).values()) == 1 for code in codes)
    assert {name for code in codes for name in industries_of(code, 2022)} == set(INDUSTRY_CODES[:-3])
    assert [industries_of("513", edition) for edition in (1997, 2022)] == [{"513": 1}, {"511": 1}]
    assert industries_of("455", 2022) == industries_of("452", 2017)
