"""County totals of jobs, population, income and GDP. Where releases differ, the state table governs."""

from collections.abc import Callable

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import interpolate
from tiebout.pipeline.history.county.areas import AreaMap, Areas
from tiebout.pipeline.history.cubes import keyed_frame, ratio, to_array
from tiebout.pipeline.history.state.income import (
    COMMUTER_LINES,
    INCOME_LINES,
    PROPERTY_LINES,
    SIGNED_INCOME,
    TRANSFER_LINES,
    commuter_flows,
    with_totals,
)
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

TOTAL_JOBS, TOTAL_GDP = 10, 1


def county_region(
    areas: Areas,
    state_rows: pl.DataFrame,
    income: RegionalTable,
    jobs: RegionalTable,
    gdp: RegionalTable | None,
    commuting: RegionalTable | None,
    estimates: pl.DataFrame | None = None,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of `history.region`, and of `history.county_adjustment`.

    `estimates`, the rows of `history.census_estimates`, carry counties past the end of `income`.
    """
    state_rows = state_rows.with_columns(
        supplements=pl.col("compensation") - pl.col("wages"),
        property_income=pl.sum_horizontal(*PROPERTY_LINES),
    )

    def state(name: str) -> Floats:
        return to_array(state_rows, name, {"fips": areas.states, "year": areas.years})

    income_map = AreaMap(income, areas)
    parts = income_map.lines(list(INCOME_LINES.values()))
    published = dict(zip(INCOME_LINES, parts.swapaxes(0, 1), strict=True))
    ended = np.isnan(parts).any(axis=1)
    whole = _past_the_end(published, areas, estimates, state) if ended.any() else dict(published)
    wages = whole["wages"]
    published["jobs"] = AreaMap(jobs, areas).lines([TOTAL_JOBS])[:, 0]
    published["gdp"] = AreaMap(gdp, areas).lines([TOTAL_GDP])[:, 0] if gdp else np.full(wages.shape, np.nan)
    whole["jobs"] = carried(published["jobs"], wages)
    whole["gdp"] = carried(
        published["gdp"], wages + whole["supplements"] + np.abs(whole["proprietors_income"])
    )

    columns = {}
    for name, values in whole.items():
        # A net figure can be near zero, so its gap is shared by size and not by its own value.
        weights = np.abs(values) + 0.1 * wages if name in SIGNED_INCOME else np.abs(values)
        gap = (state(name) - areas.by_state(values)) / areas.by_state(weights)
        columns[name] = values + weights * gap[areas.state]
    columns = with_totals(columns)

    def shared(name: str, weights: Floats) -> Floats:
        return weights * (state(name) / areas.by_state(weights))[areas.state]

    columns |= {name: shared(name, columns["property_income"]) for name in PROPERTY_LINES}
    columns |= {name: shared(name, columns["transfers"]) for name in (*TRANSFER_LINES, "other_transfers")}
    taxable = np.maximum(columns["personal_income"] - columns["transfers"], 0.0)
    columns["personal_taxes"] = shared("personal_taxes", taxable)
    columns["disposable_income"] = columns["personal_income"] - columns["personal_taxes"]
    columns |= _commuters(areas, commuting, wages, columns["residence_adjustment"])

    sums = np.array([areas.by_state(values) for values in published.values()])
    governing = np.array([state(name) for name in published])
    adjustments = keyed_frame(
        {"measure": list(published), "fips": areas.states, "year": areas.years},
        {"county_sum": sums, "state_value": governing, "adjustment": governing - sums},
    )
    rows = keyed_frame({"fips": areas.fips, "year": areas.years}, columns)
    status = pl.Series("status", ["adjusted", "extended"]).gather((ended | income_map.linked).ravel() * 1)
    return rows.with_columns(status), adjustments.drop_nulls()


def _past_the_end(
    published: dict[str, Floats], areas: Areas, estimates: pl.DataFrame | None, state: Callable[[str], Floats]
) -> dict[str, Floats]:
    """Residents grow as the Census Bureau estimates, and each amount per resident as the state's does."""
    growth = np.ones(published["population"].shape)
    for _, rows in (
        () if estimates is None else sorted(estimates.partition_by("census", as_dict=True).items())
    ):
        people = to_array(rows, "population", {"fips": areas.fips, "year": areas.years})
        growth[:, 1:] = ratio(people[:, 1:], people[:, :-1], growth[:, 1:])
    residents = carried(published["population"], growth.cumprod(axis=1))

    def per_resident(name: str) -> Floats:
        level = state("wages" if name in SIGNED_INCOME else name)
        return (level / areas.by_state(residents))[areas.state]

    return {name: carried(values, residents * per_resident(name)) for name, values in published.items()}


def carried(values: Floats, guide: Floats) -> Floats:
    """Years that a table lacks keep the nearest ratio to a guide; with none at all, the guide stands in."""
    rate = np.nan_to_num(interpolate(ratio(values, guide, np.nan)), nan=1.0)
    return np.where(np.isnan(values), rate * guide, values)


def _commuters(areas: Areas, table: RegionalTable | None, wages: Floats, net: Floats) -> dict[str, Floats]:
    if table is None:
        return {name: np.full(net.shape, np.nan) for name in COMMUTER_LINES}
    gross = AreaMap(table, areas).lines(list(COMMUTER_LINES.values()), required=False)
    inflow, outflow = (np.abs(interpolate(ratio(gross[:, k], wages, np.nan)) * wages) for k in range(2))
    return commuter_flows(inflow, outflow, net)


def adjustment_summary(adjustments: pl.DataFrame) -> str:
    """One line on how far the counties moved."""
    relative = (pl.col("adjustment") / pl.col("state_value")).abs()
    major = adjustments.filter(pl.col("measure").is_in(["jobs", "wages", "population", "gdp"]))
    moved = major.group_by("measure", maintain_order=True).agg(mean=relative.mean(), most=relative.max())
    listed = ", ".join(f"{name} {mean:.2%} ({most:.1%})" for name, mean, most in moved.iter_rows())
    return f"Counties were moved to their states' totals, on average (and at most): {listed}"
