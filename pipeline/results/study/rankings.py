"""A scenario's effect on jobs by industry, occupation and region, in the year of its tables."""

import polars as pl

from tiebout.pipeline.results import effects, grids
from tiebout.pipeline.results.grids import Grid, Row
from tiebout.pipeline.results.runs import HERE
from tiebout.pipeline.results.summary import Place, Summary


def by_industry(summary: Summary, place: Place) -> pl.DataFrame:
    """Each of these has name, effect, baseline and percent, with the largest effect first."""
    return _ranked(effects.industry_effects(summary.run, place.focus, summary.year), "industry_name")


def by_occupation(summary: Summary, place: Place) -> pl.DataFrame:
    return _ranked(effects.occupation_effects(summary.run, place.focus, summary.year), "occupation_name")


def by_region(summary: Summary) -> pl.DataFrame:
    """Every region of the area, with its `region` and `kind` too."""
    rows = summary.run.frame(
        "SELECT region, p.name, p.kind, i.jobs, r.jobs - i.jobs AS baseline_jobs FROM forecast.impact i "
        "JOIN forecast.region r USING (vintage, area, scenario, region, year) "
        f"JOIN forecast.place p USING (vintage, area, region) WHERE {HERE} AND year = $year",
        year=summary.year,
    )
    return _ranked(rows, "name")


def by_state(summary: Summary, regions: pl.DataFrame) -> pl.DataFrame:
    """From rows of `by_region`. States that share a region are one, with + between their codes."""
    states = summary.run.frame(
        "SELECT region, code, name AS state_name FROM analysis.state_member "
        "WHERE vintage = $vintage AND area = $area"
    )
    sums = regions.join(states, on="region").group_by("code", "state_name")
    rows = sums.agg(jobs=pl.sum("effect"), baseline_jobs=pl.sum("baseline"))
    return _ranked(rows.rename({"code": "region"}), "state_name")


def table(kind: str, ranked: pl.DataFrame, title: str, most: int | None = None) -> Grid:
    """The first `most`, and the rest as one."""
    found = ranked.select("name", "effect", "percent").rows()[:most]
    if (rest := ranked.slice(len(found))).height:
        effect, baseline = sum(rest["effect"]), sum(rest["baseline"])
        found.append((f"All {rest.height:,} others", effect, 100 * effect / baseline))
    rows: list[Row] = [[name, grids.MORE_WHOLE(jobs), grids.MORE_PERCENT(part)] for name, jobs, part in found]
    return Grid([kind, "Jobs", "Percent"], rows, title)


def _ranked(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    baseline = pl.col("baseline_jobs")
    named = rows.with_columns(
        name=name,
        effect="jobs",
        baseline=baseline,
        percent=pl.when(baseline > 0).then(100 * pl.col("jobs") / baseline),
    )
    return named.sort(pl.col("effect").abs(), "name", descending=True)
