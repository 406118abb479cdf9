"""Solves the model year by year: a baseline under the national control, or a scenario against one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.model.demography.interface import PopulationBlock
from tiebout.model.economy.inputs import EconomyInputs, Parameters
from tiebout.model.economy.local_supply import with_trade_parameters
from tiebout.model.economy.results import YearResult, year_result
from tiebout.model.economy.system import Economy, Pass
from tiebout.model.economy.unknowns import Layout
from tiebout.model.economy.year import Year, starting_from, vintage_year
from tiebout.model.errors import ModelError
from tiebout.model.fiscal.inputs import FiscalInputs
from tiebout.model.fiscal.treasury import NoBudgets, Treasury
from tiebout.model.national.path import NationalPath, Occupations
from tiebout.model.policy.levers import Levers
from tiebout.model.solving import anderson
from tiebout.model.solving.control import Control

TOLERANCE = 1e-8
MAX_STEPS = 300
# A scenario is solved to this share of its largest effect on a region's output, if the identities allow.
EFFECT_TOLERANCE, LOOSEST_TOLERANCE = 1e-4, 1.5e-7
# Many regions make each pass costly. Their baseline stops here, and its scenarios allow for what it left.
MANY_REGIONS_TOLERANCE = 4e-7
# Steps that the solver remembers. A scenario's years are so alike that it keeps them from one to the next.
DEPTH, SCENARIO_DEPTH = 12, 30


@dataclass
class Solution:
    """What scenarios need from a baseline, by calendar year."""

    controls: dict[int, dict[str, Floats]] = field(default_factory=dict)
    points: dict[int, Floats] = field(default_factory=dict)
    residuals: dict[int, Floats] = field(default_factory=dict)  # where they are above TOLERANCE


@dataclass(frozen=True)
class Policy:
    levers: Callable[[int], Levers]  # by calendar year
    open_nation: bool = False  # whether national employment may leave its baseline
    watch: Callable[[Economy, Pass, YearResult], None] | None = None  # sees each solved year
    exact: bool = False  # solve as closely as the baseline, however large the effect


@dataclass(frozen=True)
class Model:
    inputs: EconomyInputs
    nation: NationalPath
    occupations: Occupations
    population: Callable[[Parameters], PopulationBlock]
    finances: FiscalInputs | None = None

    def baseline(self, parameters: Parameters, through: int, solution: Solution) -> Iterator[YearResult]:
        """The years from the vintage on. It fills `solution` as it goes."""
        return _Run(self, parameters, solution, None).years(through)

    def scenario(self, parameters: Parameters, solution: Solution, policy: Policy) -> Iterator[YearResult]:
        """The baseline's years under a policy. `parameters` must be those of the baseline."""
        return _Run(self, parameters, solution, policy).years(max(solution.points))


class _Run:
    def __init__(
        self, model: Model, parameters: Parameters, solution: Solution, policy: Policy | None
    ) -> None:
        self.nation = starting_from(model.nation, model.inputs.accounts)
        self.solution, self.policy = solution, policy
        self.population = model.population(parameters)
        people = self.population.vintage_people()
        inputs = with_trade_parameters(model.inputs, model.nation, parameters)
        self.economy = Economy(inputs, self.nation, model.occupations, people, parameters)
        self.budgets = Treasury(model.finances, self.economy) if model.finances else NoBudgets()
        regional = self.economy.market_shares.regional
        self.memory = anderson.Memory(SCENARIO_DEPTH) if policy else None
        rough = policy is None and not self.economy.market_shares.is_exact
        self.tolerance = MANY_REGIONS_TOLERANCE if rough else TOLERANCE
        self.layout = Layout(model.inputs, self.nation, self.economy.vintage_output, people, regional)

    def years(self, through: int) -> Iterator[YearResult]:
        yield self._vintage()
        # A baseline carries on its last step, and a scenario its last distance from the baseline.
        last, change = self.layout.vintage, np.zeros(self.layout.vintage.shape)
        for t in range(1, through - int(self.nation.years[0]) + 1):
            calendar = int(self.nation.years[t])
            origin = last if self.policy is None else self.solution.points[calendar]
            year = self._open(t, calendar)
            found, solved = self._solve(origin + change)
            last, change = found.point, found.point - origin
            if self.policy is not None and not self.policy.exact:
                effect = np.abs(
                    solved.supply.output.sum(axis=1) / self.economy.baseline_output.sum(axis=1) - 1
                )
                self.tolerance = max(min(EFFECT_TOLERANCE * effect.max(), LOOSEST_TOLERANCE), TOLERANCE)
            population = self.population.close_year(solved.households.signals)
            self.economy.close_year(solved)
            result = self.budgets.close_year(
                solved, year_result(self.economy, solved, population, found.steps)
            )
            if self.policy is None:
                self.solution.controls[calendar], self.solution.points[calendar] = year.control.values, last
            elif self.policy.watch:
                self.policy.watch(self.economy, solved, result)
            yield result

    def _vintage(self) -> YearResult:
        economy = self.economy
        economy.open_year(vintage_year(self.nation), economy.vintage_output, None)
        solved = economy.evaluate(self.layout.unpack(self.layout.vintage), lambda _: economy.vintage_people)
        population = self.population.start(solved.households.signals, economy.military_jobs())
        economy.close_year(solved)
        return self.budgets.close_year(solved, year_result(economy, solved, population, 0))

    def _open(self, t: int, calendar: int) -> Year:
        self.layout.open_year(t)
        if self.policy is None:
            year = Year(t, self.nation, Control(), Levers())
            self.economy.open_year(year, self.layout.unit, None)
        else:
            stored = self.solution.controls[calendar]
            year = self.budgets.open_year(Year(t, self.nation, Control(stored), self.policy.levers(calendar)))
            held = None if self.policy.open_nation else float(stored["industry_jobs"].sum())
            self.economy.open_year(year, self.layout.unpack(self.solution.points[calendar]).output, held)
        unemployment = float(self.nation.unemployment_rate[t])
        self.population.open_year(
            calendar, self.economy.military_jobs(), unemployment, year.control, year.levers
        )
        return year

    def _solve(self, start: Floats) -> tuple[anderson.FixedPoint, Pass]:
        latest: list[Pass] = []
        attempts: list[anderson.FixedPoint] = []
        steering, markets, calendar = (
            self.economy.steering,
            self.economy.market_shares,
            self.economy.year.calendar,
        )
        # A baseline's own residual is no effect of a scenario.
        left = self.solution.residuals.get(calendar, 0.0) if self.policy else 0.0
        # Budgets that must balance add their own unknowns, after the economy's.
        size, start = len(start), np.append(start, self.budgets.unknowns)

        def update(point: Floats) -> Floats:
            self.budgets.assume(point[size:])
            latest[:] = [self.economy.evaluate(self.layout.unpack(point[:size]), self.population.respond)]
            return np.append(self.layout.pack(latest[0].next_guess) - left, self.budgets.improve(latest[0]))

        def attempt(point: Floats, tolerance: float, steps: int) -> anderson.FixedPoint:
            with np.errstate(all="ignore"):
                attempts.append(
                    anderson.solve(
                        update, point, tolerance=tolerance, max_steps=steps, depth=DEPTH, memory=self.memory
                    )
                )
            return attempts[-1]

        if steering.given is None:
            start = attempt(start, steering.tolerance, steering.steps).point
            steering.settle()
        found = attempt(start, self.tolerance, MAX_STEPS)
        # A baseline ends on an exact pass, which is the one that its scenarios begin with.
        while self.policy is None and not markets.is_exact and found.error <= self.tolerance:
            markets.reset_precision()
            found = attempt(found.point, self.tolerance, MAX_STEPS)
            if found.steps == 1:
                residual = self.layout.pack(latest[0].next_guess) - found.point[:size]
                self.solution.residuals[calendar] = residual.astype(np.float32)
                break
        if not found.error <= self.tolerance:
            worst = self.layout.describe(found.worst) if found.worst < size else "the balance of a budget"
            raise ModelError(
                f"The model did not converge in {calendar}: after {found.steps} steps, "
                f"{worst} was still off by {found.error:.1e}."
            )
        return replace(found, point=found.point[:size], steps=sum(each.steps for each in attempts)), latest[0]
