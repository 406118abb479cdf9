"""Regional trends: what history says of each region's share of the nation, and how a baseline follows it."""
