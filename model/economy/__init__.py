"""The regional economy: output, factors, incomes, costs and market shares."""
