"""Multipliers of detailed industries, and the notes on changes that stop at a bound."""

import numpy as np
import pytest

from tiebout.pipeline.forecast.multipliers import METHODS, static_multipliers
from tiebout.pipeline.forecast.projects.multipliers import detailed_among, dynamic_detail, static_detail
from tiebout.pipeline.forecast.scenarios.bounds import bound_notes
from tiebout.pipeline.forecast.solving import area_cells
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_INDEX

BIRCH = "07000"


def detailed(lab, name, method="gravity"):
    inside = (np.array(lab.regions) == BIRCH).astype(float)
    rows = static_detail(lab.model, lab.detail, inside, detailed_among([name])[1], method, lab.parameters)
    return rows, inside


def test_names_go_to_model_or_detailed_industries():
    whole, finer = detailed_among(["335", "private", "Manufacturing", "335910", "335911"])
    assert (whole, [each.code for each in finer]) == (
        ["335", "private", "Manufacturing"],
        ["335911", "335912"],
    )
    assert len(detailed_among(["detailed"])[1]) == 400


@pytest.mark.parametrize("method", METHODS)
def test_an_industry_that_is_all_of_its_model_industry_has_its_multipliers(lab, method):
    rows, inside = detailed(lab, "622000", method)
    whole = static_multipliers(lab.model, inside, [INDUSTRY_INDEX["622"]], method)
    assert rows.columns == whole.columns
    np.testing.assert_allclose(rows["type_2"], whole["type_2"], rtol=0.04)


def test_the_multipliers_are_near_a_projects_breakdown(lab):
    rows, _ = detailed(lab, "335911")
    solved = lab.solve({"region": BIRCH, "industry": "335911", "jobs": 10})
    parts = [
        solved.part("jobs", region=BIRCH, year=2019, effect=e) for e in ("direct", "indirect", "induced")
    ]
    assert rows.filter(measure="jobs")["type_2"].item() == pytest.approx(sum(parts) / 10, rel=0.05)
    cells = area_cells(lab.reader, lab.model)
    _, jobs, *_ = dynamic_detail(
        lab.model, lab.detail, cells, BIRCH, detailed_among(["335911"])[1], lab.parameters
    )
    assert jobs["dynamic_year_1"] == pytest.approx(
        solved.total("jobs", region=BIRCH, year=2019) / 10, rel=0.01
    )


def test_a_cut_larger_than_the_demand_names_the_industry_and_the_region(lab):
    cut = {"variable": "demand", "regions": BIRCH, "industries": "211", "from": 2021}

    def notes(size):
        years = lab.solve(change=[{**cut, "add": size}]).years.values()
        return list(bound_notes(list(years), area_cells(lab.reader, lab.model).label))

    assert notes(-5e3) == []
    [note] = notes(-5e10)
    assert "stops at zero: Oil and gas extraction (211) in Birch from 2021" in note
