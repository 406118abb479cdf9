"""Fill QCEW and CBP files on their own, down to their last digit."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.payroll.cells import MEASURES, conflicts, fill_states, merge_files
from tiebout.pipeline.reference.classifications.payroll_codes import TOTAL
from tiebout.pipeline.sources.bls.qcew import read_qcew
from tiebout.pipeline.sources.census.cbp import read_cbp
from tiebout.pipeline.sources.reading.large_text import first_bytes

READERS = {"qcew": read_qcew, "cbp": read_cbp}
HEADER_MARKS = {b"area_fips": "qcew", b"fipstate": "cbp", b"uscode": "cbp", b"payann": "cbp"}
QCEW_TOTAL = "10"
# Cells with no row are many, and most are expected to hold next to nothing.
SMALLEST_UNLISTED = {"jobs": 0.005, "wages": 0.5}


def source_of(file: RawFile) -> str | None:
    header = first_bytes(file).replace(b"\0", b"").lower()
    header = re.sub(rb"area[ -]?fips", b"area_fips", header)
    return next((source for mark, source in HEADER_MARKS.items() if mark in header), None)


def is_payroll_file(file: RawFile) -> bool:
    return source_of(file) is not None


def unsuppress_payroll(files: Sequence[RawFile]) -> pl.DataFrame:
    """One row for each cell's jobs and one for its wages (dollars), with a status and an 80% range."""
    return pl.concat(unsuppress_states(files))


def unsuppress_states(files: Sequence[RawFile]) -> Iterator[pl.DataFrame]:
    """The rows of `unsuppress_payroll`, a state at a time, for a writer that should not hold them all."""
    sources = [source_of(file) for file in files]
    if None in sources:
        raise InputError(
            files[sources.index(None)], "header", "is neither QCEW's nor County Business Patterns'"
        )
    for source, read in READERS.items():
        chosen = [file for file, found in zip(files, sources, strict=True) if found == source]
        if not chosen:
            continue
        cells = merge_files((file, read(file)) for file in chosen)
        if cells.is_empty():
            raise InputError(chosen[0], None, "has no rows for a state or county")
        for filled in fill_states(cells, source):
            if not (filled["jobs_status"] == "published").any():
                raise InputError(
                    chosen[0].origin,
                    filled["fips"][0],
                    "has no published figure to start from; add its state",
                )
            for place, cause in conflicts(filled):
                raise InputError(chosen[0].origin, place, cause)
            yield pl.concat(_rows(filled, source, measure) for measure in MEASURES)


def _rows(filled: pl.DataFrame, source: str, measure: str) -> pl.DataFrame:
    is_total = (pl.col("industry") == TOTAL) & (pl.col("classification") == "naics") & (source == "qcew")
    figures = {"value": measure, "low": f"{measure}_low", "high": f"{measure}_high"}
    value, low, high = (pl.col(column).round(2).alias(name) for name, column in figures.items())
    return filled.filter(pl.col("listed") | (pl.col(measure) >= SMALLEST_UNLISTED[measure])).select(
        pl.lit(source.upper()).alias("table"),
        "fips",
        pl.when(is_total).then(pl.lit(QCEW_TOTAL)).otherwise("industry").alias("line"),
        "year",
        value,
        pl.col(f"{measure}_status").alias("status"),
        low,
        high,
        pl.col(f"{measure}_slack").round(2).alias("slack"),
        pl.lit(measure).alias("measure"),
        pl.col("quarter").replace(0, None),
        "ownership",
        "classification",
        pl.col("establishments").round(3),
        "listed",
    )
