"""One set of county areas for every source and year."""
