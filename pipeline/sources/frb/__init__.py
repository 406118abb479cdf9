"""The Federal Reserve Board."""
