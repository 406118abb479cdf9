"""From agency files to the warehouse."""
