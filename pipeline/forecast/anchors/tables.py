"""What is published for the years after the vintage, and the figures that an area's baseline is held to."""

from dataclasses import dataclass, replace

from tiebout.model.arrays import Floats
from tiebout.model.trends.controls import Figures
from tiebout.model.trends.course import Course
from tiebout.model.trends.persistence import VARIABLES
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, number, text
from tiebout.pipeline.forecast.trends.tables import TREND
from tiebout.pipeline.reference.columns import FIPS, YEAR

PUBLISHED, CONTROL = "published", "control"

KNOWN = Table(
    "calibration.known_year",
    "Totals that the agencies have published for the years after the vintage, and for it in the same "
    "releases. Null where there is no figure. No backtest reads them",
    Scope.VINTAGE,
    key=(FIPS, YEAR),
    values=(
        amount("population", "persons", "The Census Bureau's newest series, on 1 July", nullable=True),
        amount("births", "persons", "Births in the year to 1 July", nullable=True),
        amount("deaths", "persons", "Deaths in the year to 1 July", nullable=True),
        amount("jobs", "jobs", "BEA's full-time and part-time jobs by place of work", nullable=True),
        number("personal_income", "dollars", "BEA's personal income of residents", nullable=True),
        amount("unemployment_rate", "percent", "The annual average of LAUS", nullable=True),
    ),
)
STATE_KNOWN = KNOWN.part("calibration.state_known_year")
COUNTY_KNOWN = KNOWN.part("calibration.county_known_year")

STATE_COURSE, COUNTY_COURSE = (
    replace(
        TREND,
        name=f"calibration.{level}_course",
        meaning="Changes in share through the known years, and as expected from the last of them",
        published_as=None,
    )
    for level in ("state", "county")
)

ANCHOR = Table(
    "forecast.anchor",
    "The figures that the area's baseline passes through; its other years are forecasts",
    Scope.AREA,
    key=(
        text("region", "A region of the area, or a state that the area divides into counties"),
        YEAR,
        text("variable", "A column of forecast.region", allowed=(*VARIABLES, "unemployment_rate")),
    ),
    values=(
        text("basis", "An agency's published figure, or the user's control", allowed=(PUBLISHED, CONTROL)),
        number("value", "the variable's", "The figure. Of a published total the baseline takes the share"),
    ),
)


@dataclass(frozen=True)
class Anchors:
    expected_shares: Floats  # (years, 3, R) through the known years, and on from them
    course: Course
    known_years: list[int]  # by variable, how many years after the vintage its last figure is
    unemployment: Floats  # (years, R)
    figures: list[Figures]  # the user's
    file: str  # which they came from


ANCHORS = Artifact("calibration.anchors", "What an area's baseline is held to", Scope.AREA, Anchors)
