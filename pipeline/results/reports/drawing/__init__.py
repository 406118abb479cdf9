"""How a report looks: its blocks, charts, maps and template. Nothing here reads the warehouse."""
