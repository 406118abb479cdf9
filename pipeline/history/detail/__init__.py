"""The nation's detailed industries, carried to the vintage: what each buys, pays and employs."""
