"""Filling the withheld cells of BEA's regional tables."""
