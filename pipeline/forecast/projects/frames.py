"""Projects and the breakdown as rows of their tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.projects.breakdown import Breakdown
from tiebout.model.projects.rounds import EFFECTS, MEASURES
from tiebout.pipeline.engine.schemas import empty
from tiebout.pipeline.forecast.projects.planning import Plans
from tiebout.pipeline.forecast.projects.tables import BREAKDOWN, PROJECT
from tiebout.pipeline.history.cubes import to_array
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES

IMPACT_COLUMNS = ("jobs", "earnings", "gdp", "output")


def breakdown_rows(
    breakdown: Breakdown, impact: pl.DataFrame, regions: Sequence[str], with_changes: bool
) -> pl.DataFrame:
    """`impact` holds the rows of forecast.impact."""
    years = sorted(set(impact["year"]))
    cube = np.stack(
        [to_array(impact, name, {"year": years, "region": regions}) for name in IMPACT_COLUMNS], 1
    )
    dynamic = breakdown.dynamic(dict(zip(years, cube, strict=True)), with_changes)
    keys, blocks = zip(*_blocks(breakdown.static, dynamic), strict=True)
    values = np.concatenate(blocks, axis=1)
    labels = pl.DataFrame(keys, ["year", "effect", "project"], orient="row")
    rows = labels.join(pl.DataFrame({"region": regions}), how="cross", maintain_order="left_right")
    rows = rows.with_columns(**dict(zip(MEASURES, values, strict=True))).filter(
        np.asarray(values.any(axis=0))
    )
    return rows.cast(empty(BREAKDOWN).schema)


def _blocks(
    static: Mapping[int, Mapping[str, Floats]], dynamic: Mapping[int, Mapping[str, Floats]]
) -> Iterator[tuple[tuple[int, str, str], Floats]]:
    for year, sources in dynamic.items():
        for name, effects in static.get(year, {}).items():
            yield from zip(((year, effect, name) for effect in EFFECTS), effects, strict=True)
        for name, values in sources.items():
            yield (year, "dynamic", name), values


def project_rows(plans: Plans, regions: Sequence[str]) -> pl.DataFrame:
    rows = []
    for piece in (piece for pieces in plans.pieces.values() for piece in pieces):
        each = piece.activity
        kind = "displaced" if piece.displaced else piece.terms.project.kind
        amounts = (each.spending, each.sales, each.jobs, each.wages, each.labor_income, each.value_added)
        by_site = np.column_stack([*amounts, each.spending * bool(piece.asset)]).tolist()
        for region, industry, values in zip(each.regions, each.industries, by_site, strict=True):
            if any(values):
                key = (each.name, regions[region], piece.year, INDUSTRY_CODES[industry])
                rows.append((*key, kind, *values, not each.invests))
    frame = pl.DataFrame(rows, empty(PROJECT).schema, orient="row")
    labels = [column.name for column in PROJECT.key] + ["kind", "own_investment"]
    return frame.group_by(labels, maintain_order=True).sum()
