"""Fill the withheld cells of QCEW or CBP, as their readers give them, one state at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats
from tiebout.model.payroll.fill import FilledSurvey, fill_survey
from tiebout.model.payroll.survey import Industries, Measure, Survey
from tiebout.model.payroll.unlisted import excess_establishments
from tiebout.model.withheld.ranges import NORMAL_HALF_WIDTH
from tiebout.model.withheld.trees import Tree
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.reference.classifications.payroll_codes import (
    ALL_OWNERS,
    OTHER,
    REST,
    SHOWN,
    TOTAL,
    ancestors,
)

KEY = ("classification", "fips", "year", "quarter", "ownership", "industry")
MEASURES = ("jobs", "wages")
# The county code of whatever part of a state lies in no county that the files list.
UNLISTED_COUNTY = "995"
FIRST_YEAR_WITHOUT_SMALL_CELLS = 2017
FEWEST_LISTED = 3
# Rounded parts may miss their total by this much, and by a thousandth of it. Beyond that they conflict.
LARGEST_SLACK = {"jobs": 25.0, "wages": 1e6}

Node = tuple[str, str]  # ownership and industry


@dataclass(frozen=True)
class _Axes:
    classification: str
    places: list[str]
    nodes: list[Node]
    periods: list[tuple[int, int]]


def merge_files(parts: Iterable[tuple[object, pl.DataFrame]], *, last_wins: bool = False) -> pl.DataFrame:
    """The cells of several files. One may come twice, but with different figures only if the `last_wins`."""
    files, frames = zip(*parts, strict=True)
    cells = pl.concat(frame.with_columns(file=pl.lit(k, pl.Int32)) for k, frame in enumerate(frames))
    repeated = cells.select(pl.struct(KEY).hash().is_duplicated()).to_series()
    if not repeated.any():
        return cells.drop("file")
    twice = cells.filter(repeated)
    differ = pl.any_horizontal(pl.col("establishments", *MEASURES).drop_nulls().n_unique().over(KEY) > 1)
    if last_wins:
        twice = twice.filter(~differ | (pl.col("file") == pl.max("file").over(KEY)))
    for row in twice.filter(differ).sort(*KEY, "file").head(2).tail(1).iter_rows(named=True):
        first = twice.filter(**{name: row[name] for name in KEY})["file"][0]
        place = f"{row['fips']}, industry {row['industry']}, {row['year']}"
        raise InputError(
            files[row["file"]], place, f"differs from the same cell in {files[first]}; keep one release"
        )
    best = [
        (pl.col(name).min() if name == "jobs_high" else pl.col(name).max())
        for name in cells.columns
        if name not in (*KEY, "file")
    ]
    return pl.concat([cells.filter(~repeated).drop("file"), twice.group_by(KEY).agg(best)], how="diagonal")


def fill_states(
    cells: pl.DataFrame, source: str, fewest_listed: int = FEWEST_LISTED
) -> Iterator[pl.DataFrame]:
    """Each state's cells, those that the agency left out included, with nothing withheld.

    Beside the key and establishments, each measure has a _status, _low, _high, _variance and _slack.
    """
    groups = cells.with_row_index().group_by(
        pl.col("fips").str.slice(0, 2), "classification", quarterly=pl.col("quarter") > 0
    )
    for rows in groups.agg("index").sort("fips", "classification", "quarterly")["index"]:
        state = cells[rows]
        axes, industries = _axes(state)
        position = _positions(state, axes)
        survey = _survey(state, axes, position, industries, source, fewest_listed)
        yield _frame(state, axes, position, survey, fill_survey(survey))


def fill_cells(cells: pl.DataFrame, source: str, fewest_listed: int = FEWEST_LISTED) -> pl.DataFrame:
    return pl.concat(fill_states(cells, source, fewest_listed))


def conflicts(filled: pl.DataFrame) -> Iterator[tuple[str, str]]:
    """The place and cause of the worst sum, for each measure whose published figures cannot all be true."""
    broken = filled.filter(pl.col("establishments_excess") > 0).top_k(1, by="establishments_excess")
    for fips, industry, year, count, excess in broken.select(
        "fips", "industry", "year", "^establishments.*$"
    ).rows():
        cause = f"has {count:,.0f} establishments, and its parts {count + excess:,.0f}; is a file damaged?"
        yield f"{fips}, industry {industry}, {year}", cause
    for measure, limit in LARGEST_SLACK.items():
        miss = pl.col(f"{measure}_slack").abs()
        broken = filled.filter(miss > limit + 1e-3 * pl.col(measure)).top_k(1, by=miss)
        for fips, industry, year, size in broken.select("fips", "industry", "year", miss).iter_rows():
            cause = f"its parts miss its {measure} by {size:,.0f}; is a file damaged, or of another release?"
            yield f"{fips}, industry {industry}, {year}", cause


def industry_tree(nodes: Iterable[Node], classification: str) -> dict[Node, Node | None]:
    """Each node's nearest ancestor among the nodes."""
    listed = set(nodes)

    def parent(owner: str, code: str) -> Node | None:
        above = [(owner, ancestor) for ancestor in ancestors(code, classification)]
        above += [(ALL_OWNERS, TOTAL)] * (owner != ALL_OWNERS)
        return next((node for node in above if node in listed), None)

    return {node: parent(*node) for node in sorted(listed)}


def _axes(cells: pl.DataFrame) -> tuple[_Axes, Industries]:
    state, classification = cells["fips"][0][:2], cells["classification"][0]
    counties = sorted(set(cells["fips"].unique()) - {f"{state}000"})
    parents = industry_tree(cells.select("ownership", "industry").unique().iter_rows(), classification)
    parents |= {(node[0], node[1] + OTHER): node for node in sorted(filter(None, set(parents.values())))}
    index = {node: position for position, node in enumerate(parents)}
    tree = Tree.of([-1 if parent is None else index[parent] for parent in parents.values()])
    years = sorted(cells["year"].unique())
    quarters = (1, 2, 3, 4) if cells["quarter"][0] else (0,)
    axes = _Axes(
        classification,
        [f"{state}000", *counties, state + UNLISTED_COUNTY],
        list(parents),
        [(year, quarter) for year in range(years[0], years[-1] + 1) for quarter in quarters],
    )
    other, local = (np.array([code.endswith(end) for _, code in parents]) for end in (OTHER, (SHOWN, REST)))
    return axes, Industries(tree, other, local)


def _positions(cells: pl.DataFrame, axes: _Axes) -> tuple[np.ndarray, ...]:
    def among(column: pl.Expr, labels: list[str] | list[int]) -> np.ndarray:
        return cells.select(column.replace_strict(labels, range(len(labels)))).to_series().to_numpy()

    return (
        among(pl.col("fips"), axes.places),
        among(pl.col("ownership") + pl.col("industry"), [owner + code for owner, code in axes.nodes]),
        among(
            pl.col("year") * 10 + pl.col("quarter"), [year * 10 + quarter for year, quarter in axes.periods]
        ),
    )


def _cube(
    cells: pl.DataFrame, axes: _Axes, position: tuple[np.ndarray, ...], column: str, empty: float
) -> Floats:
    cube = np.full((len(axes.places), len(axes.nodes), len(axes.periods)), empty)
    cube[position] = cells[column].to_numpy()
    return cube


def _survey(
    cells: pl.DataFrame,
    axes: _Axes,
    position: tuple[np.ndarray, ...],
    industries: Industries,
    source: str,
    fewest_listed: int,
) -> Survey:
    empties = {"establishments": np.nan, "jobs": np.nan, "wages": np.nan}
    if source == "cbp":
        empties |= {"jobs_low": 0.0, "jobs_high": np.inf, "sized_jobs": np.nan, "sized_variance": np.nan}
    drops = np.array([source == "cbp" and year >= FIRST_YEAR_WITHOUT_SMALL_CELLS for year, _ in axes.periods])
    return Survey(
        industries,
        fewest_listed=drops * float(fewest_listed),
        rounded=source == "qcew",
        **{name: _cube(cells, axes, position, name, empty) for name, empty in empties.items()},
    )


def _frame(
    cells: pl.DataFrame, axes: _Axes, position: tuple[np.ndarray, ...], survey: Survey, filled: FilledSurvey
) -> pl.DataFrame:
    at = place, node, period = np.nonzero(~np.isnan(filled.establishments))
    owners, codes = (pl.Series(labels) for labels in zip(*axes.nodes, strict=True))
    years, quarters = np.array(axes.periods).T
    columns = {
        "classification": pl.repeat(axes.classification, place.size, eager=True),
        "fips": pl.Series(axes.places)[place],
        "year": pl.Series(years[period], dtype=pl.Int32),
        "quarter": pl.Series(quarters[period], dtype=pl.Int8),
        "ownership": owners[node],
        "industry": codes[node],
        "listed": pl.Series(~np.isnan(survey.establishments[at])),
        "establishments": pl.Series(filled.establishments[at]),
        "establishments_excess": pl.Series(excess_establishments(survey)[at]),
    }
    for name, published, measure in (
        ("jobs", survey.jobs, filled.jobs),
        ("wages", survey.wages, filled.wages),
    ):
        noisy = f"{name}_noise" in cells.columns
        noise = _cube(cells, axes, position, f"{name}_noise", 0.0)[at] if noisy else 0.0
        columns |= _measure_columns(name, measure, at, published[at], noise)
    return pl.DataFrame(columns)


def _measure_columns(
    name: str, measure: Measure, at: tuple[np.ndarray, ...], published: Floats, noise: Floats | float
) -> dict[str, pl.Series]:
    """A published figure's only error is the noise that the agency added to it."""
    blur = np.nan_to_num(published) * noise
    status = np.isnan(published).astype(int) + measure.estimated[at]
    return {
        name: pl.Series(measure.values[at]),
        f"{name}_status": pl.Series(["published", "derived", "estimated"])[status],
        f"{name}_low": pl.Series(measure.low[at] - NORMAL_HALF_WIDTH * blur),
        f"{name}_high": pl.Series(measure.high[at] + NORMAL_HALF_WIDTH * blur),
        f"{name}_variance": pl.Series(measure.deviation[at] ** 2 + blur**2),
        f"{name}_slack": pl.Series(measure.slack[at]),
    }
