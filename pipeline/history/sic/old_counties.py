"""BEA's counties of 1969 to 2000 that were later divided. Model-labelled."""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats
from tiebout.pipeline.history.county.areas import AreaMap, Areas
from tiebout.pipeline.history.cubes import ratio
from tiebout.pipeline.sources.bea.regional_table import Mark, RegionalTable

# Codes that ended, and the places that now share their ground. A place among the latter that is
# there from the start is the one that the others were carved from.
DIVIDED: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = (
    ((), ("04027", "04012")),  # La Paz left Yuma
    ((), ("35061", "35006")),  # Cibola left Valencia
    (("55901",), ("55115", "55078")),  # Shawano and Menominee
    # Alaska's census divisions gave way to census areas in 1979, and boroughs formed later.
    (("02901", "02010"), ("02013", "02016")),
    (("02903", "02923", "02231"), ("02232", "02282")),
    (("02904",), ("02185",)),
    (("02905", "02916"), ("02050",)),
    (("02907",), ("02070", "02164")),
    (("02908", "02926"), ("02261",)),
    (("02910",), ("02100",)),
    (("02912", "02921"), ("02122",)),
    (("02919", "02920"), ("02201",)),
    (("02922",), ("02220",)),
    (("02924",), ("02240",)),
    (("02925", "02929"), ("02290", "02068")),
    (("02928",), ("02280",)),
)


def on_areas(table: RegionalTable, values: Floats, areas: Areas) -> Floats:
    """Lines of a filled table, by area, line and year; NaN where the table lacks the area.

    Before a division, the new places share each line as they do in their first year apart.
    """
    values, exists = values.copy(), np.asarray((table.marks < Mark.NA).any(axis=1))
    for ended, successors in DIVIDED:
        if not set(successors) <= set(table.fips):
            continue
        old, new = table.rows(code for code in ended if code in table.fips), table.rows(successors)
        apart = exists[new].all(axis=0)
        if not apart.any():
            continue
        first = np.abs(values[new, :, apart.argmax()])
        shares = ratio(first, first.sum(axis=0), ratio(first.sum(axis=1, keepdims=True), first.sum()))
        together = values[old + new].sum(axis=0)
        values[new] = np.where(apart, values[new], shares[..., None] * together)
        exists[new], exists[old] = exists[old + new].any(axis=0), False
    marks = np.where(exists, Mark.NUMBER, Mark.NA).astype(np.uint8)[:, None]
    return AreaMap(replace(table, marks=marks), areas).total(values)
