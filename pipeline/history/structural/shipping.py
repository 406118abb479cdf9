"""How far each industry's goods travel. The mappings are model-labelled."""

import numpy as np
import polars as pl

from tiebout.pipeline.engine.context import Context
from tiebout.pipeline.reference.classifications.industries import INDUSTRIES
from tiebout.pipeline.sources.census.commodity_flows import COMMODITY_FLOWS, read_shipments
from tiebout.pipeline.sources.reading.blocks import nearest_year

ALL_SHIPPERS = "00"
SHIPPERS = {industry.code: industry.naics for industry in INDUSTRIES if industry.sector == "31G"}
SHIPPERS |= {"212": ("212",), "42": ("42",), "3361MV": ("336",), "3364OT": ("336",)}
# Farms and forests are not surveyed, so their products are followed whoever ships them.
SHIPPERS |= {"111CA": (ALL_SHIPPERS,), "113FF": (ALL_SHIPPERS,)}
COMMODITIES = {"111CA": ("1", "2", "3"), "113FF": ("25",), "3361MV": ("36",), "3364OT": ("37",)}


def shipping(context: Context) -> pl.DataFrame:
    editions = {}
    for file in context.files(COMMODITY_FLOWS):
        year, shipments = read_shipments(file)
        editions[year] = file, shipments
    if not editions:
        return pl.DataFrame(schema={"industry": pl.String, "miles": pl.Float64})
    year = nearest_year(editions, context.vintage)
    context.used(editions[year][0], year=year)
    return distances(editions[year][1])


def distances(shipments: pl.DataFrame) -> pl.DataFrame:
    """Ton-miles per ton of each commodity, averaged by value.

    Miles per shipment would overweight parcels, and ton-miles per ton of everything would overweight gravel.
    """
    known = shipments.drop_nulls().filter(pl.col("value") > 0)
    found = []
    for industry, shippers in SHIPPERS.items():
        rows = known.filter(pl.col("naics").is_in(shippers))
        two_digits = pl.col("commodity").str.len_chars().is_between(1, 2)
        chosen = rows.filter(
            pl.col("commodity").is_in(COMMODITIES[industry]) if industry in COMMODITIES else two_digits
        )
        if chosen.is_empty() and ALL_SHIPPERS not in shippers:
            chosen = rows.filter(pl.col("commodity") == "")
        if chosen.height:
            found.append((industry, np.average(chosen["miles"], weights=chosen["value"])))
    return pl.DataFrame(found, schema={"industry": pl.String, "miles": pl.Float64}, orient="row")
