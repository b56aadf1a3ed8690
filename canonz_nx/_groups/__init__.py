"""A null on one group of a tree: its test there, and for some its way to cut."""
