"""What a scenario stated, and what was assumed for it."""

import json
from typing import Any

import tomlkit

from tiebout.pipeline.results import grids, words
from tiebout.pipeline.results.grids import Grid, Row
from tiebout.pipeline.results.reports.changes import changes_table
from tiebout.pipeline.results.runs import HERE
from tiebout.pipeline.results.summary import Summary

JOBS_DEFINED = (
    "Jobs are full-time and part-time, count the self-employed, and are placed where the work is done."
)
BALANCE = {
    "nothing": "Nothing pays for a tax change or an incentive: no spending is cut and no tax is raised.",
    "spending": "Budgets are kept in balance by changes in spending, whose effects are counted.",
    "taxes": "Budgets are kept in balance by changes in taxes, whose effects are counted.",
}


def tables(summary: Summary) -> list[Grid]:
    found = (_projects(summary), changes_table(summary.run, summary.regions), _incentives(summary))
    return [table for table in found if table]


def assumptions(summary: Summary) -> list[str]:
    """Those of this scenario alone."""
    points = [f"{each['project']}: {each['assumed']}" for each in _project_rows(summary) if each["assumed"]]
    if stated := definition(summary):
        points.append(BALANCE[stated.get("balance", "nothing")])
    points.append(summary.closure())
    if overrides := json.loads(summary.about["parameters"]):
        settings = words.listed([f"{name} = {value:g}" for name, value in overrides.items()])
        points.append(f"Both the scenario and its baseline were run with {settings}.")
    return points


def cautions(summary: Summary) -> list[str]:
    """The warnings about its projects, and the notes of its run."""
    run, found = summary.run, []
    if run.has("forecast.project_warning"):
        sql = f"SELECT project, warning FROM forecast.project_warning WHERE {HERE} ORDER BY project, number"
        found = [f"{project}: {warning}" for project, warning in run.frame(sql).rows()]
    return [text.replace("`", "") for text in found + run.notes()]


def definition(summary: Summary) -> dict[str, Any]:
    """What its file stated; empty if it was stored without that."""
    return dict(json.loads(summary.about.get("definition") or "{}"))


def scenario_file(summary: Summary) -> str:
    """A file that gives the same scenario."""
    document = tomlkit.document()
    for key, value in sorted(definition(summary).items(), key=lambda item: isinstance(item[1], list)):
        is_sections = isinstance(value, list)
        document[key] = (
            [{k: _inline(v) for k, v in each.items()} for each in value] if is_sections else _inline(value)
        )
    return tomlkit.dumps(document).strip()


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _project_rows(summary: Summary) -> list[dict[str, Any]]:
    if not summary.run.has("forecast.project_assumption"):
        return []
    return summary.run.frame(f"FROM forecast.project_assumption WHERE {HERE} ORDER BY position").to_dicts()


def _projects(summary: Summary) -> Grid | None:
    rows: list[Row] = []
    for each in _project_rows(summary):
        to_chosen = (
            summary.dollars.from_vintage
            if each["dollars"] == "real"
            else summary.dollars.from_year[each["year"]]
        )
        spending, wage = (each[name] and each[name] * to_chosen for name in ("spending", "wage_per_job"))
        kind = f" ({each['kind']})" * (each["kind"] != each["project"].lower())
        where = summary.regions.named(summary.regions.split(each["regions"])).name
        when = words.span(each["first_year"], each["last_year"])
        when += f"; full size in {each['year']}" * (each["year"] != each["first_year"])
        sizes = [grids.WHOLE(each["jobs"]), grids.DOLLARS(spending), grids.DOLLARS(wage)]
        rows.append([f"{each['project']}{kind}: {each['industry']}", f"{where}, {when}", *sizes])
    header = ["Project and industry", "Where and when", "Jobs", "Sales or spending", "Wages per job"]
    note = f"The figures are for its first year at full size, in {summary.dollars}"
    return Grid(header, rows, "Projects", note, labels=2, small=True) if rows else None


def _incentives(summary: Summary) -> Grid | None:
    if not summary.run.has("fiscal.incentive"):
        return None
    paid = summary.run.frame(
        "SELECT place, government, min(year), max(year), sum(i.cost) FROM fiscal.incentive i "
        "JOIN fiscal.incentive_summary USING (vintage, area, scenario, state, government) "
        f"WHERE {HERE} AND government != 'combined' AND i.cost >= 1 GROUP BY ALL ORDER BY ALL"
    )
    rows: list[Row] = [
        [government.title(), place, words.span(first, last), grids.DOLLARS(cost)]
        for place, government, first, last, cost in paid.rows()
    ]
    note = "Money paid and property tax abated, in each year's prices"
    return (
        Grid(["Government", "Where", "When", "In all"], rows, "Incentives", note, 3, True) if rows else None
    )
