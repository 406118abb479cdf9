"""History before NAICS, converted from the SIC tables."""

import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.history.county.areas import Areas
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.sic import counties, gathering, payroll, states, tables
from tiebout.pipeline.history.sic.lines import schemes
from tiebout.pipeline.history.sic.user_tables import stored_files, stored_tables
from tiebout.pipeline.history.tables import COUNTY_INDUSTRY, STATE_INDUSTRY
from tiebout.pipeline.sources.bea.regional import read_optional, read_source
from tiebout.pipeline.sources.bea.regional_sic import COUNTY_EARNINGS, COUNTY_JOBS
from tiebout.pipeline.sources.bls.qcew_sic import QCEW_SIC
from tiebout.pipeline.sources.census.cbp_sic import CBP_SIC
from tiebout.sql.sic import run

STATE_TABLES = (
    tables.STATE_CONVERTED,
    tables.SIC_SCHEME,
    tables.SIC_INDUSTRY,
    tables.SECTOR_53,
    tables.SECTOR_14,
    tables.SIC_WEIGHTS,
    tables.SIC_LINK,
)


@step(outputs=STATE_TABLES, inputs=[STATE_INDUSTRY], sources=gathering.SOURCES, definitions=stored_files)
def state_sic_history(context: Context) -> Outputs:
    """State industries from 1969 to 1997, by weights fitted on the years that both systems cover."""
    own = stored_tables(context.home, context.partition)
    for file in stored_files(context.home, context.partition):
        context.note(f"The SIC conversion uses the concordance in {file}.")
    evidence = gathering.gather(context, context.read(STATE_INDUSTRY), own)
    scheme = schemes()
    if evidence is None:
        return {table: empty(table) for table in STATE_TABLES} | {tables.SIC_SCHEME: scheme}
    done = states.conversions(evidence)
    jobs = done["jobs"]
    first, last = jobs.overlap[0], jobs.overlap[-1]
    context.note(
        f"SIC weights fitted on {last} miss the NAICS jobs of {first} by {jobs.error(last, first):.1%}."
    )
    lines = pl.concat(each.lines.with_columns(measure=pl.lit(name)) for name, each in done.items())
    weights = pl.concat(each.weights.with_columns(measure=pl.lit(name)) for name, each in done.items())
    return {
        tables.STATE_CONVERTED: states.converted_history(evidence, done),
        tables.SIC_SCHEME: scheme,
        tables.SIC_INDUSTRY: lines,
        tables.SECTOR_53: run("combine", lines=lines, scheme=scheme.select("sic", sector="sector_53")),
        tables.SECTOR_14: run("combine", lines=lines, scheme=scheme.select("sic", sector="sector_14")),
        tables.SIC_WEIGHTS: weights,
        tables.SIC_LINK: states.links(done),
    }


@step(
    outputs=[tables.SIC_PAYROLL],
    inputs=[PLACE],
    sources=[QCEW_SIC, CBP_SIC],
    definitions=stored_files,
    counties=True,
)
def county_sic_payroll(context: Context) -> Outputs:
    """Fill QCEW and County Business Patterns of the SIC years, and put them on the 1987 SIC."""
    places = context.read(PLACE)
    coefficients = stored_tables(context.home, context.partition).coefficients
    parts = [empty(tables.SIC_PAYROLL)]
    for name, source in {"qcew": QCEW_SIC, "cbp": CBP_SIC}.items():
        cells = payroll.read_cells(context.files(source), name, places["state"].unique().to_list())
        if cells is not None:
            rows = payroll.on_1987_basis(payroll.filled_lines(cells, name), coefficients)
            known = pl.col("fips").is_in(places["fips"].to_list())
            if former := sorted(rows.filter(~known)["fips"].unique()):
                context.note(f"{source.title}: former counties are left out ({', '.join(former)}).")
            parts.append(rows.filter(known).with_columns(source=pl.lit(name)))
    return {tables.SIC_PAYROLL: pl.concat(parts, how="diagonal_relaxed")}


@step(
    outputs=[tables.COUNTY_SECTOR],
    inputs=[
        PLACE,
        STATE_INDUSTRY,
        COUNTY_INDUSTRY,
        tables.STATE_CONVERTED,
        tables.SIC_INDUSTRY,
        tables.SIC_WEIGHTS,
        tables.SIC_PAYROLL,
    ],
    sources=[COUNTY_JOBS, COUNTY_EARNINGS],
    counties=True,
)
def county_sector_history(context: Context) -> Outputs:
    """One series of sectors for each county: SIC divisions converted to 2000, and NAICS from 2001."""
    areas = Areas.of(context.read(PLACE), context.vintage)
    later = counties.naics_sectors(context.scan(COUNTY_INDUSTRY), areas)
    summed = later.with_columns(status=pl.lit("summed"))
    before = context.read(tables.STATE_CONVERTED)
    if before.is_empty() or not context.files(COUNTY_JOBS):
        return {tables.COUNTY_SECTOR: iter([summed])}
    divisions = counties.filled_divisions(
        read_source(context, COUNTY_JOBS), read_optional(context, COUNTY_EARNINGS), areas, context.note
    )
    whole = counties.sum_sectors(pl.concat([before, context.read(STATE_INDUSTRY)]))
    known = {
        "sectors": pl.concat([whole, later.filter(year=areas.years[0])], how="diagonal_relaxed"),
        "lines": context.read(tables.SIC_INDUSTRY),
        "weights": context.read(tables.SIC_WEIGHTS),
        "payroll": context.read(tables.SIC_PAYROLL),
    }
    converted = pl.concat(counties.county_sectors(areas, divisions, known)).with_columns(
        status=pl.lit("converted")
    )
    if lacking := len(areas.fips) - converted["fips"].n_unique():
        context.note(
            f"{lacking:,} counties start in {areas.years[0]}: the SIC job table lacks part of their state."
        )
    return {tables.COUNTY_SECTOR: iter([converted, summed])}
