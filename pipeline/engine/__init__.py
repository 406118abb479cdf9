"""Declarations of tables, sources and steps, and the store and runner behind them."""
