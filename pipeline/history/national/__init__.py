"""From agency files to the evidence of the national forecast."""
