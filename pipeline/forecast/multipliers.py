"""Output, job, earnings and value added multipliers of a region, by industry."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, ratio
from tiebout.model.economy.inputs import Parameters
from tiebout.model.economy.multipliers import LocationQuotients, StaticSystem, regional_multipliers
from tiebout.model.economy.results import YearResult
from tiebout.model.economy.simulation import Model, Policy, Solution
from tiebout.model.policy.levers import Levers, Shock
from tiebout.model.policy.registry import VARIABLES
from tiebout.pipeline.aliases import moved_names
from tiebout.pipeline.reference import parameters as registry
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES

__getattr__ = moved_names(__name__)

MEASURES = ("output", "jobs", "earnings", "value_added")
GRAVITY, LOCATION_QUOTIENTS = METHODS = ("gravity", "location-quotients")
PER_DOLLARS = 1e6
DYNAMIC_YEARS = (1, 10)
# Small enough to be a marginal effect, and far above the solver's tolerance.
SHOCK_PERCENT = 1.0
LEAST_SHOCK_JOBS = 10.0
EXPORTS = VARIABLES["export_jobs"]


def static_system(
    model: Model, inside: Floats, method: str = GRAVITY, parameters: Parameters | None = None
) -> StaticSystem:
    if method == LOCATION_QUOTIENTS:
        return LocationQuotients(model.inputs, model.nation, inside)
    return StaticSystem(model.inputs, model.nation, parameters or registry.values())


def static_multipliers(
    model: Model,
    inside: Floats,
    chosen: Sequence[int],
    method: str = GRAVITY,
    parameters: Parameters | None = None,
) -> pl.DataFrame:
    system, frames = static_system(model, inside, method, parameters), []
    for measure in MEASURES:
        parts = regional_multipliers(system, inside, measure)
        columns = {name: PER_DOLLARS * values[list(chosen)] for name, values in parts.items()}
        labels = {
            "industry": [INDUSTRIES[i].code for i in chosen],
            "name": [INDUSTRIES[i].name for i in chosen],
        }
        frames.append(pl.DataFrame({**labels, **columns}).insert_column(2, pl.lit(measure).alias("measure")))
    return with_totals(pl.concat(frames), method)


def with_totals(parts: pl.DataFrame, method: str) -> pl.DataFrame:
    """The multipliers and the effects per $1 million, from their direct, indirect and induced parts."""
    direct, type_1 = pl.when(pl.col("direct") > 0).then("direct"), pl.col("direct") + pl.col("indirect")
    type_2 = type_1 + pl.col("induced")
    if method == LOCATION_QUOTIENTS:  # they say nothing of other regions
        parts = parts.with_columns(
            spill_over_type_1=pl.lit(None, pl.Float64), spill_over_type_2=pl.lit(None, pl.Float64)
        )
    return parts.with_columns(
        type_1=type_1 / direct, type_2=type_2 / direct, per_million_type_1=type_1, per_million_type_2=type_2
    )


class DynamicMultipliers:
    """Effects of lasting exports in the full model, over their direct effect, under the default closure."""

    def __init__(self, model: Model, parameters: Parameters) -> None:
        self.model, self.parameters, self.solution = model, parameters, Solution()
        through = int(model.nation.years[max(DYNAMIC_YEARS)])
        self.baseline = self._kept(model.baseline(parameters, through, self.solution))

    def of(self, inside: Floats, industry: int) -> dict[tuple[str, int], tuple[float, float]]:
        """By measure and year, the multiplier in the regions marked in `inside`, and in all the others."""
        jobs = max(
            float(inside @ self.model.inputs.accounts.jobs[:, industry]) * SHOCK_PERCENT / 100,
            LEAST_SHOCK_JOBS,
        )
        shock = Shock(EXPORTS.name, (np.flatnonzero(inside), np.array([industry])), add=jobs, shared=True)
        results = self.model.scenario(self.parameters, self.solution, Policy(lambda year: Levers([shock])))
        found = {}
        for t, result in self._kept(results).items():
            base = self.baseline[t]
            kept = 1 - self.model.nation.coefficients[t, :, industry].sum()
            directs = result.direct | {"real_gdp": kept * result.direct["real_output"]}
            for measure, column in zip(
                MEASURES, ("real_output", "jobs", "earnings", "real_gdp"), strict=True
            ):
                change, direct = result.region[column] - base.region[column], directs[column]
                found[measure, t] = (
                    float(ratio(inside @ change, direct, np.nan)),
                    float(ratio((1 - inside) @ change, direct, np.nan)),
                )
        return found

    @staticmethod
    def _kept(results: Iterator[YearResult]) -> dict[int, YearResult]:
        years = enumerate(itertools.islice(results, max(DYNAMIC_YEARS) + 1))
        return {t: result for t, result in years if t in DYNAMIC_YEARS}


def dynamic_rows(
    dynamic: DynamicMultipliers, inside: Floats, chosen: Sequence[int]
) -> Iterator[dict[str, object]]:
    for industry in chosen:
        found = dynamic.of(inside, industry)
        for measure in MEASURES:
            row: dict[str, object] = {"industry": INDUSTRIES[industry].code, "measure": measure}
            for t in DYNAMIC_YEARS:
                row[f"dynamic_year_{t}"], row[f"dynamic_spill_over_year_{t}"] = found[measure, t]
            yield row
