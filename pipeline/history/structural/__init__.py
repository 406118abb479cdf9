"""Structural tables: technology, costs, spending, shipping and staffing."""
