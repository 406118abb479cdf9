from types import SimpleNamespace

import numpy as np
import pytest

from tiebout.model.national.labor_market import job_growth, unemployment_rate

YEARS = 8
PARAMETERS = {
    "national_unemployment_rate": 4.0,
    "unemployment_half_life": 1.0,
    "jobs_growth_beyond_labor_force": 0.0,
    "outlook_years": 2,
}


def series(*values):
    return np.array([*values, *[np.nan] * (YEARS - len(values))])


def evidence(rate=(), outlook_rate=(), outlook_jobs=(), counted_jobs=(), employed=()):
    return SimpleNamespace(
        outlook=SimpleNamespace(unemployment_rate=series(*outlook_rate), jobs=series(*outlook_jobs)),
        actuals=SimpleNamespace(total_jobs=series(*counted_jobs)),
        unemployment_rate=series(*rate),
        employed=series(*employed),
        labor_force=np.full(YEARS, 1.01),
    )


def test_without_an_outlook_a_recession_ends_and_its_jobs_come_back():
    slump = evidence(rate=[12.0])
    assert unemployment_rate(slump, PARAMETERS)[:4] == pytest.approx([12, 8, 6, 5])
    assert job_growth(slump, PARAMETERS)[1:3] == pytest.approx([1.01 * 92 / 88, 1.01 * 94 / 92])


def test_counts_come_before_the_outlook_whose_last_rate_is_held():
    known = evidence([9, 9], [5, 5, 6], [np.nan, 1.02, 1.03], [np.nan, 1.05], [np.nan, 1.09])
    assert unemployment_rate(known, PARAMETERS)[-1] == 6
    gaining = PARAMETERS | {"jobs_growth_beyond_labor_force": 0.1}
    assert job_growth(known, gaining)[1:4] == pytest.approx([1.05, 1.03, 1.01])


def test_jobs_gain_on_the_labor_force_only_in_the_years_of_a_missing_outlook():
    gaining = PARAMETERS | {"jobs_growth_beyond_labor_force": 0.1}
    growth = job_growth(evidence(rate=[4, 4], employed=[np.nan, 1.0]), gaining)
    assert growth[1:5] == pytest.approx([1.1, 1.111, 1.111, 1.01])
