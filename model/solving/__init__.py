"""The yearly fixed point and the national control."""
