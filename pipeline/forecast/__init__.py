"""Running the model for an area, and turning its results into tables."""
