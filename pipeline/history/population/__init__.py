"""Population history: cohorts, components of change, special populations and the labor force."""
