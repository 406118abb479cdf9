"""Counties' counts by age band: the reader, which count stands for a year, and the cohorts they give."""

import shutil

import numpy as np
import polars as pl
import pytest

from tiebout.model.demography.cohorts import sum_bands
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import local_files
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.history.population import cubes, tables
from tiebout.pipeline.history.population.margins import NEVER, Margin, Margins, county_margins
from tiebout.pipeline.operations.sample.economy import sample_economy
from tiebout.pipeline.operations.sample.writers._people import sample_cohorts
from tiebout.pipeline.sources.census.population_bands import BAND_AGES, read_county_bands

# Of a county with one man and two women at each age up to 89.
WIDTHS = np.diff([*BAND_AGES, 90])
GROUPS = {f"AGE{age}{age + 4}": 5 for age in range(0, 85, 5)}
GROUPS |= {"AGE85PLUS": 5, "AGE513": 9, "AGE1824": 7, "AGE16PLUS": 74, "POPEST": 90}


def row(fips, code, size=1, **changed):
    sexes = {"MALE": size, "FEM": 2 * size}
    counts = {f"{name}_{sex}": ages * each for name, ages in GROUPS.items() for sex, each in sexes.items()}
    return {"STATE": fips[:2], "COUNTY": fips[2:], "YEAR": code} | counts | changed


@pytest.fixture
def file(tmp_path):
    def write(rows, name="cc-est2023-agesex-all.csv"):
        pl.DataFrame([{key: str(cell) for key, cell in each.items()} for each in rows]).write_csv(
            tmp_path / name
        )
        return local_files(tmp_path / name)[0]

    return write


class Files:
    """As much of a step's context as the margins use."""

    def __init__(self, vintage, *files):
        self.vintage, self.files = vintage, lambda source: [f for f in files if source.matches(f.name)]
        self.used = self.note = lambda *_, **__: None


@pytest.mark.parametrize(
    ("edition", "codes", "sizes"),
    [(2023, [1, 2, 5], {2020: 2, 2023: 5}), (2019, [1, 2, 3, 12], {2010: 3, 2019: 12})],
)
def test_bands_are_of_july_and_overlapping_groups_divide_them(file, edition, codes, sizes):
    rows = read_county_bands(file([row("03001", c, c) for c in codes], f"cc-est{edition}-agesex-03.csv"))
    assert set(rows["year"]) == set(sizes)
    for year, size in sizes.items():
        found = rows.filter(year=year).sort("age").select("male", "female").to_numpy()
        np.testing.assert_array_equal(found, size * np.outer(WIDTHS, [1, 2]))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row("03003", 6), "line 3, column year.*date code"),
        (row("03001", 5), "line 3, column year.*repeats"),
        (row("03003", 4), "place 03003.*cut short"),
        (row("03003", 5, AGE59_FEM="x"), "line 3, column age59_fem"),
        (row("03003", 5, AGE59_FEM=""), "line 3, column age59_fem"),
        (row("03003", 5, AGE59_FEM=-1), "line 3, column age59_fem.*negative"),
        (row("03003", 5, AGE59_FEM=11), "line 3, column popest_fem.*not the sum"),
        (row("03003", 5, AGE1824_MALE=4), "line 3, column age1824_male.*disagrees"),
        (row("03003", 5, AGE16PLUS_MALE=71), "line 3, column age16plus_male.*disagrees"),
    ],
)
def test_bad_rows_are_named(file, bad, message):
    with pytest.raises(InputError, match=rf"agesex-all\.csv.*{message}"):
        read_county_bands(file([row("03001", 5), bad]))


def test_a_vintage_sees_no_later_year(file):
    counts = file([row("03001", code, code) for code in range(1, 6)])
    assert county_margins(Files(2019, counts), ["03001"]).bands is None
    assert county_margins(Files(2021, counts), ["03001"]).bands.years.tolist() == [2020, 2021]
    assert county_margins(Files(2025, counts), ["03001"]).bands.nearest(2025)[1].tolist() == [2023]


def test_planning_regions_and_combined_areas_lose_nobody(file):
    regions = [f"09{code}" for code in range(110, 191, 10)]
    counts = file([row(fips, 5) for fips in (*regions, "15005", "15009", "51003", "51540")])
    areas = [*(f"09{code:03}" for code in range(1, 16, 2)), "15901", "51901"]
    men = county_margins(Files(2023, counts), areas).bands.counts[0, :, :, 0].sum(axis=1)
    assert [men[:8].sum(), *men[8:]] == pytest.approx([9 * 90, 180, 180])
    with pytest.raises(InputError, match=r"county 51901.*matches no county area"):
        county_margins(Files(2023, counts), [*areas[:-1], "51001"])


@pytest.mark.parametrize(("edition", "year"), [(2022, 2021), (2024, NEVER)])
def test_a_later_edition_of_the_same_year_wins(file, edition, year):
    single = [
        {"STATE": 3, "COUNTY": 1, "YEAR": 3, "AGE": age, "TOT_MALE": 1, "TOT_FEMALE": 1} for age in range(86)
    ]
    files = file([row("03001", 3), row("03003", 3)]), file(single, f"cc-est{edition}-syasex-03.csv")
    bands = county_margins(Files(2023, *files), ["03001", "03003"]).bands
    assert bands.nearest(2023)[1].tolist() == [year, 2021]


def test_nearer_bands_set_the_level_and_single_ages_divide_them():
    single = Margin(range(86), np.array([2020]), np.ones((1, 1, 86, 2)) * 1e6)
    single.counts[0, 0, 24] = 6e6
    bands = Margin(BAND_AGES, np.array([2023]), np.full((1, 1, len(BAND_AGES), 2), 500.0))
    margins, seed = Margins(single, single, bands), np.ones((1, 101, 2, 4))
    counts, found = cubes.single_ages(seed, margins, 2022)
    assert counts[0, 20:25, 0] == pytest.approx([50, 50, 50, 50, 300], rel=1e-5) and found == 2023
    np.testing.assert_array_equal(cubes.single_ages(seed, margins, 2021)[0], single.counts[0])


def test_bands_alone_give_the_sample_counties_their_ages(sample, sample_mirror, tmp_path):
    mirror = shutil.copytree(sample_mirror, tmp_path / "mirror")
    races = next(mirror.rglob("cc-est2018-alldata.csv"))
    rows = pl.read_csv(races, infer_schema=False)
    states = rows.group_by("STATE", "YEAR", "AGEGRP").agg(pl.col("^.*MALE$").cast(int).sum())
    states.with_columns(COUNTY=0).write_csv(races.with_name("cc-est2018-alldata-states.csv"))
    races.unlink()
    built, economy = type(sample)(Home(tmp_path / "home"), mirror), sample_economy()
    cohorts, five_years = built.get(tables.COUNTY_PEOPLE).cohorts, range(0, 86, 5)
    truth = sum_bands(sample_cohorts(economy)[:, 2018 - economy.years[0]], five_years).sum(axis=-1)
    np.testing.assert_allclose(sum_bands(cohorts, five_years).sum(axis=-1), truth, rtol=0.01, atol=1)
    np.testing.assert_allclose(economy.by_state(cohorts), built.get(tables.STATE_PEOPLE).cohorts)
