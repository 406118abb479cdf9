"""Ranges of a scenario's effects, from draws of the parameters."""
