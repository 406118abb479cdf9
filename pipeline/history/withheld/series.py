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
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable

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
Bounds = tuple[Floats | float, Floats | float]


def fill_series(
    tables: Mapping[str, RegionalTable], gdp: FilledTable | None = None
) -> dict[str, FilledTable]:
    """The industry lines of any of the five series, keyed as `GUIDES` is."""
    lines = {name: industry_lines(tables[name]) for name in GUIDES if name in tables}
    done: dict[str, FilledTable] = {}
    for name, table in lines.items():
        guides = [guide for guide in GUIDES[name] if guide in done]
        bounds = _published_bounds(name, lines)
        if guides:
            factor = RATE_FACTORS.get((name, guides[0]))
            done[name] = _after(
                table, [done[guide] for guide in guides[: 1 + (name == "earnings")]], factor, bounds
            )
        else:
            done[name] = _first(table, [other for other in lines.values() if other is not table], gdp, bounds)
    for whole, part in PARTS.items():
        if whole in done and part in done:
            done[whole] = _at_least(done[whole], aligned(done[part].table, done[part].values, lines[whole]))
            if _same_release(lines[whole], lines[part]):
                done[whole], done[part] = _nested_ranges(done[whole], done[part])
    return done


def _same_release(one: RegionalTable, other: RegionalTable) -> bool:
    """A file whose notes were deleted has no date, and is given the benefit of the doubt."""
    return len({*one.releases.values(), *other.releases.values()} - {""}) <= 1


def _published_bounds(name: str, tables: Mapping[str, RegionalTable]) -> Bounds:
    """A series is at least its published part, and at most its published whole."""
    table = tables[name]

    def shown(key: str | None) -> Floats | float:
        other = tables.get(key or "")
        if other is None or not _same_release(table, other):
            return np.nan
        return aligned(other, np.where(other.hidden, np.nan, other.values), table)

    return shown(PARTS.get(name)), shown(next((whole for whole in PARTS if PARTS[whole] == name), None))


def _nested_ranges(whole: FilledTable, part: FilledTable) -> tuple[FilledTable, FilledTable]:
    least, most = (
        aligned(part.table, part.filled.low, whole.table),
        aligned(whole.table, whole.filled.high, part.table),
    )
    return replace(whole, filled=whole.filled.within(least, np.inf)), replace(
        part, filled=part.filled.within(-np.inf, most)
    )


def _first(
    table: RegionalTable, others: list[RegionalTable], gdp: FilledTable | None, bounds: Bounds
) -> FilledTable:
    """Guided by whatever the other series publish, and by GDP."""
    related = [aligned(other, other.values, table) for other in others]
    if gdp is not None:
        matching = [finest_line(gdp.table, line.classification) for line in table.lines]
        related.append(aligned(gdp.table, gdp.values, table, matching))
    return fill_regional(table, related, least=bounds[0], most=bounds[1])


def _after(
    table: RegionalTable, guides: list[FilledTable], factor: float | None, bounds: Bounds
) -> FilledTable:
    related = [aligned(guide.table, _figures(guide), table) for guide in guides]
    # The zero rule: where a series is published as zero, so are those that follow from it.
    empty = aligned(guides[0].table, guides[0].table.values, table) == 0
    plausible = None
    if factor:
        usual = _at_usual_rate(table, related[0])
        plausible = (np.nan_to_num(usual / factor), np.nan_to_num(usual * factor, nan=np.inf))
    filled = fill_regional(
        table, related, empty=empty, plausible=plausible, passes=1, least=bounds[0], most=bounds[1]
    )
    return _with_error_of(filled, guides[0])


def _figures(guide: FilledTable) -> Floats:
    """Zero where a cell does not exist, and NaN where it is unknown."""
    return np.where(np.isin(guide.table.marks, (Mark.NA, Mark.NM)), 0.0, guide.filled.values)


def _at_usual_rate(table: RegionalTable, base: Floats) -> Floats:
    """Each cell at the top place's rate per unit of `base`, or as far from it as its published years are."""
    national = ratio(table.values, base, np.nan)[:1] * base
    return national * np.nan_to_num(interpolate(ratio(table.values, national, np.nan)), nan=1.0)


def _with_error_of(series: FilledTable, guide: FilledTable) -> FilledTable:
    """An estimate that leans on another estimate shares its relative error."""
    relative = aligned(guide.table, ratio(guide.filled.deviation, guide.values), series.table)
    inherited = np.minimum(np.nan_to_num(relative), 1) * np.abs(series.values)
    inherited *= series.filled.deviation > 1e-5 * np.abs(
        series.values
    )  # a cell that the sums fix owes it nothing
    deviation = np.hypot(series.filled.deviation, inherited)
    return replace(series, filled=series.filled.revised(series.filled.values, deviation))


def _at_least(series: FilledTable, part: Floats) -> FilledTable:
    """Keep a whole above its part. The rest is a table with the same sums, so this can always be done."""
    table, filled = series.table, series.filled
    if not (filled.values < part)[table.hidden].any():
        return series
    variance = np.where(table.hidden, filled.deviation**2 + np.abs(series.values) * 1e-3 + 1e-3, 0.0)
    # A sum with an absent row cannot be imposed, so such cells hold their totals open.
    rowless = table.marks == Mark.NO_ROW
    start, variance = np.where(rowless, 0.0, filled.values), np.where(rowless, 1e4 * variance.max(), variance)
    floor = np.where(rowless, -np.inf, np.nan_to_num(part))
    ceiling = np.maximum(np.fmin(filled.ceiling, np.inf), floor)
    trees = (place_tree(table), line_tree(table))
    raised = reconcile_table(start, variance, trees, floor, ceiling, draws=0)
    raised.values[rowless] = np.nan
    return replace(
        series, filled=replace(filled.revised(raised.values, filled.deviation), slack=raised.slack)
    )
