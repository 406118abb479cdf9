"""Files of the Centers for Disease Control and Prevention."""
