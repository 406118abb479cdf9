"""The published DuckDB file: building the next one, and reading it."""
