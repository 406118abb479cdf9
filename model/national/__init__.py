"""The national input-output table and forecast."""
