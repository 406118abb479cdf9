"""BLS's projected growth on the model's industries. The mappings are model-labelled."""

import numpy as np
import polars as pl

from tiebout.model.national.evidence import Projection
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, MILITARY, Industry
from tiebout.pipeline.sources.bls.industry_projections import (
    INDUSTRY_PROJECTIONS,
    IndustryRound,
    read_industry_round,
)

# Rows other than an industry's own NAICS codes, in the older layout and then the newer. Only growth is
# taken, so two industries may share a row.
FEDERAL = ("federal government", "910000")
ROWS = {
    "113FF": ("1131,1132", "1133", "1131-2", "113300"),
    "313TT": ("313,314", "313-40"),
    "315AL": ("315,316", "315-60"),
    "452": ("455000",),
    "4A0": ("442-4,446-8,451,453-4", "4445R0"),
    "487OS": ("487,488", "487-80"),
    "511": ("513200", "5136A9"),
    "513": ("5136A9",),
    "521CI": ("521,522", "521-20"),
    "523": ("523,525",),
    "525": ("523,525",),
    "531": ("owner-occupied dwellings", "9999R1"),
    "532RL": ("5321", "5322,5323", "5324", "532100", "5320A1"),
    "61": ("6110P0",),
    "622": ("6220P0",),
    "GFGN": FEDERAL,
    "GFGD": FEDERAL,
    "GSL": ("state and local government", "6110Y0", "6220Y0", "9992-3"),
}
MOST_MISSING = 6


def latest_projection(context: Context) -> Projection:
    rounds = [read_industry_round(file) for file in context.files(INDUSTRY_PROJECTIONS)]
    if not rounds:
        return Projection(context.vintage, np.ones(len(INDUSTRIES)), np.ones(len(INDUSTRIES)))
    latest = max(rounds, key=lambda each: each.base_year)
    context.used(latest.file, release=f"{latest.base_year}-{latest.last_year}", year=latest.base_year)
    projection, missing = industry_growth(latest)
    if missing:
        context.note(f"{latest.file.name} has no row for {', '.join(missing)}; they take the average growth.")
    return projection


def industry_growth(published: IndustryRound) -> tuple[Projection, list[str]]:
    """Yearly growth, and the industries that had to take that of the total."""
    chosen = {each.code: published.rows.filter(pl.col("key").is_in(_keys(each))) for each in INDUSTRIES}
    missing = [code for code, rows in chosen.items() if rows["jobs"].sum() <= 0]
    if len(missing) > MOST_MISSING:
        raise InputError(published.file, None, f"has no row for the industries {', '.join(missing)}")
    chosen |= dict.fromkeys(missing, published.rows.head(1))
    sums = pl.concat([rows.drop("key").sum() for rows in chosen.values()])
    exponent = 1 / (published.last_year - published.base_year)
    output, jobs = (
        (sums[f"projected_{name}"] / sums[name]).to_numpy() ** exponent for name in ("output", "jobs")
    )
    jobs[list(chosen).index(MILITARY)] = 1.0  # BLS projects civilians only, and holds the armed forces level
    return Projection(published.last_year, output, jobs), missing


def _keys(industry: Industry) -> list[str]:
    return [*industry.naics, *(code.ljust(6, "0") for code in industry.naics), *ROWS.get(industry.code, ())]
