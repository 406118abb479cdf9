"""State and local budgets: their bases, their growth, and what a scenario does to them."""
