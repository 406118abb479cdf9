"""Turn a true table of employers into QCEW and CBP files, withholding cells as the agencies do."""

import numpy as np
import polars as pl

from tiebout.pipeline.reference.classifications.payroll_codes import ALL_OWNERS, TOTAL, ancestors
from tiebout.pipeline.reference.geography.crosswalk import is_state, state_of
from tiebout.pipeline.sources.census.cbp_flags import RANGE_LETTERS

KEY = ["fips", "year", "ownership", "industry"]
AMOUNTS = ["establishments", "jobs", "wages"]
FEWEST_SHOWN = 3


def with_totals(leaves: pl.DataFrame, supersectors: bool = True) -> pl.DataFrame:
    """Every cell above the counties' finest ones, with its parent in up_owner and up.

    `supersectors` adds QCEW's own groupings, and its total of all owners.
    """
    links, parents = [], {}
    for owner, code in leaves.select("ownership", "industry").unique().iter_rows():
        above = [up for up in ancestors(code, "naics") if supersectors or not up.startswith("10")]
        line = [(owner, up) for up in (code, *above)] + [(ALL_OWNERS, TOTAL)] * supersectors
        for node, parent in zip(line, [*line[1:], (None, None)], strict=True):
            links.append((owner, code, *node))
            parents[node] = parent
    into = pl.DataFrame(links, schema=["ownership", "industry", "owner", "code"], orient="row")
    tree = pl.DataFrame(
        [(*n, *p) for n, p in parents.items()], schema=[*KEY[2:], "up_owner", "up"], orient="row"
    )
    counties = (
        leaves.join(into, on=KEY[2:])
        .group_by("fips", "year", ownership="owner", industry="code")
        .agg(pl.col(AMOUNTS).sum())
    )
    states = counties.with_columns(fips=state_of()).group_by(KEY).sum()
    return pl.concat([states, counties]).join(tree, on=KEY[2:]).sort(KEY)


def withhold(cells: pl.DataFrame, fewest_shown: int = FEWEST_SHOWN) -> pl.DataFrame:
    """Mark cells with few establishments, and the smallest sibling of any that would stand alone."""
    hidden = pl.col("withheld")
    cells = cells.with_columns(
        withheld=(pl.col("establishments") < fewest_shown) & pl.col("up").is_not_null()
    )
    families = (["fips", "year", "up_owner", "up"], [state_of(), is_state().alias("whole"), *KEY[1:]])
    for family in families * 2:
        shown_jobs = pl.when(~hidden).then("jobs")
        lone = (hidden.sum() == 1) & (shown_jobs == shown_jobs.min())
        cells = cells.with_columns(hidden | lone.over(family).fill_null(False))
    return cells


def qcew_rows(cells: pl.DataFrame) -> pl.DataFrame:
    """The first columns of an annual single file."""
    code, hidden = pl.col("industry"), pl.col("withheld")
    level = (
        pl.when(code == TOTAL)
        .then((pl.col("ownership") != ALL_OWNERS).cast(pl.Int64))
        .when(code.str.starts_with("10"))
        .then(code.str.len_chars() - 1)
        .otherwise(code.str.extract(r"^(\d+)").str.len_chars() + 2)
    )
    return cells.select(
        area_fips="fips",
        own_code="ownership",
        industry_code=code.replace(TOTAL, "10"),
        agglvl_code=level + pl.when(is_state()).then(50).otherwise(70),
        size_code=0,
        year="year",
        qtr=pl.lit("A"),
        disclosure_code=pl.when(hidden).then(pl.lit("N")),
        annual_avg_estabs=pl.col("establishments").cast(pl.Int64),
        annual_avg_emplvl=pl.when(hidden).then(0).otherwise("jobs").cast(pl.Int64),
        total_annual_wages=pl.when(hidden).then(0).otherwise("wages").cast(pl.Int64),
    )


def cbp_rows(cells: pl.DataFrame) -> pl.DataFrame:
    """The rows of a county file, or with fipscty 000 of a state file. Wages must be whole thousands."""
    hidden = pl.col("withheld")
    floors = [low for low, _ in RANGE_LETTERS.values()]
    letter = pl.Series(list(RANGE_LETTERS))[
        np.searchsorted(floors, cells["jobs"].to_numpy(), side="right") - 1
    ]
    digits = pl.col("industry").replace(TOTAL, "").str.extract(r"^(\d*)")
    flag = pl.when(hidden).then(pl.lit("D")).otherwise(pl.lit("G"))
    return cells.select(
        fipstate=pl.col("fips").str.slice(0, 2),
        fipscty=pl.col("fips").str.slice(2),
        naics=pl.when(digits.str.len_chars() <= 2)
        .then(digits.str.pad_end(6, "-"))
        .otherwise(digits.str.pad_end(6, "/")),
        empflag=pl.when(hidden).then(letter),
        emp_nf=flag,
        emp=pl.when(hidden).then(0).otherwise("jobs").cast(pl.Int64),
        ap_nf=flag,
        ap=pl.when(hidden).then(0).otherwise(pl.col("wages") / 1000).round().cast(pl.Int64),
        est=pl.col("establishments").cast(pl.Int64),
    )


def random_employers(
    states: int, counties: int, codes: list[str], years: list[int], seed: int = 0
) -> pl.DataFrame:
    """Private employers of invented counties whose sizes, like real ones, differ a thousandfold."""
    random = np.random.default_rng(seed)
    places = [f"{s + 1:02}{c + 1:03}" for s in range(states) for c in range(counties)]
    expected = np.outer(random.lognormal(-1.8, 1.4, len(places)), random.lognormal(-0.5, 1.4, len(codes)))
    counts = random.poisson(expected)
    place, code = np.nonzero(counts)
    counts = counts[place, code]
    size = random.lognormal(2.3, 0.9, len(codes))[code] * random.lognormal(0, counts**-0.3)
    pay = random.lognormal(10.7, 0.4, len(codes))[code] * random.lognormal(0, 0.3 * counts**-0.2)
    frames = []
    for year in years:
        size = size * random.lognormal(0.01, 0.5 * (1 + counts * size) ** -0.25)
        pay = pay * random.lognormal(0.03, 0.3 * (1 + counts * size) ** -0.25)
        jobs = np.ceil(counts * size)
        columns = {"establishments": counts * 1.0, "jobs": jobs, "wages": np.round(jobs * pay, -3)}
        keys = {"fips": pl.Series(places)[place], "industry": pl.Series(codes)[code]}
        frames.append(pl.DataFrame(keys | columns).with_columns(year=pl.lit(year), ownership=pl.lit("5")))
    return pl.concat(frames)
