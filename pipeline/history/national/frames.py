"""The national path as tables for analysts."""

import numpy as np
import polars as pl

from tiebout.model.national.overlay import levels
from tiebout.model.national.path import NationalPath
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

MEASURES = ("jobs", "wages", "compensation", "earnings", "value_added")


def totals_frame(path: NationalPath) -> pl.DataFrame:
    found = levels(path)
    return pl.DataFrame(
        {
            "year": path.years,
            **{name: getattr(path, name).sum(axis=1) for name in MEASURES[:-1]},
            "gdp": path.value_added.sum(axis=1),
            **{name: values for name, values in found.items() if values.ndim == 1},
            "disposable_income": found["personal_income"] - path.income["personal_taxes"],
            "real_consumption": path.consumption.totals.sum(axis=1),
            "real_investment": path.investment.totals.sum(axis=1) + path.inventories.sum(axis=1),
            "real_government": path.government.totals.sum(axis=1),
            "real_exports": path.exports.sum(axis=1),
            "real_imports": _imports(path).sum(axis=1),
        }
    )


def industry_frame(path: NationalPath) -> pl.DataFrame:
    cubes = {name: getattr(path, name) for name in MEASURES}
    cubes |= {"real_output": path.output, "real_exports": path.exports, "real_imports": _imports(path)}
    return pl.DataFrame(
        {
            "year": np.repeat(path.years, len(INDUSTRY_CODES)),
            "industry": INDUSTRY_CODES * len(path.years),
            "price_index": path.price.ravel(),
            **{name: cube.ravel() for name, cube in cubes.items()},
        }
    )


def _imports(path: NationalPath) -> np.ndarray:
    return (path.output - path.exports) * path.import_share / (1 - path.import_share)
