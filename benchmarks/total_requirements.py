"""Total requirements from BEA's make and use tables, beside those that BEA publishes.

Usage: python benchmarks/total_requirements.py FOLDER, where the folder holds the after-redefinitions
summary make and use workbooks and a workbook of industry-by-industry total requirements by year.
"""

import sys
from pathlib import Path

import numpy as np

from tiebout.model.national.flows import total_requirements
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.national.input_output import COMMODITIES, IO_CODES
from tiebout.pipeline.sources.bea.input_output import MILLION, YearBook


def largest_gap(folder: Path, year: int) -> float:
    make, use, published = (
        YearBook([RawFile(str(path), path) for path in folder.glob(pattern)]).matrix(year)
        for pattern in ("IOMake_After*", "IOUse_After*", "*total_req*")
    )
    made = make.cells(IO_CODES, COMMODITIES)
    ours = total_requirements(made, use.cells(COMMODITIES, IO_CODES), made.sum(axis=1))
    return float(np.abs(ours - published.cells(IO_CODES, IO_CODES) / MILLION).max())


if __name__ == "__main__":
    for benchmark_year in (2012, 2017):
        print(f"{benchmark_year}: largest gap {largest_gap(Path(sys.argv[1]), benchmark_year):.6f}")
