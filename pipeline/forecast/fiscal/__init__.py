"""State and local budgets in baselines and scenarios, and the accounts of incentives."""
