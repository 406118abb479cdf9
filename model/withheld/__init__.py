"""Withheld cells: first estimates, and the constrained quadratic loss that makes them add up."""
