"""The economics and demography: arrays in, arrays out."""
