"""Figures that the baseline passes through: those published after the vintage, and the user's own."""
