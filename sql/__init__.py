"""DuckDB transforms and the analysts' views, one statement a file."""
