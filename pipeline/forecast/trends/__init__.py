"""What history says of how regional growth persists."""
