"""Move county-coded data onto the model's county areas, losing nothing on the way."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np
import polars as pl

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.reference.geography import changes, connecticut

_AREA, _SHARE = "_area", "_share"


def area_of(fips: str) -> str:
    """The area that holds a county, or most of a planning region. Other codes stand."""
    shares = _shares().get(fips, {fips: 1.0})
    return max(shares, key=lambda area: shares[area])


def is_state(fips: str = "fips") -> pl.Expr:
    """True on the rows of a whole state."""
    return pl.col(fips).str.ends_with("000")


def state_of(fips: str = "fips") -> pl.Expr:
    """The five-character code of a place's state."""
    return pl.col(fips).str.slice(0, 2) + "000"


def is_unallocated(fips: str = "fips") -> pl.Expr:
    """True on the rows that an agency could not put in any county of the state."""
    return pl.col(fips).str.slice(2).is_in(changes.UNALLOCATED_COUNTIES)


def to_areas(
    frame: pl.DataFrame,
    values: Sequence[str],
    by: Sequence[str] = (),
    fips: str = "fips",
    *,
    variances: Sequence[str] = (),
) -> pl.DataFrame:
    """Sum `values` onto the county areas within each group of `by`, keeping every total.

    A null is an unknown part and makes its area's sum null, so first remove the rows of places
    that did not exist. States and codes that never changed pass through; `require_places` finds
    the strangers among them. If `by` holds "year", Broomfield is carved out of its four parents
    in the years before 2002 that lack it, and Connecticut's counties are linked to their last year
    before the planning regions. `variances` are summed with squared weights.
    """
    _refuse_double_counts(frame, values, by, fips)
    moved = _attach_shares(frame.select(fips, *by, *values, *variances), fips)
    if "year" in by:
        moved = _carve_out_broomfield(moved, values)
    share = pl.col(_SHARE)
    sums = [_sum_or_null(name, share) for name in values]
    sums += [_sum_or_null(name, share**2) for name in variances]
    areas = moved.group_by(pl.col(_AREA).alias(fips), *by).agg(sums)
    if "year" in by:
        regions = frame.filter(pl.col(fips).is_in(list(changes.CONNECTICUT_OVERLAPS)) & _has_figure(values))
        areas = _link_connecticut(areas, set(regions["year"].unique()), values, by, fips)
    return areas.sort(fips, *by)


def pairs_to_areas(
    frame: pl.DataFrame, values: Sequence[str], ends: tuple[str, str], by: Sequence[str] = ()
) -> pl.DataFrame:
    """Sum flows between counties onto pairs of areas; `ends` names the two code columns.

    A planning region's flows are shared out at each end independently.
    """
    first, second = ends
    once = to_areas(frame, values, [second, *by], first)
    twice = to_areas(once, values, [first, *by], second)
    return twice.select(first, second, *by, *values).sort(first, second, *by)


def average_to_areas(
    frame: pl.DataFrame,
    values: Sequence[str],
    weight: str,
    by: Sequence[str] = (),
    fips: str = "fips",
) -> pl.DataFrame:
    """Weighted means of rates or prices over the members that have one, and the summed weight."""
    moved = _attach_shares(frame, fips)
    mass = pl.col(weight) * pl.col(_SHARE)
    means = [
        ((pl.col(name) * mass).sum() / mass.filter(pl.col(name).is_not_null()).sum())
        .fill_nan(None)
        .alias(name)
        for name in values
    ]
    grouped = moved.group_by(pl.col(_AREA).alias(fips), *by)
    return grouped.agg(*means, mass.sum().alias(weight)).sort(fips, *by)


def require_places(
    frame: pl.DataFrame, places: Collection[str], source: object, fips: str = "fips"
) -> pl.DataFrame:
    """The rows of known places; any other county of a known state is an error.

    Only the nation, multi-state regions, territories and unallocated rows are left out.
    """
    known = set(places)
    states = {place[:2] for place in known}
    codes = frame.select(pl.col(fips).unique()).filter(~is_unallocated(fips))[fips]
    strangers = sorted(code for code in codes if code[:2] in states and code not in known)
    if strangers:
        raise InputError(
            source,
            f"county {', '.join(strangers[:10])}",
            "matches no county area; the centres of population may be older than this file",
        )
    return frame.filter(pl.col(fips).is_in(sorted(known)))


@cache
def _shares() -> dict[str, dict[str, float]]:
    """For each code that is not itself an area, the areas that take it and their shares."""
    shares = {old: {new: 1.0} for old, new in changes.SUCCESSORS.items()}
    for area, members in (changes.COMBINATIONS | changes.REJOINED).items():
        shares |= {member: {area: 1.0} for member in members}
    for region, overlaps in changes.CONNECTICUT_OVERLAPS.items():
        residents = sum(overlaps.values())
        shares[region] = {county: part / residents for county, part in overlaps.items()}
    return shares


def _attach_shares(frame: pl.DataFrame, fips: str) -> pl.DataFrame:
    links = pl.DataFrame(
        [(code, *link) for code, areas in _shares().items() for link in areas.items()],
        schema=[fips, _AREA, _SHARE],
        orient="row",
    )
    return frame.join(links, on=fips, how="left", maintain_order="left_right").with_columns(
        pl.col(_AREA).fill_null(pl.col(fips)), pl.col(_SHARE).fill_null(1.0)
    )


def _link_connecticut(
    areas: pl.DataFrame, region_years: set[int], values: Sequence[str], by: Sequence[str], fips: str
) -> pl.DataFrame:
    if not region_years:
        return areas
    inside = pl.col(fips).is_in(connecticut.COUNTIES)
    rows, others = areas.filter(inside), [name for name in by if name != "year"]
    series = pl.struct(others).rank("dense") - 1 if others else pl.lit(0)
    at = tuple(
        rows.select(pl.col(fips).rank("dense") - 1, series.alias("_series"), pl.col("year").rank("dense") - 1)
        .to_numpy()
        .T
    )
    in_regions = np.isin(np.unique(rows["year"]), list(region_years))
    for name in values:
        cube = np.full([index.max() + 1 for index in at], np.nan)
        cube[at] = rows[name].to_numpy()
        cube = connecticut.linked(np.where(in_regions, np.nan, cube), np.where(in_regions, cube, np.nan))
        rows = rows.with_columns(pl.Series(name, cube[at], nan_to_null=True))
    return pl.concat([areas.filter(~inside), rows])


def _sum_or_null(name: str, weight: pl.Expr) -> pl.Expr:
    column = pl.col(name)
    return pl.when(column.null_count() == 0).then((column * weight).sum()).alias(name)


def _has_figure(values: Sequence[str]) -> pl.Expr:
    return pl.any_horizontal(pl.col(values).fill_null(0) != 0)


def _carve_out_broomfield(moved: pl.DataFrame, values: Sequence[str]) -> pl.DataFrame:
    is_broomfield = pl.col(_AREA) == changes.BROOMFIELD
    # Population estimates go back to 2000 on the new boundaries, and need no carving.
    reported = moved.filter(is_broomfield & _has_figure(values))["year"].unique().to_list()
    early = (pl.col("year") < changes.BROOMFIELD_FIRST_YEAR) & ~pl.col("year").is_in(reported)
    is_parent = early & pl.col(_AREA).is_in(list(changes.BROOMFIELD_SHARES))
    parents = moved.filter(is_parent)
    if parents.is_empty():
        return moved
    ceded = pl.col(_AREA).replace_strict(changes.BROOMFIELD_SHARES, return_dtype=pl.Float64)
    return pl.concat(
        [
            moved.filter(~is_parent & ~(early & is_broomfield)),
            parents.with_columns((1 - ceded).alias(_SHARE)),
            parents.with_columns(ceded.alias(_SHARE), pl.lit(changes.BROOMFIELD).alias(_AREA)),
        ]
    )


def _refuse_double_counts(frame: pl.DataFrame, values: Sequence[str], by: Sequence[str], fips: str) -> None:
    """The same ground under two codings in one group would be counted twice."""
    wholes = {area: area for area in changes.COMBINATIONS}
    parts = {part: area for area, members in changes.COMBINATIONS.items() for part in members}
    for region, counties in changes.CONNECTICUT_OVERLAPS.items():
        parts[region] = "09000"
        wholes |= dict.fromkeys(counties, "09000")

    def groups(codes: dict[str, str]) -> pl.DataFrame:
        rows = frame.filter(pl.col(fips).is_in(list(codes)) & _has_figure(values))
        return rows.select(pl.col(fips).replace(codes), *by).unique()

    both = groups(wholes).join(groups(parts), on=[fips, *by]).sort(fips, *by)
    if not both.is_empty():
        raise TieboutError(
            f"Figures for {both.row(0, named=True)} come under two county codings at once "
            "(an area and its members, or counties and planning regions), and would count twice."
        )
