"""The step that sets a scenario's budgets beside its baseline's."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.economy.simulation import Model
from tiebout.model.fiscal.inputs import GOVERNMENTS, LOCAL, FiscalInputs
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.products import Product
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.engine.step import Outputs, step
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast import solving
from tiebout.pipeline.forecast.calibration.areas import last_year
from tiebout.pipeline.forecast.fiscal import accounts, tables
from tiebout.pipeline.forecast.fiscal.frames import budget_rows
from tiebout.pipeline.forecast.fiscal.shocks import TAX_CHANGES, TERMS, Placed, placed_incentives
from tiebout.pipeline.forecast.projects.tables import PROJECT
from tiebout.pipeline.forecast.scenarios.specification import Scenario
from tiebout.pipeline.forecast.scenarios.stored import compared_with, load_scenario
from tiebout.pipeline.forecast.tables import AREA_MEMBER, CHANGE, FORECAST_REGION, SOLUTION, SOLVE
from tiebout.pipeline.history.cubes import keyed_frame
from tiebout.pipeline.history.finance.tables import STATE_FINANCE
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.reference import parameters as registry
from tiebout.pipeline.sources.census.government_finances import FINANCES

COMPARED = (tables.BUDGET, tables.TAX_BASE, FORECAST_REGION)
OUTPUTS = (tables.FISCAL_IMPACT, tables.INCENTIVE, tables.INCENTIVE_SUMMARY)
PEOPLE = ("jobs", "jobs_at_home", "potential_labor_force")
USUAL_HORIZON = 20


def _needs(home: Home, partition: Partition) -> list[tuple[Product, Partition]]:
    needs = [*solving.from_baseline(*COMPARED)(home, partition), *solving.forecast_needs(home, partition)]
    return list(dict.fromkeys(needs))


@step(
    outputs=OUTPUTS,
    inputs=[*COMPARED, CHANGE, SOLVE, PROJECT, STATE_FINANCE, *solving.MODEL_INPUTS],
    needs=_needs,
    definitions=solving.scenario_definitions,
)
def fiscal_accounts(context: Context) -> Outputs:
    """A scenario's static cost, feedback and net, and whether its incentives pay."""
    found = {table: empty(table) for table in OUTPUTS}
    scenario = load_scenario(context.home, context.partition)
    baseline = compared_with(context.home, context.partition)
    if baseline is None:
        return found
    states = _States(context)
    lines = accounts.differences(
        context.scan(tables.BUDGET), context.scan(tables.BUDGET, baseline), states.finances.lines
    )
    found[tables.FISCAL_IMPACT] = accounts.impacts(lines, states.code_of)
    if any(change.variable == "personal_taxes" for change in scenario.change):
        context.note("personal_taxes counts as federal. For a change in a state's budget, use income_tax.")
    if scenario.balance != "nothing" and found[tables.FISCAL_IMPACT]["balancing"].abs().sum() < 1:
        context.note("`balance` has nothing to pay for, since the scenario changes no budget.")
    is_fiscal = any(change.variable in TAX_CHANGES for change in scenario.change)
    if (is_fiscal or scenario.incentive) and "assumed" in context.read(STATE_FINANCE)["status"]:
        context.note(f"There is no file for {FINANCES.title}, so {FINANCES.default}")
    if scenario.incentive:
        found[tables.INCENTIVE], found[tables.INCENTIVE_SUMMARY] = _appraise(
            context, scenario, baseline, states
        )
    return found


class _States:
    """The states of an area, with those that share a region joined."""

    def __init__(self, context: Context) -> None:
        self.finances: FiscalInputs = context.load(tables.FISCAL_INPUTS)
        members = context.read(AREA_MEMBER)
        self.regions = np.array(sorted(set(members["region"])))
        group = pl.col("region").replace_strict(self.regions.tolist(), self.finances.state.tolist())
        joined = members.with_columns(code=pl.col("state").unique().sort().str.join("+").over(group))
        self.code_of: dict[str, str] = dict(joined.select("region", "code").rows())
        self.names = dict(context.read(PLACE).select("fips", "name").rows())

    def accounts(self, placed: Sequence[Placed]) -> Iterator[accounts.Account]:
        """The local account is that of the regions that give incentives, or else of the whole state."""
        codes = np.array([self.code_of[region] for region in self.regions])
        giving = np.zeros(len(codes), bool)
        for each in placed:
            giving[each.regions] |= each.incentive.government == "local" or (
                each.incentive.government is None and each.incentive.amount is None
            )
        for code in sorted({code for each in placed for code in codes[each.regions]}):
            whole, name = codes == code, " + ".join(self.names[fips] for fips in code.split("+"))
            for government in (*GOVERNMENTS, tables.COMBINED):
                if government == "state" and (self.finances.upper[whole] == LOCAL).all():
                    continue
                if government == "local" and 0 < (giving & whole).sum() < whole.sum():
                    place = "; ".join(np.array(self.finances.names)[giving & whole])
                    yield accounts.Account(code, government, place, self.regions[giving & whole].tolist())
                else:
                    yield accounts.Account(code, government, name, self.regions[whole].tolist())


def _appraise(
    context: Context, scenario: Scenario, baseline: Partition, states: _States
) -> tuple[pl.DataFrame, pl.DataFrame]:
    model, through = solving.load_model(context), last_year(context.home, context.partition)
    placed = list(placed_incentives(scenario, solving.area_cells(context, model), model.nation, through))
    parameters = registry.values(solving.chosen_parameters(context))
    terms = _terms(context, scenario, placed, model, parameters)
    budget, people = _projects_alone(context, scenario, baseline, model, parameters, terms.years[-1])
    wanted = list(states.accounts(placed))
    inside = pl.col("region").is_in({region for account in wanted for region in account.regions})
    lines = accounts.differences(
        budget.filter(inside), context.scan(tables.BUDGET, baseline), states.finances.lines
    ).collect()
    people = people.join(_people(context, baseline), ["region", "year"], suffix="_baseline")
    years, summaries = [], []
    for account in wanted:
        years.append(accounts.yearly_account(account, terms, lines, people))
        summaries.append(accounts.summary(account, terms, years[-1], _direct_jobs(context, account)))
    if (
        any(each.incentive.abates is not None for each in placed)
        and not (lines.filter(side="revenue")["policy"] != 0).any()
    ):
        context.note("The abatement costs nothing, since no project states a building or equipment there.")
    return pl.concat(years), pl.DataFrame(summaries, schema=empty(tables.INCENTIVE_SUMMARY).schema)


def _terms(
    context: Context,
    scenario: Scenario,
    placed: Sequence[Placed],
    model: Model,
    parameters: Mapping[str, float],
) -> accounts.Terms:
    but_for, rate, horizon = (
        next((value for each in scenario.incentive if (value := getattr(each, name)) is not None), None)
        for name in TERMS
    )
    changes = context.read(CHANGE).filter(~pl.col("variable").is_in(TAX_CHANGES))
    paid = [year for each in placed for year, size in each.sizes.items() if size]
    # An abatement costs nothing until something is built.
    starts = [min(each.sizes) for each in placed if each.incentive.amount is not None]
    first = min([*starts, *changes["year"], *context.read(PROJECT)["year"]], default=min(placed[0].sizes))
    through = last_year(context.home, context.partition)
    last = first + horizon - 1 if horizon else max([first + USUAL_HORIZON - 1, *paid])
    if last > through:
        context.note(f"The incentives' account stops with the forecast, in {through}.")
    if max(paid, default=last) > last:
        context.note(f"Incentives after {last} lie past the `horizon`, so their account leaves them out.")
    years = range(first, min(last, through) + 1)
    price = model.nation.consumer_price[np.array(years) - context.vintage]
    return accounts.Terms(years, price, parameters["fiscal_discount_rate"] if rate is None else rate, but_for)


def _projects_alone(
    context: Context,
    scenario: Scenario,
    baseline: Partition,
    model: Model,
    parameters: Mapping[str, float],
    last: int,
) -> tuple[pl.LazyFrame, pl.DataFrame]:
    """The budgets and PEOPLE. Tax changes and `balance` are other policies; a second solve drops them."""
    kept = tuple(change for change in scenario.change if change.variable not in TAX_CHANGES)
    if len(kept) == len(scenario.change) and scenario.balance == "nothing":
        return context.scan(tables.BUDGET), _people(context, context.partition)
    context.note("The incentives' account is that of the scenario without tax changes or `balance`.")
    policy = solving.resolve_scenario(
        context, model, scenario.model_copy(update={"change": kept, "balance": "nothing"})
    ).policy
    budgets: list[pl.DataFrame] = []
    people = []
    for result in model.scenario(parameters, context.load(SOLUTION, baseline), policy):
        budgets += budget_rows(model, [result])
        columns = {name: (result.region | result.budget)[name] for name in PEOPLE}
        people.append(keyed_frame({"year": [result.year], "region": model.inputs.regions}, columns))
        if result.year == last:
            break
    year = pl.col("year").cast(pl.Int32)
    return pl.concat(budgets).with_columns(year).lazy(), pl.concat(people).with_columns(year)


def _people(context: Context, partition: Partition) -> pl.DataFrame:
    both = context.scan(FORECAST_REGION, partition).join(
        context.scan(tables.TAX_BASE, partition), ["region", "year"]
    )
    return both.select("region", "year", *PEOPLE).sort("region", "year").collect()


def _direct_jobs(context: Context, account: accounts.Account) -> float:
    """The peak of the projects' operating jobs there; without projects, of those that changes add."""
    projects = context.read(PROJECT)
    if projects.is_empty():
        return float(max(context.read(SOLVE)["direct_jobs"]))
    operating = projects.filter(pl.col("region").is_in(account.regions), kind="operations")
    return float(max(operating.group_by("year").agg(pl.col("jobs").sum())["jobs"], default=0))
