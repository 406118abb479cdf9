"""What every later stage shares: classifications, geography, parameters and columns."""
