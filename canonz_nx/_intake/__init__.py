"""The user's graph, partitions, pins and node values, as arrays."""
