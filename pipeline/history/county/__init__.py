"""County history: BEA's county tables and payroll data, reconciled to the states."""
