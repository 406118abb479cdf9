"""The list of states and county areas."""
