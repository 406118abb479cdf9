"""Agency files: where each is published and how it is read."""
