"""Who gains: the measures of the indicators paper."""
