"""Money in the dollars of one year."""

import polars as pl

from tiebout.pipeline.engine.errors import TieboutError
from tiebout.pipeline.results.runs import Run

# The columns of forecast.region that results show in money and that are in each year's dollars.
NOMINAL = ("earnings", "gdp", "output", "personal_income", "disposable_income")


class Dollars:
    """Dollars of a chosen year, by the nation's consumer prices: forecast ones, after the vintage."""

    def __init__(self, run: Run, year: int | None = None) -> None:
        index = dict(
            run.frame("SELECT year, price_index FROM national.totals WHERE vintage = $vintage").rows()
        )
        self.year = run.vintage if year is None else year
        if self.year not in index:
            raise TieboutError(f"--dollars must be a year between {min(index)} and {max(index)}.")
        # What a dollar of the vintage year, and one of each year, comes to.
        self.from_vintage: float = index[self.year] / index[run.vintage]
        self.from_year: dict[int, float] = {each: index[self.year] / price for each, price in index.items()}

    def __str__(self) -> str:
        return f"{self.year} dollars"

    def deflated(self, *columns: str) -> pl.Expr:
        """For a frame with `year`, whose columns are in each year's dollars."""
        return pl.col(*columns) * self._factor()

    def by_variable(self, rows: pl.DataFrame, *columns: str) -> pl.DataFrame:
        """For a frame with `year` and `variable`. Rows that are not money stay as they are."""
        variable = pl.col("variable")
        factor = (
            pl.when(variable.is_in(NOMINAL))
            .then(self._factor())
            .when(variable.str.starts_with("real_"))
            .then(self.from_vintage)
            .otherwise(1.0)
        )
        return rows.with_columns(pl.col(*columns) * factor)

    def _factor(self) -> pl.Expr:
        return pl.col("year").replace_strict(self.from_year, return_dtype=pl.Float64)
