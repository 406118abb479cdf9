"""The sample's detail tables: one detailed industry for each model industry, and several for a few."""

from pathlib import Path

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.pipeline.history.detail.benchmark import VALUE_ADDED
from tiebout.pipeline.history.detail.channels import CONSUMERS, EQUIPMENT
from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.writers._sheets import Rows, write_sheets
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES, INDUSTRY_INDEX
from tiebout.pipeline.reference.detail.industries import EMPLOYERS
from tiebout.pipeline.sources.bea.detail_output import PRICES, SALES
from tiebout.pipeline.sources.bea.detail_tables import BENCHMARK

MORE = """212230 221200 233230 2332A0 2332C0 233411 332710 33329A 334413 335911 335912 312120 447000 448000
4B0000 519130 611A00 713900 722211 GSLGH GSLGO"""
FIRST = {each.industry: each for each in reversed(EMPLOYERS)}
CHOSEN = [each for each in EMPLOYERS if each in FIRST.values() or each.code in MORE.split()]
CODES = [each.code for each in CHOSEN]
PARENT = np.array([INDUSTRY_INDEX[each.industry] for each in CHOSEN])
IS_GOODS = np.array([code[0] in "13" or code[:2] == "21" for code in CODES])
IS_EQUIPMENT = np.array([code[:3] in ("333", "334", "335", "336") for code in CODES])
# What makes some of them unlike the rest of their model industry: a supplier, and how much more they buy.
LEANINGS = {"335911": ("325", 8), "233230": ("332", 4), "GSLGE": ("511", 6), "GSLGH": ("325", 8)}
IMPORT_SHARES = {"315000": 0.9, "334111": 0.8}
USUAL_IMPORT_SHARE = 0.2
# Shares of the purchasers' price: the producer, transport, wholesale and retail.
HOUSEHOLD_PARTS, CLOTHING_PARTS = (0.6, 0.02, 0.13, 0.25), (0.4, 0.02, 0.13, 0.45)
EQUIPMENT_PARTS = (0.8, 0.02, 0.15, 0.03)


def write(folder: Path, economy: SampleEconomy) -> None:
    random, at = np.random.default_rng(2), list(economy.years).index(BENCHMARK)
    size = random.uniform(0.5, 1.5, len(CODES))
    size /= np.bincount(PARENT, size)[PARENT]
    value_added, compensation, wages, jobs = (
        each[:, at].sum(axis=0)[PARENT] * size
        for each in (economy.value_added, economy.compensation, economy.wages, economy.wage_salary_jobs)
    )
    affinity = value_added[:, None] * random.uniform(0.5, 1.5, (len(CODES), len(CODES)))
    for buyer, (supplier, factor) in LEANINGS.items():
        affinity[INDUSTRY_CODES.index(supplier) == PARENT, CODES.index(buyer)] *= factor
    inputs = np.round(shares(affinity, axis=0) * value_added * np.where(IS_GOODS, 1.2, 0.5) / 1e6, 2)
    factors = np.round([compensation / 1e6, 0 * compensation, (value_added - compensation) / 1e6], 2)
    output = inputs.sum(axis=0) + factors.sum(axis=0)
    final = np.round(np.column_stack([0.3 * output, 0.2 * output * IS_EQUIPMENT]), 2)
    used, buyers = np.hstack([inputs, final]), [*CODES, CONSUMERS, EQUIPMENT]
    imported = np.array([IMPORT_SHARES.get(code, USUAL_IMPORT_SHARE) for code in CODES]) * IS_GOODS
    use = np.vstack([used, np.pad(factors, ((0, 0), (0, 2)))])
    sheets = {
        "IOUse_Before_Redefinitions_PRO_2017_Detail": _matrix([*CODES, *VALUE_ADDED], buyers, use),
        "IOMake_Before_Redefinitions_2017_Detail": _matrix(CODES, CODES, np.diag(output)),
        "ImportMatrices_Before_Redefinitions_DET_2017": _matrix(CODES, buyers, used * imported[:, None]),
        "PCEBridge_Detail": _margins("1", final[:, 0], HOUSEHOLD_PARTS),
        "Margins_Before_Redefinitions_2017_DET": _margins(EQUIPMENT, final[:, 1], EQUIPMENT_PARTS),
    }
    target = folder / "bea" / "io_detail"
    for name, rows in sheets.items():
        write_sheets(target / f"{name}.xlsx", {str(BENCHMARK): rows})
    growth = random.uniform(1.0, 1.08, (2, len(CODES)))
    write_sheets(
        target / "GrossOutput_Detail.xlsx",
        {PRICES: _by_year(np.full(len(CODES), 100.0), growth[0]), SALES: _by_year(output, growth[1])},
    )
    _payroll(folder, jobs * random.uniform(0.8, 1.2, len(CODES)), wages)


def _matrix(rows: list[str], columns: list[str], values: Floats) -> Rows:
    cells = [[code, code, *(c or None for c in row)] for code, row in zip(rows, values.tolist(), strict=True)]
    return [["Synthetic detail table"], ["[Millions of Dollars]"], ["Code", "Description", *columns], *cells]


def _margins(buyer: str, at_producers: Floats, usual: tuple[float, ...]) -> Rows:
    rows: list[list[object]] = [["Synthetic margins"], ["Buyer", "Description", "Commodity Code"]]
    for code, value, is_goods in zip(CODES, at_producers.tolist(), IS_GOODS, strict=True):
        if value:
            parts = (CLOTHING_PARTS if code == "315000" else usual) if is_goods else (1, 0, 0, 0)
            rows.append([buyer, buyer, code, code, *(value * p / parts[0] for p in parts), value / parts[0]])
    return rows


def _by_year(first: Floats, growth: Floats) -> Rows:
    """By title, as BEA gives it."""
    lines = zip(CHOSEN, first.tolist(), (first * growth).tolist(), strict=True)
    cells = [[line, each.name, None, *values] for line, (each, *values) in enumerate(lines, 1)]
    return [["Synthetic gross output"], ["Line", None, None, BENCHMARK, BENCHMARK + 1], *cells]


def _payroll(folder: Path, jobs: Floats, wages: Floats) -> None:
    (folder / "bls" / "qcew").mkdir(parents=True, exist_ok=True)
    columns = {
        "area_fips": "US000",
        "own_code": "5",
        "industry_code": [each.naics[0].ljust(6, "1") if each.naics else None for each in CHOSEN],
        "year": BENCHMARK,
        "annual_avg_emplvl": jobs.round().astype(int),
        "total_annual_wages": wages.round().astype(int),
    }
    rows = pl.DataFrame(columns).drop_nulls().group_by(list(columns)[:4], maintain_order=True).sum()
    rows.write_csv(folder / "bls" / "qcew" / "US000.csv")
