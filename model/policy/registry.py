"""Every policy variable, by name."""

from tiebout.model.policy.variables import economy, fiscal, people

_ALL = (*economy.VARIABLES, *people.VARIABLES, *fiscal.VARIABLES)
VARIABLES = {v.name: v for v in sorted(_ALL, key=lambda v: v.block)}
