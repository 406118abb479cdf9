"""Every policy variable, by name."""

from tiebout.model.policy.variables import economy, people

VARIABLES = {v.name: v for v in sorted((*economy.VARIABLES, *people.VARIABLES), key=lambda v: v.block)}
