"""Fill agency files on their own, outside a run."""
