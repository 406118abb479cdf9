"""Payroll surveys (QCEW and CBP): their withheld cells, and jobs carried forward by them."""
