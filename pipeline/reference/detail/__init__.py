"""BEA's detailed industries: their codes and names, and finding them."""
