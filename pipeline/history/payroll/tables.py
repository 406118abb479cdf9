"""What employers' payroll reports say about jobs and wages."""

from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Table, amount, text
from tiebout.pipeline.reference.columns import FIPS, INDUSTRY, YEAR

STATUSES = ("published", "derived", "estimated")
_HOW = "published, derived (a total less its other parts), or estimated in whole or part"
_VALUES = (
    amount("jobs", "jobs", "Covered wage and salary jobs: the year's average in QCEW, mid-March in CBP"),
    amount("wages", "dollars", "The year's payroll"),
    amount("establishments", "establishments", "Places of business with employees"),
    text("jobs_status", f"Whether jobs are {_HOW}", allowed=STATUSES),
    text("wages_status", f"Whether wages are {_HOW}", allowed=STATUSES),
    amount("jobs_variance", "jobs squared", "The error variance of jobs, from estimation or added noise"),
    amount(
        "wages_variance", "dollars squared", "The error variance of wages, from estimation or added noise"
    ),
)

COUNTY_PAYROLL = Table(
    "evidence.county_payroll",
    "QCEW and County Business Patterns by model industry, with withheld cells filled. A state's row "
    "includes the jobs that the agency put in no county. An industry that a source lacks has no row",
    Scope.VINTAGE,
    key=(FIPS, YEAR, INDUSTRY, text("source", "The survey behind the row", allowed=("qcew", "cbp"))),
    values=_VALUES,
)

STATE_PAYROLL = Table(
    "evidence.state_payroll",
    "QCEW by state and model industry, which carries BEA's jobs past their last year",
    Scope.VINTAGE,
    key=(FIPS, YEAR, INDUSTRY),
    values=_VALUES,
)
