"""Cohorts, migration and labor supply."""
