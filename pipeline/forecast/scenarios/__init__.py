"""Scenario files: reading them, matching their names to the model, and simulating them."""
