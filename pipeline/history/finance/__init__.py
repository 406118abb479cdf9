"""State and local government finances in the past."""
