"""Getting agency files: mirror, download and archive."""
