"""The real side of the national forecast: coefficients and the make-up of final demand, year by year.

It follows "National forecast data" in REMI's data procedures: known tables, a projected table,
coefficients interpolated between them and then held, and a short-term outlook laid over final demand.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio
from tiebout.model.national.evidence import Outlook, Projection
from tiebout.model.national.flows import CATEGORIES, Flows, with_output
from tiebout.model.national.path import CONSUMPTION, GOVERNMENT
from tiebout.model.national.series import first_known, growth, index, trend_years

DEMAND_GROUPS = {
    "consumption": CONSUMPTION,
    "residential": ("residential",),
    "nonresidential": ("nonresidential", "equipment"),
    "federal": GOVERNMENT[:2],
    "state_and_local": GOVERNMENT[2:],
}
# Double deflation can leave an industry with no real value added when the price of its inputs falls.
MOST_INPUTS = 0.95
MOST_IMPORTS = 0.99
SHORTEST_PROJECTION = 5


@dataclass(frozen=True)
class Structure:
    """The terms of the output identity in `NationalPath`, for one year or with years in front."""

    coefficients: Floats  # (..., I, I)
    import_share: Floats  # (..., I)
    final: Floats  # (..., I, K)
    exports: Floats  # (..., I)
    inventories: Floats  # (..., I)

    def output(self) -> Floats:
        """The Leontief solution."""
        home = 1 - self.import_share
        demand = home * (self.final.sum(axis=-1) + self.inventories) + self.exports
        system = np.eye(home.shape[-1]) - home[..., None] * self.coefficients
        return np.linalg.solve(system, demand[..., None])[..., 0]

    def gdp(self) -> Floats:
        return (self.output() * (1 - self.coefficients.sum(axis=-2))).sum(axis=-1)

    def at_gdp(self, gdp: Floats | float) -> "Structure":
        """The same economy at another size."""
        factor = (gdp / self.gdp())[..., None]
        return replace(
            self,
            final=self.final * factor[..., None],
            exports=self.exports * factor,
            inventories=self.inventories * factor,
        )

    def year(self, position: int) -> "Structure":
        return Structure(*(getattr(self, field.name)[position] for field in fields(self)))

    def flows(self) -> Flows:
        """One year as a table."""
        intermediate = self.coefficients * self.output()
        use = intermediate.sum(axis=1) + self.final.sum(axis=1) + self.inventories
        return Flows(intermediate, self.final, self.inventories, self.exports, self.import_share * use)


def structure_of(flows: Flows) -> Structure:
    """A table's coefficients. Imports beyond what the nation uses are re-exports, and leave both sides."""
    imports = np.minimum(flows.imports, MOST_IMPORTS * flows.use)
    exports = flows.exports - (flows.imports - imports)
    return Structure(
        flows.intermediate / flows.output, ratio(imports, flows.use), flows.final, exports, flows.inventories
    )


def interpolate(benchmarks: Mapping[int, Structure], years: Ints) -> Structure:
    """Straight lines between the benchmark years; the last is held."""
    known = sorted(benchmarks)
    weights = np.stack([np.interp(years, known, row) for row in np.eye(len(known))], axis=1)
    return Structure(
        *(
            np.tensordot(weights, np.stack([getattr(benchmarks[year], field.name) for year in known]), 1)
            for field in fields(Structure)
        )
    )


def projection_end(projection: Projection, last_table: int) -> int:
    return max(projection.last_year, last_table + SHORTEST_PROJECTION)


def trend_structure(
    tables: Mapping[int, Flows], projection: Projection, years: Ints, half_life: float
) -> Structure:
    """The economy per dollar of real GDP, from real tables and the projected growth of output."""
    limit = np.maximum(structure_of(tables[min(tables)]).coefficients.sum(axis=0), MOST_INPUTS)
    benchmarks = {year: _limited(structure_of(table), limit).at_gdp(1.0) for year, table in tables.items()}
    last = max(benchmarks)
    end = projection_end(projection, last)
    latest = benchmarks[last]
    projected = benchmarks[end] = _projected(latest, projection.output ** (end - last))
    path = interpolate(benchmarks, years)
    # Past the projection, each cell of final demand keeps its trend for a while.
    beyond = trend_years(years, end, end, half_life) / (end - last)
    return replace(
        path,
        final=path.final * ratio(projected.final, latest.final, 1.0) ** beyond[:, None, None],
        exports=path.exports * ratio(projected.exports, latest.exports, 1.0) ** beyond[:, None],
    )


def with_outlook(trend: Structure, outlook: Outlook, unknown_from: int) -> Structure:
    """Final demand moved to the outlook's growth in each broad group, from that position in the years on.

    The outlook's word lasts: after its final year the groups keep the shares of GDP that it gave them.
    """

    def correction(ours: Floats, theirs: Floats) -> Floats:
        step = first_known(theirs / growth(ours), 1.0)
        step[:unknown_from] = 1.0
        return index(step)

    final = trend.final.copy()
    for group, members in DEMAND_GROUPS.items():
        columns = [CATEGORIES.index(name) for name in members]
        total = final[:, :, columns].sum(axis=(1, 2))
        final[:, :, columns] *= correction(total, outlook.real_demand[group])[:, None, None]
    exports = trend.exports * correction(trend.exports.sum(axis=1), outlook.real_exports)[:, None]
    return replace(trend, final=final, exports=exports)


def _limited(structure: Structure, limit: Floats) -> Structure:
    factor = np.minimum(ratio(limit, structure.coefficients.sum(axis=0), 1.0), 1.0)
    return replace(structure, coefficients=structure.coefficients * factor)


def _projected(latest: Structure, output_growth: Floats) -> Structure:
    """The latest table fitted to projected output, without that year's change in inventories."""
    target = latest.output() * output_growth
    steady = replace(latest, inventories=np.zeros_like(latest.inventories)).flows()
    uniform = target.sum() / steady.output.sum()
    return structure_of(with_output(steady, target / uniform)).at_gdp(1.0)
