"""A null on one group of a tree: its draws there, and the statistic."""
