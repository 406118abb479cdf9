"""The Energy Information Administration."""
