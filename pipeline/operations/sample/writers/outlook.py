"""The sample's economic outlook and its projections by industry."""

from pathlib import Path

import numpy as np

from tiebout.pipeline.operations.sample.economy import TRADED_SECTORS, SampleEconomy
from tiebout.pipeline.operations.sample.writers._sheets import write_sheets
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES

YEARS_AHEAD = 10
INFLATION, PRODUCTIVITY, JOB_GROWTH = 1.02, 1.012, 1.005
GOVERNMENT_CODES = {"GFGN": "910000", "GSL": "9992-3"}


def write(folder: Path, economy: SampleEconomy) -> None:
    _outlook(folder, economy)
    _industries(folder, economy)


def _outlook(folder: Path, economy: SampleEconomy) -> None:
    ahead = np.arange(1, YEARS_AHEAD + 1)
    years = np.concatenate([economy.years, economy.years[-1] + ahead])

    def carried(values: np.ndarray, growth: float) -> np.ndarray:
        total = values.sum(axis=(0, 2))
        return np.concatenate([total, total[-1] * growth**ahead])

    gdp = carried(economy.value_added, JOB_GROWTH * PRODUCTIVITY * INFLATION) / 1e9
    price = INFLATION ** (years - 2017)
    columns = {
        "date": years,
        "gdp": gdp,
        "real_gdp": gdp / price,
        "pce_price_index": 100 * price,
        "empl_payroll_nf": carried(economy.wage_salary_jobs, JOB_GROWTH) / 1e6,
        "unemployment_rate": np.full(len(years), 4.5),
        "treasury_note_rate_10yr": np.full(len(years), 3.5),
    }
    lines = [",".join(f"{cell:.8g}" for cell in row) for row in zip(*columns.values(), strict=True)]
    lines.append(f"{years[-1] + 1}{',NA' * (len(columns) - 1)}")
    (folder / "cbo").mkdir(exist_ok=True)
    (folder / "cbo" / "Annual_CY_January2019.csv").write_text("\n".join([",".join(columns), *lines, ""]))


def _industries(folder: Path, economy: SampleEconomy) -> None:
    base = int(economy.years[-1])
    spans = (f"{name}, {year}[1]" for name in ("Employment", "Output") for year in (base, base + YEARS_AHEAD))
    header = [f"{base} National Employment Matrix title", f"{base} National Employment Matrix code", *spans]
    jobs, output = economy.jobs[:, -1].sum(axis=0) / 1e3, economy.value_added[:, -1].sum(axis=0) / 1e9
    rows = [["Total employment", "TE1000", jobs.sum(), jobs.sum() * 1.05, output.sum(), output.sum() * 1.2]]
    for at, industry in enumerate(INDUSTRIES):
        code = industry.naics[0].ljust(6, "0") if industry.naics else GOVERNMENT_CODES.get(industry.code)
        more_jobs, more_output = (0.96, 1.16) if industry.sector in TRADED_SECTORS else (1.06, 1.2)
        if industry.sector == "62":
            more_jobs, more_output = 1.15, 1.3
        if code:
            rows.append(
                [industry.name, code, jobs[at], jobs[at] * more_jobs, output[at], output[at] * more_output]
            )
    sheet = [
        ["Table 2.11 Employment and output by industry (synthetic)"],
        header,
        *rows,
        ["[1] In thousands of jobs and billions of dollars."],
    ]
    write_sheets(folder / "bls" / "projections" / "industry.xlsx", {"Table 2.11": sheet})
