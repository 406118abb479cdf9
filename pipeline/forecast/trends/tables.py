"""What history says of each place's future shares, and the regressions behind it."""

from tiebout.model.trends.persistence import PREDICTORS, VARIABLES
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, integer, number, text
from tiebout.pipeline.reference.columns import FIPS, YEAR

TREND = Table(
    "calibration.trend",
    "The expected change in a state's share of the nation, or in a county's share of its state",
    Scope.VINTAGE,
    key=(FIPS, YEAR),
    values=tuple(
        number(name, "log change", f"In the share of {name}, from the vintage") for name in VARIABLES
    ),
)
STATE_TREND = TREND.part("calibration.state_trend")
COUNTY_TREND = TREND.part("calibration.county_trend")

TREND_COEFFICIENT = Table(
    "calibration.trend_coefficient",
    "The regressions behind calibration.trend, fitted on the years to the vintage",
    Scope.VINTAGE,
    key=(
        text("level", "The places that it is fitted on", allowed=("state", "county")),
        integer("smallest_population", "The lower limit of their size class", "persons"),
        integer("horizon", "Years ahead", "years"),
        text("variable", "The share that it predicts", allowed=VARIABLES),
        text("predictor", "What it predicts from, in logs and relative to the parent", allowed=PREDICTORS),
    ),
    values=(number("coefficient", "elasticity", "The change in the share per unit of the predictor"),),
)
STATE_TREND_COEFFICIENT = TREND_COEFFICIENT.part("calibration.state_trend_coefficient")
COUNTY_TREND_COEFFICIENT = TREND_COEFFICIENT.part("calibration.county_trend_coefficient")

STATE_TOTALS, COUNTY_TOTALS = (
    Table(
        f"calibration.{level}_totals",
        "The long series that the trends are learned from",
        Scope.VINTAGE,
        key=(FIPS, YEAR),
        values=tuple(
            number(name, "jobs, persons or dollars", f"The place's {name}", nullable=True)
            for name in VARIABLES
        ),
        published_as=None,
    )
    for level in ("state", "county")
)
