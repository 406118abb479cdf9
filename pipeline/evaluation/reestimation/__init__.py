"""The model's equations, estimated on a vintage's own history."""
