"""The BEA regional tables behind state prices, spending and property taxes."""

from tiebout.pipeline.sources.bea.regional import live_zip, regional_source

PRICE_PARITIES = regional_source(
    "SARPP",
    "state price parities",
    live_zip("SARPP"),
    "prices and rents start at the same level in every state.",
)
ALL_ITEMS, HOUSING = (
    "all items",
    "housing|rents",
)  # by description, since releases number the lines differently

STATE_SPENDING = regional_source(
    "SAPCE3",
    "state consumption by product",
    live_zip("SAPCE"),
    "states share consumption by disposable income and the budgets of their Census regions.",
)
PRODUCTION_TAXES = regional_source(
    "SAGDP3|SAGDP3N",
    "taxes in state GDP",
    live_zip("SAGDP"),
    "every state has the assumed property tax rate.",
)
