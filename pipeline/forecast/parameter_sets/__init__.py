"""The published, estimated or own parameters that a baseline runs with."""
