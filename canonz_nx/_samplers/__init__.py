"""The samplers of graphs. A user picks one by its `name`."""
