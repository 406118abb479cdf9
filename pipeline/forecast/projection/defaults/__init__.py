"""Defaults, from public data, for the inputs that the Utah manual prepares beforehand."""
