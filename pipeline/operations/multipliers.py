"""Builds an area's baseline if need be, and gives a region's multipliers."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.errors import TieboutError, suggestion
from tiebout.pipeline.engine.partition import STATES, Partition
from tiebout.pipeline.engine.progress import Progress
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.calibration.areas import store_area
from tiebout.pipeline.forecast.multipliers import (
    EXPORTS,
    GRAVITY,
    METHODS,
    DynamicMultipliers,
    dynamic_rows,
    static_multipliers,
)
from tiebout.pipeline.forecast.projects.multipliers import detailed_among, dynamic_detail, static_detail
from tiebout.pipeline.forecast.solving import area_cells, chosen_parameters, load_model
from tiebout.pipeline.history.detail.tables import DETAIL
from tiebout.pipeline.operations.drafts import drafted
from tiebout.pipeline.operations.homes import as_home
from tiebout.pipeline.operations.launch import materialize
from tiebout.pipeline.operations.targets import run_targets
from tiebout.pipeline.reference import parameters as registry
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES
from tiebout.pipeline.reference.detail.industries import DETAILED_INDEX
from tiebout.pipeline.sources.acquisition.mirrors import Mirror

# Above this, each dynamic multiplier takes so long that industries must be named.
MOST_REGIONS_FOR_ALL = 400
MOST_DYNAMIC = 30


def multipliers(
    home: Home | Path,
    region: str,
    vintage: int,
    area: str | Path = STATES,
    *,
    industries: Sequence[str] = (),
    dynamic: bool = True,
    method: str = GRAVITY,
    mirror: Mirror | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """A row for each measure and each industry that the region has. Parts are per $1 million of exports.

    `industries` may also name detailed industries, or be "detailed" for all of them.
    """
    if method not in METHODS:
        raise TieboutError(f"--method {method} is not {' or '.join(METHODS)}.{suggestion(method, METHODS)}")
    dynamic = dynamic and method == GRAVITY  # the full model trades by gravity
    industries, detailed = detailed_among(industries)
    home, progress = as_home(home), progress or Progress()
    with drafted(home) as draft:
        partition = Partition(vintage, store_area(draft, vintage, area))
        materialize(draft, run_targets(draft, vintage, partition.area), mirror, progress=progress)
    reader = Reader(home, partition)
    model = load_model(reader)
    cells = area_cells(reader, model)
    inside = np.isin(np.arange(len(model.inputs.regions)), cells.find(EXPORTS, "regions", region)).astype(
        float
    )
    named = sorted({at for name in industries for at in cells.find(EXPORTS, "industries", name)})
    present = inside @ model.inputs.accounts.jobs > 0
    chosen = [at for at in (named if named or detailed else range(len(INDUSTRIES))) if present[at]]
    parameters = registry.values(chosen_parameters(reader))
    table = static_multipliers(model, inside, chosen, method, parameters)
    if dynamic and not named and not detailed and len(inside) > MOST_REGIONS_FOR_ALL:
        progress.say("Name industries to get dynamic multipliers for an area of this size.")
    elif dynamic and chosen:
        with progress.working(f"Solving the model for {len(chosen)} industries"):
            rows = pl.DataFrame(dynamic_rows(DynamicMultipliers(model, parameters), inside, chosen))
        table = table.join(rows, on=["industry", "measure"], maintain_order="left")
    if not detailed:
        return table
    detail = reader.load(DETAIL)
    if unknown := [each.code for each in detailed if not detail.known[DETAILED_INDEX[each.code]]]:
        which = ", ".join(unknown) if len(unknown) <= MOST_DYNAMIC else f"{len(unknown)} industries"
        progress.say(f"The vintage has no detail tables for {which}: the model industry's ratios stand in.")
    finer = static_detail(model, detail, inside, detailed, method, parameters)
    if dynamic and len(detailed) > MOST_DYNAMIC:
        progress.say(f"Name at most {MOST_DYNAMIC} detailed industries to get their dynamic multipliers.")
    elif dynamic:
        with progress.working(f"Solving the model for {len(detailed)} detailed industries"):
            rows = pl.DataFrame(dynamic_detail(model, detail, cells, region, detailed, parameters))
        finer = finer.join(rows, on=["industry", "measure"], maintain_order="left")
    return pl.concat([table, finer], how="diagonal_relaxed") if chosen else finer
