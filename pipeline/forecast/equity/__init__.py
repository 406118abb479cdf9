"""Who gains: the equity tables of a baseline or a scenario."""
