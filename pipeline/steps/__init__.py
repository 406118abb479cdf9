"""The steps of the pipeline, a module for each topic."""
