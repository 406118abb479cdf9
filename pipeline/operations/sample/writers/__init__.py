"""Writers of the sample economy in each agency's layout."""
