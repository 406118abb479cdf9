"""Staffing and wages by occupation, from OEWS and BLS's projections. The mappings are model-labelled."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, Ints, ratio, shares
from tiebout.model.national.path import Occupations
from tiebout.model.national.series import first_known, trend_years
from tiebout.model.national.staffing import fit_staffing, staffing_trend, trended
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile
from tiebout.pipeline.history.national.projection import latest_projection
from tiebout.pipeline.reference.classifications.industries import (
    FARMS,
    INDUSTRIES,
    INDUSTRY_INDEX,
    MILITARY,
    Industry,
)
from tiebout.pipeline.reference.classifications.occupations import (
    EDUCATION,
    GROUP_OF_PREFIX,
    MILITARY_OCCUPATION,
    OCCUPATION_CODES,
    OCCUPATION_INDEX,
    OCCUPATION_NAMES,
    OTHER_MANAGERS,
    is_high_skill,
)
from tiebout.pipeline.sources.bls import oews
from tiebout.pipeline.sources.bls.occupation_projections import (
    EDUCATIONAL_ATTAINMENT,
    OCCUPATION_PROJECTIONS,
    OccupationRound,
    read_education,
    read_occupation_round,
)
from tiebout.pipeline.sources.reading.blocks import nearest_year

ARMED_FORCES = OCCUPATION_INDEX[MILITARY_OCCUPATION]
GROUP = pl.col("code").str.head(4).replace_strict(GROUP_OF_PREFIX, default=None).alias("occupation")
# Where the survey's codes are not the industry's own. It covers no farms, so their nearest kin stand in.
SURVEYED_AS = {"111CA": ("115",), "42": ("423", "424", "425"), "54": ("541",), "55": ("551",), "61": ("611",)}
SURVEYED_AS |= {"22": ("221",), "23": ("236", "237", "238"), "81": ("811", "812", "813")}
NAICS_2022 = {
    "452": ("455",),
    "4A0": ("444", "449", "456", "457", "458", "459"),
    "511": ("513",),
    "513": ("516", "517"),
    "514": ("518", "519"),
}
# The survey lists public schools, hospitals and the post office by activity. Shares of jobs are assumed.
GOVERNMENT_MIX = {
    "GFGN": {"9991": 0.79, "491": 0.21},
    "GSL": {"611": 0.53, "622": 0.06, "9992": 0.12, "9993": 0.29},
}
SECTOR_OF_PREFIX = {"31": "31-33", "32": "31-33", "33": "31-33", "44": "44-45", "45": "44-45"}
SECTOR_OF_PREFIX |= {"48": "48-49", "49": "48-49"}
# Occupations that the survey misses because they are self-employed: each industry's assumed share of them.
UNSURVEYED = {("113FF", "45-3000"): 0.08}


def occupation_rounds(context: Context) -> dict[int, OccupationRound]:
    rounds = map(read_occupation_round, context.files(OCCUPATION_PROJECTIONS))
    return {each.base_year: each for each in rounds}


def occupations(
    context: Context,
    totals: pl.DataFrame,
    rounds: Mapping[int, OccupationRound],
    mean_wage: Floats,
    years: Ints,
    parameters: Mapping[str, float],
) -> Occupations:
    """`totals` has each industry's jobs, wage_salary_jobs and wages in the vintage year."""
    jobs, employees, wages = (totals[name].to_numpy() for name in ("jobs", "wage_salary_jobs", "wages"))
    farms, military = INDUSTRY_INDEX[FARMS], INDUSTRY_INDEX[MILITARY]
    # BLS counts people by their main job, where BEA counts every proprietorship.
    workers = employees + parameters["main_jobs_per_proprietor"] * (jobs - employees)
    workers[farms], workers[military] = jobs[farms], 0
    staffing = surveyed_staffing(_staffing_rows(context))
    staffing[farms] *= employees[farms] / jobs[farms]
    staffing[farms, OCCUPATION_INDEX[OTHER_MANAGERS]] += 1 - staffing[farms].sum()
    trend, accrued = np.ones(len(OCCUPATION_CODES)), np.zeros(len(years))
    if rounds:
        nearest, latest = rounds[nearest_year(rounds, context.vintage)], rounds[max(rounds)]
        for each in (nearest, latest):
            context.used(each.file, release=f"{each.base_year}-{each.last_year}", year=each.base_year)
        staffing = fit_staffing(staffing, workers, _by_group(nearest.rows, "jobs"))
        change = ratio(_by_group(latest.rows, "projected_jobs"), _by_group(latest.rows, "jobs"), 1.0)
        yearly = change ** (1 / (latest.last_year - latest.base_year))
        trend = staffing_trend(staffing, workers, latest_projection(context).jobs, yearly)
        accrued = trend_years(years, years[0], latest.last_year, parameters["national_trend_half_life"])

    # The survey's wages are of another year, so only their proportions are kept.
    civilians = np.arange(len(jobs)) != military
    employed = employees[civilians] @ staffing[civilians]
    wage = mean_wage * wages[civilians].sum() / (employed @ mean_wage)
    wage[ARMED_FORCES] = wages[military] / employees[military]
    high_skill = np.array([is_high_skill(code) for code in OCCUPATION_CODES])
    names = tuple(OCCUPATION_NAMES.values())
    return Occupations(OCCUPATION_CODES, names, trended(staffing, trend, accrued), high_skill, wage)


def surveyed_staffing(surveys: Mapping[RawFile, pl.DataFrame]) -> Floats:
    """(I, O) shares, each industry from the finest of the files that has it."""
    jobs: dict[str, Floats] = {}
    for rows in surveys.values():
        for (naics,), part in rows.group_by("naics"):
            jobs[naics if len(naics) < 6 else naics[:3] + naics[3:].rstrip("0")] = _minor_groups(part)
    staffing = np.zeros((len(INDUSTRIES), len(OCCUPATION_CODES)))
    for at, industry in enumerate(INDUSTRIES):
        staffing[at] = _industry_jobs(industry, jobs)
        if not staffing[at].any():
            raise InputError(next(iter(surveys)), None, f"has no jobs for {industry.name.lower()}")
    staffing = shares(staffing)
    for (code, occupation), share in UNSURVEYED.items():
        staffing[INDUSTRY_INDEX[code], OCCUPATION_INDEX[occupation]] += share
    return shares(staffing)


def survey_wages(context: Context) -> tuple[int, Floats, Floats]:
    """The survey's year, and each occupation's mean and median annual wage; NaN medians where it has none."""
    files = {oews.survey_year(file): file for file in context.files(oews.WAGES)}
    year = nearest_year(files, context.vintage)
    context.used(files[year], year=year)
    rows = oews.read_oews(files[year]).with_columns(GROUP)

    def wage(column: str) -> Floats:
        """A minor group's own row, or else the average of its occupations."""
        levels = []
        for level in ("minor", "detailed"):
            known = rows.filter(pl.col("level") == level).drop_nulls([column, "jobs"])
            bill = _by_group(known.with_columns(bill=pl.col(column) * pl.col("jobs")), "bill")
            levels.append(ratio(bill, _by_group(known, "jobs"), np.nan))
        return first_known(*levels)

    mean = wage("mean_wage")
    if np.isnan(mean).all():
        raise InputError(files[year], None, "has no wages for minor groups or detailed occupations")
    major = np.array([code[:2] for code in OCCUPATION_CODES])
    kin = (major[:, None] == major) & np.isfinite(mean)
    mean = first_known(mean, ratio(kin @ np.nan_to_num(mean), kin.sum(axis=1), np.nanmean(mean)))
    return year, mean, wage("median_wage")


def education(context: Context, rounds: Mapping[int, OccupationRound]) -> pl.DataFrame:
    """occupation, education and share, weighting BLS's line items by their jobs.

    The military, and any group that BLS lacks, take the shares of all civilian jobs.
    """
    editions = {}
    for file in context.files(EDUCATIONAL_ATTAINMENT):
        year, rows = read_education(file)
        editions[year] = file, rows
    if not editions:
        return pl.DataFrame(schema={"occupation": pl.String, "education": pl.String, "share": pl.Float64})
    year = nearest_year(editions, context.vintage)
    file, rows = editions[year]
    context.used(file, year=year)
    if rounds:
        rows = rows.join(rounds[nearest_year(rounds, year)].rows, "code")
    else:
        rows = rows.with_columns(jobs=1.0)
    weighted = rows.with_columns(pl.col(list(EDUCATION)) * pl.col("jobs"))
    workers = np.stack([_by_group(weighted, level) for level in EDUCATION], axis=1)
    workers[workers.sum(axis=1) == 0] = workers.sum(axis=0)
    return pl.DataFrame(
        {
            "occupation": np.repeat(OCCUPATION_CODES, len(EDUCATION)),
            "education": list(EDUCATION) * len(OCCUPATION_CODES),
            "share": shares(workers).ravel(),
        }
    )


def _staffing_rows(context: Context) -> dict[RawFile, pl.DataFrame]:
    """The nearest file at each level of industry. Sectors are read only in want of anything finer."""
    files = context.files(oews.STAFFING)
    finer = [file for file in files if oews.detail(file) != "sector"]
    has_three_digits = any(oews.detail(file) == "3d" for file in finer)
    chosen = {}
    for level in ("3d", "4d") if has_three_digits else ("sector", "4d"):
        if editions := {oews.survey_year(file): file for file in files if oews.detail(file) == level}:
            year = nearest_year(editions, context.vintage)
            context.used(editions[year], year=year)
            chosen[editions[year]] = oews.read_oews(editions[year])
    return chosen


def _by_group(rows: pl.DataFrame, column: str) -> Floats:
    """(O,) a column summed over the codes in each minor group."""
    position = rows.select(GROUP.replace_strict(OCCUPATION_INDEX, default=ARMED_FORCES + 1)).to_series()
    return np.bincount(position.to_numpy(), rows[column].fill_null(0).to_numpy(), ARMED_FORCES + 2)[
        :-1
    ].astype(float)


def _minor_groups(rows: pl.DataFrame) -> Floats:
    """(O,) one industry's jobs. Any level may be withheld or left out, so the fullest of them counts."""
    levels = ("minor", "broad", "detailed")
    jobs = np.max([_by_group(rows.filter(pl.col("level") == level), "jobs") for level in levels], axis=0)
    major = np.array([int(code[:2]) for code in OCCUPATION_CODES])
    found = np.bincount(major, jobs, 100)
    published = found.copy()
    for code, total in (
        rows.filter(pl.col("level") == "major").select("code", "jobs").drop_nulls().iter_rows()
    ):
        published[int(code[:2])] = total
    return jobs * ratio(published, found)[major]


def _industry_jobs(industry: Industry, jobs: Mapping[str, Floats]) -> Floats:
    if industry.code == MILITARY:
        return np.eye(len(OCCUPATION_CODES))[ARMED_FORCES]
    if industry.code in GOVERNMENT_MIX:
        return np.sum(
            [w * shares(_nearest([code], jobs)) for code, w in GOVERNMENT_MIX[industry.code].items()], 0
        )
    renamed = NAICS_2022 if "455" in jobs else {}
    return _nearest((SURVEYED_AS | renamed).get(industry.code, industry.naics), jobs)


def _nearest(codes: Sequence[str], jobs: Mapping[str, Floats]) -> Floats:
    """The jobs of these codes, or failing all of them, of their subsectors or their sector."""
    sectors = {SECTOR_OF_PREFIX.get(code[:2], code[:2]) for code in codes}
    for level in (set(codes), {code[:3] for code in codes}, sectors):
        if found := [jobs[code] for code in sorted(level) if code in jobs]:
            return np.sum(found, axis=0)
    return np.zeros(len(OCCUPATION_CODES))
