"""Estimates each equation on the vintage's history, and decides which estimates the model can run with."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from tiebout.model.arrays import shares, sum_by
from tiebout.model.demography.economic_migration import DRIVERS, LAGS
from tiebout.model.economy.consumption import HEALTH, NECESSITIES
from tiebout.model.economy.distances import county_miles
from tiebout.model.evaluation import equations
from tiebout.model.evaluation.estimators import Fit, NotIdentifiedError, minimum_chi_square
from tiebout.model.national.path import CONSUMPTION
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.evaluation.reestimation import panel as data
from tiebout.pipeline.forecast.calibration.people import participation_elasticities
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.history.national.tables import NATIONAL_PATH
from tiebout.pipeline.history.places.tables import PLACE
from tiebout.pipeline.history.structural import tables as structure
from tiebout.pipeline.reference import parameters as registry

# An estimate further than this many standard errors outside its parameter's range rejects the equation.
CHANCE = 2.0
TWO_STAGE = "2SLS, state and year effects"
POOLED = "OLS, effects by industry and state and by industry and year"
MIGRATION = [f"migration_{driver}_{lag}" for driver in DRIVERS for lag in LAGS]
ELASTICITIES = ["income_elasticity_low", "income_elasticity_high"]


@dataclass(frozen=True)
class Equation:
    """`names` label the first coefficients. `published` is for those that are no parameter of the model."""

    title: str
    method: str
    names: Sequence[str]
    fit: Callable[[], Fit]
    published: Sequence[float] = ()


def estimate_all(context: Context) -> pl.DataFrame:
    rows = []
    for equation in _Equations(context):
        try:
            fit = equation.fit()
        except NotIdentifiedError:
            fit = None
        rows += judged(equation, fit)
    found = pl.DataFrame(rows, infer_schema_length=None)
    if lacking := found.filter(status="no_data")["equation"].unique(maintain_order=True).to_list():
        context.note(f"The history is too short or too even to estimate all of: {', '.join(lacking)}.")
    return found


def judged(equation: Equation, fit: Fit | None) -> list[dict[str, object]]:
    """An equation's rows. Its coefficients offset one another, so all of them are used or none is."""
    known, count = registry.registry(), len(equation.names)
    values = fit.values.tolist()[:count] if fit else [None] * count
    errors = fit.errors.tolist()[:count] if fit else [None] * count
    fault = _fault(equation.names, fit)
    rows = []
    for at, (name, value, error) in enumerate(zip(equation.names, values, errors, strict=True)):
        row = {"equation": equation.title, "parameter": name, "estimate": value, "standard_error": error}
        row |= {"method": equation.method, "observations": fit.observations if fit else 0}
        row |= {"first_stage_f": fit.first_stage_f if fit else None}
        if parameter := known.get(name):
            used = parameter.value if fault else float(np.clip(value, *parameter.range))
            row |= {"published": parameter.value, "published_standard_error": parameter.standard_error}
            row |= {"used": used, "status": fault or ("estimated" if used == value else "at_limit")}
        else:
            row |= {"published": equation.published[at] if equation.published else None}
            row |= {"status": "information" if fit else "no_data"}
        rows.append(row)
    return rows


def _fault(names: Sequence[str], fit: Fit | None) -> str | None:
    if fit is None:
        return "no_data"
    known = registry.registry()
    at = [position for position, name in enumerate(names) if name in known]
    low, high = np.array([known[names[position]].range for position in at]).reshape(-1, 2).T
    values, margins = fit.values[at], CHANCE * fit.errors[at]
    if ((values + margins < low) | (values - margins > high)).any():
        return "out_of_range"
    return "imprecise" if (2 * margins > high - low).all() else None


class _Equations:
    def __init__(self, context: Context) -> None:
        self.context, self.parameters = context, registry.values()
        self.nation = context.load(NATIONAL_PATH)
        self.panel, self.axes = data.state_panel(context, self.nation)
        spending = context.read(structure.STATE_CONSUMPTION_HISTORY)
        self.spending = to_array(spending, "spending", self.axes | {"category": CONSUMPTION})
        self.categories: dict[int, Fit] = {}

    def __iter__(self) -> Iterator[Equation]:
        panel, markets, elasticities = (
            self.panel,
            data.markets(self.context, self.nation),
            participation_elasticities(),
        )
        yield Equation("migration", TWO_STAGE, MIGRATION, lambda: equations.migration(panel))
        yield Equation(
            "participation",
            TWO_STAGE,
            ["participation_response"],
            lambda: equations.participation_multiple(panel, elasticities),
        )
        yield Equation(
            "participation",
            TWO_STAGE,
            ["mean elasticity to opportunity", "mean elasticity to pay"],
            lambda: equations.participation(panel, elasticities),
            equations.mean_elasticities(panel, elasticities).tolist(),
        )
        yield Equation(
            "unemployment", TWO_STAGE, ["unemployment_gap_share"], lambda: equations.unemployment(panel)
        )
        yield Equation(
            "housing price",
            "OLS, year effects",
            ["housing_price_elasticity"],
            lambda: equations.housing_price(panel),
        )
        yield Equation(
            "market share",
            POOLED,
            ["profit_elasticity"],
            lambda: equations.national_market_share(panel, markets, self.parameters["profit_average_speed"]),
        )
        yield Equation(
            "market share",
            POOLED,
            ["self_supply_current", "self_supply_lagged", "price_elasticity_of_share"],
            lambda: equations.regional_market_share(panel, markets, self.parameters["price_average_speed"]),
        )
        yield Equation(
            "commuting", "Poisson, workplace effects", ["commuter_distance_decay"], self._commuting
        )
        yield from self._consumption()

    def _commuting(self) -> Fit:
        counties = self.context.read(PLACE).filter(kind="county").sort("fips")
        flows = data.commuter_pairs(self.context, counties)
        latitude, longitude, land_area = counties.select("latitude", "longitude", "land_area").to_numpy().T
        work, home, workers = (flows[name].to_numpy() for name in ("work", "home", "workers"))
        miles = county_miles(latitude, longitude, land_area, self.parameters)
        return equations.commuting(
            work, home, workers, miles, np.maximum(sum_by(home, workers, len(miles)), 1)
        )

    def _consumption(self) -> Iterator[Equation]:
        for at, name in enumerate(CONSUMPTION):
            names = ["health_age_effect"] * (at == HEALTH) + [f"budget elasticity of {name}"]
            yield Equation("consumption", TWO_STAGE, names, partial(self._category, at))
        yield Equation("consumption", "minimum chi-square", ELASTICITIES, self._pooled)
        yield Equation("consumption", f"{TWO_STAGE}; housing", ["consumption_price_elasticity"], self._price)

    def _category(self, at: int) -> Fit:
        self.categories[at] = equations.category_demand(self.panel, self.spending, at, by_age=at == HEALTH)
        return self.categories[at]

    def _pooled(self) -> Fit:
        group = (~NECESSITIES).astype(np.int64)
        if len(set(group[list(self.categories)].tolist())) < len(ELASTICITIES):
            raise NotIdentifiedError("a group of categories has no estimate")
        values, errors = np.array([(fit.values[-1], fit.errors[-1]) for fit in self.categories.values()]).T
        weights = shares(sum_by(group, self.nation.consumption.totals[0]))
        return minimum_chi_square(values, errors, group[list(self.categories)], weights)

    def _price(self) -> Fit:
        prices = self.context.read(structure.STATE_PRICE_HISTORY)
        rents, overall = (to_array(prices, name, self.axes) for name in ("housing_parity", "price_parity"))
        return equations.housing_demand(self.panel, self.spending, data.HOUSING, rents, overall)
