"""The policy variables and parameters as rows, for the command line and the reference pages."""

from tiebout.model.policy.registry import VARIABLES
from tiebout.model.policy.variable import Variable
from tiebout.pipeline.reference import parameters


def variable_rows() -> list[dict[str, object]]:
    return [
        {
            "variable": variable.name,
            "block": variable.block,
            "equation": variable.equation,
            "meaning": variable.meaning,
            "add": {"dollars": "dollars", "index": ""}.get(variable.kind, variable.unit),
            "percent_of": variable.percent_of,
            "by": ", ".join(_axis(variable, axis) for axis in variable.axes),
        }
        for variable in VARIABLES.values()
    ]


def parameter_rows() -> list[dict[str, object]]:
    return [
        {
            "parameter": name,
            "topic": parameter.topic,
            "value": f"{parameter.value:g}",
            "range": "{:g} to {:g}".format(*parameter.range),
            "meaning": parameter.meaning,
            "basis": parameter.basis,
            "source": parameter.source,
            "in_scenarios": "yes" if parameter.in_scenarios else "no",
        }
        for name, parameter in parameters.registry().items()
    ]


def _axis(variable: Variable, axis: str) -> str:
    return f"{axis} ({', '.join(variable.categories)})" if axis == "categories" else axis
