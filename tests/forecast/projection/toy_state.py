"""The inputs of the three-county example as the model's arrays."""

import numpy as np
import three_counties as example

from tiebout.model.projection.inputs import Assumptions, Estimate, Interval, Launch, Rates


def cube(cell, regions=example.COUNTIES):
    return np.array([[[cell(i, x, s) for s in (0, 1)] for x in range(101)] for i in regions])


def rates(regions):
    return Rates(
        death=cube(example.asdr, regions),
        birth=cube(lambda i, x, s: example.asbr(i, x), regions)[..., 1],
        participation=cube(lambda i, x, s: example.lfpr(x, s), regions),
        employment=np.array([example.EMPR[i] for i in regions]),
    )


STATE, COUNTIES = rates([example.S]), rates(example.COUNTIES)
LAUNCH = Launch(
    names=("City", "College", "Retirement"),
    population=cube(example.general_at_census) + cube(example.special),
    special=cube(example.special),
    jobs=np.array(example.LAUNCH_JOBS, dtype=float),
    state=STATE,
    counties=COUNTIES,
)
SCHEDULE = np.array([[example.nmsched(x) for x in range(101)]])
ASSUMPTIONS = Assumptions(
    state_schedule=SCHEDULE,
    county_schedule=SCHEDULE,
    reverse_commuting=np.array(example.RCOMMR),
    retirement_pattern=np.array(example.RETIREMENT_PATTERN),
    retirement_band=4.0,
    max_flow=0.2,
    departure_rates=cube(lambda i, x, s: example.hdr(x, s))[0],
)


def interval(year, step):
    published = [np.array(step[name], float) for name in ("BX", "DX", "MX", "PO65") if name in step]
    return Interval(
        year=year,
        state=STATE,
        counties=COUNTIES,
        jobs=np.array(step["jobs"], dtype=float),
        length=step["f"],
        estimate=Estimate(*published) if published else None,
        target=step.get("MTARG"),
    )


INTERVALS = [interval(2010 + n, step) for n, step in enumerate(example.STEPS)]
