from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, integer, number, text

FIPS, YEAR = text("fips", "The place", pattern=r"^\d{5}$"), integer("year", "The calendar year")
JOBS = amount("jobs", "jobs", "Full-time and part-time jobs")

REGION = Table("history.region", "Jobs by place", Scope.VINTAGE, (FIPS, YEAR), (JOBS,))
STATE_REGION, COUNTY_REGION = REGION.part("history.state_region"), REGION.part("history.county_region")
GROWTH = Table("national.growth", "Growth", Scope.VINTAGE, (), (number("rate", "fraction", "Yearly growth"),))
BASE = Table("calibration.base", "Jobs at the start", Scope.AREA, (FIPS,), (JOBS,), published_as=None)
FORECAST = Table("forecast.region", "Forecast jobs", Scope.SCENARIO, (FIPS, YEAR), (JOBS,))
IMPACT = Table(
    "forecast.impact",
    "Scenario minus baseline",
    Scope.SCENARIO,
    (FIPS, YEAR),
    (number("jobs", "jobs", "Added"),),
)
SCORE = Table("evaluation.score", "Backtest", Scope.LAUNCH, (FIPS,), (number("error", "jobs", "Miss"),))
