"""Compares settings of the trend regressions on forecasts that end by 2005, before any backtest starts.

python benchmarks/trend_choice.py --home HOME [--counties], after `tiebout run --vintage 2018 [--area UT]`.
Prints each setting's mean absolute percentage error over that of constant shares.
"""

from dataclasses import replace

import numpy as np
from _models import VINTAGE, parser

from tiebout.model.trends.persistence import PREDICTORS, VARIABLES, Setting, expect
from tiebout.pipeline.engine.context import Reader
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.engine.store import Home
from tiebout.pipeline.forecast.trends import steps as trends
from tiebout.pipeline.sources.acquisition.archive import Supplier
from tiebout.pipeline.sources.bea.regional import COUNTY_INCOME, read_regional

LAST_YEAR, HORIZONS = 2005, (5, 8)
SERIES = ("jobs", "population", "income", "house_price")


def errors(places, launch, shrinkage, houses):
    """(horizons, 2, variables): of the regressions, and of constant shares."""
    whole, at = places.panel, places.years.index(launch)
    known = replace(whole, **{name: getattr(whole, name)[: at + 1] for name in SERIES})
    setting = Setting(shrinkage, len(PREDICTORS) - (not houses))
    horizons = [h for h in HORIZONS if launch + h <= LAST_YEAR]
    national = np.nansum(whole.jobs, axis=1)[at : at + horizons[-1] + 1]
    change = expect(known, national[1:] / national[0], [setting] * len(VARIABLES)).change
    levels = np.stack([np.nansum(whole.jobs, axis=2), whole.population, whole.income])
    levels = np.where(levels[:, at : at + 1] > 0, levels, np.nan)
    member = np.eye(whole.parent.max() + 1)[whole.parent]
    shares = levels / (np.nan_to_num(levels) @ member @ member.T)
    return [
        [
            np.nanmean(np.abs(shares[:, at] * np.exp(each) / shares[:, at + h] - 1), axis=1)
            for each in (change[h - 1], 0)
        ]
        for h in horizons
    ]


def main():
    options = parser(__doc__)
    options.add_argument("--counties", action="store_true", help="within their states")
    arguments = options.parse_args()
    reader = Reader(Home(arguments.home), Partition(VINTAGE))
    source = COUNTY_INCOME if arguments.counties else trends.LONG_STATE_INCOME
    older = read_regional(Supplier(reader.home).files(source, VINTAGE)).between(0, VINTAGE)
    if arguments.counties:
        places, launches, settings = (
            trends.county_places(reader, older),
            (1997,),
            [(0.02, False), (0.1, False)],
        )
    else:
        places, launches = trends.state_places(reader, older), (1992, 1994, 1996, 1997, 1999, 2000)
        settings = [(shrinkage, houses) for houses in (False, True) for shrinkage in (0.02, 0.1, 0.2, 0.4)]
    print("shrinkage", "house_prices", *VARIABLES, "mean")
    for shrinkage, houses in settings:
        cases = np.concatenate([errors(places, launch, shrinkage, houses) for launch in launches])
        ratios = (cases[:, 0] / cases[:, 1]).mean(axis=0)
        print(shrinkage, houses, *(f"{each:.3f}" for each in (*ratios, ratios.mean())), flush=True)


if __name__ == "__main__":
    main()
