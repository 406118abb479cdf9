"""Errors that a user should see as a short message."""


class TieboutError(Exception):
    """A fault in what the user gave or asked for, not in the program."""


class ModelError(TieboutError):
    """A solve did not converge, or broke an identity."""
