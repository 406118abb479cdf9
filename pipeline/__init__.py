"""From agency files to the warehouse."""

from tiebout.pipeline import aliases

aliases.install()
