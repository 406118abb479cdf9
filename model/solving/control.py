"""The national control: the baseline scales regions to the nation, and scenarios reuse its factors."""

import numpy as np
from numpy.typing import ArrayLike

from tiebout.model.arrays import Floats, down, ratio


class Control:
    """One year's national values. Given none, it records them; the last call under a name stands."""

    def __init__(self, stored: dict[str, Floats] | None = None) -> None:
        self.is_baseline = stored is None
        self.values = {} if stored is None else stored

    def fixed(self, name: str, value: ArrayLike) -> Floats:
        """`value` in the baseline, and the baseline's value in a scenario."""
        if self.is_baseline:
            self.values[name] = np.asarray(value, dtype=float)
        return self.values[name]

    def scale(self, name: str, regional: Floats, national: ArrayLike) -> Floats:
        """Regional values (regions first) times the factor that makes the baseline's add to `national`."""
        if self.is_baseline:
            self.values[name] = ratio(national, down(regional), 1.0)
        return regional * self.values[name]
