"""Projects: establishments with their own jobs, pay and purchases, and the breakdown of their effects."""
