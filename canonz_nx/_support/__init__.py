"""Checks, seeds, memory, workers and the like: nothing that reads the user's graph."""
