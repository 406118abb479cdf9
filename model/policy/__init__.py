"""Policy variables, and how a scenario's changes reach the equations."""
