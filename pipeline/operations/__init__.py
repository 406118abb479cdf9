"""Running the pipeline: launches, refreshes, status, housekeeping and settings."""
