"""What CBP's range letters, noise flags and size classes say about a cell."""

from collections.abc import Mapping
from math import inf, sqrt

import polars as pl

from tiebout.pipeline.sources.reading.cells import refuse

RANGE_LETTERS = {
    "A": (0, 19),
    "B": (20, 99),
    "C": (100, 249),
    "E": (250, 499),
    "F": (500, 999),
    "G": (1_000, 2_499),
    "H": (2_500, 4_999),
    "I": (5_000, 9_999),
    "J": (10_000, 24_999),
    "K": (25_000, 49_999),
    "L": (50_000, 99_999),
    "M": (100_000, inf),
}
WITHHELD = ("D", "S", "N", "X")
# The share by which noise moved a figure. J has no published ceiling: 15% is assumed.
NOISE_RANGES = {"G": (0.0, 0.02), "H": (0.02, 0.05), "J": (0.05, 0.15)}
LAST_YEAR_OF_WITHHOLDING = 2017

# Fewest, middle and most employees. The smallest class also holds places with nobody on the payroll
# in March, and the open classes' middles are assumed.
SIZE_CLASSES = {
    "1-4": (0, 2.5, 4),
    "5-9": (5, 7, 9),
    "10-19": (10, 14.5, 19),
    "20-49": (20, 34.5, 49),
    "50-99": (50, 74.5, 99),
    "100-249": (100, 174.5, 249),
    "250-499": (250, 374.5, 499),
    "500-999": (500, 749.5, 999),
    "1000+": (1_000, 2_000, inf),
    "1000-1499": (1_000, 1_249.5, 1_499),
    "1500-2499": (1_500, 1_999.5, 2_499),
    "2500-4999": (2_500, 3_749.5, 4_999),
    "5000+": (5_000, 8_000, inf),
}
LARGEST, WITHIN_LARGEST = "1000+", tuple(SIZE_CLASSES)[-4:]
_BULK_NAMES = ("n1_4", "n5_9", "n10_19", "n20_49", "n50_99", "n100_249", "n250_499", "n500_999", "n1000")
_BULK_NAMES_WITHIN = ("n1000_1", "n1000_2", "n1000_3", "n1000_4")
BULK_SIZE_COLUMNS = dict(zip(_BULK_NAMES + _BULK_NAMES_WITHIN, SIZE_CLASSES, strict=True)) | {"n<5": "1-4"}
_EXPORT_CODES = ("210", "220", "230", "241", "242", "251", "252", "254", "260", "262", "263", "271", "273")
EXPORT_SIZE_CODES = dict(zip(_EXPORT_CODES, SIZE_CLASSES, strict=True)) | {"212": "1-4"}

CELL_COLUMNS = ("fips", "year", "quarter", "ownership", "classification", "industry", "establishments")


def evidence(
    file: object, rows: pl.DataFrame, cells: pl.DataFrame, sizes: Mapping[str, pl.Series]
) -> pl.DataFrame:
    """The cells with withheld figures as null, and what is known of them.

    Adds jobs_low and jobs_high (bounds), sized_jobs and sized_variance (from the classes' middles, when
    every establishment has a class), and jobs_noise and wages_noise (relative standard deviations).
    """
    letter = _flags(file, rows, "empflag", (*RANGE_LETTERS, *WITHHELD, "R"))
    job_flag, pay_flag = (
        _flags(file, rows, name, (*NOISE_RANGES, *WITHHELD)) for name in ("emp_nf", "ap_nf")
    )
    # Every establishment has a payroll, so a zero is withheld even in a copy that lost its flags.
    no_pay = pay_flag.is_in(WITHHELD) | ((cells["wages"] == 0) & (cells["establishments"] > 0))
    no_jobs = letter.is_in([*RANGE_LETTERS, *WITHHELD]) | job_flag.is_in(WITHHELD)
    doubtful = no_pay
    if not {"empflag", "emp_nf"} & set(rows.columns):
        doubtful = no_pay | (cells["year"] <= LAST_YEAR_OF_WITHHOLDING)
    no_jobs = no_jobs | (doubtful & (cells["jobs"] == 0) & (cells["establishments"] > 0))

    ranges = [{name: float(ends[end]) for name, ends in RANGE_LETTERS.items()} for end in (0, 1)]
    sized = _size_evidence(cells["establishments"], sizes)
    low, high = letter.replace_strict(ranges[0], default=0.0), letter.replace_strict(ranges[1], default=inf)
    # Classes go by true employment and letters by the noisy figure, so the letter governs.
    return cells.select(
        *CELL_COLUMNS,
        jobs=pl.when(~no_jobs).then("jobs"),
        wages=pl.when(~no_pay).then("wages"),
        jobs_low=pl.lit(sized["low"]).clip(low, high),
        jobs_high=pl.lit(sized["high"]).clip(low, high),
        sized_jobs=sized["middle"],
        sized_variance=sized["variance"],
        jobs_noise=_noise(job_flag),
        wages_noise=_noise(pay_flag),
    )


def require_classes_add_up(
    file: object,
    rows: pl.DataFrame,
    column: str,
    cells: pl.DataFrame,
    sizes: Mapping[str, pl.Series],
    all_given: bool,
) -> None:
    """Size classes never exceed the establishments in `column`. If `all_given`, a full set equals them."""
    classes = [name for name in SIZE_CLASSES if name not in WITHIN_LARGEST]
    counts = pl.DataFrame({name: sizes[name] for name in classes if name in sizes})
    if not counts.width:
        return
    added, total = counts.sum_horizontal(), cells["establishments"]
    wrong = added > total
    if all_given and counts.width == len(classes):
        wrong |= (counts.sum_horizontal(ignore_nulls=False) < total).fill_null(False) & (added > 0)
    for count in added.filter(wrong).head(1):
        refuse(
            file, rows, wrong, column, f"establishments disagree with size classes that add to {count:,.0f}"
        )


def _flags(file: object, rows: pl.DataFrame, column: str, known: tuple[str, ...]) -> pl.Series:
    if column not in rows.columns:
        return pl.repeat("", rows.height, eager=True)
    found = rows[column].fill_null("").str.to_uppercase().replace("-", "")
    refuse(file, rows, ~found.is_in(["", *known]), column, "is not a known flag")
    return found


def _noise(flag: pl.Series) -> pl.Series:
    """The root mean square of a change spread evenly over the flag's range."""
    deviations = {name: sqrt((a * a + a * b + b * b) / 3) for name, (a, b) in NOISE_RANGES.items()}
    return flag.replace_strict(deviations, default=0.0)


def _size_evidence(establishments: pl.Series, sizes: Mapping[str, pl.Series]) -> pl.DataFrame:
    """Bounds and the sum of midpoints (REMI data procedures, CBP data)."""
    count = {name: pl.col(name).fill_null(0.0) if name in sizes else pl.lit(0.0) for name in SIZE_CLASSES}
    count[LARGEST] = (count[LARGEST] - pl.sum_horizontal(count[name] for name in WITHIN_LARGEST)).clip(0)

    def total(each: Mapping[str, float]) -> pl.Expr:
        return pl.sum_horizontal(pl.when(count[name] > 0).then(count[name] * each[name]) for name in each)

    fewest, middle, most = ({name: float(size[k]) for name, size in SIZE_CLASSES.items()} for k in range(3))
    complete = pl.sum_horizontal(count.values()) == pl.col("establishments")
    return (
        pl.DataFrame({"establishments": establishments, **sizes})
        .with_columns(
            low=total(fewest),
            high=pl.when(complete).then(total(most)).otherwise(inf),
            middle=pl.when(complete).then(total(middle)),
            variance=pl.when(complete).then(total({n: (middle[n] - fewest[n]) ** 2 / 3 for n in middle})),
        )
        .select("low", "high", "middle", "variance")
    )
