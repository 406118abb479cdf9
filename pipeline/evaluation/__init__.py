"""Backtests, re-estimation and ranges."""
