"""The Congressional Budget Office."""
