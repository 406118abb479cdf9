"""From QCEW and CBP files to jobs and wages by county area and model industry."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import polars as pl

from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.payroll.cells import (
    FIRST_YEAR_WITHOUT_SMALL_CELLS,
    KEY,
    MEASURES,
    conflicts,
    fill_states,
    merge_files,
)
from tiebout.pipeline.history.payroll.tables import STATUSES
from tiebout.pipeline.reference.classifications import naics
from tiebout.pipeline.reference.classifications import payroll_codes as codes
from tiebout.pipeline.reference.classifications.industries import FARMS, FEDERAL_CIVILIAN, STATE_AND_LOCAL
from tiebout.pipeline.reference.geography import connecticut
from tiebout.pipeline.reference.geography.changes import (
    BROOMFIELD,
    BROOMFIELD_FIRST_YEAR,
    CONNECTICUT_OVERLAPS,
)
from tiebout.pipeline.reference.geography.crosswalk import is_state, is_unallocated, state_of, to_areas
from tiebout.pipeline.sources.bls import qcew
from tiebout.pipeline.sources.census import cbp

OWNERS = {codes.FEDERAL: FEDERAL_CIVILIAN, codes.STATE: STATE_AND_LOCAL, codes.LOCAL: STATE_AND_LOCAL}
RAIL = "482"
MOST_UNLISTED = 0.02  # of a place's jobs, for its missing industries to count as zeros
# Railroads have their own unemployment insurance. CBP also leaves out farms and government.
NOT_COVERED = {"qcew": (RAIL,), "cbp": (RAIL, FARMS, FEDERAL_CIVILIAN, STATE_AND_LOCAL)}
AMOUNTS = ("establishments", *MEASURES)
VARIANCES = tuple(f"{name}_variance" for name in MEASURES)
SCHEMA = pl.Schema(
    {"fips": pl.String, "year": pl.Int32, "industry": pl.String}
    | dict.fromkeys(AMOUNTS + VARIANCES, pl.Float64)
    | {f"{name}_status": pl.String for name in MEASURES}
)


def read_cells(
    files: Sequence[RawFile], source: str, years: range, places: pl.Expr, used: Callable[[RawFile], None]
) -> pl.DataFrame | None:
    """The NAICS cells of some years and places, as far down as the model's industries need."""
    year_in_name, read = (
        (qcew.year_in_name, qcew.read_qcew) if source == "qcew" else (cbp.year_in_name, cbp.read_cbp)
    )
    wanted = places & pl.col("year").is_in(list(years)) & (pl.col("classification") == "naics")
    named = sorted(((year_in_name(file) or 0, file) for file in files), key=lambda pair: pair[0])
    undated: list[tuple[object, pl.DataFrame]] = []
    by_year = []
    # A year at a time, since one national year at full depth is as much as should be held.
    for year, group in groupby(named, key=lambda pair: pair[0]):
        parts = [(file, read(file).filter(wanted)) for _, file in group if not year or year in years]
        parts = [(file, cells) for file, cells in parts if cells.height]
        for file, _ in parts:
            used(file)
        if not year:
            undated += parts
        elif parts:
            same_year = [(file, cells.filter(year=year)) for file, cells in undated]
            undated = [(file, cells.filter(pl.col("year") != year)) for file, cells in undated]
            by_year.append(cut_detail(merge_files([*same_year, *parts], last_wins=True), source))
    if undated:
        by_year.append(cut_detail(merge_files(undated, last_wins=True), source))
    return pl.concat(by_year) if by_year else None


def cut_detail(cells: pl.DataFrame, source: str) -> pl.DataFrame:
    """Drop the digits that no model industry needs, but keep what they publish under a withheld cell."""
    code = pl.col("industry")
    split = {
        prefix[:3] for edition in naics.EDITIONS for prefix in naics.prefixes(edition) if len(prefix) == 4
    }
    digits = (
        pl.when(code.str.starts_with("10") | code.str.contains("-")).then(2).otherwise(code.str.len_chars())
    )
    needed = pl.when(code.str.slice(0, 3).is_in(list(split))).then(4).otherwise(3)
    # The model has government only by level, so its supersectors are detail enough.
    wanted = (pl.col("ownership") == codes.PRIVATE) | code.str.contains(r"^(00|10)")
    cells = cells.filter(wanted).with_columns(digits=digits, needed=needed)
    kept = cells.filter(pl.col("digits") <= pl.col("needed"))
    if source == "qcew":
        kept = pl.concat([kept, *_published_parts(cells)], how="diagonal")
    return kept.drop("digits", "needed")


def _published_parts(cells: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Two children for each withheld cell at the cut: its published descendants, and the rest."""
    below = cells.clear().select(*KEY, *AMOUNTS)
    for digits in (6, 5, 4):
        level = cells.filter(pl.col("digits") == digits, pl.col("digits") > pl.col("needed"))
        withheld = level.filter(pl.col("jobs").is_null())
        shown = pl.concat(
            [level.drop_nulls("jobs").select(below.columns), below.join(withheld, on=KEY, how="semi")]
        )
        below = shown.with_columns(pl.col("industry").str.slice(0, digits - 1)).group_by(KEY).sum()
        at_cut = cells.filter(
            pl.col("digits") == digits - 1, pl.col("needed") == digits - 1, pl.col("jobs").is_null()
        )
        parts = below.join(at_cut.select(*KEY, whole="establishments"), on=KEY)
        yield parts.select(below.columns).with_columns(pl.col("industry") + codes.SHOWN)
        rest = (pl.col("whole") - pl.col("establishments")).clip(0)
        yield parts.select(*KEY, establishments=rest).with_columns(pl.col("industry") + codes.REST)


def by_industry(
    cells: pl.DataFrame | None, source: str, note: Callable[[str], None] = lambda message: None
) -> pl.DataFrame:
    """Filled cells on the county areas and model industries, for whole years."""
    states = [pl.DataFrame(schema=SCHEMA)]
    for filled in fill_states(_whole_years(cells), source) if cells is not None else ():
        for place, cause in conflicts(filled):
            note(f"{source.upper()} {place}: {cause}")
        states.append(_state_rows(_annual(filled), source))
    return pl.concat(states).sort("fips", "year", "industry")


def _whole_years(cells: pl.DataFrame) -> pl.DataFrame:
    """A state's annual cells; for a year without them, its quarters if all four are there."""
    quarter, year = pl.col("quarter"), [state_of(), pl.col("year")]
    all_quarters = (quarter.min().over(year) > 0) & (quarter.n_unique().over(year) == 4)
    return cells.filter((quarter == 0) | all_quarters)


def _annual(filled: pl.DataFrame) -> pl.DataFrame:
    """Quarters as years. A cell's quarters err alike, so their deviations add."""
    periods = 4 if filled["quarter"][0] else 1
    return filled.group_by("fips", "year", "ownership", code="industry").agg(
        pl.col("listed").any(),
        pl.col("establishments", "jobs").sum() / periods,
        pl.col("wages").sum(),
        (pl.col("jobs_variance").sqrt().sum() / periods) ** 2,
        pl.col("wages_variance").sqrt().sum() ** 2,
        *(
            (pl.col(f"{name}_status") == status).any().alias(f"{name}_{status}")
            for name in MEASURES
            for status in STATUSES[1:]
        ),
    )


def _state_rows(cells: pl.DataFrame, source: str) -> pl.DataFrame:
    cells = cells.filter(~is_unallocated())
    links = pl.concat(_links(source, year) for year in cells["year"].unique())
    marks = [f"{name}_{status}" for name in MEASURES for status in STATUSES[1:]]
    share = pl.col("share")
    rows = (
        _reported(cells, links, source)
        .join(
            cells.join(links, on=["year", "ownership", "code"]), on=["fips", "year", "industry"], how="left"
        )
        .with_columns(
            (pl.col(*AMOUNTS, *marks).cast(pl.Float64) * share).fill_null(0.0),
            (pl.col(VARIANCES) * share**2).fill_null(0.0),
        )
    )
    areas = to_areas(rows, [*AMOUNTS, *marks], ["year", "industry"], variances=VARIANCES)
    # Broomfield before it existed, and Connecticut's counties after they ended, are shared out by weights.
    in_regions = rows.filter(pl.col("fips").is_in(list(CONNECTICUT_OVERLAPS)))["year"].unique().to_list()
    shared_out = (pl.col("fips") == BROOMFIELD) & (pl.col("year") < BROOMFIELD_FIRST_YEAR)
    linked = ~is_state() & pl.col("year").is_in(in_regions)
    shared_out |= linked
    doubt = linked * connecticut.YEARLY_ERROR**2 * (pl.col("year") - min(in_regions, default=0) + 1)
    areas = areas.with_columns(pl.col(f"{name}_variance") + doubt * pl.col(name) ** 2 for name in MEASURES)
    return areas.with_columns(
        pl.when((pl.col(f"{name}_estimated") > 0) | shared_out)
        .then(pl.lit("estimated"))
        .when(pl.col(f"{name}_derived") > 0)
        .then(pl.lit("derived"))
        .otherwise(pl.lit("published"))
        .alias(f"{name}_status")
        for name in MEASURES
    ).select(SCHEMA.names())


def _links(source: str, year: int) -> pl.DataFrame:
    """The cells that add up to each model industry in a year."""
    prefixes = naics.prefixes(naics.edition_of(source, year))
    links = [(codes.PRIVATE, code, *share) for code, shares in prefixes.items() for share in shares.items()]
    links += [(owner, codes.TOTAL, industry, 1.0) for owner, industry in OWNERS.items()]
    if source == "cbp":
        # CBP's agriculture has no farms, so the sector is one industry even in a file of sectors.
        inside = [link for link in links if link[1].startswith("11") and link[2] != FARMS]
        links = [link for link in links if link not in inside] + [(codes.PRIVATE, "11", inside[0][2], 1.0)]
    frame = pl.DataFrame(links, schema=["ownership", "code", "industry", "share"], orient="row")
    return frame.filter(~pl.col("industry").is_in(NOT_COVERED[source])).with_columns(
        year=pl.lit(year, pl.Int32)
    )


def _reported(cells: pl.DataFrame, links: pl.DataFrame, source: str) -> pl.DataFrame:
    """The places, years and industries on which the files speak, if only to say zero.

    No cell means zero where the place has all its industries, and the files go down far enough.
    """
    code, year = pl.col("code"), pl.col("year")
    digits = (
        pl.when(code.str.contains(r"^(00|10)")).then(0).otherwise(code.str.extract(r"^(\d+)").str.len_chars())
    )
    level = [year, is_state().alias("is_state")]
    reach = cells.filter("listed").group_by(level).agg(reach=digits.max())
    is_whole = (code == codes.TOTAL).any()
    if source == "qcew":
        # Files by industry may be only some of them.
        is_whole &= pl.col("jobs").filter(code.str.ends_with(codes.OTHER)).sum() <= MOST_UNLISTED * pl.max(
            "jobs"
        )
    whole = (
        cells.group_by("fips", *level)
        .agg(whole=is_whole)
        .filter("whole")
        .join(reach, on=["year", "is_state"])
    )
    depth = links.group_by("year", "industry").agg(digits=digits.max())
    if source == "cbp":
        # An industry with no row in the whole state may still have an establishment or two.
        seen = (
            cells.join(links, on=["year", "ownership", "code"]).select("year", "industry", seen=True).unique()
        )
        depth = depth.join(seen, on=["year", "industry"], how="left")
        depth = depth.filter(pl.col("seen").is_not_null() | (year < FIRST_YEAR_WITHOUT_SMALL_CELLS))
    reported = whole.join(depth, on="year").filter(pl.col("digits") <= pl.col("reach"))
    return reported.select("fips", "year", "industry")
