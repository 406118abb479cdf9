"""The sample's QCEW and County Business Patterns, for its last two years."""

from pathlib import Path

import numpy as np
import polars as pl

from tiebout.pipeline.operations.sample.economy import SampleEconomy
from tiebout.pipeline.operations.sample.payroll import (
    FEWEST_SHOWN,
    cbp_rows,
    qcew_rows,
    with_totals,
    withhold,
)
from tiebout.pipeline.reference.classifications.industries import (
    FARMS,
    FEDERAL_CIVILIAN,
    INDUSTRIES,
    STATE_AND_LOCAL,
)
from tiebout.pipeline.reference.classifications.payroll_codes import FEDERAL, LOCAL, PRIVATE

JOBS_PER_ESTABLISHMENT = 30
PUBLIC = {FEDERAL_CIVILIAN: (FEDERAL, "921"), STATE_AND_LOCAL: (LOCAL, "921")}


def write(folder: Path, economy: SampleEconomy) -> None:
    (folder / "bls" / "qcew").mkdir(parents=True, exist_ok=True)
    (folder / "census" / "cbp").mkdir(parents=True, exist_ok=True)
    for year in economy.years[-2:]:
        employers = _employers(economy, int(year))
        qcew_rows(withhold(with_totals(employers))).write_csv(
            folder / "bls" / "qcew" / f"{year}.annual.singlefile.csv"
        )

    businesses = employers.filter(pl.col("model_industry") != FARMS, ownership=PRIVATE)
    cells = with_totals(businesses, supersectors=False).filter(pl.col("establishments") >= FEWEST_SHOWN)
    rows = cbp_rows(cells.with_columns(withheld=False)).drop("empflag")
    is_state, name = pl.col("fipscty") == "000", f"cbp{year % 100:02}"
    rows.filter(~is_state).write_csv(folder / "census" / "cbp" / f"{name}co.txt")
    rows.filter(is_state).drop("fipscty").write_csv(folder / "census" / "cbp" / f"{name}st.txt")


def _employers(economy: SampleEconomy, year: int) -> pl.DataFrame:
    """Each model industry under its first NAICS code. Neither survey has railroads or the military."""
    at = list(economy.years).index(year)
    frames = []
    for position, industry in enumerate(INDUSTRIES):
        owner, code = PUBLIC.get(industry.code, (PRIVATE, "".join(industry.naics[:1])))
        if code and code != "482":
            jobs = economy.wage_salary_jobs[:, at, position]
            columns = {
                "fips": [county.fips for county in economy.counties],
                "ownership": owner,
                "industry": code,
                "model_industry": industry.code,
                "year": year,
                "establishments": np.ceil(jobs / JOBS_PER_ESTABLISHMENT),
                "jobs": jobs,
                "wages": economy.wages[:, at, position],
            }
            frames.append(pl.DataFrame(columns))
    return pl.concat(frames).filter(pl.col("jobs") > 0)
