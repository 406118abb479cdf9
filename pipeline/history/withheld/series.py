"""Fill related BEA tables together: the paper's order of series, with its zero rule and sign rule."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.withheld.smoothing import interpolate
from tiebout.model.withheld.table import reconcile_table
from tiebout.pipeline.history.cubes import ratio
from tiebout.pipeline.history.withheld.filling import FilledTable, aligned, fill_regional
from tiebout.pipeline.history.withheld.gdp_lines import finest_line
from tiebout.pipeline.history.withheld.hierarchy import industry_lines, line_tree, place_tree
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

# Each series in turn, with those that guide it, closest first. The paper has earnings second; nothing
# after it draws on it, so it comes last here and gains from compensation.
GUIDES = {
    "jobs": (),
    "wage_salary_jobs": ("jobs",),
    "wages": ("wage_salary_jobs", "jobs"),
    "compensation": ("wages", "wage_salary_jobs", "jobs"),
    "earnings": ("jobs", "compensation"),
}
PARTS = {"jobs": "wage_salary_jobs", "compensation": "wages"}
# The paper keeps an estimated wage rate between a third of and three times that of the place above.
WAGE_RATE_FACTOR = 3.0
RATE_FACTORS = {("wages", "wage_salary_jobs"): WAGE_RATE_FACTOR, ("compensation", "wages"): 1.25}


def fill_series(
    tables: Mapping[str, RegionalTable], gdp: FilledTable | None = None
) -> dict[str, FilledTable]:
    """The industry lines of any of the five series, keyed as `GUIDES` is."""
    lines = {name: industry_lines(tables[name]) for name in GUIDES if name in tables}
    done: dict[str, FilledTable] = {}
    for name, table in lines.items():
        guides = [guide for guide in GUIDES[name] if guide in done]
        if guides:
            factor = RATE_FACTORS.get((name, guides[0]))
            done[name] = _after(table, [done[guide] for guide in guides[: 1 + (name == "earnings")]], factor)
        else:
            done[name] = _first(table, [other for other in lines.values() if other is not table], gdp)
    for whole, part in PARTS.items():
        if whole in done and part in done:
            done[whole] = _at_least(done[whole], aligned(done[part].table, done[part].values, lines[whole]))
    return done


def _first(table: RegionalTable, others: list[RegionalTable], gdp: FilledTable | None) -> FilledTable:
    """Guided by whatever the other series publish, and by GDP."""
    related = [aligned(other, other.values, table) for other in others]
    if gdp is not None:
        matching = [finest_line(gdp.table, line.classification) for line in table.lines]
        related.append(aligned(gdp.table, gdp.values, table, matching))
    return fill_regional(table, related)


def _after(table: RegionalTable, guides: list[FilledTable], factor: float | None) -> FilledTable:
    related = [aligned(guide.table, guide.values, table) for guide in guides]
    # The zero rule: where a series is published as zero, so are those that follow from it.
    empty = aligned(guides[0].table, guides[0].table.values, table) == 0
    plausible = None
    if factor:
        usual = _at_usual_rate(table, related[0])
        plausible = (np.nan_to_num(usual / factor), np.nan_to_num(usual * factor, nan=np.inf))
    filled = fill_regional(table, related, empty=empty, plausible=plausible, passes=1)
    return _with_error_of(filled, guides[0])


def _at_usual_rate(table: RegionalTable, base: Floats) -> Floats:
    """Each cell at the top place's rate per unit of `base`, or as far from it as its published years are."""
    national = ratio(table.values, base, np.nan)[:1] * base
    return national * np.nan_to_num(interpolate(ratio(table.values, national, np.nan)), nan=1.0)


def _with_error_of(series: FilledTable, guide: FilledTable) -> FilledTable:
    """An estimate that leans on another estimate shares its relative error."""
    relative = aligned(guide.table, ratio(guide.filled.deviation, guide.values), series.table)
    inherited = np.minimum(np.nan_to_num(relative), 1) * np.abs(series.values) * series.table.hidden
    deviation = np.hypot(series.filled.deviation, inherited)
    return replace(series, filled=series.filled.revised(series.filled.values, deviation))


def _at_least(series: FilledTable, part: Floats) -> FilledTable:
    """Keep a whole above its part. The rest is a table with the same sums, so this can always be done."""
    table, filled = series.table, series.filled
    if not (filled.values < part)[table.hidden].any():
        return series
    variance = np.where(table.hidden, filled.deviation**2 + np.abs(series.values) * 1e-3 + 1e-3, 0.0)
    trees = (place_tree(table), line_tree(table))
    raised = reconcile_table(filled.values, variance, trees, np.nan_to_num(part), draws=0)
    return replace(
        series, filled=replace(filled.revised(raised.values, filled.deviation), slack=raised.slack)
    )
