"""A user's own budget."""

from pathlib import Path

import polars as pl
import pytest

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.partition import Partition
from tiebout.pipeline.forecast.fiscal.calibration_steps import calibrate_finances
from tiebout.pipeline.forecast.fiscal.own_budget import read_budget, store_budget
from tiebout.pipeline.forecast.fiscal.tables import FISCAL_INPUTS
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets

HEADER = "region,government,item,side,driver,amount,year,elasticity"
TAX = "Alder,state,Income tax,revenue,income,2e9,,"
GOOD = [
    TAX,
    'Alder,State,Sales tax,Revenue,sales,"$1,500,000,000",2020,0.9',
    "Alder,state,Schools,Expenditure,children,3e9,2016,",
    "03003,local,Levy,revenue,property,4e8,,",
]


@pytest.fixture
def calibrated(sample, counties, tmp_path):
    """The area's finances under a budget, leaving the shared home as it was."""
    partition = Partition(2018, "XA")

    def calibrate(*lines):
        (tmp_path / "own.csv").write_text("\n".join([HEADER, *lines]))
        store_budget(sample.home, partition, tmp_path / "own.csv")
        readable = {product.name for product, _ in calibrate_finances.upstream(sample.home, partition)}
        return calibrate_finances.function(Context(sample.home, partition, readable, {}))[FISCAL_INPUTS]

    yield calibrate
    store_budget(sample.home, partition, Path("none"))


def test_it_replaces_the_default_for_its_governments_alone(sample, counties, calibrated, with_budgets):
    own = with_budgets(sample, 2022, "XA", calibrated(*GOOD))
    in_alder = pl.col("region").str.starts_with("03") & (pl.col("government") == "state")
    sums = own.baseline.filter(in_alder).group_by("item", "year").agg(pl.sum("amount"))
    amounts = {(item, year): amount for item, year, amount in sums.rows() if amount}
    assert {item for item, _ in amounts} == {"Income tax", "Sales tax", "Schools"}
    assert amounts["Income tax", 2018] == pytest.approx(2e9)
    assert amounts["Sales tax", 2020] == pytest.approx(1.5e9)
    assert 3.1e9 < amounts["Schools", 2018] < 3.4e9
    local = own.baseline.filter(pl.col("amount") != 0, region="03003", government="local")
    assert set(local["item"]) == {"Levy"}
    elsewhere = [each.baseline.filter(region="07000")["amount"].sum() for each in (own, counties)]
    assert elsewhere[0] == pytest.approx(elsewhere[1])

    own = with_budgets(sample, 2020, "XA", calibrated(*GOOD[:3]))
    lines = own.run({"variable": "income_tax", "regions": "Alder", "percent": -1}, balance="spending").lines
    lines = lines.filter(in_alder, year=2020)
    assert lines.filter(item="Income tax")["policy"].sum() == pytest.approx(
        -amounts["Income tax", 2020] / 100
    )
    assert set(lines.filter(pl.col("balancing") != 0)["item"]) == {"Schools"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Alder,state,Fees,revenue,weather,1e6,,", "line 3, column driver: 'weather' is not one of"),
        ("Alder,county,Fees,revenue,jobs,1e6,,", "'county' is not one of state, local"),
        ("Alder,state,Fees,revenue,jobs,,,", "column amount: an empty cell"),
        ("Alder,state,Total revenue,revenue,jobs,1e6,,", "count its lines twice"),
        ("Alder,state,Roads,spending,population,-1e9,,", "without a minus sign"),
        ("Alder,state,Roads,spending,population,1e9,,1.2", "applies only to"),
        ("Alder,state,Roads,spending,population,1e9,1990,", "line 3: the year 1990"),
        ("Alder,state,Roads,spending,population,1500,,", "in dollars, not thousands"),
        ("Atlantis,state,Fees,revenue,jobs,1e6,,", "line 3: .*Atlantis"),
        ("03003,state,Fees,revenue,jobs,1e6,,", "its whole state"),
        ("Alder,local,A,revenue,jobs,1e9,,\n03003,local,B,revenue,jobs,1e8,,", "line 4: 03003 overlaps"),
        (TAX, "is on line 2 too"),
    ],
)
def test_a_mistake_is_refused_with_its_place(calibrated, line, words):
    with pytest.raises(InputError, match=words):
        calibrated(TAX, line)


def test_a_workbook_is_read_as_its_csv_is(tmp_path):
    (tmp_path / "own.csv").write_text(f"{HEADER}\n{TAX}")
    rows = [HEADER.title().split(","), ["Alder", "state", "Income tax", "revenue", "income", 2e9]]
    assert read_budget(write_sheets(tmp_path / "own.xlsx", {"Budget": rows})) == read_budget(
        tmp_path / "own.csv"
    )
