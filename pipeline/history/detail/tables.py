"""The detailed industries of a vintage."""

from tiebout.model.projects.detail import DetailEconomy
from tiebout.pipeline.engine.partition import Scope
from tiebout.pipeline.engine.products import Artifact, Table, amount, number, text
from tiebout.pipeline.reference.columns import INDUSTRY

DETAIL = Artifact(
    "structure.detail", "What each detailed industry buys, pays and employs", Scope.VINTAGE, DetailEconomy
)
DETAILED_INDUSTRY = Table(
    "structure.detailed_industry",
    "The nation's detailed industries in the vintage year, estimated from BEA's benchmark and QCEW. "
    "Empty without the detail tables",
    Scope.VINTAGE,
    key=(text("code", "The detailed industry, by BEA's code"),),
    values=(
        text("name", "Its title"),
        INDUSTRY,
        amount("output", "dollars", "Gross output"),
        number("value_added", "dollars", "Output less intermediate inputs"),
        amount("jobs", "jobs", "Full-time and part-time jobs, proprietors' included"),
        amount("wages", "dollars", "Wages and salaries"),
        amount("imported_inputs", "dollars", "Inputs bought from abroad"),
    ),
)
