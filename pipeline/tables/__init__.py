"""The table registry, a module for each topic."""
