"""The synthetic economy behind the demo and the tests."""
