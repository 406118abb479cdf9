"""The benchmark's tables on the list of detailed industries, and their growth to other years."""

from dataclasses import dataclass

import numpy as np

from tiebout.model.arrays import Floats, Ints, ratio, shares, sum_by
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile, Source
from tiebout.pipeline.reference.classifications.industries import INDUSTRY_CODES, INDUSTRY_INDEX
from tiebout.pipeline.reference.detail.industries import DETAILED, DETAILED_CODES, DETAILED_INDEX
from tiebout.pipeline.sources.bea import detail_tables as bea
from tiebout.pipeline.sources.bea.detail_output import DETAIL_OUTPUT, read_detail_output
from tiebout.pipeline.sources.bea.input_output import Matrix
from tiebout.pipeline.sources.reading.blocks import nearest_year

PARENT: Ints = np.array([INDUSTRY_INDEX[each.industry] for each in DETAILED])
MEMBER = np.eye(len(INDUSTRY_CODES))[PARENT]  # (D, I)
SECONDHAND, NONCOMPARABLE, TRAVEL = ("S00401", "S00402"), "S00300", "S00900"
VALUE_ADDED = ("V00100", "V00200", "V00300")
# 400 cells that are each rounded to millions can miss their total by about this much.
ROUNDING = 100e6


def chosen_file(context: Context, source: Source) -> RawFile | None:
    file = bea.of_benchmark(context.files(source))
    if file:
        context.used(file, year=bea.BENCHMARK)
    return file


def on_codes(matrix: Matrix, rows: tuple[str, ...], columns: tuple[str, ...]) -> Floats:
    """The cells in this order, with zeros for a code that the table does not have."""
    padded = np.pad(matrix.values, (0, 1))
    at_row, at_column = ({code: at for at, code in enumerate(each)} for each in (matrix.rows, matrix.columns))
    return padded[np.ix_([at_row.get(code, -1) for code in rows], [at_column.get(c, -1) for c in columns])]


@dataclass(frozen=True)
class Benchmark:
    use: Matrix
    imports: Matrix | None
    makers: Floats  # (D, I)
    output: Floats  # (D,) zero for an industry that the table does not have

    def import_share(self, buyers: tuple[str, ...], pooled: bool = False) -> Floats:
        """(D, buyers) of each commodity that they buy, or of all that they buy together. NaN if unknown."""
        bought = on_codes(self.use, DETAILED_CODES, buyers).clip(0)
        imported = on_codes(self.imports, DETAILED_CODES, buyers) if self.imports else bought * np.nan
        if pooled:
            bought, imported = bought.sum(axis=1), imported.sum(axis=1)
        return ratio(imported, bought, np.nan).clip(0, 1)


def read_benchmark(context: Context) -> Benchmark | None:
    use, make, imports = (
        file and bea.read_matrix(file)
        for file in (chosen_file(context, s) for s in (bea.DETAIL_USE, bea.DETAIL_MAKE, bea.DETAIL_IMPORTS))
    )
    if not use:
        return None
    special = {*SECONDHAND, NONCOMPARABLE, TRAVEL, *VALUE_ADDED}
    for kind, codes in (("row", use.rows), ("column", use.columns)):
        for code in codes:
            if code not in DETAILED_INDEX and code not in special and not code.startswith("F"):
                raise InputError(use.where, f"{kind} {code}", f"is not in the {bea.BENCHMARK} benchmark")
    use.cells(VALUE_ADDED, [])
    output = on_codes(use, tuple(use.rows), DETAILED_CODES).sum(axis=0)
    makers = MEMBER
    if make:
        _check_balance(use, make, output)
        made = on_codes(make, DETAILED_CODES, DETAILED_CODES).T @ MEMBER
        makers = np.where(made.any(axis=1, keepdims=True), shares(made), MEMBER)
    return Benchmark(use, imports or None, makers, output.clip(0))


def _check_balance(use: Matrix, make: Matrix, output: Floats) -> None:
    """A lost row or a shifted column shows as costs that do not add to what was made."""
    made = on_codes(make, DETAILED_CODES, tuple(make.columns)).sum(axis=1)
    for at in np.flatnonzero(np.abs(output - made) > ROUNDING)[:1]:
        cause = f"adds to {output[at] / 1e6:,.0f} where the make table has {made[at] / 1e6:,.0f}"
        raise InputError(use.where, f"column {DETAILED_CODES[at]}", f"{cause}; are the two of one release?")


class Growth:
    """Each detailed industry's sales and price, where the benchmark year is one."""

    def __init__(self, context: Context, weights: Floats) -> None:
        self.weights = weights
        editions = [(file, read_detail_output(file)) for file in context.files(DETAIL_OUTPUT)]
        usable = [(file, table) for file, table in editions if table and bea.BENCHMARK in table.years]
        self.table = None
        if usable:
            file, self.table = max(usable, key=lambda edition: max(edition[1].years))
            context.used(file, year=nearest_year(self.table.years, context.vintage))
            if titles := self.table.unmatched:
                context.note(f"{file} has {len(titles)} lines of no known industry, such as {titles[0]!r}.")
        elif editions:
            context.note(f"No file for {DETAIL_OUTPUT.title}: {DETAIL_OUTPUT.default}")

    def sales(self, year: int) -> Floats:
        return self._since(self.table.sales, year) if self.table else np.ones(len(PARENT))

    def price(self, year: int) -> Floats:
        return self.sales(year) / self._since(self.table.real, year) if self.table else np.ones(len(PARENT))

    def _since(self, values: Floats, year: int) -> Floats:
        """An industry with no figure moves as the rest of its model industry does."""
        assert self.table
        years = self.table.years
        change = ratio(values[years.index(nearest_year(years, year))], values[years.index(bea.BENCHMARK)])
        weights = np.where(change > 0, self.weights, 0)
        mean = ratio(sum_by(PARENT, weights * np.nan_to_num(change)), sum_by(PARENT, weights), 1.0)
        return np.where(change > 0, change, mean[PARENT])
