"""A test of how taxes follow their bases."""
