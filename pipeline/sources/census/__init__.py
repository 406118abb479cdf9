"""Census Bureau."""
