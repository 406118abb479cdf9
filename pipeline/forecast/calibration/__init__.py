"""From history tables to the model's inputs for an area."""
