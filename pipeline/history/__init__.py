"""Complete regional history from the parsed sources."""
