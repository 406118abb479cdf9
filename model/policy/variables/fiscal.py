"""Policy variables that change a government's taxes, with their cost in its budget."""

from tiebout.model.fiscal.inputs import GOVERNMENTS
from tiebout.model.policy.variable import Variable

VARIABLES = tuple(
    Variable(
        name,
        block,
        equation,
        f"Revenue from {tax} before any response: the state's, unless the category is local",
        "dollars",
        axes=("categories",),
        categories=GOVERNMENTS,
        percent_of="the tax's baseline revenue",
    )
    for name, block, equation, tax in (
        ("income_tax", 1, "10", "individual income tax"),
        ("sales_tax", 4, "33, 49", "general sales tax"),
    )
)
