"""The margins and imports in what households and investors pay for each detailed commodity."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from tiebout.model.arrays import Floats, shares
from tiebout.model.national.path import INVESTMENT, NationalPath
from tiebout.model.projects.detail import Channel
from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.engine.source import Source
from tiebout.pipeline.history.detail.benchmark import MEMBER, PARENT, Benchmark, chosen_file, on_codes
from tiebout.pipeline.reference.classifications import demand
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES, INDUSTRY_CODES
from tiebout.pipeline.reference.detail.industries import DETAILED_CODES, DETAILED_INDEX
from tiebout.pipeline.sources.bea import detail_tables as bea
from tiebout.pipeline.sources.bea.input_output import BRIDGE, YearBook
from tiebout.pipeline.sources.reading.blocks import nearest_year

CONSUMERS, EQUIPMENT, SOFTWARE = "F01000", "F02E00", "F02N00"
MANUFACTURED = np.array([industry.sector == "31G" for industry in INDUSTRIES])
TRADERS = (demand.CARRIERS, (demand.WHOLESALE,), (*demand.SPECIALIST_RETAIL, *demand.GENERAL_RETAIL))


def household_channel(context: Context, nation: NationalPath, benchmark: Benchmark | None) -> Channel:
    book = YearBook(context.files(BRIDGE))
    year = nearest_year(book.years, context.vintage)
    context.used(book.file, year=year)
    position = {code: at for at, industry in enumerate(INDUSTRIES) for code in industry.io_codes}
    usual = _summed(book.bridge(year), position, len(INDUSTRIES))
    return _channel(usual, _detailed(context, bea.DETAIL_BRIDGE), nation, benchmark, (CONSUMERS,))


def equipment_channel(context: Context, nation: NationalPath, benchmark: Benchmark | None) -> Channel:
    bought = nation.investment.bridge[0][:, INVESTMENT.index("equipment")]
    margins = [bought[np.isin(INDUSTRY_CODES, codes)].sum() for codes in TRADERS]
    usual = np.outer(bought * MANUFACTURED, shares([bought[MANUFACTURED].sum(), *margins]))
    buyers = (EQUIPMENT, SOFTWARE)
    return _channel(usual, _detailed(context, bea.DETAIL_MARGINS, buyers), nation, benchmark, buyers)


def _detailed(context: Context, source: Source, buyers: tuple[str, ...] = ()) -> Floats | None:
    file = chosen_file(context, source)
    if file is None:
        return None
    rows = bea.read_margins(file)
    return _summed(
        rows.filter(pl.col("buyer").is_in(buyers)) if buyers else rows, DETAILED_INDEX, len(PARENT)
    )


def _summed(rows: pl.DataFrame, position: Mapping[str, int], count: int) -> Floats:
    """(count, 4) dollars by commodity."""
    rows = rows.filter(pl.col("commodity").is_in(list(position)))
    totals = np.zeros((count, len(bea.MARGIN_PARTS)))
    at = np.array([position[code] for code in rows["commodity"]], dtype=int)
    np.add.at(totals, at, rows.select(bea.MARGIN_PARTS).to_numpy())
    return totals.clip(0)


def _channel(
    usual: Floats,
    detailed: Floats | None,
    nation: NationalPath,
    benchmark: Benchmark | None,
    buyers: tuple[str, ...],
) -> Channel:
    """A commodity with no figures of its own takes its model industry's `usual` margins, or none."""
    parts = np.where(usual.any(axis=1, keepdims=True), shares(usual), [1.0, 0, 0, 0])[PARENT]
    spent = (usual.sum(axis=1) / MEMBER.sum(axis=0))[PARENT]
    imported = nation.import_share[0][PARENT]
    if benchmark:
        own = benchmark.import_share(buyers, pooled=True)
        imported = np.where(np.isnan(own), imported, own)
        at_producers = on_codes(benchmark.use, DETAILED_CODES, buyers).sum(axis=1).clip(0)
        spent = at_producers / np.maximum(parts[:, 0], 0.01)
    if detailed is not None:
        spent = detailed.sum(axis=1)
        parts = np.where(spent[:, None] > 0, shares(detailed), parts)
    return Channel(spent, parts, imported)
