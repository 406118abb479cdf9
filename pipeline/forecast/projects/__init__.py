"""Projects in a scenario: what may be said, what is assumed for the rest, and their tables."""
