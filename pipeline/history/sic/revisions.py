"""From the SIC of 1967 and 1972 to that of 1987 (REMI data procedures: SIC code changes, and ES-202).

Every function takes and gives rows of fips, sic, year and value, and keeps each place's yearly total.
"""

from collections.abc import Mapping, Sequence

import polars as pl

from tiebout.pipeline.history.sic.lines import LINES
from tiebout.pipeline.history.sic.published import SicTable
from tiebout.sql.sic import run

KEY = ["fips", "sic", "year"]
LAST_YEAR_OF_1967 = 1974
# State GDP took up the 1987 SIC a year before jobs and income did.
LAST_YEAR_OF_1972 = {"lines": 1987, "gdp": 1986}
SOCIAL_SERVICES_SHARE = 0.23
SMOOTHING_THRESHOLD = 0.03

Groups = Mapping[str, Sequence[str]]
# Lines between which a revision moved establishments. Model-labelled.
GROUPS_OF_1972: Groups = {"nonprofit": ("82", "83", "86")}
GROUPS_OF_1987: Groups = {"electronics": ("36", "38"), "services": ("73", "78", "87", "89")}


def ordnance_shares(lines: pl.DataFrame) -> pl.DataFrame:
    """fips, sic and share: how each place's Ordnance divides, as its change from 1974 to 1975 shows."""
    return run("ordnance_shares", lines=lines)


def allocate_ordnance(lines: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    return run("allocate_ordnance", lines=lines, shares=shares)


def split_social_services(lines: pl.DataFrame) -> pl.DataFrame:
    return run("split_social_services", {"share": SOCIAL_SERVICES_SHARE}, lines=lines)


def smoothed_overlap(lines: pl.DataFrame, groups: Groups, last: int) -> pl.DataFrame:
    """The last year of an old SIC on both bases, by the 3% rule: fips, sic, family, old and new."""
    members = [(code, name) for name, codes in groups.items() for code in codes]
    families = pl.DataFrame(members, schema=["sic", "family"], orient="row")
    values = {"last": last, "threshold": SMOOTHING_THRESHOLD}
    return run("smoothed_overlap", values, lines=lines, families=families)


def apply_overlap(lines: pl.DataFrame, overlap: pl.DataFrame, last: int) -> pl.DataFrame:
    """Carry an overlap year's ratios back from `last`, keeping the total of each family of lines."""
    return run("overlap_ratios", {"last": last}, lines=lines, overlap=overlap)


def smooth(lines: pl.DataFrame, groups: Groups, last: int) -> pl.DataFrame:
    return apply_overlap(lines, smoothed_overlap(lines, groups, last), last)


def national_coefficients(lines: pl.DataFrame, last: int) -> pl.DataFrame:
    """sic1972, sic1987 and weight, from the break in the sum of the places that span it."""
    spans = pl.col("year").is_in([last, last + 1])
    both = lines.filter(spans).filter(pl.col("year").n_unique().over("fips") == 2)
    nation = both.group_by("sic", "year").agg(pl.col("value").sum()).with_columns(fips=pl.lit("00000"))
    return run("national_coefficients", overlap=smoothed_overlap(nation, GROUPS_OF_1987, last))


def apply_coefficients(lines: pl.DataFrame, coefficients: pl.DataFrame, last: int) -> pl.DataFrame:
    return run("apply_coefficients", {"last": last}, lines=lines, coefficients=coefficients)


def on_1987_basis(
    table: SicTable, overlap: pl.DataFrame | None = None, shares: pl.DataFrame | None = None
) -> SicTable:
    """A BEA table with every revision undone, and a column `recoded`. Divisions are left as they are.

    `overlap` is a user's year on both bases, which replaces the 3% rule in the states that it lists.
    `shares` are those of Ordnance's jobs, so that its pay moves at its own wage rate.
    """
    lines = table.rows.select(*KEY, "value")
    if table.kind == "lines":
        lines = allocate_ordnance(lines, ordnance_shares(lines) if shares is None else shares)
        lines = smooth(split_social_services(lines), GROUPS_OF_1972, LAST_YEAR_OF_1967)
    if table.kind != "divisions":
        last = LAST_YEAR_OF_1972[table.kind]
        ratios = smoothed_overlap(lines, GROUPS_OF_1987, last)
        if overlap is not None:
            given = _by_published_line(overlap, table)
            ratios = pl.concat([ratios.join(given, on="fips", how="anti"), given], how="diagonal_relaxed")
        lines = apply_overlap(lines, ratios, last)
    moved = (pl.col("value") - pl.col("before")).abs() > 1e-9 * pl.col("before").abs()
    rows = lines.join(table.rows.rename({"value": "before"}), on=KEY).with_columns(recoded=moved)
    return table.with_rows(rows.drop("before"))


def _by_published_line(overlap: pl.DataFrame, table: SicTable) -> pl.DataFrame:
    """Lines trade only within their division, whose published total is thus kept."""
    holders = {line.code: holder for line, holder in zip(LINES, table.holder, strict=True)}
    divisions = {line.code: str(line.division_line) for line in LINES}
    return overlap.group_by(
        "fips", pl.col("sic").replace_strict(holders), family=pl.col("sic").replace_strict(divisions)
    ).agg(pl.col("old", "new").sum())
