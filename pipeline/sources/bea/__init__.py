"""Bureau of Economic Analysis."""
