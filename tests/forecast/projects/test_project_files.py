"""Projects as people write them: what is refused, what is assumed and what is questioned."""

import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from example_files import EXAMPLES
from manual_pages import blocks, tiebout

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.forecast.scenarios.specification import Scenario, parse_scenario, read_scenario
from tiebout.pipeline.warehouse.reading import query

LAKE = "03003"
PLANT = {"region": LAKE, "industry": "332710", "jobs": 40}
BUILDING = {"kind": "construction", "region": LAKE, "spending": {2019: 5e6}}
VISITORS = {"kind": "visitors", "region": LAKE, "spending": 1e6}


def parsed(*projects):
    return parse_scenario({"name": "test", "project": list(projects)}, "test.toml")


@pytest.mark.parametrize(
    ("project", "message"),
    [
        ({**PLANT, "jobs": None}, "project 1: give `jobs`, `sales` or both"),
        ({**PLANT, "industry": None}, "give its `industry`"),
        ({**PLANT, "industry": "batery"}, "no industry 'batery'"),
        ({**PLANT, "industry": "university"}, "Which 'university'.*611A00.*GSLGE"),
        ({**PLANT, "industry": "Manufacturing"}, "covers the model industries 321, 327"),
        ({**PLANT, "industry": ["331", "332"]}, "project 1, industry: give one name"),
        ({**PLANT, "spending": 1e6}, "does not take `spending`"),
        ({**PLANT, "wage": 35}, "dollars a year per job"),
        ({**PLANT, "wage": "a lot"}, "project 1, wage: 'a lot' is not a number"),
        ({**PLANT, "sales": -1e6}, "must have one sign"),
        ({**PLANT, "displaces": 30}, "not a share between 0 and 1"),
        ({**PLANT, "workers_live": {"Lake": 0.5, "Ridge": 0.2}}, "add to 0.7"),
        ({**PLANT, "jobs": {2020: 5}, "phase_in": 3}, "either `phase_in` or a table"),
        ({**PLANT, "public": True}, "no public counterpart"),
        ({**PLANT, "wagee": 1}, "Did you mean 'wage'"),
        ({**PLANT, "title": "x"}, r"above the first \[\[project\]\]"),
        ({**PLANT, "kind": "tourism"}, "project 1, kind: 'tourism' will not do"),
        ({**PLANT, "kind": "contribution", "jobs": None}, "Give its `jobs` or `sales`"),
        ({**PLANT, "kind": "contribution", "jobs": -5}, "cannot be negative"),
        ({**BUILDING, "industry": "335910"}, "not a kind of structure. They are: Health care"),
        ({**BUILDING, "jobs": 5}, "does not take `jobs`"),
        ({**BUILDING, "kind": "equipment", "industry": "622"}, "makes no equipment"),
        ({**VISITORS, "categories": {"lodging": 0.5}}, "add to 0.5"),
        ({**VISITORS, "categories": {"xyzzy": 1}}, "The usual categories are lodging"),
        ({**VISITORS, "spending": None, "categories": {"lodging": 1}}, "give `spending`"),
    ],
)
def test_a_mistake_is_named_before_any_work(project, message):
    with pytest.raises(TieboutError, match=message):
        parsed(project)


@pytest.mark.parametrize(
    ("project", "message"),
    [
        ({**PLANT, "region": "Nowhere"}, "project 1: There is no place"),
        ({**PLANT, "region": ["XA", LAKE]}, "overlap"),
        (
            {"region": "Birch", "industry": "GSL", "jobs": -1e6, "workers_live": "Prairie County"},
            "more jobs from Prairie County, XA than its residents hold",
        ),
        ({**PLANT, "from": 2018}, "it starts in 2018"),
        ({**PLANT, "wage": {2020: 5e4}}, "`wage` has no figure for 2019"),
        ({**PLANT, "jobs": {2019: 5}, "sales": {2020: 1e6}}, "must have the same years"),
    ],
)
def test_a_project_that_does_not_fit_the_area_or_the_years(lab, project, message):
    with pytest.raises(TieboutError, match=message):
        lab.resolve(project)


def test_projects_get_names_of_their_own_and_are_stored_whole():
    scenario = parsed(PLANT, {**PLANT, "displaces": "25%"}, BUILDING, {**VISITORS, "categories": {721: 1}})
    assert [each.name for each in scenario.project] == [
        "Operations 1",
        "Operations 2",
        "Construction",
        "Visitors",
    ]
    assert (
        Scenario.model_validate_json(scenario.model_dump_json(by_alias=True, exclude_defaults=True))
        == scenario
    )
    with pytest.raises(TieboutError, match="two projects are named 'a'"):
        parsed({**PLANT, "name": "A"}, {**PLANT, "name": "a"})


@pytest.mark.parametrize(
    ("projects", "warning"),
    [
        ([{**PLANT, "sales": 4e6, "wage": 60000}], "pay is above its value added"),
        ([{**PLANT, "sales": 4e9}], "sales per job, $100 million, are far from the usual"),
        ([{**PLANT, "jobs": 50000}], "far larger than the local industry"),
        ([PLANT, PLANT], "may be Operations 1 entered twice"),
        ([VISITORS, {**PLANT, "industry": "hotel"}], "what visitors spend there is also"),
        ([BUILDING, {**PLANT, "induces_investment": True}], "Its capital may be entered twice"),
        ([{**BUILDING, "spending": 5e6}], "repeated in every year"),
        ([{**PLANT, "jobs": {2019: 10}}], "It ends with its table, in 2019"),
        ([{**PLANT, "industry": "supermarket"}], "Give `displaces`"),
    ],
)
def test_what_a_reviewer_would_catch(lab, projects, warning):
    assert any(warning in text for text in lab.warnings(*projects))


def test_a_plain_study_has_no_warning_until_a_change_repeats_it(lab):
    assert lab.warnings(BUILDING, PLANT, VISITORS) == []
    change = {"variable": "demand", "regions": "XA", "industries": "Construction", "add": {2019: 5e6}}
    [warning] = lab.warnings(BUILDING, PLANT, change=[change])
    assert "a change to demand covers the same region and activity in 2019" in warning


def test_without_the_detail_a_project_says_that_it_uses_its_model_industry(lab, monkeypatch):
    [detailed], [whole] = lab.assumed(PLANT), lab.assumed({**PLANT, "industry": "332"})
    monkeypatch.setattr(lab, "detail", replace(lab.detail, known=np.zeros_like(lab.detail.known)))
    [plain] = lab.assumed(PLANT)
    assert (detailed["basis"], plain["basis"]) == ("detail", "model industry")
    assert "uses its model industry, 332 Fabricated metal products" in plain["assumed"]
    assert plain["sales_per_job"] == whole["sales_per_job"] != detailed["sales_per_job"]


def test_a_change_takes_a_naics_code_and_says_how(lab):
    change = {"variable": "export_jobs", "regions": LAKE, "add": 10}
    resolved = lab.resolve(change=[{**change, "industries": 311}, {**change, "industries": "311FT"}])
    first, second = resolved.shocks[2019]
    assert first.cells[1] == second.cells[1]
    assert resolved.notes[0].startswith("NAICS 311 is part of 311FT")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_an_example_starts_after_the_newest_vintage(path):
    scenario = read_scenario(path)
    for section in (*scenario.change, *scenario.project, *scenario.incentive):
        tables = [value for value in dict(section).values() if isinstance(value, dict)]
        years = [section.first or 2027, *(key for table in tables for key in table if isinstance(key, int))]
        assert min(years) >= 2027


def test_the_files_on_the_page_on_projects_are_valid():
    texts = [text for _, text in blocks("projects.md", "toml")]
    assert len(texts) >= 6
    for text in texts:
        scenario = parse_scenario({"name": "page", **tomllib.loads(text)})
        assert scenario.project or scenario.change or scenario.incentive


@pytest.mark.parametrize(
    ("word", "section"),
    [("tourism", "visitors"), ("incentive", "[[incentive]]"), ("revenue", "fiscal.budget")],
)
def test_variables_lead_to_the_other_sections(word, section):
    assert section in tiebout("variables", word)


def test_a_project_from_file_to_warehouse(demo, tmp_path):
    home = shutil.copytree(demo, tmp_path / "home")
    text = (EXAMPLES / "battery.toml").read_text(encoding="utf-8").replace("Tooele County, UT", "Alder")
    (tmp_path / "battery.toml").write_text(text, encoding="utf-8")
    printed = tiebout("simulate", tmp_path / "battery.toml", "--home", home)
    assert "Effect on Alder" in printed and "indirect" in printed
    here = "scenario = 'battery' AND region = '03000' AND year = 2035"
    parts = query(home, f"FROM forecast.breakdown WHERE {here}")
    assert parts.filter(effect="direct")["jobs"].item() == 1500
    assert parts["value_added"].sum() == pytest.approx(
        query(home, f"FROM forecast.impact WHERE {here}")["gdp"].item()
    )
    rows = tiebout(
        "multipliers", "Alder", "--industry", "battery", "--industry", "332", "--static", "--home", home
    )
    assert {line.split(",")[0] for line in rows.splitlines()[1:]} == {"332", "335911", "335912"}
    assumed = query(home, "FROM forecast.project_assumption WHERE project = 'Operations'")
    assert assumed["wage_per_job"].item() == pytest.approx(70000)
