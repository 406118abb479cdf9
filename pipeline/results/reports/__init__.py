"""Reports: one self-contained HTML file about a scenario, a baseline, a projection or a vintage."""
