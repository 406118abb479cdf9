"""State history: jobs, pay, value added and income."""
