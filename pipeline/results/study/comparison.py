"""Several scenarios side by side, in the same years and dollars."""

from collections.abc import Callable, Sequence
from typing import Any

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results import grids, words
from tiebout.pipeline.results.grids import Grid, Number, Row, Unit
from tiebout.pipeline.results.runs import Run
from tiebout.pipeline.results.study import finances, impacts
from tiebout.pipeline.results.summary import (
    JOBS,
    LABOR_INCOME,
    OUTPUT,
    POPULATION,
    REAL_INCOME,
    VALUE_ADDED,
    Measure,
    Place,
    Summary,
)

Cell = Callable[[Summary], str | Number]
PlaceOf = Callable[[Summary], Place]


class Comparison:
    """Each scenario is shown for its own place, unless `regions` names one for all."""

    def __init__(
        self,
        runs: Sequence[Run],
        regions: Sequence[str] = (),
        year: int | None = None,
        dollars: int | None = None,
    ) -> None:
        self.names = [run.scenario for run in runs]
        for name in {name for name in self.names if self.names.count(name) > 1}:
            raise TieboutError(f"{name} is named twice; a comparison needs different scenarios.")
        self.summaries = [Summary(run, regions, year, dollars) for run in runs]
        self.dollars = self.summaries[0].dollars
        self.last_year = min(each.last_year for each in self.summaries)
        self.year = year or min(max(each.year for each in self.summaries), self.last_year)
        self.period = finances.usual_period(min(each.changed[0] for each in self.summaries), self.last_year)
        self.has_local_places = any(each.place is not each.state for each in self.summaries)

    def lead(self) -> str:
        def effect(summary: Summary) -> str:
            course = summary.state.course
            largest = course.largest
            text = f"With {summary.run.scenario}, {summary.state.name} would have "
            if not course.spells:
                return f"{text}the same jobs."
            return (
                f"{text}{words.more(course.jobs[largest], 'jobs')} at the {course.name_of(largest)}, "
                + f"in {largest}"
                + f", and {words.more(summary.state.jobs[self.year])} in {self.year}" * (self.year != largest)
                + "".join(f", changing sign in {spell.first}" for spell in course.spells[1:2])
                + "."
            )

        sentences = list(map(effect, self.summaries))
        if all(found := [finances.budgets_of(each) for each in self.summaries]):
            nets = (self.period.present_values(budgets[0].by_year)[finances.NET] for budgets in found)
            said = [
                f"{grids.MORE_DOLLARS(net)} with {name}" for net, name in zip(nets, self.names, strict=True)
            ]
            sentences.append(f"From {self.period}, the state budget's net is {words.listed(said)}.")
        return " ".join(sentences)

    def differences(self) -> list[str]:
        """What, besides the scenarios' own content, sets their results apart."""
        settings: dict[str, Callable[[Summary], Any]] = {
            "divide the nation into different regions": lambda each: each.run.area,
            "differ in whether the nation's jobs are held": lambda each: each.about["national"],
            "were run with different parameters": lambda each: each.about["parameters"],
        }
        return [
            f"These scenarios {what}, which explains some of the difference between them."
            for what, setting in settings.items()
            if len(set(map(setting, self.summaries))) > 1
        ]

    def tables(self) -> list[Grid]:
        found = [self._effects("Effects on the whole state", lambda each: each.state)]
        if self.has_local_places:
            found.append(self._effects("Effects where the change is made", lambda each: each.place))
        if all(finances.budgets_of(each) for each in self.summaries):
            found.append(self._budgets())
        if any(finances.accounts(each) for each in self.summaries):
            found.append(self._incentives())
        return found

    def _grid(self, title: str, note: str, cells: dict[str, Cell], totals: Sequence[str] = ()) -> Grid:
        """Two scenarios get a column for the second less the first."""
        rows: list[Row] = []
        for label, cell in cells.items():
            row = [cell(summary) for summary in self.summaries]
            if any(row):
                rows.append([label, *row, *([_difference(*row)] if len(row) == 2 else [])])
        header = ["", *self.names, *["Difference"] * (len(self.names) == 2)]
        return Grid(header, rows, title, note, small=len(self.names) > 3, totals=totals)

    def _effects(self, title: str, place: PlaceOf) -> Grid:
        def at(measure: Measure, year: int) -> Cell:
            return lambda each: place(each).cell(measure, year)

        def job_years(each: Summary) -> str | Number:
            if not each.schedule.building or each.place.breakdown is None:
                return ""
            return grids.MORE_COUNT(impacts.construction(each, place(each))[impacts.TOTAL][0])

        def turns(each: Summary) -> str | Number:
            return ", ".join(str(spell.first) for spell in place(each).course.spells[1:])

        main = f"Jobs in {self.year}"
        cells: dict[str, Cell] = {
            "Place": lambda each: words.capital(place(each).name),
            "Construction, in job-years": job_years,
            "Largest effect on jobs": lambda each: place(each).cell(JOBS, place(each).course.largest),
            "  in the year": lambda each: grids.YEAR(place(each).course.largest),
            "Jobs change sign in": turns,
            main: at(JOBS, self.year),
            f"Jobs in {self.last_year}": at(JOBS, self.last_year),
        }
        for measure in (LABOR_INCOME, VALUE_ADDED, OUTPUT, REAL_INCOME, POPULATION):
            cells[f"{measure.label} in {self.year}"] = at(measure, self.year)
        return self._grid(title, f"Against the baseline, in {self.dollars}", cells, (main,))

    def _budgets(self) -> Grid:
        def total(budget: int, *labels: str) -> Cell:
            def cell(each: Summary) -> Number:
                values = self.period.present_values(finances.budgets_of(each)[budget].by_year)
                return grids.MORE_DOLLARS(round(sum(values[label] for label in labels)))

            return cell

        cells, nets = dict[str, Cell](), ("State: net", "Local: net")
        for at, government in enumerate(("State", "Local")):
            cells |= {
                f"{government}: taxes": total(at, finances.TAXES),
                f"{government}: charges, aid and other": total(at, finances.OTHER_REVENUE),
                f"{government}: cost of services": total(at, finances.SERVICES),
                f"{government}: tax changes, incentives and new spending": total(
                    at, finances.TAX_CHANGES, finances.PAID, finances.ADDED
                ),
                nets[at]: total(at, finances.NET),
            }
        note = f"In {self.dollars}, {self.period.terms}. A gain to the budget is positive"
        return self._grid(f"Budgets, {self.period}", note, cells, nets)

    def _incentives(self) -> Grid:
        def of(say: Callable[[dict[str, Any]], str | Number]) -> Cell:
            def cell(each: Summary) -> str | Number:
                found = finances.accounts(each)
                payers = [one for one in found if one["cost"] and one["government"] != "combined"]
                if len({one["state"] for one in found}) > 1:
                    return "several states"
                return say(payers[0] if len(payers) == 1 else found[-1]) if found else ""

            return cell

        def figure(column: str, unit: Unit) -> Cell:
            return of(lambda account: "" if account[column] is None else unit(account[column]))

        cells = {
            "Account": of(lambda account: account["government"].title()),
            "Years": of(lambda account: words.span(account["first_year"], account["last_year"])),
            "Discount rate": of(lambda account: f"{100 * account['discount_rate']:g}%"),
            "Cost": figure("cost", grids.DOLLARS),
            "Net, if it decides the project": figure("net", grids.MORE_DOLLARS),
            "Payback year": of(lambda account: finances.payback(account["payback_year"])),
            "Cost per job": figure("cost_per_job", grids.DOLLARS),
            "Chance needed to break even": of(finances.break_even),
            "Chance assumed": figure("but_for", grids.SHARE),
            "Net at that chance": figure("expected_net", grids.MORE_DOLLARS),
        }
        return self._grid("The return on incentives", f"Present values in {self.dollars}", cells)


def _difference(first: str | Number, second: str | Number) -> str | Number:
    if isinstance(first, str) or isinstance(second, str) or first.value is None or second.value is None:
        return ""
    signed = {grids.DOLLARS: grids.MORE_DOLLARS, grids.MORE_DOLLARS: grids.MORE_DOLLARS}
    unit = (signed | {grids.MORE_COUNT: grids.MORE_COUNT}).get(first.unit)
    return unit(second.value - first.value) if unit else ""
