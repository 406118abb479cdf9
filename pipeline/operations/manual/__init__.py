"""The reference pages of the manual, generated from the declarations that the code runs on."""
