"""Joins the SIC years to the NAICS years: revisions of the SIC, fitted weights, states and counties."""
