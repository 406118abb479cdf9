"""QCEW and County Business Patterns: filled, and put on the model's industries."""
