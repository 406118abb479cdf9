"""A pipeline of a few quick steps in every scope, run in place of the model by TIEBOUT_PIPELINE=toy."""
