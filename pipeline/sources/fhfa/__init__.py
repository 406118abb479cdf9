"""The Federal Housing Finance Agency."""
