"""The registry of policy variables, a module for each part of the model."""
