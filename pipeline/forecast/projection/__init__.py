"""Prepares the inputs of the job-driven projection, and lays out its results."""
