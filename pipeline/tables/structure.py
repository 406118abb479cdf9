"""The national path, and the structural tables that calibrate the model."""

from tiebout.model.national.path import CONSUMPTION, FUELS, NationalPath, Occupations
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, text
from tiebout.pipeline.tables.columns import FIPS, INDUSTRY

NATIONAL_PATH = Artifact("national.path", "The national control forecast", Scope.VINTAGE, NationalPath)
OCCUPATIONS = Artifact("national.occupations", "Staffing and pay by occupation", Scope.VINTAGE, Occupations)

TECHNOLOGY = Table(
    "structure.technology",
    "Each industry's factors of production in the nation",
    Scope.VINTAGE,
    key=(INDUSTRY,),
    values=(
        amount(
            "labor_share", "share", "Labor's share of value added, proprietors' labor included", maximum=1
        ),
        *(
            amount(f"{fuel}_cost", "share", f"Spending on {fuel} as fuel, per dollar of output")
            for fuel in FUELS
        ),
        amount("capital", "dollars", "Net stock of private nonresidential capital; zero for government"),
        *(
            amount(
                f"{asset}_share", "share", f"The share of {asset} in capital; the four add to one", maximum=1
            )
            for asset in ("structures", "equipment", "inventory", "land")
        ),
    ),
)

STATE_COSTS = Table(
    "structure.state_costs",
    "Each state's price levels, business tax rates and fuel prices in the vintage year",
    Scope.VINTAGE,
    key=(FIPS,),
    values=(
        amount("price_parity", "US = 1", "The level of consumer prices"),
        amount("housing_parity", "US = 1", "The level of rents"),
        amount("corporate_tax_rate", "share", "State corporate income tax over profits", maximum=1),
        amount("property_tax_rate", "share", "Property tax over the capital stock", maximum=1),
        *(
            amount(f"{fuel}_{user}", "dollars per million Btu", f"The {user} price of {fuel}")
            for fuel in FUELS
            for user in ("commercial", "industrial")
        ),
    ),
)

STATE_CONSUMPTION = Table(
    "structure.state_consumption",
    "Each state's share of national consumption in the vintage year",
    Scope.VINTAGE,
    key=(FIPS, text("category", "The kind of consumption", allowed=CONSUMPTION)),
    values=(
        amount("share", "share", "The state's share of the nation's spending on the category", maximum=1),
    ),
)

SHIPPING = Table(
    "structure.shipping",
    "How far goods travel, for the industries that the Commodity Flow Survey covers",
    Scope.VINTAGE,
    key=(INDUSTRY,),
    values=(amount("miles", "miles", "Ton-miles per ton of each commodity, averaged by value"),),
)
