"""Results as files for other tools, with their units and sources."""
