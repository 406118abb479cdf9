"""The outlines of states and county areas, for maps."""
