"""`unsuppress`: from agency files to one CSV with no withheld cell."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import polars as pl

from tiebout.pipeline.engine.errors import InputError, TieboutError
from tiebout.pipeline.engine.source import RawFile, local_files
from tiebout.pipeline.engine.store import scratch_beside
from tiebout.pipeline.history.payroll.unsuppress import unsuppress_states
from tiebout.pipeline.history.unsuppress.bea import cell_rows, fill_tables
from tiebout.pipeline.history.unsuppress.forms import as_text, kind_of
from tiebout.pipeline.sources.bea.regional import read_tables
from tiebout.pipeline.sources.bea.regional_files import parse_regional
from tiebout.pipeline.sources.bea.regional_table import RegionalTable

COLUMNS = ("table", "fips", "line", "year", "value", "status", "low", "high")
BEA_COLUMNS = ("marker", "unit", "slack")
PAYROLL_COLUMNS = ("measure", "quarter", "ownership", "classification", "establishments", "listed")
# BEA's zips also hold notes, and metropolitan areas whose codes look like those of counties.
BESIDE_THE_TABLES = re.compile(r"\.(html?|xml|pdf)$|_(MSA|MIC|CSA|MDIV|PORT)[_.]", re.IGNORECASE)


@dataclass(frozen=True)
class Unsuppressed:
    out: Path
    cells: dict[str, int]
    """How many rows have each status."""


def unsuppress(
    paths: Sequence[Path], out: Path, note: Callable[[str], None] = lambda _: None
) -> Unsuppressed:
    """Fill BEA, QCEW and CBP files, zipped or not. `out` is replaced only once it is whole."""
    if out.suffix.lower() != ".csv":
        raise TieboutError(f"{out}: the output is CSV, so its name should end in .csv")
    if any(out.resolve() == path.resolve() for path in paths):
        raise TieboutError(f"{out} is one of the input files; choose another name for the output")
    files = [file for path in dict.fromkeys(paths) for file in _tables_in(path)]
    is_bea = [kind_of(file) == "bea" for file in files]
    payroll = [file for file, other in zip(files, is_bea, strict=True) if not other]
    bea = read_tables(
        list(compress(files, is_bea)),
        lambda file: parse_regional(file, lambda text: note(f"Warning: {text}")),
    )
    quarter = ("quarter",) if any(table.is_quarterly for table in bea) else ()
    columns = (*COLUMNS, *(BEA_COLUMNS if bea else ()), *(PAYROLL_COLUMNS if payroll else quarter))
    counts: Counter[str] = Counter()
    scratch = scratch_beside(out)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("wb") as sink:
            sink.write(f"{','.join(columns)}\n".encode())
            for rows in _filled_rows(bea, payroll, note):
                shaped = rows.select(
                    name if name in rows.columns else pl.lit(None).alias(name) for name in columns
                )
                shaped.write_csv(sink, include_header=False, float_scientific=False)
                counts.update(dict(rows["status"].value_counts().iter_rows()))
        scratch.replace(out)
    except OSError as error:
        raise TieboutError(f"{out} cannot be written ({error.strerror or error})") from None
    finally:
        if scratch.exists():
            scratch.unlink()
    return Unsuppressed(out, dict(counts.most_common()))


def _tables_in(path: Path) -> list[RawFile]:
    files = [file for file in local_files(path) if not (file.member and BESIDE_THE_TABLES.search(file.name))]
    if not files:
        raise InputError(path, None, "holds no table")
    return [sheet for file in files for sheet in as_text(file)]


def _filled_rows(
    bea: Sequence[RegionalTable], payroll: Sequence[RawFile], note: Callable[[str], None]
) -> Iterator[pl.DataFrame]:
    for filled, codes in fill_tables(bea):
        filled.require_consistent(published_too=False)
        if filled.table.hidden.any():
            note(filled.summary())
        yield cell_rows(filled, codes)
    if payroll:
        yield from unsuppress_states(payroll)
