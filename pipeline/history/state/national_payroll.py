"""The nation's QCEW by model industry, which guides the states that have no QCEW of their own."""

from collections.abc import Callable, Sequence

import polars as pl

from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.reference.classifications import naics
from tiebout.pipeline.reference.classifications import payroll_codes as codes
from tiebout.pipeline.reference.classifications.industries import FEDERAL_CIVILIAN, STATE_AND_LOCAL
from tiebout.pipeline.sources.bls.national_qcew import MEASURES, read_national_qcew

ALL_INDUSTRIES = "10"
PUBLIC = {codes.FEDERAL: FEDERAL_CIVILIAN, codes.STATE: STATE_AND_LOCAL, codes.LOCAL: STATE_AND_LOCAL}
KEY = ["year", "ownership", "code"]


def national_payroll(
    files: Sequence[RawFile], years: range, used: Callable[[RawFile], None] = lambda file: None
) -> pl.DataFrame | None:
    """Rows of year, industry, jobs and wages. A year with no file comes from the next one's changes."""
    wanted = [file for file in files if years[0] <= int(file.name[:4]) <= years[-1]]
    if not wanted:
        return None
    for file in wanted:
        used(file)
    cells = pl.concat(map(read_national_qcew, wanted))
    # Across a new edition of NAICS the change is not that of the same code.
    comparable = [year for year in years[1:] if _edition(year) == _edition(year - 1)]
    before = cells.filter(pl.col("year").is_in(comparable)).select(
        pl.col("year") - 1, "ownership", "code", **{name: f"{name}_before" for name in MEASURES}
    )
    cells = pl.concat([before, cells.select(before.columns)]).drop_nulls().unique(KEY, keep="last")
    parts = pl.concat(map(_links, years)).join(cells.cast({"year": pl.Int64}), KEY, "left")
    is_whole = pl.col("jobs").is_not_null().all()
    sums = parts.sort(KEY).group_by("year", "industry")
    return sums.agg(
        pl.when(is_whole).then((pl.col(name) * pl.col("share")).sum()).alias(name) for name in MEASURES
    )


def redefined_industries(year: int) -> set[str]:
    """The industries whose QCEW figures for a year cannot be compared with the year before's."""
    then, now = (
        {(code, industry) for code, shares in naics.prefixes(_edition(each)).items() for industry in shares}
        for each in (year - 1, year)
    )
    return {industry for _, industry in then ^ now}


def _edition(year: int) -> int:
    return naics.edition_of("qcew", year)


def _links(year: int) -> pl.DataFrame:
    """The cells that add up to each model industry. Codes that an edition lacks are not asked for."""
    edition = _edition(year)
    absent = {"491"} | ({"516"} if edition > 2002 else set())
    links = [
        (year, codes.PRIVATE, code, industry, share)
        for code, shares in naics.prefixes(edition).items()
        for industry, share in shares.items()
        if code not in absent
    ]
    links += [(year, owner, ALL_INDUSTRIES, industry, 1.0) for owner, industry in PUBLIC.items()]
    return pl.DataFrame(links, schema=[*KEY, "industry", "share"], orient="row")
