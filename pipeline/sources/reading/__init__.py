"""Text files and workbooks, as agencies publish them and people save them."""
