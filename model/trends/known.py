"""Years after the vintage that are already published, and the trends launched again from the last of them.

K counts those years, and arrays of the three variables are in the order of `persistence.VARIABLES`.
"""

from dataclasses import replace

import numpy as np

from tiebout.model.arrays import Floats, ratio
from tiebout.model.trends.persistence import VARIABLES, Panel, adding_up, of_parent

PEOPLE = VARIABLES.index("population")


def revisions(revised: Floats, vintage: Floats, panel: Panel) -> Floats:
    """(3, N) how far the later releases move the vintage year's log shares; zero where they lack it."""
    return np.nan_to_num(np.log(_shares(revised, panel) / _shares(vintage, panel)))


def known_changes(
    published: Floats, vintage: Floats, expected: Floats, revision: Floats, panel: Panel
) -> Floats:
    """(K, 3, N) log changes in share, from (K, 3, N) levels that are NaN where there are none.

    A parent's places are known together or not at all. Population runs straight to its next known year.
    Jobs and income do so per head, and past their last one move as the `expected` changes do per head.
    A revision moves only its own variable.
    """
    growth = np.log(_shares(published, panel) / _shares(vintage, panel)) - revision
    expected = expected[np.minimum(np.arange(len(published)), len(expected) - 1)]
    people = _bridged(growth[:, PEOPLE], expected[:, PEOPLE])
    per_head = [
        _bridged(growth[:, v] - people, expected[:, v] - expected[:, PEOPLE]) for v in range(len(VARIABLES))
    ]
    return adding_up(np.stack(per_head, axis=1) + people[:, None] + revision, np.abs(vintage), panel.parent)


def _shares(levels: Floats, panel: Panel) -> Floats:
    """A place with nothing, as a county's income can be in a farm slump, counts as one unit."""
    levels = np.maximum(levels, 1.0)
    return levels / of_parent(levels, panel.parent)


def _bridged(known: Floats, expected: Floats) -> Floats:
    """The expected (K, N) path plus its surprises, which are joined by straight lines and held at the end."""
    surprise, years = np.vstack([np.zeros(known.shape[1]), known - expected]), np.arange(len(known) + 1)
    for column in surprise.T:
        given = np.isfinite(column)
        column[:] = np.interp(years, years[given], column[given])
    return expected + surprise[1:]


def extended(panel: Panel, change: Floats, industry_growth: Floats) -> Panel:
    """The panel with K more years. `change` must be without revisions, which would pass for momentum."""
    later = panel.levels[:, -1] * np.exp(change)
    jobs, people, income = np.concatenate([panel.levels, later.swapaxes(0, 1)], axis=1)
    by_industry = np.nan_to_num(panel.jobs[-1]) * industry_growth
    by_industry *= ratio(jobs[-1], by_industry.sum(axis=1))[:, None]
    houses = np.vstack([panel.house_price, np.full(change[:, 0].shape, np.nan)])
    return replace(
        panel, jobs=by_industry[None], population=people, income=income, house_price=houses, total_jobs=jobs
    )
