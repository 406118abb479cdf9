"""State history before NAICS: every measure by model industry from 1969."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.cubes import industry_axes, keyed_frame, ratio, to_array
from tiebout.pipeline.history.sic import proxies
from tiebout.pipeline.history.sic.conversion import Conversion, line_axes
from tiebout.pipeline.history.sic.lines import FIRST_YEAR, LAST_YEAR
from tiebout.pipeline.history.sic.published import SicTable
from tiebout.pipeline.history.sic.revisions import on_1987_basis, ordnance_shares
from tiebout.pipeline.history.sic.weights import Pattern
from tiebout.pipeline.history.tables import MEASURES
from tiebout.pipeline.reference.classifications.industries import FARMS, GOVERNMENT, INDUSTRY_CODES

FIRST_NAICS_YEAR, GDP_OVERLAP_YEAR = 1998, 1997
YEARS = list(range(FIRST_YEAR, FIRST_NAICS_YEAR))
GDP_COMPENSATION = "gdp_compensation"
# Measures that can show how the lines of a division moved, the likest to jobs first.
GUIDES = ("jobs", "wage_salary_jobs", "wages", "compensation", GDP_COMPENSATION)
PARTS = {"wage_salary_jobs": "jobs", "wages": "compensation"}
# Of a line's jobs to its pay, within a division. Estimated on the NAICS years by benchmarks/sic_overlap.py.
PAY_ELASTICITY = 0.8
CONVERTED, PROXY = "converted", "converted_proxy"


@dataclass(frozen=True)
class Evidence:
    states: Sequence[str]
    tables: Mapping[str, SicTable]  # by measure, as published
    naics: Mapping[str, pl.DataFrame]  # by measure: fips, industry, year and value, 1997 or 1998 to 2000
    totals: Mapping[str, Floats]  # by state and one of YEARS; NaN where unknown
    pattern: Pattern
    overlap: pl.DataFrame | None = None  # a user's year on the SIC of both 1972 and 1987


def conversions(evidence: Evidence) -> dict[str, Conversion]:
    """Tables of two-digit lines first, since they guide the splitting of coarser ones."""
    jobs = evidence.tables["jobs"]
    shares = ordnance_shares(jobs.rows) if jobs.kind == "lines" else None
    order = sorted(
        evidence.tables, key=lambda n: (("lines", "gdp", "divisions").index(evidence.tables[n].kind), n)
    )
    done: dict[str, Conversion] = {}
    for name in order:
        table = on_1987_basis(evidence.tables[name], evidence.overlap, shares)
        pattern, guide = evidence.pattern, None
        leader = next((done[n] for n in GUIDES if n in done and done[n].table.fips == table.fips), None)
        if table.kind == "divisions" and leader:
            pattern = pattern.starting_from(leader.flows[leader.overlap[0]])
            guide = _through_last_year(leader)
            if name == "jobs" and leader is not done.get("wage_salary_jobs"):
                guide = _as_jobs(guide)
        elif table.kind != "lines" and (guide := _finest_lines(done, table.fips)) is not None:
            sizes = np.abs(to_array(guide, "value", line_axes(table.fips, [GDP_OVERLAP_YEAR]))).sum(axis=0)
            pattern = pattern.starting_from(pattern.flows * np.maximum(sizes, 1e-6 * sizes.sum()))
        done[name] = Conversion(table, evidence.naics[name], pattern, guide)
    return done


def _through_last_year(leader: Conversion) -> pl.DataFrame:
    """A measure's lines, carried past the end of its SIC table by the growth of its NAICS industries."""
    fips, last = leader.table.fips, leader.overlap[-1]
    years = list(range(last, LAST_YEAR + 1))
    naics = to_array(leader.naics, "value", industry_axes(fips, years))
    moved = leader.flows[last] @ ratio(naics, naics[..., :1], 1.0)
    lines = to_array(leader.lines, "value", line_axes(fips, [last])) * ratio(moved, moved[..., :1], 1.0)
    later = keyed_frame(line_axes(fips, years), {"value": lines}).filter(pl.col("year") > last)
    return pl.concat([leader.lines.drop("status"), later], how="vertical_relaxed")


def _as_jobs(pay: pl.DataFrame) -> pl.DataFrame:
    """Part of a change in a line's pay is a change in its wage rate."""
    value = pl.col("value").clip(0)
    last = value.sort_by("year").last().over("fips", "sic")
    return pay.with_columns(
        value=pl.when(last > 0).then(last * (value / last) ** PAY_ELASTICITY).otherwise(value)
    )


def _finest_lines(done: Mapping[str, Conversion], states: Sequence[str]) -> pl.DataFrame | None:
    """A two-digit table. States that it lacks borrow the movements of those that it has."""
    order = ("compensation", "wages", "jobs", "earnings")
    finest = next((done[n].lines for n in order if n in done and done[n].table.kind == "lines"), None)
    if finest is None:
        return None
    own = finest.select("fips", "sic", "year", "value")
    pooled = own.group_by("sic", "year", maintain_order=True).agg(pl.col("value").sum())
    others = pl.DataFrame({"fips": states}).join(own, on="fips", how="anti")
    return pl.concat([own, others.join(pooled, how="cross")])


def converted_history(evidence: Evidence, done: Mapping[str, Conversion]) -> pl.DataFrame:
    """Rows of `history.industry` for the years before NAICS."""
    axes = industry_axes(evidence.states, YEARS)
    nothing = np.full((len(evidence.states), len(INDUSTRY_CODES), len(YEARS)), np.nan)
    own = {
        name: _cube(done[name].converted, evidence, YEARS) if name in done else nothing for name in MEASURES
    }
    if "earnings" in done:
        # The state's own total governs earnings that come from a county table of another release.
        total = evidence.totals["earnings"]
        own["earnings"] = proxies.scaled_to(
            own["earnings"], np.where(np.isnan(total), own["earnings"].sum(1), total)
        )
    values = _completed(own, evidence, done)
    status = {name: np.where(np.isnan(own[name]), np.where(np.isnan(values[name]), 2, 1), 0) for name in own}
    labels = pl.Series([CONVERTED, PROXY, "absent"])
    rows = keyed_frame(
        axes, values | {f"{n}_status": labels.gather(codes.ravel()) for n, codes in status.items()}
    )
    if "value_added" not in done:
        return rows
    published = evidence.naics["value_added"].select(
        "fips", "industry", "year", value_added="value", value_added_status="status"
    )
    return rows.update(published, on=["fips", "industry", "year"])


def _cube(rows: pl.DataFrame, evidence: Evidence, years: Sequence[int]) -> Floats:
    """NaN for a state or year with no rows. An industry that no line leads to is zero."""
    cube = to_array(rows, "value", industry_axes(evidence.states, years))
    return np.where(np.isnan(cube).all(axis=1, keepdims=True), np.nan, np.nan_to_num(cube))


def _completed(
    own: Mapping[str, Floats], evidence: Evidence, done: Mapping[str, Conversion]
) -> dict[str, Floats]:
    """Fill what has no SIC table from the other measures, at the first NAICS year's proportions."""
    first = {name: _cube(rows, evidence, [FIRST_NAICS_YEAR]) for name, rows in evidence.naics.items()}
    values, totals = dict(own), evidence.totals

    def otherwise(name: str, proxy: Floats) -> None:
        values[name] = np.where(np.isnan(own[name]), proxy, values[name])

    pay = values["jobs"] * ratio(first["compensation"], first["jobs"])
    if GDP_COMPENSATION in done:
        series = _cube(done[GDP_COMPENSATION].converted, evidence, YEARS)
        level = _cube(evidence.naics[GDP_COMPENSATION], evidence, [GDP_OVERLAP_YEAR])
        level = first["compensation"] * ratio(level, first[GDP_COMPENSATION], 1.0)
        pay = np.maximum(series * np.minimum(ratio(level, series[..., -1:], 1.0), proxies.LARGEST_LINK), 0)
    otherwise("compensation", proxies.scaled_to(pay, totals["compensation"]))
    for part, whole in PARTS.items():
        values[part] = _within(own[part], values[whole])
        otherwise(part, proxies.part_of(values[whole], ratio(first[part], first[whole], 1.0), totals[part]))
    per_job = ratio(first["earnings"] - first["compensation"], first["jobs"])
    nonfarm = totals["earnings"] - values["compensation"].sum(axis=1) - totals["farm_income"]
    income = proxies.proprietors_income(per_job, values["jobs"], totals["farm_income"], nonfarm)
    otherwise("earnings", values["compensation"] + income)
    return values


def _within(part: Floats, whole: Floats) -> Floats:
    """Weights that were fitted apart can lift a part over its whole; other industries take the excess."""
    private = ~np.isin(INDUSTRY_CODES, (FARMS, *GOVERNMENT))
    given, limit = part[:, private], whole[:, private]
    capped = proxies.part_of(limit, ratio(given, limit), given.sum(axis=1))
    part = part.copy()
    part[:, private] = np.where(np.isnan(limit), given, capped)
    return part


def links(done: Mapping[str, Conversion]) -> pl.DataFrame:
    """Each industry in the overlap year, as converted and as NAICS publishes it."""
    key = ["fips", "industry", "year"]
    return pl.concat(
        each.converted.filter(year=each.overlap[0])
        .join(each.naics.select(*key, published="value"), on=key)
        .select(*key, "published", converted="value", measure=pl.lit(name))
        for name, each in done.items()
    ).with_columns(
        factor=pl.when(pl.min_horizontal("published", "converted") > 0).then(
            pl.col("published") / pl.col("converted")
        )
    )
