"""Baselines under a control file, solved in this process without changing a shared home."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tiebout.model.economy.simulation import Solution
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.anchors import plan
from tiebout.pipeline.forecast.anchors.baseline import anchored_baseline
from tiebout.pipeline.forecast.anchors.stored import store_anchors
from tiebout.pipeline.forecast.anchors.tables import ANCHORS
from tiebout.pipeline.forecast.solving import MODEL_INPUTS, load_model
from tiebout.pipeline.reference import parameters


@dataclass(frozen=True)
class OwnDefinitions(Home):
    own: Path

    @property
    def definitions(self):
        return self.own


class Anchored(Context):
    """The anchors step and then the baseline, with definitions kept in `folder`."""

    def __init__(self, reader, folder, table=None, known_years=None):
        names = {product.name for product in (*MODEL_INPUTS, *plan.STATE_INPUTS, *plan.COUNTY_INPUTS)}
        super().__init__(OwnDefinitions(reader.home.root, folder), reader.partition, names, {})
        file = None if table is None else folder / "own.csv"
        if file:
            file.write_text(table.replace(" / ", "\n") + "\n")
        store_anchors(self.home, self.partition, file, known_years)
        self.anchors, self.rows = plan.area_anchors(self)

    def load(self, artifact, partition=None):
        return self.anchors if artifact is ANCHORS else super().load(artifact, partition)

    def solve(self, through):
        self.model, self.solution = load_model(self), Solution()
        years = anchored_baseline(self, self.model, parameters.values(), through, self.solution)
        self.years = {result.year: result for result in years}
        return self

    def total(self, column, prefix, year):
        """Over the regions whose codes start so."""
        result = self.years[year]
        chosen = np.char.startswith(self.model.inputs.regions, prefix)
        return (result.region | result.components)[column][chosen].sum()

    def failed_checks(self):
        return [check["detail"] for check in self.checks if not check["passed"]]
