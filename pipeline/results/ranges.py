"""The 80% ranges of baselines and of effects, where they have been computed."""

import polars as pl

from tiebout.pipeline.results.focus import Focus
from tiebout.pipeline.results.runs import Run

NONE = pl.DataFrame(schema={"variable": pl.String, "year": pl.Int32, "low": pl.Float64, "high": pl.Float64})


def effect_ranges(run: Run, focus: Focus) -> pl.DataFrame:
    return NONE


def baseline_ranges(run: Run, focus: Focus) -> pl.DataFrame:
    return NONE


def explain_effects(run: Run, focus: Focus, bands: pl.DataFrame) -> str:
    return "Ranges have not been computed for this scenario: each figure is a single estimate."


def explain_baseline(run: Run, focus: Focus, bands: pl.DataFrame) -> str:
    return "Ranges have not been computed for this forecast: each figure is a single estimate."
